"""Finds which of a person's constraints may be broken, and which others cause that, without solving the MDP."""

from collections.abc import Sequence

import numpy as np

from friday.decisions.policy import Model, S
from friday.solvers.constraints import Constraint, by_rank, smallest_conflict
from friday.solvers.staged.constraints import Restriction
from friday.solvers.staged.listing import UNLISTED


def at_risk(model: Model[S], states: Sequence[S], whole: bool = False) -> list[list[Constraint]]:
    """For each state, the constraints that may be broken from there."""
    restriction = Restriction(model.outline(), model.describe(), model.constraints, whole)
    if all(restriction.is_safe(model.cell(state)) for state in states):
        return [[] for _ in states]
    listing, mask = restriction.pruned()
    cells = [listing.choices.cell_of(model.index(state, mask)) for state in states]
    return at_risk(model, states, whole=True) if UNLISTED in cells else list(map(mask.at_risk, cells))


def conflict(model: Model[S], state: S, loser: Constraint) -> list[str]:
    """The higher-ranked constraints that put `loser` at risk, followed by `loser` itself."""
    if _is_already_broken(model, state, loser):
        return [loser.text]

    def loses(chosen: list[Constraint]) -> bool:
        return loser in at_risk(model.under(tuple(chosen)), [state])[0]

    ranked = by_rank(model.constraints)
    rivals = ranked[: ranked.index(loser)]
    rivals += [each for each in ranked if each.forbids and each not in (*rivals, loser)]
    return [each.text for each in smallest_conflict(loser, rivals, loses)]


def _is_already_broken(model: Model[S], state: S, constraint: Constraint) -> bool:
    """Whether it forbids this very state. Then no other constraint is to blame."""
    if not constraint.forbids or constraint.on_actions:
        return False
    description = model.describe()
    cell = model.cell(state)
    found = np.array(constraint.matches(description.vocabulary, description.states), ndmin=len(cell))
    return bool(found[tuple(np.mod(cell, found.shape))])  # An axis of size 1 stands for every value.
