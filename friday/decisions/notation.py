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
    """The strategy that these steps amount to. Besides actions, a step may be `word` or `undelivered`."""
    # "Attending" is a decision only if nothing had to follow it.
    steps = [step for step in steps if step.action != "attending" or step is steps[-1]]
    text, asked_at = "", None
    for step in steps:
        if step.action == "word":
            text, asked_at = text + "H", None
            continue
        held = None if asked_at is None else round(step.minute - asked_at)
        if held or step.action == "undelivered":
            text += f"H({held or 0})"
        if step.action == "ask":
            asked_at = step.minute
        elif step.action.startswith("delay"):
            text, asked_at = text + "D", None if asked_at is None else step.minute
        else:
            text, asked_at = text + "A" * (step.action != "undelivered"), None
    return text + "H" * bool(steps and steps[-1].action == "ask")
