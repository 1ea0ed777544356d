"""The exact solution of a staged MDP."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from friday.solvers.staged import END, Floats
from friday.solvers.staged_listing import UNLISTED, Choices, Listing

TIE = 1e-9
"""Utilities this close are equal, and the action listed first is taken, whatever the rounding."""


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
        action = self.best_actions[self.choices.cell_of(state)]
        return None if action == END else self.choices.names[action]

    def options(self, state: tuple[int, ...]) -> dict[str, float]:
        """The expected utility of each action that may be taken."""
        choices = self.choices
        cell = choices.cell_of(state)
        return {
            choices.names[choices.action[each]]: float(choices.reward[each]) + float(self.after[choices.goal[each]])
            for each in choices.in_cell(cell)
            if choices.allowed[each] and self.best_actions[cell] != END
        }

    def compact(self) -> "Policy":
        """The same policy in less memory, for caching. Its utilities are accurate to six digits."""
        choices = replace(self.choices, reward=self.choices.reward.astype(np.float32))
        return Policy(choices, self.best_actions, self.after.astype(np.float32))

    @cached_property
    def size(self) -> int:
        """In bytes."""
        arrays = (each for each in vars(self.choices).values() if isinstance(each, np.ndarray))
        return sum(each.nbytes for each in (self.best_actions, self.after, *arrays))


def solve(listing: Listing) -> Policy:
    choices = listing.choices
    cells = choices.cells
    reward = choices.reward.copy()
    reward[~choices.allowed] = -np.inf
    after, value, utility = listing.sweep(reward, choices.goal, listing.stage_reward)

    value -= TIE
    best = np.where(utility[:cells] >= value, np.int8(0), np.int8(len(choices.names)))
    best_of_others = cells + np.flatnonzero(utility[cells:] >= value.take(choices.cell[cells:]))
    np.minimum.at(best, choices.cell[best_of_others], choices.action[best_of_others])
    best[~listing.live] = END
    return Policy(choices, best, after)


def always_waiting(listing: Listing) -> Policy:
    """The policy that takes the first action, `wait`, to the end, whether that is allowed or not."""
    choices = listing.choices
    after = listing.sweep(choices.reward[: choices.cells].copy(), choices.goal, listing.stage_reward).after
    return Policy(choices, np.where(listing.live, np.int8(0), np.int8(END)), after)
