"""Where one constraint applies in a staged MDP."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from friday.solvers.constraints import Constraint, Facts, Vocabulary
from friday.solvers.staged.listing import UNLISTED, Choices
from friday.solvers.staged.mdp import END, Bools, Mdp


@dataclass(frozen=True)
class Description:
    """An MDP's states and actions, in the terms that constraints use."""

    vocabulary: Vocabulary
    states: Facts
    """The value of each feature of states. `asked` must be one of the features."""
    actions: Mapping[str, Facts]
    beyond_control: frozenset[str] = frozenset()
    """Friday does not abandon a decision to escape a state that is described by these features alone."""
    _hits: dict[Constraint, "Hits"] = field(default_factory=dict, init=False, repr=False, compare=False)

    def hits(self, constraint: Constraint, mdp: Mdp) -> "Hits":
        """They are remembered, since MDPs with one description differ only in rewards, chances and what is allowed."""
        if constraint not in self._hits:
            self._hits[constraint] = Hits.of(constraint, mdp, self)
        return self._hits[constraint]


@dataclass(frozen=True)
class Hits:
    """Where one constraint matches, in arrays shaped by `Mdp.by_stage`. Actions that never match are left out."""

    in_state: Bools | None
    by_action: dict[int, Bools]
    """Whether the action matches the constraint, or the state just before or after it does."""
    caused: dict[int, Bools]
    """Whether the action matches the constraint, or changes a feature so that the state matches."""

    @classmethod
    def of(cls, constraint: Constraint, mdp: Mdp, description: Description) -> Self:
        vocabulary = description.vocabulary
        on_states = constraint.about(description.states).matches(vocabulary, description.states)
        if not on_states.any():
            return cls(None, {}, {})
        before = mdp.by_stage(on_states)

        if constraint.on_actions:
            rest = constraint.about(constraint.features - description.states.keys())
            of_each = [description.actions[action.name] for action in mdp.actions]
            facts = {name: np.array([each[name] for each in of_each]) for name in rest.features}
            matching = dict.fromkeys(np.flatnonzero(rest.matches(vocabulary, facts)).tolist(), before)
            if 0 in matching and constraint.hands_over:
                matching[0] = before & ~mdp.by_stage(description.states["asked"]).astype(bool)
            return cls(None, matching, matching)

        after = mdp.after_each_action(before) & (mdp.effects != END)
        changes = np.zeros_like(after)
        for feature in constraint.features:
            values = mdp.by_stage(description.states[feature])
            changes |= values[:, None] != mdp.after_each_action(values)
        by_action = (before[:, None] | after).swapaxes(0, 1)
        caused = (after & changes).swapaxes(0, 1)
        return cls(
            before, dict(enumerate(by_action)), {number: rows for number, rows in enumerate(caused) if rows.any()}
        )

    def can_arise(self, listed: Bools, is_stuck: Bools) -> bool:
        """Whether a `forbid` can still be broken once the actions in `caused` are removed.

        A state that has no action left (`is_stuck`) falls back on waiting, which may itself be forbidden.
        """
        if self.in_state is not None:
            return bool((self.in_state & listed).any())
        return 0 in self.caused and bool((self.caused[0] & is_stuck & listed).any())

    def within(self, choices: Choices) -> tuple[Bools, Bools]:
        """Whether each cell is hit, and whether each choice is."""
        listed = np.flatnonzero(choices.numbers != UNLISTED)

        def by_cell(rows: Bools) -> Bools:
            return np.broadcast_to(rows.take(listed, axis=1), (choices.shape[0], len(listed))).ravel()

        by_choice = np.zeros(len(choices.cell), dtype=bool)
        for action, rows in self.by_action.items():
            mine = np.flatnonzero(choices.action == action)
            by_choice[mine] = by_cell(rows).take(choices.cell[mine])
        return np.zeros(choices.cells, dtype=bool) if self.in_state is None else by_cell(self.in_state), by_choice
