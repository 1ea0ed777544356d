"""A meeting: the calendar's booking, and its current state, such as delays and who will attend."""

from collections.abc import Collection
from datetime import datetime
from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, Field

from team.activity import Activity, Instant, Plan
from team.agent import Record, stored_as
from team.authority import Authority, Cancellation, Grounds, Request, Verdict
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
    """Whether the person declined after the start, under `presume_presence`.

    The meeting may already be under way, so their absence does not cancel it.
    """
    at: Instant | None = None
    """When the person themselves said it. This distinguishes a repeated answer from the first one."""
    was_awaited: bool = False
    """Whether the person was replying after a teammate had pressed "We are waiting"."""


class CarriedOver(Record):
    """The state that a new booking inherits from an earlier booking of the same meeting."""

    start: Instant
    delays: tuple[MeetingDelay, ...] = ()
    said: dict[str, Said] = Field(default_factory=dict)
    not_awaited: tuple[str, ...] = ()
    requests: tuple[Request, ...] = ()
    is_overruled: bool = False
    called_off: Cancellation | None = None
    cancelled_by: str | None = None
    why: str = ""


class Booking(Authority, Plan):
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
    """The number of further attendees who have no Friday."""
    had_all_terms: Annotated[bool, stored_as("real")] = False
    """Earlier releases stored this flag in place of `terms`. It is now read only to set the default of `terms`."""
    terms: tuple[Term, ...] = Field(default_factory=lambda given: ALL_TERMS if given.get("had_all_terms") else ())
    online: bool = False
    """Whether people can join by a call."""
    hybrid: bool = False
    """Whether an online meeting also has a room, in which it expects all but the `remote` attendees."""
    remote: tuple[str, ...] = ()
    """The attendees who never come to a room."""
    carried_over: CarriedOver | None = None
    occurrence: str | None = None
    """The id shared by all bookings of this meeting, if the calendar may rebook it. Auctions refer to this id."""
    unbooked: bool = False
    """Set with `cancelled` when only this booking has ended. The calendar may still rebook the same meeting."""

    @property
    def presumes_presence(self) -> bool:
        return "presume_presence" in self.terms

    @property
    def first_start(self) -> datetime:
        """The booking's initial start, including any delays carried over from an earlier booking."""
        return self.carried_over.start if self.carried_over else self.start

    @property
    def members(self) -> tuple[str, ...]:
        return self.attendees

    def expects_in_a_room(self, who: str) -> bool:
        """If not, the person's location does not predict whether they will attend."""
        return (self.hybrid or not self.online) and who not in self.remote

    def speaks_of(self, role: str) -> bool:
        return role in self.needs or any(role in each.parts for each in self.roles.values())


class Holding(Record):
    """Who holds one of a meeting's auctioned roles, as of one round of the auction."""

    role: str
    round: int
    holder: str | None = None

    def supersedes(self, other: "Holding") -> bool:
        return (self.round, self.holder is not None) > (other.round, other.holder is not None)


