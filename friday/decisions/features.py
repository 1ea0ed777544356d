"""The feature that all constraints share, `decision = lunch`, and features as a user's policy sees them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from friday.actions import Action
from friday.decisions.discovery import decision_names
from friday.solvers.constraints import Feature, Vocabulary

FeatureValues = dict[str, Any]
"""Numbers, booleans and text."""


class Repertoire(NamedTuple):
    """All that a policy could ever do and see in one kind of decision. An environment's spaces follow from it."""

    actions: tuple[Action, ...]
    features: Vocabulary


def decision_feature() -> Feature:
    return Feature("words", tuple(decision_names()))


def decision_fact(name: str) -> dict[str, int]:
    """The value that this feature has throughout the named decision."""
    return {"decision": decision_names().index(name)}


def plain_values(vocabulary: Vocabulary, facts: Mapping[str, Any]) -> FeatureValues:
    """The facts of one state, written as in a constraint: `office` for a place's number, and `11:50` for a time."""
    return {name: _plain(vocabulary[name], value) for name, value in facts.items()}


def _plain(feature: Feature, value: float) -> float | bool | str:
    if feature.kind == "number":
        return int(value) if value == int(value) else float(value)
    if feature.kind == "flag":
        return bool(value)
    if feature.kind == "time":
        return "{:02}:{:02}".format(*divmod(int(value), 60))
    return feature.words[int(value)]
