"""A staged MDP as a list of the choices that are open, and the backward sweep over them.

In most states Friday can only wait, so the list is a small part of states × actions. A *cell* is one state at one
stage. Cells are numbered stage by stage. A *choice* is one action in one cell.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import prod
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from friday.solvers.staged.mdp import END, Bools, Floats, Ints, Mdp, Transition, flat_number

BARRED = -np.inf
UNLISTED = -2
"""Stands for a state that cannot be reached from where the decision begins."""


@dataclass(frozen=True)
class Choices:
    """All the choices, in flat arrays.

    The arrays begin with one choice for each cell, in order: the cell's first action or, in a terminal cell, the end of
    the episode. The other choices follow, by stage and then by action.
    """

    shape: tuple[int, ...]
    """The MDP's shape."""
    names: tuple[str, ...]
    """The names of the MDP's actions."""
    numbers: Ints
    """For each flat state of the MDP, its number among the states that are listed, or UNLISTED."""
    bounds: list[int]
    """The index at which each stage's other choices begin. So `bounds[0]` is the number of cells."""
    cell: Ints
    action: Ints
    goal: Ints
    """The cell that the action leads to, before time passes, or END."""
    reward: Floats
    """It is BARRED for a first action that is not allowed, and for a choice that a constraint has removed."""

    @property
    def allowed(self) -> Bools:
        return np.asarray(self.reward != BARRED)

    @property
    def cells(self) -> int:
        return self.bounds[0]

    @cached_property
    def width(self) -> int:
        """How many states are listed."""
        return self.cells // self.shape[0]

    def cell_of(self, state: tuple[int, ...]) -> int:
        """The state's cell number, or UNLISTED if the state is not listed."""
        number = self.numbers.item(flat_number(state, self.shape))
        return UNLISTED if number == UNLISTED else state[0] * self.width + number

    def in_cell(self, cell: int) -> list[int]:
        """The choices of one cell, allowed or not, in the order of their actions."""
        stage = cell // self.width
        first = self.bounds[stage]
        (others,) = (self.cell[first : self.bounds[stage + 1]] == cell).nonzero()
        return [cell, *(first + others).tolist()]


class Sweep(NamedTuple):
    after: Floats
    """For each cell, the value of letting time pass from it. An extra entry, at END, is the value of having ended."""
    value: Floats
    """The value of each cell."""


@dataclass(frozen=True)
class Listing:
    choices: Choices
    transition: Transition
    stage_reward: Floats
    """For each cell, the expected reward while time passes."""
    live: Bools
    """For each cell, whether the agent has a choice there."""

    @classmethod
    def of(cls, mdp: Mdp, allowed: Bools | None = None, listed: Bools | None = None) -> Self:
        """List the choices of the flat states in `listed`, by default all of them.

        `allowed` replaces `mdp.allowed()`, and is modified in place.
        """
        lister = _Lister(mdp, np.ones(prod(mdp.shape[1:]), dtype=bool) if listed is None else listed)
        live = lister.by_cell(mdp.by_stage(mdp.nonterminal))
        choices = lister.choices(allowed, live)
        return cls(choices, mdp.transition, lister.by_cell(mdp.by_stage(mdp.stage_reward)).ravel(), live.ravel())

    @property
    def states(self) -> int:
        """How many cells have a choice."""
        return int(self.live.sum())

    def sweep(self, reward: Floats, goal: Ints, stage_reward: ArrayLike, at_the_end: float = 0) -> Sweep:
        """Backward induction. `reward` has a number for each choice, or only for each cell's first."""
        choices = self.choices
        stages, xs, ys, _ = self.transition.of_y.shape
        cells = choices.cells
        after = np.empty(cells + 1)
        after[:cells] = stage_reward
        after[END] = at_the_end
        value = np.empty(cells)

        # Each iterable gives its slice for one stage, from the last stage to the first.
        by_stage = zip(
            self.transition.of_x[::-1],
            self.transition.of_y[::-1],
            after[:cells].reshape(stages, xs, ys, -1)[::-1],
            *(each[:cells].reshape(stages, xs, -1)[::-1] for each in (reward, goal, value)),
            list(pairwise(np.minimum(choices.bounds, len(reward)).tolist()))[::-1],
            strict=True,
        )
        next_values = None
        for of_x, of_y, passing, rewards, goals, values, (first, last) in by_stage:
            if next_values is not None:
                passing += of_y @ of_x.dot(next_values).reshape(passing.shape)
            next_values = np.add(rewards, after.take(goals), values)
            if first < last:
                np.maximum.at(value, choices.cell[first:last], reward[first:last] + after.take(goal[first:last]))
        return Sweep(after, value)


