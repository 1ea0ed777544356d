"""A meeting: what the calendar booked, and what the team has made of it since."""

from collections.abc import Collection
from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from team.activity import Activity, By, Instant, Plan
from team.agent import Record
from team.roles import Role, failures, in_order
from team.timing import MINUTE, whole

MOST_DELAYS = 3
"""By Fridays, for one meeting, however many Fridays ask. People may ask for more."""

Importance = Literal["low", "normal", "high"]
Stance = Literal["expected", "attending", "absent", "present"]


def _acyclic(roles: dict[str, Role]) -> dict[str, Role]:
    in_order(roles)
    return roles


class Booking(Plan):
    kind: Literal["meeting"] = "meeting"
    minutes: int = Field(gt=0, le=1440)
    attendees: tuple[str, ...] = Field(min_length=1)
    essential: tuple[str, ...] = ()
    importance: Importance = "normal"
    patience: int = Field(default=20, ge=0, le=120)
    roles: Annotated[dict[str, Role], AfterValidator(_acyclic)] = Field(default_factory=dict)
    needs: tuple[str, ...] = ()
    """The roles without which it cannot take place."""
    outsiders: int = Field(default=0, ge=0, le=100_000)
    """How many more attend, with no Friday to speak for them."""
    real: bool = False
    """Whether real people go to it. Little can be seen of them, so it is taken to be held unless someone says not."""

    @property
    def members(self) -> tuple[str, ...]:
        return self.attendees

    def speaks_of(self, role: str) -> bool:
        return role in self.needs or any(role in each.parts for each in self.roles.values())


class MeetingDelay(Record):
    at: Instant
    start: Instant
    who: str
    by: By


class Said(Record):
    """What the team was told about one attendee."""

    stance: Stance
    by: By


class Holding(Record):
    """How the auction of one of a meeting's roles stands."""

    role: str
    round: int
    holder: str | None = None

    def supersedes(self, other: "Holding") -> bool:
        return (self.round, self.holder is not None) > (other.round, other.holder is not None)


class Meeting(Activity):
    kind: Literal["meeting"] = "meeting"
    booking: Booking
    start: Instant
    began: Instant | None = None
    delays: tuple[MeetingDelay, ...] = ()
    said: dict[str, Said] = Field(default_factory=dict)
    holdings: tuple[Holding, ...] = ()

    @property
    def plan(self) -> Booking:
        return self.booking

    @property
    def status(self) -> Literal["scheduled", "under_way", "held", "cancelled"]:
        if self.ending:
            return "held" if self.ending == "achieved" else "cancelled"
        return "under_way" if self.began else "scheduled"

    @property
    def closed(self) -> str | None:
        return _CLOSED.get(self.status)

    @property
    def absent(self) -> list[str]:
        return [who for who, said in self.said.items() if said.stance == "absent"] if self.said else []

    @property
    def lacks(self) -> list[str]:
        """What it needs and has been told that it will not have. Unless that changes, it is off at the start."""
        return self.would_lack(self.absent) if self.said or self.holdings else []

    def would_lack(self, missing: Collection[str]) -> list[str]:
        """The essential people and the needed roles that it loses with these."""
        booking = self.booking
        failed = self.failed_roles(missing) if booking.needs else {}
        people = [who for who in missing if who in booking.essential]
        return people + [f"the role {role}" for role in booking.needs if role in failed]

    def failed_roles(self, missing: Collection[str]) -> dict[str, str]:
        return failures(self.booking.roles, {each.role: each.holder for each in self.holdings}, missing)

    def needs(self, who: str) -> bool:
        """Whether it would fail without them, as things stand."""
        booking = self.booking
        return who in booking.essential or bool(booking.needs and self.would_lack([*self.absent, who]) != self.lacks)

    @property
    def outlook(self) -> tuple[object, ...]:
        """What matters to an attendee's decisions."""
        return self.booking.revision, self.start, self.status, self.absent, self.holdings

    @property
    def deadline(self) -> datetime:
        return self.start + self.booking.patience * MINUTE

    def end(self, now: datetime) -> datetime:
        """When it ends if it has begun, and otherwise the earliest that it could."""
        return (self.began or (self.start if now <= self.start else whole(now))) + self.booking.minutes * MINUTE


_CLOSED = {
    "under_way": "the meeting had already begun",
    "held": "the meeting was already over",
    "cancelled": "the meeting had already been cancelled",
}
