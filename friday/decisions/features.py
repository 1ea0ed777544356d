"""The feature that every decision's constraints share: `decision = lunch`."""

from friday.decisions.discovery import decision_names
from friday.solvers.constraints import Feature


def decision_feature() -> Feature:
    return Feature("words", tuple(decision_names()))


def decision_fact(name: str) -> dict[str, int]:
    """The value that this feature has throughout the named decision."""
    return {"decision": decision_names().index(name)}