class _Lister:
    def __init__(self, mdp: Mdp, listed: Bools) -> None:
        self.mdp = mdp
        self.listed = listed
        self.kept = np.flatnonzero(listed)
        self.width = len(self.kept)
        self.numbers = np.where(listed, listed.cumsum() - 1, UNLISTED).astype(np.int32)
        self.goals = np.append(self.numbers, np.int32(END)).take(mdp.effects)
        """(action, flat state): the number of the listed state that it leads to, or END."""

    def by_cell(self, rows: NDArray[Any]) -> NDArray[Any]:
        """From (stage, flat state) to (stage, listed state)."""
        kept = rows if self.width == len(self.listed) else rows.take(self.kept, axis=1)
        return kept if len(kept) == self.mdp.shape[0] else np.broadcast_to(kept, (self.mdp.shape[0], self.width))

    def choices(self, allowed: Bools | None, live: Bools) -> Choices:
        mdp = self.mdp
        cells = live.size
        first_is_allowed, found = self._find(mdp.allowed() if allowed is None else allowed)
        stage, action, cell, goal, reward = self._other_choices(found)

        def after_the_first(first: ArrayLike, others: NDArray[Any]) -> NDArray[Any]:
            joined = np.empty(cells + len(others), dtype=others.dtype)
            joined[:cells].reshape(live.shape)[...] = first
            joined[cells:] = others
            return joined

        own_cell = np.arange(cells, dtype=np.int32).reshape(live.shape)
        first_goal = self.goals[0, self.kept]
        reward = after_the_first(self.by_cell(mdp.by_stage(mdp.final)), reward)
        first_reward = reward[:cells].reshape(live.shape)
        np.copyto(first_reward, self.by_cell(mdp.by_stage(mdp.actions[0].reward())), where=live)
        first_reward[live & ~first_is_allowed] = BARRED
        return Choices(
            shape=mdp.shape,
            names=tuple(each.name for each in mdp.actions),
            numbers=self.numbers,
            bounds=(cells + stage.searchsorted(np.arange(len(live) + 1, dtype=np.int32))).tolist(),
            goal=after_the_first(np.where(live & (first_goal != END), own_cell[:, :1] + first_goal, END), goal),
            cell=after_the_first(own_cell, cell),
            action=after_the_first(0, action),
            reward=reward,
        )

    def _find(self, allowed: Bools) -> tuple[Bools, Ints]:
        """Where the first action is allowed, and the flat positions in `allowed` of the other choices."""
        first_is_allowed = self.by_cell(allowed[:, 0].copy())
        allowed[:, 0] = False
        allowed &= (self.mdp.by_stage(self.mdp.nonterminal) & self.listed)[:, None]
        return first_is_allowed, np.flatnonzero(allowed).astype(np.int32)

    def _other_choices(self, found: Ints) -> tuple[Ints, Ints, Ints, Ints, Floats]:
        """The stage, action, cell, goal and reward of each choice other than a cell's first."""
        mdp = self.mdp
        actions, states = mdp.effects.shape
        stage, position = _divided(found, actions * states)
        action, state = _divided(position, states)
        action = action.astype(np.int8)

        reward = np.empty(len(found))
        for number in range(1, actions):
            (mine,) = (action == number).nonzero()
            if len(mine):
                reward[mine] = self._rewards(number, stage.take(mine), state.take(mine))

        first_cell = stage * self.width
        skipped = np.array([each.skips * self.width for each in mdp.actions], dtype=np.int32)
        goal = self.goals.take(position)
        goal = np.where(goal == END, END, first_cell + skipped.take(action) + goal)
        return stage, action, first_cell + self.numbers.take(state), goal, reward

    def _rewards(self, action: int, stage: Ints, state: Ints) -> Floats:
        rows = self.mdp.by_stage(self.mdp.actions[action].reward())
        return rows.take(state if len(rows) == 1 else stage * rows.shape[1] + state)


def _divided(numbers: Ints, divisor: int) -> tuple[Ints, Ints]:
    """As `np.divmod`, which is several times slower."""
    quotient = numbers // divisor
    return quotient, numbers - quotient * divisor
