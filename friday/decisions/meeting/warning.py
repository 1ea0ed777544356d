"""Tells the others that a needed person may be late, when Friday has no answer and will not delay the meeting."""

from datetime import datetime

from friday.actions import ASK, START_WITHOUT, Action
from friday.decisions.context import DecisionContext
from friday.decisions.executor import act
from friday.decisions.meeting import guard_rails
from friday.decisions.meeting.constraints import facts_of, forbidden_where
from friday.decisions.meeting.lookup import situation_for, state_of
from friday.decisions.meeting.reasons import PLACES
from friday.decisions.meeting.standing import Standing
from team.agent import Reaction
from team.events.decisions import Details
from team.timing import MINUTE


def would_warn(standing: Standing, context: DecisionContext, next_action: Action | None) -> bool:
    """Whether Friday would warn the others that its person may be late.

    The person must be needed, and away or out of town. Also, either Friday may not delay the meeting, or (under
    `warn_of_silence`) it has asked, has made no delay, and plans no further action.
    """
    meeting = standing.activity
    is_elsewhere = context.place in ("away", "out_of_town") and not standing.expected_by
    has_delayed_it = any(each.who == standing.user for each in meeting.delays)
    would_only_ask = (
        "warn_of_silence" in meeting.booking.terms
        and standing.asked != "no"
        and next_action is None
        and not has_delayed_it
    )
    has_no_better_way = standing.is_fixed or would_only_ask
    return is_elsewhere and has_no_better_way and meeting.needs(standing.user) and not standing.released


def warn_the_others(standing: Standing, now: datetime, context: DecisionContext, out: Reaction) -> None:
    """At the start, ask the person. If they do not answer, tell the others that they may be late."""
    meeting = standing.activity
    if not standing.is_open or now >= meeting.deadline or not would_warn(standing, context, standing.next_action):
        return
    due = max(meeting.start, standing.asked_at + guard_rails.TRUST * MINUTE) if standing.asked_at else meeting.start
    if now < due:
        standing.evaluate_by(due)
        return
    action = ASK if standing.asked == "no" else START_WITHOUT
    if action == ASK and not standing.may_disturb(now, context):
        return
    situation = situation_for(standing, standing.origin, standing.delays_at_origin, context)
    state = state_of(standing, now, context)
    if not any(applies for _, applies in forbidden_where(situation, action.verb, 0, facts_of(situation, state))):
        will_not = "may not" if standing.is_fixed else "will not"
        start = standing.logged_clock(meeting.start)
        why = f"{PLACES[state.place]}, due at {start}, and Friday {will_not} delay the meeting"
        details: Details = {
            "why": why,
            "options": {str(action): 0},
            "state": standing.logged_state(state),
            "needed": True,
        }
        act(now, standing, context, action, details, None, out)
        warn_the_others(standing, now, context, out)
