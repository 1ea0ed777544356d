"""A staged MDP as a list of the choices that are open, and the backward sweep over them.

In most states Friday can only wait, so the list is a small part of states × actions. A *cell* is one state at one
stage. Cells are numbered stage by stage. A *choice* is one action in one cell.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from friday.solvers.staged import END, Bools, Floats, Ints, Mdp, flat_number

UNLISTED = -2
"""Stands for a state that cannot be reached from where the decision begins."""


@dataclass(frozen=True)
class Choices:
    """First comes one choice for each cell, in order: its first action or, if it is terminal, its end.

    The other choices follow, by stage and then by action.
    """

    shape: tuple[int, ...]
    """That of the MDP."""
    names: tuple[str, ...]
    """Those of its actions."""
    numbers: Ints
    """For each flat state of the MDP, its number among the states that are listed, or UNLISTED."""
    bounds: list[int]
    """Where each stage's other choices begin. The first of these is thus the number of cells."""
    cell: Ints
    action: Ints
    goal: Ints
    """The cell that the action leads to, before time passes, or END."""
    reward: Floats
    allowed: Bools

    @property
    def cells(self) -> int:
        return self.bounds[0]

    @property
    def width(self) -> int:
        """How many states are listed."""
        return self.cells // self.shape[0]

    def cell_of(self, state: tuple[int, ...]) -> int:
        """UNLISTED for a state that is not listed."""
        number = int(self.numbers[flat_number(state, self.shape)])
        return UNLISTED if number == UNLISTED else state[0] * self.width + number

    def in_cell(self, cell: int) -> list[int]:
        """The choices of one cell, in the order of their actions."""
        stage = cell // self.width
        first = self.bounds[stage]
        others = np.flatnonzero(self.cell[first : self.bounds[stage + 1]] == cell)
        return [cell, *(first + others).tolist()]


class Sweep(NamedTuple):
    after: Floats
    """For each cell, the worth of letting time pass from it. One more, at END, is that of the episode's being over."""
    value: Floats
    """For each cell."""
    utility: Floats
    """For each choice."""


@dataclass(frozen=True)
class Listing:
    choices: Choices
    transition: Floats
    stage_reward: Floats
    """For each cell."""
    live: Bools
    """For each cell, whether the agent has a choice there."""

    @classmethod
    def of(cls, mdp: Mdp, allowed: Bools | None = None, listed: Bools | None = None) -> Self:
        """`allowed` takes the place of `mdp.allowed()`. Only the flat states in `listed` are listed."""
        allowed = mdp.allowed() if allowed is None else allowed
        stages, actions, states = allowed.shape
        listed = np.ones(states, dtype=bool) if listed is None else listed
        kept = np.flatnonzero(listed)
        width = len(kept)
        numbers = np.where(listed, listed.cumsum() - 1, UNLISTED)
        goals = np.append(numbers, END).take(mdp.effects)
        live = mdp.by_stage(mdp.nonterminal)

        def by_cell(rows: NDArray[Any]) -> NDArray[Any]:
            return np.broadcast_to(rows if width == states else rows.take(kept, axis=1), (stages, width))

        found = np.flatnonzero(allowed[:, 1:] & (live & listed)[:, None])
        row = found // states
        state = found - row * states
        stage = row // max(actions - 1, 1)
        action = row - stage * (actions - 1) + 1
        goal = goals.take(action * states + state)
        reward = np.empty(len(found))
        for number in range(1, actions):
            if len(mine := np.flatnonzero(action == number)):
                rewards = mdp.by_stage(mdp.actions[number].reward())
                reward[mine] = rewards.take(state[mine] if len(rewards) == 1 else stage[mine] * states + state[mine])

        is_live = by_cell(live)
        first_goal = np.arange(stages)[:, None] * width + goals[0, kept]
        first_goal[~is_live | (goals[0, kept] == END)] = END
        first_reward = np.where(
            is_live, by_cell(mdp.by_stage(mdp.actions[0].reward())), by_cell(mdp.by_stage(mdp.final))
        )
        cells = stages * width
        choices = Choices(
            shape=mdp.shape,
            names=tuple(each.name for each in mdp.actions),
            numbers=numbers,
            bounds=(cells + stage.searchsorted(np.arange(stages + 1))).tolist(),
            cell=_joined(np.arange(cells), stage * width + numbers[state]),
            action=_joined(np.zeros(cells, dtype=np.int8), action.astype(np.int8)),
            goal=_joined(first_goal, np.where(goal == END, END, stage * width + goal)),
            reward=_joined(first_reward, reward),
            allowed=_joined(by_cell(allowed[:, 0]) | ~is_live, np.ones(len(found), dtype=bool)),
        )
        return cls(choices, mdp.transition, by_cell(mdp.by_stage(mdp.stage_reward)).ravel(), is_live.ravel())

    @property
    def states(self) -> int:
        """How many cells have a choice."""
        return int(self.live.sum())

    def sweep(self, reward: Floats, goal: Ints, stage_reward: ArrayLike, at_the_end: float = 0) -> Sweep:
        """Backward induction. `reward` has a number for each choice, or only for each cell's first.

        It is minus infinity for a choice that may not be made, and is overwritten with the utilities.
        """
        choices = self.choices
        stages, by_chance, _ = self.transition.shape
        cells = choices.cells
        after = np.empty(cells + 1)
        after[:cells] = stage_reward
        after[END] = at_the_end
        value = np.empty(cells)

        rows = (each[:cells].reshape(stages, -1)[::-1] for each in (reward, goal, value))
        grids = (each[:cells].reshape(stages, by_chance, -1)[::-1] for each in (after, value))
        others = list(pairwise(np.minimum(choices.bounds, len(reward)).tolist()))[::-1]
        next_value = None
        for transition, utility, leads, row, passing, grid, (first, last) in zip(
            self.transition[::-1], *rows, *grids, others, strict=True
        ):
            if next_value is not None:
                passing += transition.dot(next_value)
            utility += after.take(leads)
            row[:] = utility
            if first < last:
                utilities = reward[first:last]
                utilities += after.take(goal[first:last])
                np.maximum.at(value, choices.cell[first:last], utilities)
            next_value = grid
        return Sweep(after, value, reward)


def _joined(first: NDArray[Any], others: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate([first.ravel(), others])
