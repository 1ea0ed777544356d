"""Phrases that the reasons for every kind of decision share."""

from team.activity import listed

_INTENTIONS = {
    "attending": "say attending",
    "not_attending": "say not attending",
    "start_without": "tell the others not to wait",
    "skip": "skip it",
}


def intention(action: str) -> str:
    """The action as a phrase that can follow "will" or "would"."""
    if action.startswith("delay"):
        return f"{action} min"
    return _INTENTIONS.get(action, action)


def span(minutes: float) -> str:
    if minutes < 120:
        return f"{round(minutes)} min"
    if minutes < 2880:
        return f"{round(minutes / 60)} h"
    return f"{minutes / 1440:.1f} days".replace(".0", "")


def but_for(would: str, constraints: list[str]) -> str:
    noun = "constraints" if len(constraints) > 1 else "constraint"
    return f"would {intention(would)}, but for the {noun} {_quoted(constraints)}"


def clash(conflict: list[str]) -> str:
    *winners, loser = conflict
    if not winners:
        return f"the constraint '{loser}' cannot be guaranteed; Friday will come as close as it can"
    return f"the constraint '{loser}' conflicts with {_quoted(winners)}, which Friday will put first"


def _quoted(constraints: list[str]) -> str:
    return listed([f"'{text}'" for text in constraints])
