"""A meeting: what the calendar booked, and what the team has made of it since."""

from collections.abc import Collection
from datetime import datetime
from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, Field

from team.activity import Activity, Instant, Plan
from team.agent import Record, stored_as
from team.roles import Role, failures, in_order
from team.timing import MINUTE, whole
from team.vocabulary import By

MOST_DELAYS = 3
"""How often Fridays may delay one meeting, all of them together. People may ask for more delays."""

SHORTEST_DELAY = 5 * MINUTE

Importance = Literal["low", "normal", "high"]
Stance = Literal["expected", "attending", "absent", "present"]

Term = Literal["presume_presence", "announce_changes", "keep_promises", "warn_of_silence"]
"""The terms on which a meeting can be held. A real group's meetings have them all, and a scenario can set any.

presume_presence    Sensors see little of who is there. So the meeting counts as held at its start unless someone says
                    otherwise, and it stays open to news for as long as the team's patience lasts.
announce_changes    Every change goes at once to every attendee's device, which announces it. Without this term, the
                    keeper tells only those for whom the news is worth a message.
keep_promises       A question says what Friday will do with no answer. To do anything else, it gives a minute's notice.
warn_of_silence     If a needed person is elsewhere and silent, and Friday plans no delay, it tells the others that they
                    may be late.
"""
ALL_TERMS: tuple[Term, ...] = get_args(Term)


def _acyclic(roles: dict[str, Role]) -> dict[str, Role]:
    in_order(roles)
    return roles


class MeetingDelay(Record):
    at: Instant
    start: Instant
    who: str
    by: By


class Said(Record):
    """What the team was told about one attendee."""

    stance: Stance
    by: By
    arrival: Instant | None = None
    """The time that the person named, if they did."""
    after_the_start: bool = False
    """Where presence is presumed, the meeting may be under way by then. So a refusal no longer calls it off."""
    at: Instant | None = None
    """When the person themselves said it. This tells a repeated answer from the first."""
    was_awaited: bool = False
    """Whether it answers a teammate who had said that the meeting is waiting for them."""


class CarriedOver(Record):
    """What the team had made of an earlier booking of the same meeting."""

    start: Instant
    delays: tuple[MeetingDelay, ...] = ()
    said: dict[str, Said] = Field(default_factory=dict)
    not_awaited: tuple[str, ...] = ()


class Booking(Plan):
    kind: Literal["meeting"] = "meeting"
    minutes: int = Field(gt=0, le=1440)
    attendees: tuple[str, ...] = Field(min_length=1)
    essential: tuple[str, ...] = ()
    importance: Importance = "normal"
    patience: int = Field(default=20, ge=0, le=120)
    roles: Annotated[dict[str, Role], AfterValidator(_acyclic)] = Field(default_factory=dict)
    needs: tuple[str, ...] = ()
    """The roles without which the meeting cannot take place."""
    outsiders: int = Field(default=0, ge=0, le=100_000)
    """How many more attend, with no Friday to speak for them."""
    had_all_terms: Annotated[bool, stored_as("real")] = False
    """What earlier releases stored in place of `terms`. It is read only to give that field its default."""
    terms: tuple[Term, ...] = Field(default_factory=lambda given: ALL_TERMS if given.get("had_all_terms") else ())
    online: bool = False
    """Whether people join by a call, so that where they are says nothing of whether they will."""
    movers: tuple[str, ...] | None = None
    """The attendees on whose word it may be delayed or called off, if not all."""
    latest_start: Instant | None = None
    """A Friday may not delay it past this on its own."""
    carried_over: CarriedOver | None = None
    occurrence: str | None = None
    """The id that all bookings of this meeting share, if the calendar may book it afresh. An auction names that id."""
    unbooked: bool = False
    """With `cancelled`: only this booking is at an end. The calendar may go on to book the same meeting afresh."""

    @property
    def presumes_presence(self) -> bool:
        return "presume_presence" in self.terms

    @property
    def first_start(self) -> datetime:
        """The start with which the team takes this booking up."""
        return self.carried_over.start if self.carried_over else self.start

    @property
    def members(self) -> tuple[str, ...]:
        return self.attendees

    def may_be_moved_by(self, who: str) -> bool:
        return self.movers is None or who in self.movers

    def speaks_of(self, role: str) -> bool:
        return role in self.needs or any(role in each.parts for each in self.roles.values())


class Holding(Record):
    """How the auction of one of a meeting's roles stands."""

    role: str
    round: int
    holder: str | None = None

    def supersedes(self, other: "Holding") -> bool:
        return (self.round, self.holder is not None) > (other.round, other.holder is not None)


class KnockOn(Record):
    """What it would upset if a meeting ended late. It names no person and no other meeting."""

    after: Instant
    """When an attendee is next due elsewhere."""
    people: int = Field(ge=1)
    """How many would be kept waiting, then and at the meetings that follow without a break."""

    def joined(self, other: "KnockOn | None") -> "KnockOn":
        """Two attendees often go on to the same meeting, so their people are not added up."""
        if other is None:
            return self
        return KnockOn(after=min(self.after, other.after), people=max(self.people, other.people))


