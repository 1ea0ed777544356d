"""Describes a meeting decision in the terms of the delay MDP: its situation, and the state that it is in."""

from datetime import datetime
from math import inf

from friday.decisions.context import DecisionContext
from friday.decisions.meeting.policy import situation_of
from friday.decisions.meeting.situation import Situation, State
from friday.decisions.meeting.standing import Standing
from team.authority import Grounds, Verdict
from team.timing import MINUTE, minutes, whole

WALK = 4 * MINUTE
"""Someone who has been in the department for longer than this is no longer taken to be on the way."""
SETTING_OUT = 15 * MINUTE
"""Someone who enters the department this close to the start counts as on the way at least until the start."""


def state_of(standing: Standing, now: datetime, context: DecisionContext) -> State:
    until = on_the_way_until(standing, context)
    return State(
        minute=minutes(standing.origin, now),
        place=context.place,
        delays=len(standing.activity.delays) - standing.delays_at_origin,
        delayed_by=int(minutes(standing.origin, standing.activity.start)),
        said_attending=standing.told == "attending",
        asked="no" if standing.asked == "phone" and standing.channel(context.place) == "desk" else standing.asked,
        asked_at=minutes(standing.origin, standing.asked_at) if standing.asked_at else 0,
        on_the_way_until=minutes(standing.origin, until) if until else -inf,
        released=standing.released or standing.activity.began is not None,
        met=frozenset(standing.met),
    )


def situation_for(
    standing: Standing, origin: datetime, delays_used: int, context: DecisionContext, grounds: Grounds = "silence"
) -> Situation:
    """`grounds` are those on which Friday would delay the meeting."""
    meeting = standing.activity
    is_needed = meeting.needs(standing.user)
    promised = standing.sighting.named is not None
    may_ask = is_needed or not promised or context.is_missed
    return situation_of(
        standing.user,
        meeting.booking,
        context.settings,
        essential=is_needed,
        absent=meeting.absent,
        delays_used=delays_used,
        knock_on=context.knock_on.joined(meeting.knock_on) if context.knock_on else meeting.knock_on,
        free_at=minutes(origin, context.busy_until or origin),
        constraints=context.constraints,
        start=origin,
        evidence=context.evidence,
        promised=promised,
        may_ask=may_ask and context.planning.may_ask,
        is_missed=context.is_missed,
        lifted=context.planning.lifted,
        timezone=context.timezone,
        quiet=context.quiet,
        latest_start=meeting.latest_start(standing.user, grounds),
        may_cancel=not meeting.booking.organizer or meeting.verdict(standing.user, "silence", None) is Verdict.ALLOWED,
    )


def on_the_way_until(standing: Standing, context: DecisionContext) -> datetime | None:
    if context.place != "department" or context.place_since is None:
        return None
    entered = whole(context.place_since)
    start = standing.activity.start
    return max(entered + WALK, start) if entered > start - SETTING_OUT else entered + WALK
