"""A meeting decision as a user's own policy meets it: what can be seen, and what can be done."""

from datetime import datetime
from functools import lru_cache
from typing import get_args
from zoneinfo import ZoneInfo

from friday.actions import ASK, ATTENDING, CANCEL, NOT_ATTENDING, START_WITHOUT, WAIT, Action
from friday.decisions.clock import WEEKDAYS
from friday.decisions.context import DecisionContext
from friday.decisions.features import FeatureValues, Repertoire
from friday.decisions.meeting.constraints import meeting_vocabulary
from friday.decisions.meeting.lookup import on_the_way_until, situation_for
from friday.decisions.meeting.meeting_model import MeetingModel
from friday.decisions.meeting.policy import LONGEST_HOLD
from friday.decisions.meeting.situation import Asked
from friday.decisions.meeting.standing import Standing
from friday.decisions.policy import policy_for
from friday.solvers.constraints import ACTION, Feature
from team.authority import Verdict
from team.meeting import MOST_DELAYS
from team.timing import minutes

DELAYS = tuple(map(Action.delay, (5, 10, 15, 20, 25, 30)))
"""Someone who is held in another meeting can also have the delay that lasts until it ends."""


def repertoire() -> Repertoire:
    longer_delays = map(Action.delay, range(int(DELAYS[-1].minutes) + 5, LONGEST_HOLD + 1, 5))
    actions = WAIT, ASK, *DELAYS, ATTENDING, START_WITHOUT, NOT_ATTENDING, CANCEL, *longer_delays
    of_states = {name: each for name, each in meeting_vocabulary().items() if name != ACTION and not each.of_actions}
    flags = dict.fromkeys(("answered", "on_the_way", "awaited"), Feature("flag"))
    numbers = dict.fromkeys(("silent_for", "busy_for", "patience_left", "length"), Feature())
    return Repertoire(actions, {**of_states, "question": Feature("words", get_args(Asked)), **flags, **numbers})


def features(standing: Standing, now: datetime, context: DecisionContext) -> FeatureValues:
    meeting = standing.activity
    booking = meeting.booking
    meeting_time, _ = _on_the_clock(meeting.start, booking.timezone)
    time_of_day, weekday = _on_the_clock(now, context.timezone or booking.timezone)
    others_absent = [who for who in meeting.absent if who != standing.user]
    to_start = minutes(now, meeting.start)
    on_the_way = on_the_way_until(standing, context)
    return {
        "decision": standing.decision,
        "meeting_time": meeting_time,
        "minutes_to_start": to_start,
        "location": context.place,
        "delays": len(meeting.delays),
        "asked": standing.asked != "no",
        "said_attending": standing.told == "attending",
        "importance": booking.importance,
        "essential": meeting.needs(standing.user),
        "attendees": len(booking.attendees) + booking.outsiders - len(others_absent),
        "time_of_day": time_of_day,
        "weekday": weekday,
        # Constraints cannot speak of the rest.
        **standing.features_of_the_question(now),
        "answered": standing.sighting.named is not None,
        "on_the_way": on_the_way is not None and now < on_the_way,
        "busy_for": minutes(now, context.busy_until) if context.busy_until else 0.0,
        "awaited": not standing.released and not meeting.began,
        "patience_left": to_start + booking.patience,
        "length": booking.minutes,
    }


@lru_cache(maxsize=64)
def _on_the_clock(time: datetime, timezone: str) -> tuple[str, str]:
    """The time of day and the weekday. Every attendee's Friday asks for the same ones."""
    local = time.astimezone(ZoneInfo(timezone))
    return f"{local.hour:02}:{local.minute:02}", WEEKDAYS[local.weekday()]


def allowed(standing: Standing, now: datetime, context: DecisionContext) -> list[Action]:
    possible = _possible(standing, now, context)
    return _within_constraints(standing, now, context, possible) if context.constraints else possible


def _possible(standing: Standing, now: datetime, context: DecisionContext) -> list[Action]:
    """By the team's rules. A person is asked once at their desk and once by phone, and not in their quiet hours."""
    meeting = standing.activity
    found = [WAIT]
    has_a_device_left = standing.asked in ("no", "desk") or (
        standing.asked == "phone" and standing.channel(context.place) == "desk"
    )
    if has_a_device_left and not (context.quiet and context.quiet.quiet_until(now)):
        found.append(ASK)
    if meeting.began:
        return found

    def is_allowed(change: Action) -> bool:
        return meeting.verdict(standing.user, standing.grounds(now), standing.start_after(change)) is Verdict.ALLOWED

    if _may_delay_again(standing, now):
        found += filter(is_allowed, _delays(standing, now, context))
    if standing.told != "attending":
        found.append(ATTENDING)
    if not standing.released and not meeting.needs(standing.user):
        found.append(START_WITHOUT)
    found.append(NOT_ATTENDING)
    return [*found, CANCEL] if is_allowed(CANCEL) else found


def _may_delay_again(standing: Standing, now: datetime) -> bool:
    """The keeper counts delays that are made at once as one, so without a pause there would be no end to them."""
    for at, step in standing.steps:
        if step.is_delay and minutes(at, now) < 1:
            return False
    delays = standing.activity.delays
    return len(delays) < MOST_DELAYS or sum(each.by == "agent" for each in delays) < MOST_DELAYS


def _delays(standing: Standing, now: datetime, context: DecisionContext) -> list[Action]:
    """Those whose new start is still ahead."""
    meeting = standing.activity
    delays = list(DELAYS)
    if context.busy_until:
        held_for = situation_for(standing, standing.origin, standing.delays_at_origin, context).free_at
        if held_for > DELAYS[-1].minutes:
            delays.append(Action.delay(held_for))
    overdue = minutes(meeting.start, now)
    return [each for each in delays if each.minutes > overdue]


def _within_constraints(
    standing: Standing, now: datetime, context: DecisionContext, possible: list[Action]
) -> list[Action]:
    """An action may break a constraint at once, or make it impossible to keep later. The solved MDP knows which.

    The MDP lacks some actions, such as a delay of 25 minutes. Such a one is allowed if it breaks no constraint at once,
    and no requirement is still to be met.
    """
    policy, state = standing.locate(now, context)
    assert isinstance(policy.model, MeetingModel)
    possible = [each for each in possible if each == WAIT or not policy.model.forbids(state, each)]
    if not policy.mask or policy.best(state) is None:
        return possible
    kept = policy.options(state)
    modelled = policy_for(policy.model.under(())).options(state)
    has_more_to_meet = any(each.text not in state.met for each in policy.mask.requirements)
    return [each for each in possible if each in kept or not (each in modelled or has_more_to_meet)] or [WAIT]
