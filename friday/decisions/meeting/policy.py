"""From a meeting to the situation whose policy decides it."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import datetime
from math import ceil
from zoneinfo import ZoneInfo

from friday.decisions.meeting.constraints import fixed_facts, meeting_vocabulary
from friday.decisions.meeting.model import DelayModel
from friday.decisions.meeting.situation import LEAD, LONGEST_DELAY, PLACES, Situation, State, Steps
from friday.decisions.policy import DecisionPolicy, policy_for
from friday.settings import Settings
from friday.solvers.constraints import in_force
from team.meeting import MOST_DELAYS, Booking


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
    slack: float | None = None,
    free_at: float = 0,
    constraints: Iterable[str] = (),
    start: datetime | None = None,
    steps: Steps = (),
    overdue: float = 0,
    may_ask: bool = True,
) -> Situation:
    """Round off what matters little, so that most meetings share a policy with an earlier one."""
    essential = essential or user in booking.essential
    others_absent = sum(who != user for who in absent)
    situation = Situation(
        settings=settings,
        attendees=len(booking.attendees) + booking.outsiders - others_absent,
        absent=others_absent,
        essential=essential,
        importance=booking.importance,
        minutes=60 if essential else 30 * ceil(booking.minutes / 30),  # Only latecomers miss a share of it.
        patience=booking.patience,
        delays_used=min(delays_used, MOST_DELAYS),
        slack=LONGEST_DELAY if slack is None else min(15 * int(max(slack, 0) // 15), LONGEST_DELAY),
        free_at=min(5 * ceil(max(free_at, 0) / 5), LONGEST_DELAY + booking.patience + 5),
        steps=steps,
        overdue=max(each for each in (0, 5, 15, 30) if each <= max(overdue, 0)),
        may_ask=may_ask,
    )
    if not constraints:
        return situation
    binding = in_force(constraints, meeting_vocabulary(), fixed_facts(situation))
    time_of_day = 0
    if any("meeting_time" in each.features for each in binding):
        local = (start or booking.start).astimezone(ZoneInfo(booking.timezone))
        time_of_day = 60 * local.hour + local.minute
    return replace(situation, constraints=binding, time_of_day=time_of_day)


def foreseen_conflicts(situation: Situation) -> list[list[str]]:
    """The conflicts that can be known before the decision opens, wherever the person may then be."""
    if not situation.constraints:
        return []
    policy = delay_policy_for(situation)
    risks = {each: State(-LEAD, place) for place in PLACES[:-1] for each in policy.at_risk(State(-LEAD, place))}
    return [policy.conflict(state, loser) for loser, state in risks.items()]
