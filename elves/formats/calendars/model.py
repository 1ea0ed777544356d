"""What is read from a calendar. It is plain data, so that it can come from another process."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class Invitee:
    address: str
    optional: bool = False
    declined: bool = False


@dataclass(frozen=True)
class Entry:
    """One occurrence of a timed event, as one calendar has it."""

    key: str
    """The same in every calendar that has it, and after it is moved."""
    title: str
    start: datetime
    end: datetime
    invitees: tuple[Invitee, ...] = ()
    """People only, with the organizer among them."""
    organizer: str = ""
    sequence: int = 0
    cancelled: bool = False
    free: bool = False

    @property
    def attendees(self) -> list[str]:
        return [each.address for each in self.invitees if not each.declined]

    def declined_by(self, addresses: tuple[str, ...]) -> bool:
        theirs = [each.declined for each in self.invitees if each.address in addresses]
        return bool(theirs) and all(theirs)


@dataclass(frozen=True)
class Fault:
    line: int
    cause: str


@dataclass(frozen=True)
class Contents:
    entries: list[Entry]
    faults: list[Fault]