class KnockOn(Record):
    """The effect on later meetings if this one ends late. For privacy, it names no person and no other meeting."""

    after: Instant
    """When an attendee is next due elsewhere."""
    people: int = Field(ge=1)
    """How many would be kept waiting, then and at the meetings that follow without a break."""

    def joined(self, other: "KnockOn | None") -> "KnockOn":
        """Combine two attendees' reports, taking the earlier time and the larger number of people.

        The numbers are not added, because two attendees often go on to the same meeting.
        """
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
    """How many of `delays` were made before the calendar last moved the meeting. Those no longer affect `start`."""
    not_awaited: tuple[str, ...] = ()
    """The people whose Fridays have said to start without them. They may still come."""
    knock_on: KnockOn | None = None
    holdings: tuple[Holding, ...] = ()
    on_time: int | None = None
    """Once it has begun: how many were in the room at the start as booked, if nothing had moved that start."""
    cancelled_by: str | None = None
    """The person who called the meeting off. None if a Friday, the keeper's rules or the calendar did."""
    called_off: Cancellation | None = None
    """With an organizer, a meeting that is called off is not `over` until its deadline, so that it can be put back."""
    requests: tuple[Request, ...] = ()
    """Each attendee's latest request for the organizer's consent, oldest first."""
    is_overruled: bool = False
    """Whether the organizer has undone or refused a change. Nothing more is then changed without them."""

    @property
    def plan(self) -> Booking:
        return self.booking

    @property
    def status(self) -> Literal["scheduled", "under_way", "held", "cancelled"]:
        if self.ending:
            return "held" if self.ending == "achieved" else "cancelled"
        if self.called_off:
            return "cancelled"
        return "under_way" if self.began else "scheduled"

    @property
    def is_off(self) -> bool:
        """Whether it will not take place, as things stand."""
        return self.status == "cancelled" or bool(self.lacks)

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
        """The needed people and roles known to be missing. If any remain at the start, the meeting is cancelled."""
        if not self.said and not self.holdings:
            return []
        absent = self.absent
        if not absent and not self.booking.needs:
            return []
        in_time = (who for who in absent if not self.said[who].after_the_start)
        return self.would_lack([who for who in in_time if self._is_called_off_by_absence_of(who)])

    def _is_called_off_by_absence_of(self, who: str) -> bool:
        """To stay away from a meeting that needs you is to cancel it, so it takes the same authority."""
        return self.verdict(who, "order" if self.said[who].by == "user" else "silence", None) is Verdict.ALLOWED

    def verdict(self, who: str, grounds: Grounds, start: datetime | None) -> Verdict:
        """Whether it may now be delayed to `start` for this attendee or, with None, called off."""
        return self.booking.verdict(who, grounds, start, self.is_overruled)

    def is_called_off_by(self, who: str) -> bool:
        return self.called_off is not None and self.called_off.who == who and not self.over

    @property
    def open_requests(self) -> list[Request]:
        return [] if self.over else [each for each in self.requests if each.is_open]

    def request_of(self, who: str) -> Request | None:
        return next((each for each in self.requests if each.who == who), None)

    @property
    def undoable(self) -> tuple[Literal["restore", "reinstate"], ...]:
        """What the organizer could say to undo what others have done: a cancellation first, or else a delay."""
        organizer = self.booking.organizer
        if not organizer or not organizer.who or self.over or self.began:
            return ()
        if self.is_off:
            is_their_own_absence = organizer.who in self.absent and bool(self.would_lack([organizer.who]))
            return () if is_their_own_absence else ("reinstate",)
        start, _ = self.without([each for each in self.delays if each.who != organizer.who])
        return ("restore",) if start != self.start else ()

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
        """Whether losing the people in `missing`, on top of the people in `besides`, makes any further role fail."""
        return self.has_roles and self.failed_roles([*besides, *missing]).keys() != self.failed_roles(besides).keys()

    def needs(self, who: str) -> bool:
        """Whether the team waits for this person: they are essential, or some role would fail without them.

        Their absence cancels the meeting only if `would_lack` says so. Once the meeting has begun, only the roles in
        `booking.needs` count.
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
        plans = self.booking.revision, self.start, self.status, self.requests, self.is_overruled
        return *plans, self.absent, self.holdings, stand_ins, self.knock_on

    def latest_start(self, who: str, grounds: Grounds) -> datetime | None:
        """The latest start that this person's Friday may propose on these grounds, or None if there is no limit."""
        if self.booking.organizer and self.verdict(who, grounds, self.start).is_refusal:
            return self.start
        return self.booking.latest_start

    def without_delays_by(self, who: str) -> tuple[datetime, tuple[MeetingDelay, ...]]:
        return self.without([each for each in self.delays if each.who == who])

    def without(self, taken_back: Collection[MeetingDelay]) -> tuple[datetime, tuple[MeetingDelay, ...]]:
        """The start and the delays that are left if these are taken back."""
        before_move = self.delays[: self.delays_before_move]
        left = tuple(each for each in self.delays[self.delays_before_move :] if each not in taken_back)
        return (left[-1].start if left else self.booking.start), before_move + left

    def punctual_start(self, who: str, now: datetime) -> datetime:
        """The start that this person means by "on time" and by "10 min late".

        For example, Ben says "10 min late" for a 12:00 meeting, and his Friday delays it to 12:10. If he then says "on
        time" at 11:55, he is correcting his answer, and means 12:00. So the delays that his Friday made for him are
        ignored until the undelayed start has passed.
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
        """When the meeting will end. If it has not begun, this is the earliest time that it could end."""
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
