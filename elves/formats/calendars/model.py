"""What is read from a calendar. It is plain data, so that it can come from another process."""

from dataclasses import dataclass, field
from datetime import datetime


@dataclass(frozen=True)
class Invitee:
    address: str
    optional: bool = False
    declined: bool = False
    unsure: bool = False
    """Whether they have answered "maybe", or not at all."""
    name: str = ""
    is_awaited: bool = False
    """Whether they have not answered at all (NEEDS-ACTION)."""


@dataclass(frozen=True)
class Entry:
    """One occurrence of a timed event, as one calendar has it."""

    key: str
    """Identifies the occurrence. It is the same in every calendar, and does not change when the event is moved."""
    title: str
    start: datetime
    end: datetime
    invitees: tuple[Invitee, ...] = ()
    """People only, with the organizer among them."""
    organizer: str = ""
    sequence: int = 0
    cancelled: bool = False
    free: bool = False
    tentative: bool = False
    call: str | None = None
    """The link to the event's call: "" if the call can only be dialled, and None if there is no call."""
    has_room: bool = False
    uid: str = ""
    original: datetime | None = None
    """In a series, the original start, which identifies this occurrence."""
    status: str = ""
    """The event's STATUS, if it has one."""
    line_number: int = field(default=0, compare=False)
    """Where the event or its series begins in the file."""

    @property
    def attendees(self) -> list[str]:
        return [each.address for each in self.invitees if not each.declined]

    def leaves_out(self, addresses: tuple[str, ...]) -> bool:
        """Whether the event lists invitees, and the person with these addresses is not among them."""
        listed = {each.address for each in self.invitees}
        return bool(listed) and bool(addresses) and listed.isdisjoint(addresses)

    def declined_by(self, addresses: tuple[str, ...]) -> bool:
        theirs = [each.declined for each in self.invitees if each.address in addresses]
        return bool(theirs) and all(theirs)


@dataclass(frozen=True)
class Absence:
    """A block that says that someone is out of office."""

    start: datetime
    end: datetime
    organizer: str
    """The organizer's address, if given. People send their absences to others as invitations."""
    may_be_a_meeting: bool = False
    """True for an event such as "Holidays" that takes up its invitees' time. It may be a trip, or a talk about one."""
    attendees: tuple[str, ...] = ()
    """If it may be a meeting, the addresses of the invitees who have not declined."""
    subject: str = ""
    """Who the title says is away: "Chen" in "Chen OOO". If this names nobody, it is nobody's absence."""
    remark: str = ""
    """The rest of the title, which may also be a name."""


class BadEventError(Exception):
    """One event cannot be read, for the reason in the message.

    It is not a ValueError, so that the parsing libraries do not swallow it when it interrupts them.
    """


@dataclass(frozen=True)
class Fault:
    """An event that was left out of a calendar: its line in the file, and why."""

    line: int
    cause: str
    uid: str = ""
    may_be_an_absence: bool = False


@dataclass(frozen=True)
class Contents:
    entries: list[Entry]
    faults: list[Fault]
    absences: list[Absence] = field(default_factory=list)
    later: list[Entry] = field(default_factory=list)
    """What a meeting may have been moved to, after the days that were read."""
