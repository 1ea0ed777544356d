"""Markov decision processes in which time only moves forward, and their exact solution.

Each stage has two halves. The agent acts, which pays a reward and changes the state for certain. Then time
passes, which pays another and moves the state's first axes by chance, or ends the episode:

    Q[t, s, a] = reward[a][t, s] + after[t, effect[a][s]]
    after[t, s] = passing[t, s] + Σ chance[t, s, s'] · V[t + 1, s']
    V[t, s] = max Q[t, s, a] where live[t, s], and final[t, s] elsewhere

A state is a cell of a grid with one axis for each feature. A model gives each array only the axes that it
depends on, and broadcasting does the rest.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int32]
Bools = NDArray[np.bool_]

END = -1
"""The effect of an action that ends the episode."""

TIE = 1e-9
"""Utilities this close are equal, and the action listed first is taken, whatever the rounding."""


@dataclass(frozen=True)
class Action:
    name: str
    reward: Floats
    """Broadcasts to (stage, *state)."""
    allowed: Bools
    """Broadcasts to (stage, *state)."""
    effect: Ints
    """For each state, in flat order, the flat number of the state that it becomes, or END. It may have a stage."""

    def leads(self, stage: int) -> Ints:
        return self.effect if self.effect.ndim == 1 else self.effect[stage]


@dataclass(frozen=True)
class Mdp:
    shape: tuple[int, ...]
    """The number of stages, then the size of each feature."""
    actions: tuple[Action, ...]
    chance: Floats
    """(stage, from, to) over the first features, flattened. What a row lacks of 1 ends the episode."""
    passing: Floats
    """The expected reward while time passes, with the worth of the ways in which the episode can end."""
    live: Bools
    """Where the agent has a choice. Nothing is live in the last stage."""
    final: Floats

    @property
    def states(self) -> int:
        return int(np.broadcast_to(self.live, self.shape).sum())


@dataclass(frozen=True)
class Policy:
    """A solved MDP. A state is given as its place in the grid: (stage, *features)."""

    actions: tuple[Action, ...]
    choice: NDArray[np.int8]
    """The number of the best action in each state, or END where there is no choice."""
    after: Floats

    def best(self, state: tuple[int, ...]) -> str | None:
        choice = self.choice[state]
        return None if choice == END else self.actions[choice].name

    def options(self, state: tuple[int, ...]) -> dict[str, float]:
        """The expected utility of each action that may be taken."""
        flat = np.ravel_multi_index(state[1:], self.choice.shape[1:])
        return {
            action.name: float(reward[state]) + float(self.after[state[0], action.leads(state[0])[flat]])
            for action, reward, allowed in self._spread
            if allowed[state]
        }

    def compact(self) -> "Policy":
        """The same choices in half the memory, for keeping. Utilities are then good to six digits."""
        actions = tuple(replace(action, reward=action.reward.astype(np.float32)) for action in self.actions)
        return Policy(actions, self.choice, self.after.astype(np.float32))

    @cached_property
    def _spread(self) -> list[tuple[Action, Floats, Bools]]:
        shape = self.choice.shape
        return [(a, np.broadcast_to(a.reward, shape), np.broadcast_to(a.allowed, shape)) for a in self.actions]


def solve(mdp: Mdp) -> Policy:
    """One sweep from the last stage to the first."""
    stages, *features = mdp.shape
    live = np.broadcast_to(mdp.live, mdp.shape)
    passing, final = np.broadcast_to(mdp.passing, mdp.shape), np.broadcast_to(mdp.final, mdp.shape)
    rewards = [np.broadcast_to(np.where(a.allowed, a.reward, -np.inf), mdp.shape) for a in mdp.actions]
    staged = any(action.effect.ndim > 1 for action in mdp.actions)
    effects = _effects(mdp, 0)
    # The greatest of these marks the first of the best actions, several times faster than argmax finds it.
    ranks = np.arange(len(effects), 0, -1, dtype=np.int8).reshape(-1, *[1] * len(features))

    after = np.zeros((stages, prod(features) + 1))  # The extra column stays 0: it is where END points.
    choice = np.full(mdp.shape, END, dtype=np.int8)
    value = final[-1]
    for t in reversed(range(stages - 1)):
        chance = mdp.chance[t]
        after[t, :-1] = passing[t].ravel() + (chance @ value.reshape(len(chance), -1)).ravel()
        q = after[t].take(_effects(mdp, t) if staged else effects)
        for row, reward in zip(q, rewards, strict=True):
            row += reward[t]
        best = q.max(axis=0)
        choice[t] = len(effects) - ((q >= best - TIE) * ranks).max(axis=0)
        value = np.where(live[t], best, final[t])
    choice[~live] = END
    return Policy(mdp.actions, choice, after)


def _effects(mdp: Mdp, stage: int) -> NDArray[np.intp]:
    return np.stack([action.leads(stage) for action in mdp.actions], dtype=np.intp).reshape(-1, *mdp.shape[1:])
