"""Marks, kept outside the store, that someone is answering or was turned away.

Suppose that Ana taps *deny* while the store is locked, and the wait ends before it is free. Whichever process then ends
the request finds her mark, and does not take her for silent. A mark is an empty file, so it needs no lock and no space
for data, and it outlasts a crash.
"""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from elves.approvals.rules.request import Request
from elves.errors import RunError
from elves.formats.names import digest_of


class Attempt(NamedTuple):
    who: str
    key: str
    opened: float

    @property
    def name(self) -> str:
        return digest_of(self.who, self.key, repr(self.opened))


class Attempts:
    def __init__(self, state: Path) -> None:
        self.folder = state / "answering"

    @contextmanager
    def under_way(self, attempt: Attempt) -> Iterator[None]:
        """Mark an answer for as long as it is being handled. Two taps at once each have their own mark.

        If the store fails, the answer is lost, so a mark stays.
        """
        name = f"{attempt.name}.{secrets.token_hex(4)}"
        self.mark(name)
        try:
            yield
        except RunError:
            self.mark(attempt.name)
            raise
        finally:
            self.clear(name)

    def mark(self, name: str) -> None:
        with suppress(OSError):
            self.folder.mkdir(exist_ok=True)
            (self.folder / name).touch()

    def clear(self, name: str) -> None:
        with suppress(OSError):
            (self.folder / name).unlink()

    def unrecorded(self, request: Request) -> list[str]:
        """The people who have tried to answer this request, with no result in the store yet."""
        marked = {path.stem for path in self.folder.glob("*")}
        attempts = (Attempt(person.id, request.terms.key, request.opened) for person in request.people)
        return [attempt.who for attempt in attempts if attempt.name in marked]
