"""Transfer-of-control strategies in the paper's notation.

`H(8)DH(12)A` gives the human control for 8 minutes, delays, gives them 12 more, and then decides alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from friday.actions import ASK, ATTENDING, Action

REPLIED = Action("word")
UNDELIVERED = Action("undelivered")
"""Besides Friday's actions, a strategy has these two kinds of step: the person replies, or a question is lost."""


@dataclass(frozen=True)
class TimedAction:
    minute: float
    action: Action


def notation(steps: Sequence[TimedAction]) -> str:
    """The strategy that these steps amount to."""
    # "Attending" is a decision only if nothing had to follow it.
    steps = [step for step in steps if step.action != ATTENDING or step is steps[-1]]
    text = ""
    asked_at = None
    for step in steps:
        if step.action == REPLIED:
            text += "H"
            asked_at = None
            continue
        held = 0 if asked_at is None else round(step.minute - asked_at)
        if held or step.action == UNDELIVERED:
            text += f"H({held})"
        if step.action == ASK:
            asked_at = step.minute
        elif step.action == UNDELIVERED:
            asked_at = None
        elif step.action.is_delay:
            text += "D"
            if asked_at is not None:  # The question stays open, so a new H begins.
                asked_at = step.minute
        else:
            text += "A"
            asked_at = None
    if steps and steps[-1].action == ASK:
        text += "H"
    return text