class Meeting(Activity):
    kind: Literal["meeting"] = "meeting"
    booking: Booking
    start: Instant
    began: Instant | None = None
    delays: tuple[MeetingDelay, ...] = ()
    said: dict[str, Said] = Field(default_factory=dict)
    delays_before_move: int = 0
    """How many of the delays were made before the calendar last moved it. They no longer bear on its start."""
    not_awaited: tuple[str, ...] = ()
    """Those whose Fridays have said to start without them. That says nothing of whether they will come."""
    knock_on: KnockOn | None = None
    holdings: tuple[Holding, ...] = ()
    cancelled_by: str | None = None
    """The person who called the meeting off. None if a Friday, the keeper's rules or the calendar did."""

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
        if self.booking.presumes_presence and self.status == "under_way":
            return f"the meeting was due to begin over {self.booking.patience} min ago"
        return _CLOSED.get(self.status)

    @property
    def absent(self) -> list[str]:
        return [who for who, said in self.said.items() if said.stance == "absent"] if self.said else []

    @property
    def lacks(self) -> list[str]:
        """The needed people and roles that are known to be missing. If any still are at the start, it is cancelled."""
        if not self.said and not self.holdings:
            return []
        in_time = (who for who in self.absent if not self.said[who].after_the_start)
        return self.would_lack([who for who in in_time if self.booking.may_be_moved_by(who)])

    def would_lack(self, missing: Collection[str]) -> list[str]:
        """The essential people and the needed roles that the meeting loses if these people are missing."""
        booking = self.booking
        failed = self.failed_roles(missing) if booking.needs else {}
        people = [who for who in missing if who in booking.essential]
        return people + [f"the role {role}" for role in booking.needs if role in failed]

    def failed_roles(self, missing: Collection[str]) -> dict[str, str]:
        return failures(self.booking.roles, {each.role: each.holder for each in self.holdings}, missing)

    @property
    def has_roles(self) -> bool:
        return bool(self.booking.roles or self.holdings)

    def would_lose_a_role(self, missing: Collection[str], besides: Collection[str]) -> bool:
        """Whether some role would fail without these people that does not already fail without those `besides`."""
        return self.has_roles and self.failed_roles([*besides, *missing]).keys() != self.failed_roles(besides).keys()

    def needs(self, who: str) -> bool:
        """Whether the team waits for this person: they are essential, or some role would fail without them.

        The meeting is cancelled for want of them only if `would_lack` says so. Once it has begun, no role holds it up.
        """
        if who in self.booking.essential:
            return True
        if not self.has_roles:
            return False
        others = [other for other in (*self.absent, *self.not_awaited) if other != who]
        if self.began:
            return self.would_lack([*others, who]) != self.would_lack(others)
        return self.would_lose_a_role([who], besides=others)

    @property
    def outlook(self) -> tuple[object, ...]:
        stand_ins = self.not_awaited if self.has_roles else ()
        return self.booking.revision, self.start, self.status, self.absent, self.holdings, stand_ins, self.knock_on

    @property
    def is_fixed(self) -> bool:
        """Whether no Friday may delay it on its own, even by the shortest step."""
        latest_start = self.booking.latest_start
        return latest_start is not None and latest_start < self.start + SHORTEST_DELAY

    def without_delays_by(self, who: str) -> tuple[datetime, tuple[MeetingDelay, ...]]:
        """The start and the delays that are left if all those made for this person are taken back."""
        before_move = self.delays[: self.delays_before_move]
        left = tuple(each for each in self.delays[self.delays_before_move :] if each.who != who)
        return (left[-1].start if left else self.booking.start), before_move + left

    def punctual_start(self, who: str, now: datetime) -> datetime:
        """The start that this person means by "on time" and by "10 min late".

        Someone who has named a late time and answers again is correcting that answer. So the delays that their
        Friday has made for them are left out, for as long as the meeting could still start without them.
        """
        said = self.said.get(who)
        start, _ = self.without_delays_by(who)
        has_named_a_late_time = said is not None and said.arrival is not None and said.arrival > start
        were_made_by_friday = all(each.by == "agent" for each in self.delays if each.who == who)
        if has_named_a_late_time and were_made_by_friday and now < start:
            return start
        return self.start

    @property
    def deadline(self) -> datetime:
        return self.start + self.booking.patience * MINUTE

    def end(self, now: datetime) -> datetime:
        """When the meeting ends if it has begun, and otherwise the earliest that it could."""
        if self.began:
            begins = self.began
        elif now <= self.start or self.booking.presumes_presence:
            begins = self.start
        else:
            begins = whole(now)
        return begins + self.booking.minutes * MINUTE


_CLOSED = {
    "under_way": "the meeting had already begun",
    "held": "the meeting was already over",
    "cancelled": "the meeting had already been cancelled",
}
