"""The log as one reader may see it. A line keeps its position when older ones are forgotten."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from itertools import takewhile

from elves.formats.log import encode
from elves.formats.log_excerpt import lasting, time_of
from team.events import Line


@dataclass
class Transcript:
    texts: list[str] = field(default_factory=list)
    """The lines, as JSON."""
    start: int = 0
    """The position of the first of them, at which a new reader begins."""
    _unbroken_from: int = 0

    def can_resume_at(self, position: int) -> bool:
        """Whether a reader who has got this far would miss nothing by going on."""
        return self._unbroken_from <= position <= self.start + len(self.texts)

    def read(self, position: int, most: int) -> list[str]:
        index = position - self.start
        return self.texts[index : index + most]

    def forget(self, before: datetime) -> None:
        """Drop the older lines, except those that still hold. Those move up, so that they adjoin the recent ones."""
        old = older_than(before, map(json.loads, self.texts))
        kept = lasting(old)
        if len(kept) < len(old):
            self.texts[: len(old)] = map(encode, kept)
            self._unbroken_from = self.start + len(old)
            self.start = self._unbroken_from - len(kept)


def older_than(time: datetime, lines: Iterable[Line]) -> list[Line]:
    return list(takewhile(lambda line: time_of(line) < time, lines))
