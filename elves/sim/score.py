"""What a meeting was worth: equation 10, applied to what happened.

Every policy is scored by this. It shares no code with Friday's model, so no change to the model can move the score.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from statistics import fmean
from typing import NamedTuple

from friday.messages import Channel
from friday.settings import Settings
from team.meeting import Booking
from team.timing import MINUTE, minutes

WORTH = {"low": 25, "normal": 60, "high": 180}
"""The value of a meeting for each attendee, by its importance."""

SITTING = 0.5
"""The cost of a minute in the room before a delayed start, relative to a minute of waiting past the start."""
FALSE_CLAIM = 3
"""What a false claim costs each other attendee."""

Spell = tuple[datetime, datetime]


class Rescheduling(NamedTuple):
    """At the time `at`, a meeting was given this `start`."""

    at: datetime
    start: datetime
    is_delay: bool
    """False if the calendar set the start, which costs nothing."""


class Claim(NamedTuple):
    """A Friday told the team, on its own, that its person will or will not attend."""

    who: str
    attends: bool


@dataclass(frozen=True)
class Course:
    """How one meeting went."""

    booking: Booking
    starts: Sequence[Rescheduling]
    """Every start that the meeting has had, in order, beginning with the booked one."""
    decided: datetime
    """When it began, or was cancelled."""
    held: bool
    stays: Mapping[str, Sequence[Spell]]
    """When each attendee was in the room."""
    questions: Sequence[Channel] = ()
    claims: Sequence[Claim] = ()
    presenters: Sequence[str | None] = ()
    """The holder of each role that was auctioned for it. A role that nobody holds has None or ""."""

    @property
    def delays(self) -> int:
        return sum(each.is_delay for each in self.starts)

    def waits(self) -> Iterator[float]:
        """The minutes of each spell that someone spent in the room past the start. A delay ends a spell."""
        ends = [*(each.at for each in self.starts[1:]), self.decided]
        for (at, start, _), end in zip(self.starts, ends, strict=True):
            for stays in self.stays.values():
                if waited := _overlap(stays, (max(at, start), min(end, self.decided))):
                    yield waited

    @property
    def sitting(self) -> float:
        """The minutes that people spent in the room between the booked start and a later announced one."""
        total = 0.0
        booked = self.starts[0].start
        ends = [*(each.at for each in self.starts[1:]), self.decided]
        for (at, start, is_delay), end in zip(self.starts, ends, strict=True):
            if is_delay:
                spell = max(at, booked), min(start, end, self.decided)
                total += sum(_overlap(stays, spell) for stays in self.stays.values())
            else:
                booked = start
        return total

    @property
    def false_claims(self) -> int:
        """How many claims were wrong. If the meeting was not held, none counts."""
        return sum(self.held and claim.attends != (self.minutes_attended(claim.who) > 0) for claim in self.claims)

    @property
    def talks_lost(self) -> list[float]:
        """For each auctioned role, the share of the meeting that its holder missed.

        A holder who is not among the attendees, such as a visitor, is assumed to be there throughout.
        """
        attendees = self.booking.attendees
        given = (
            self.minutes_attended(who) / self.booking.minutes if who in attendees and who else float(bool(who))
            for who in self.presenters
        )
        return [1 - share for share in given]

    def minutes_attended(self, who: str) -> float:
        return _overlap(self.stays.get(who, ()), (self.decided, self.decided + self.booking.minutes * MINUTE))


def utility(course: Course, weights: Settings) -> float:
    asking = sum(weights.desk_ask_cost if each == "desk" else weights.phone_ask_cost for each in course.questions)
    others = len(course.booking.attendees) - 1
    return (
        weights.success_value * _success(course, weights.value_without_user)
        - weights.wait_cost * sum(waited * (1 + waited / 20) for waited in course.waits())
        - weights.wait_cost * SITTING * course.sitting
        - FALSE_CLAIM * others * course.false_claims
        - weights.repair_cost * others * _repair_cost(course.starts)
        - weights.ask_cost * asking
    )


def _success(course: Course, own_share: float) -> float:
    """The value of holding the meeting, plus each attendee's value for the part that they attended.

    If a talk was auctioned, the first term is scaled by the share of the meeting that the presenter attended.
    """
    if not course.held:
        return 0
    booking = course.booking
    attendance = sum(map(course.minutes_attended, course.stays)) / booking.minutes
    given = 1 - fmean(course.talks_lost or [0])
    return WORTH[booking.importance] * (own_share * given * len(booking.attendees) + (1 - own_share) * attendance)


def _repair_cost(starts: Sequence[Rescheduling]) -> float:
    """The cost of the delays to each other attendee.

    A delay costs more when it is long, repeated, or made in the last 15 minutes.
    """

    def drift(start: datetime) -> float:
        total = minutes(booked, start)
        return total / 10 * (1 + total / 60)

    cost = 0.0
    earlier = 0
    booked = before = starts[0].start
    for at, start, is_delay in starts[1:]:
        if is_delay:
            suddenness = min(max(1 - minutes(at, before) / 15, 0), 1)
            cost += (1 + suddenness / 2) * (0.75 * 2**earlier + drift(start) - drift(before))
            earlier += 1
        else:
            booked = start
        before = start
    return cost


def _overlap(stays: Sequence[Spell], spell: Spell) -> float:
    return sum(max(minutes(max(since, spell[0]), min(until, spell[1])), 0) for since, until in stays)
