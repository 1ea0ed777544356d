"""Markov decision processes in which time only moves forward.

Each stage has two halves. The agent acts, which pays a reward and changes the state for certain. Then time
passes, which pays another and moves the state's first two axes by chance, or ends the episode:

    Q[t, s, a] = reward[a][t, s] + after[t, effect[a][s]]
    after[t, s] = stage_reward[t, s] + Σ transition[t, s, s'] · V[t + 1, s']
    V[t, s] = max Q[t, s, a] where nonterminal[t, s], and final[t, s] elsewhere

An action may also skip stages, and then leads to after[t + skips, ·]. So a clock that can be wound back fits too, if
the stages are ordered by how often it has been wound, and then by what it shows.

A state is an index into an array with one axis for each feature. A model gives each array only the axes that it
depends on, and broadcasting does the rest. `listing.py` lists the choices that are open, and `policy.py`
finds the best of them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

END = -1
"""The effect of an action that ends the episode."""


@dataclass(frozen=True)
class ActionModel:
    name: str
    reward: Callable[[], Floats]
    """Returns an array that broadcasts to (stage, *state). Such arrays are large, so each is built on demand."""
    allowed: Bools
    """Broadcasts to (stage, *state)."""
    effect: Ints
    """For each state, in flat order, the flat number of the state that it becomes, or END."""
    skips: int = 0
    """How many stages further on that state is. The first action skips none, and none may reach the last."""


@dataclass(frozen=True)
class Transition:
    """How chance changes the first two features, x and y, at each stage. Missing probability ends the episode.

    transition[t, (x, y), (x', y')] = of_x[t, x, x'] · of_y[t, x, y, y']
    """

    of_x: Floats
    of_y: Floats

    @property
    def size(self) -> int:
        """How many pairs (x, y) there are."""
        return prod(self.of_y.shape[1:3])

    def matrix(self, stage: int) -> Floats:
        return np.asarray(np.einsum("xa,xyb->xyab", self.of_x[stage], self.of_y[stage]).reshape(self.size, -1))

    def ends(self) -> Floats:
        """(stage, x, y): the chance that the episode ends."""
        return np.asarray((1 - self.of_x.sum(axis=2)[..., None] * self.of_y.sum(axis=3)).round(12).clip(0))


@dataclass(frozen=True)
class Mdp:
    shape: tuple[int, ...]
    """The number of stages, then the size of each feature."""
    actions: tuple[ActionModel, ...]
    transition: Transition
    stage_reward: Floats
    """The expected reward while time passes, including the value of any way in which the episode ends."""
    nonterminal: Bools
    """Where the agent has a choice. Every state of the last stage is terminal."""
    final: Floats
    """The value of each terminal state."""

    @property
    def states(self) -> int:
        return int(np.broadcast_to(self.nonterminal, self.shape).sum())

    @cached_property
    def effects(self) -> Ints:
        """(action, flat state)."""
        return np.array([action.effect for action in self.actions], dtype=np.intp)

    def after_each_action(self, rows: NDArray[Any]) -> NDArray[Any]:
        """(stage, action, flat state): what `rows`, as `by_stage` gives them, hold where the action leads."""
        found = rows.take(self.effects, axis=1)
        for number, action in enumerate(self.actions):
            if action.skips:
                found[:, number] = np.roll(found[:, number], -action.skips, axis=0)
        return found

    def by_stage(self, values: ArrayLike) -> NDArray[Any]:
        """An array that broadcasts to the shape, as (stage, flat state). It has one row if all stages are alike."""
        array = np.asarray(values)
        if array.shape != self.shape:
            stages = len(array) if array.ndim == len(self.shape) else 1
            spread = np.empty((stages, *self.shape[1:]), dtype=array.dtype)
            spread[...] = array
            array = spread
        return array.reshape(-1, prod(self.shape[1:]))

    def allowed(self) -> Bools:
        """(stage, action, flat state)."""
        allowed = np.empty((self.shape[0], len(self.actions), prod(self.shape[1:])), dtype=bool)
        for number, action in enumerate(self.actions):
            allowed[:, number] = self.by_stage(action.allowed)
        return allowed


def flat_number(state: tuple[int, ...], shape: tuple[int, ...]) -> int:
    """A state's number within its stage."""
    number = 0
    for axis in range(1, len(shape)):
        number = number * shape[axis] + state[axis]
    return number
