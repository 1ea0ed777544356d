"""Phrases that the reasons for every kind of decision share."""

from team.activity import listed

_INTENTIONS = {"attending": "say attending", "not_attending": "say not attending", "skip": "skip it"}


def intention(action: str) -> str:
    return _INTENTIONS.get(action, action + " min" * action.startswith("delay"))


def span(minutes: float) -> str:
    if minutes < 120:
        return f"{round(minutes)} min"
    return f"{round(minutes / 60)} h" if minutes < 2880 else f"{minutes / 1440:.1f} days".replace(".0", "")


def but_for(would: str, constraints: list[str]) -> str:
    return f"would {intention(would)}, but for the constraint{'s' * (len(constraints) > 1)} {_quoted(constraints)}"


def clash(conflict: list[str]) -> str:
    *rivals, loser = conflict
    if not rivals:
        return f"the constraint '{loser}' cannot be guaranteed; Friday will come as close as it can"
    return f"the constraint '{loser}' conflicts with {_quoted(rivals)}, which Friday will put first"


def _quoted(constraints: list[str]) -> str:
    return listed([f"'{text}'" for text in constraints])
