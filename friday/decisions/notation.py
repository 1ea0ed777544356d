"""Transfer-of-control strategies in the paper's notation.

`H(8)DH(12)A` gives the human control for 8 minutes, delays, gives them 12 more, and then decides alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class TimedAction:
    minute: float
    action: str


def notation(steps: Sequence[TimedAction]) -> str:
    """The strategy that these steps amount to. Besides actions, a step may be `word` (a reply) or `undelivered`."""
    # "Attending" is a decision only if nothing had to follow it.
    steps = [step for step in steps if step.action != "attending" or step is steps[-1]]
    text = ""
    asked_at = None
    for step in steps:
        if step.action == "word":
            text += "H"
            asked_at = None
            continue
        held = 0 if asked_at is None else round(step.minute - asked_at)
        if held or step.action == "undelivered":
            text += f"H({held})"
        if step.action == "ask":
            asked_at = step.minute
        elif step.action == "undelivered":
            asked_at = None
        elif step.action.startswith("delay"):
            text += "D"
            if asked_at is not None:  # The question stays open, so a new H begins.
                asked_at = step.minute
        else:
            text += "A"
            asked_at = None
    if steps and steps[-1].action == "ask":
        text += "H"
    return text
