"""Words people and times for one reader. To Ben, Ben is "you", Ana is "Ana", and times are in Ben's time zone."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

from team.activity import listed
from team.vocabulary import By


@dataclass(frozen=True)
class Voice:
    reader: str
    """An id, or "" for someone outside the group."""
    zone: ZoneInfo
    names: Mapping[str, str]

    def name(self, who: str) -> str:
        """ "you" for the reader, and otherwise the name in the group file, or else the capitalized id."""
        return "you" if who == self.reader else self.names.get(who) or capital(who)

    def all(self, people: Iterable[str]) -> str:
        return listed([self.name(who) for who in people])

    def whose(self, who: str) -> str:
        return "your" if who == self.reader else f"{self.name(who)}'s"

    def speaker(self, who: str, by: By) -> str:
        return self.name(who) if by == "user" else f"{self.whose(who)} Friday"

    def clock(self, time: datetime | str, now: datetime | None = None) -> str:
        """A time such as `10:05`. The day is added if it is not today, and the time zone for an outsider."""
        local = (datetime.fromisoformat(time) if isinstance(time, str) else time).astimezone(self.zone)
        text = f"{local:%H:%M}"
        if now and now.astimezone(self.zone).date() != local.date():
            text += f" on {local:%a} {local.day} {local:%b}"
        return text if self.reader else f"{text} ({self.zone.key})"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def sentences(parts: Iterable[str]) -> str:
    return " ".join(f"{capital(part)}." for part in parts if part)
