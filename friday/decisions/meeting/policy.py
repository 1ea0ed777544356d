"""From a meeting to the situation whose policy decides it."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from math import ceil, inf, log2
from typing import Any
from zoneinfo import ZoneInfo

from friday.decisions.clock import minute_of_week, quiet_periods, speaks_of_the_clock
from friday.decisions.conflicts import at_risk, conflict
from friday.decisions.meeting.constraints import fixed_facts, meeting_vocabulary
from friday.decisions.meeting.meeting_model import MeetingModel
from friday.decisions.meeting.model import DelayModel
from friday.decisions.meeting.rewards import COME
from friday.decisions.meeting.situation import LATECOMERS, LEAD, LONGEST_DELAY, PLACES, Situation, State
from friday.decisions.policy import DecisionPolicy, policy_for
from friday.evidence import NO_EVIDENCE, Evidence
from friday.settings import Settings
from friday.solvers.constraints import Constraint, in_force
from team.meeting import MOST_DELAYS, Booking, KnockOn, Meeting
from team.quiet_hours import QuietHours
from team.timing import minutes

A_BREAK = 30
"""A gap of this many minutes between two meetings takes up any overrun that Friday would risk."""
MOST_DOWNSTREAM = 16
LONGEST_HOLD = 180
"""Another meeting that holds the person for more minutes than this counts as holding them for these."""
TEAMMATES_WEIGHT = 6
"""The prior of how punctual the others are counts as this many of their attendances."""


def delay_policy_for(situation: Situation) -> DecisionPolicy[State]:
    return policy_for(DelayModel(situation))


def situation_of(
    user: str,
    booking: Booking,
    settings: Settings,
    *,
    essential: bool = False,
    absent: Collection[str] = (),
    delays_used: int = 0,
    knock_on: KnockOn | None = None,
    free_at: float = 0,
    constraints: Iterable[str] = (),
    start: datetime | None = None,
    evidence: Evidence = NO_EVIDENCE,
    promised: bool = False,
    may_ask: bool = True,
    is_missed: bool = False,
    lifted: tuple[str, ...] = (),
    timezone: str | None = None,
    quiet: QuietHours | None = None,
    latest_start: datetime | None = None,
    may_cancel: bool = True,
) -> Situation:
    """Round off what matters little, so that most meetings share a policy with an earlier one."""
    essential = essential or user in booking.essential
    others_absent = sum(who != user for who in absent)
    overdue = minutes(booking.start, start or booking.start)
    leeway = inf
    latest_start = latest_start or booking.latest_start
    if latest_start and (room := minutes(start or booking.start, latest_start)) < LONGEST_HOLD:
        leeway = 5 * max(room // 5, 0)
    slack = downstream = 0
    if knock_on:
        slack = 15 * int(max(minutes(start or booking.start, knock_on.after) - booking.minutes, 0) // 15)
        downstream = min(2 ** round(log2(knock_on.people)), MOST_DOWNSTREAM)
    situation = Situation(
        settings=settings,
        attendees=len(booking.attendees) + booking.outsiders - others_absent,
        absent=others_absent,
        essential=essential,
        importance=booking.importance,
        minutes=60 if essential else 15 * ceil(booking.minutes / 15),  # Only latecomers miss a share of it.
        patience=booking.patience,
        delays_used=min(delays_used, MOST_DELAYS),
        overdue=min(5 * round(overdue / 5), LONGEST_DELAY),
        slack=slack,
        downstream=downstream,
        free_at=max(ceil(free_at), 0) if free_at < 5 else min(5 * ceil(free_at / 5), LONGEST_HOLD),
        latecomers=share_of_latecomers(evidence),
        evidence=evidence,
        promised=promised,
        may_ask=may_ask,
        is_missed=is_missed,
        leeway=leeway,
        must_ask=booking.organizer is not None,
        hybrid=booking.hybrid,
        may_cancel=may_cancel,
        quiet=quiet_periods(quiet, start or booking.start, -LEAD, LONGEST_DELAY + booking.patience),
        lifted=lifted,
    )
    if not constraints:
        return situation
    fixed: dict[str, Any] = {**fixed_facts(situation)}
    binding = _binding(tuple(constraints), **fixed)
    time_of_day = 0
    if any("meeting_time" in each.features for each in binding):
        local = (start or booking.start).astimezone(ZoneInfo(booking.timezone))
        time_of_day = 60 * local.hour + local.minute
    if speaks_of_the_clock(binding):
        situation = replace(
            situation, minute_of_week=minute_of_week(start or booking.start, timezone or booking.timezone)
        )
    return replace(situation, constraints=binding, time_of_day=time_of_day)


@lru_cache(maxsize=16)
def _binding(texts: tuple[str, ...], **fixed: int) -> tuple[Constraint, ...]:
    return in_force(texts, meeting_vocabulary(), fixed)


def share_of_latecomers(evidence: Evidence) -> float:
    """To the nearest tenth. Shrinkage: the share who were missing at the start is pulled towards the prior's."""
    on_time, missing = evidence.teammates
    never_come = 1 - COME
    share = (TEAMMATES_WEIGHT * (LATECOMERS + never_come) + missing) / (TEAMMATES_WEIGHT + on_time + missing)
    return max(round(share - never_come, 1), 0.0)


def knock_on_for(user: str, meeting: Meeting, agenda: Iterable[Meeting]) -> KnockOn | None:
    """Whom the person would keep waiting if this meeting ended late. A meeting that does not need them goes ahead."""
    following = [each for each in agenda if each.start > meeting.start]
    if not following:
        return None
    following.sort(key=lambda each: each.start)
    people = 0
    ends = meeting.end(meeting.start)
    for each in following:
        if minutes(ends, each.start) >= A_BREAK:
            break
        if not each.needs(user):
            people += 1
            break
        people += max(len(each.booking.attendees) + each.booking.outsiders - 1, 1)
        ends = each.end(each.start)
    return KnockOn(after=following[0].start, people=people) if people else None


@lru_cache(maxsize=32)
def foreseen_conflicts(situation: Situation, model_type: type[MeetingModel] = DelayModel) -> list[list[str]]:
    """The conflicts that can be known before the decision opens, wherever the person may then be."""
    if not situation.constraints:
        return []
    model = model_type.of(situation)
    states = [model.own_state(situation, State(-LEAD, place)) for place in PLACES[:-1]]
    risks = {each: state for state, theirs in zip(states, at_risk(model, states), strict=True) for each in theirs}
    return [conflict(model, state, loser) for loser, state in risks.items()]
