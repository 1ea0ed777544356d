"""The exact solution of a staged MDP."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from friday.solvers.staged.listing import BARRED, UNLISTED, Choices, Listing
from friday.solvers.staged.mdp import END, Bools, Floats, Ints

TIE = 1e-9
"""Utilities this close count as equal, and the action listed first wins, so rounding cannot change a policy."""


@dataclass(frozen=True)
class Policy:
    """A solved MDP. A state is given as its index: (stage, *features)."""

    choices: Choices
    best_actions: NDArray[np.int8]
    """For each cell, the number of the best action, or END where there is no choice."""
    after: Floats

    def covers(self, state: tuple[int, ...]) -> bool:
        return self.choices.cell_of(state) != UNLISTED

    def best(self, state: tuple[int, ...]) -> str | None:
        action = self.best_actions.item(self.choices.cell_of(state))
        return None if action == END else self.choices.names[action]

    def waits_from(self, state: tuple[int, ...]) -> int:
        """For how many stages, from this one on, the first action is the best if no feature changes."""
        later = self.best_actions[self.choices.cell_of(state) :: self.choices.width]
        return int(later.nonzero()[0][0])  # There is no choice in the last stage.

    def options(self, state: tuple[int, ...]) -> dict[str, float]:
        """The expected utility of each action that may be taken."""
        choices = self.choices
        cell = choices.cell_of(state)
        if self.best_actions.item(cell) == END:
            return {}
        return {
            choices.names[choices.action.item(each)]: reward + self.after.item(choices.goal.item(each))
            for each in choices.in_cell(cell)
            if (reward := choices.reward.item(each)) != BARRED
        }

    def compact(self) -> "Policy":
        """The same policy in less memory, for caching. Its utilities are accurate to six digits."""
        choices = replace(self.choices, reward=self.choices.reward.astype(np.float32))
        return Policy(choices, self.best_actions, self.after.astype(np.float32))

    @cached_property
    def size(self) -> int:
        """The memory used, in bytes."""
        arrays = (each for each in vars(self.choices).values() if isinstance(each, np.ndarray))
        return sum(each.nbytes for each in (self.best_actions, self.after, *arrays))


def solve(listing: Listing) -> Policy:
    choices = listing.choices
    cells = choices.cells
    after, value = listing.sweep(choices.reward, choices.goal, listing.stage_reward)

    def are_best(some: slice | Ints) -> Bools:
        return choices.reward[some] + after.take(choices.goal[some]) >= value.take(choices.cell[some]) - TIE

    # Start with the first action everywhere. Another action is better in few cells, and only those are updated.
    best = _first_actions(listing)
    rivals = cells + np.flatnonzero(are_best(slice(cells, None)))
    winners = rivals[~are_best(choices.cell[rivals])]
    contested = choices.cell[winners]
    best[contested] = len(choices.names)
    np.minimum.at(best, contested, choices.action[winners])
    return Policy(choices, best, after)


def always_waiting(listing: Listing) -> Policy:
    """The policy that always takes the first action, `wait`, even where that is barred. Waiting has no reward."""
    choices = listing.choices
    reward = np.where(listing.live, 0, choices.reward[: choices.cells])
    after = listing.sweep(reward, choices.goal, listing.stage_reward).after
    return Policy(choices, _first_actions(listing), after)


def _first_actions(listing: Listing) -> NDArray[np.int8]:
    """0 in each live cell, and END in the others."""
    return (~listing.live).view(np.int8) * np.int8(END)
