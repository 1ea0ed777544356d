"""A scenario once it is read and checked: every name resolved, every time in UTC."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from elves.world.habits import Habits
from friday.dialogue import Located, Location, Word
from friday.settings import Settings
from team.meeting import Booking


@dataclass(frozen=True)
class Cue:
    """One line of a person's script."""

    at: datetime
    does: Located | Word


@dataclass(frozen=True)
class Character:
    id: str
    location: Location
    settings: Settings
    habits: Habits | None
    answers_after: float | None
    reachable: bool
    cues: tuple[Cue, ...] = ()
    constraints: tuple[str, ...] = ()


@dataclass(frozen=True)
class Change:
    """A meeting is moved from outside, or with no `to`, cancelled."""

    at: datetime
    subject: str
    to: datetime | None


@dataclass(frozen=True)
class Scenario:
    name: str
    timezone: str
    seed: int
    people: dict[str, Character]
    bookings: dict[str, Booking]
    keepers: dict[str, str]
    """For each meeting, whose Friday keeps it."""
    changes: tuple[Change, ...]
    digest: str
    """Of the file's content, whatever its layout and comments."""
    notes: tuple[str, ...] = ()

    @property
    def size(self) -> str:
        people, meetings = len(self.people), len(self.bookings)
        return f"{people:,} {'person' if people == 1 else 'people'} and {meetings:,} meeting{'s' * (meetings != 1)}"

    @cached_property
    def series(self) -> dict[str, Booking]:
        """Each meeting by its own id: for a recurring one, its first occurrence."""
        firsts: dict[str, Booking] = {}
        for subject, booking in self.bookings.items():
            firsts.setdefault(subject.rpartition("@")[0] or subject, booking)
        return firsts

    @cached_property
    def begins(self) -> datetime:
        """An hour before anything happens."""
        return min(self._times) - timedelta(hours=1)

    @cached_property
    def _times(self) -> list[datetime]:
        return [
            *(booking.start for booking in self.bookings.values()),
            *(cue.at for character in self.people.values() for cue in character.cues),
            *(change.at for change in self.changes),
        ]
