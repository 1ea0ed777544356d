"""Takes an action and logs it, whichever policy or planner chose it."""

from datetime import datetime

from friday.actions import WAIT, Action
from friday.decisions.base import OpenDecision
from friday.decisions.context import DecisionContext
from team.agent import Reaction
from team.events.decisions import Details


def act(
    now: datetime,
    open_decision: OpenDecision,
    context: DecisionContext,
    action: Action,
    details: Details,
    until: datetime | None,
    out: Reaction,
    next_action: Action | None = None,
) -> None:
    """Take an action, and log it with these details. A question says that Friday will take `next_action` at `until`."""
    details = open_decision.perform(now, context, action, details, until, next_action, out)
    open_decision.log_decision(action.verb, "agent", out, details)
    if action != WAIT:
        open_decision.steps.append((now, action))
        open_decision.follow_up(now, action, out)


def rounded(options: dict[Action, float]) -> dict[str, float]:
    return {str(action): round(utility, 3) + 0.0 for action, utility in options.items()}  # Never -0.0.
