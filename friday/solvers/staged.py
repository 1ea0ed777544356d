"""Markov decision processes in which time only moves forward, and their exact solution.

Each stage has two halves. The agent acts, which pays a reward and changes the state for certain. Then time
passes, which pays another and moves the state's first axes by chance, or ends the episode:

    Q[t, s, a] = reward[a][t, s] + after[t, effect[a][s]]
    after[t, s] = stage_reward[t, s] + Σ transition[t, s, s'] · V[t + 1, s']
    V[t, s] = max Q[t, s, a] where nonterminal[t, s], and final[t, s] elsewhere

A state is an index into an array with one axis for each feature. A model gives each array only the axes that it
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

BLOCK = 60_000
"""How many utilities are worked on together: enough to spare NumPy's overhead, and few enough to stay in cache."""


@dataclass(frozen=True)
class Action:
    name: str
    reward: Floats
    """Broadcasts to (stage, *state)."""
    allowed: Bools
    """Broadcasts to (stage, *state)."""
    effect: Ints
    """For each state, in flat order, the flat number of the state that it becomes, or END.

    The array may have a first axis for the stage, if every action's does.
    """

    def leads(self, stage: int) -> Ints:
        """The action's effect at one stage."""
        return self.effect if self.effect.ndim == 1 else self.effect[stage]


@dataclass(frozen=True)
class Mdp:
    shape: tuple[int, ...]
    """The number of stages, then the size of each feature."""
    actions: tuple[Action, ...]
    transition: Floats
    """(stage, from, to) over the first features, flattened. The probability missing from a row ends the episode."""
    stage_reward: Floats
    """The expected reward while time passes, with the worth of the ways in which the episode can end."""
    nonterminal: Bools
    """Where the agent has a choice. Every state of the last stage is terminal."""
    final: Floats
    """The value of each terminal state."""

    @property
    def states(self) -> int:
        return int(np.broadcast_to(self.nonterminal, self.shape).sum())


@dataclass(frozen=True)
class Policy:
    """A solved MDP. A state is given as its index: (stage, *features)."""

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
            for action, reward, allowed in self._broadcast
            if allowed[state]
        }

    def compact(self) -> "Policy":
        """The same policy in half the memory, for caching. Its utilities are accurate to six digits."""
        actions = tuple(replace(action, reward=action.reward.astype(np.float32)) for action in self.actions)
        return Policy(actions, self.choice, self.after.astype(np.float32))

    @cached_property
    def size(self) -> int:
        """In bytes."""
        of_actions = (each for action in self.actions for each in (action.reward, action.allowed, action.effect))
        return sum(np.asarray(each).nbytes for each in (self.choice, self.after, *of_actions))

    @cached_property
    def _broadcast(self) -> list[tuple[Action, Floats, Bools]]:
        shape = self.choice.shape
        return [(a, np.broadcast_to(a.reward, shape), np.broadcast_to(a.allowed, shape)) for a in self.actions]


def solve(mdp: Mdp) -> Policy:
    """Backward induction. Work that does not depend on the next stage is done for a block of stages at once."""
    stages, *features = mdp.shape
    states = prod(features)
    count = len(mdp.actions)
    terminal = _flat(~mdp.nonterminal, mdp.shape)
    final = _flat(mdp.final, mdp.shape)
    effects = np.array([action.effect for action in mdp.actions], dtype=np.intp) % (states + 1)
    # The greatest of these marks the first of the best actions, several times faster than argmax finds it.
    ranks = np.arange(count, 0, -1, dtype=np.int8)[:, None]

    after = np.zeros((stages, states + 1))  # The extra column stays 0: it is where END points.
    after[:, :-1] = _flat(mdp.stage_reward, mdp.shape)
    # A view of `after` whose second axis is the part of the state that changes by chance.
    by_random_part = after[:, :-1].reshape(stages, mdp.transition.shape[1], -1)
    choice = np.empty((stages, states), dtype=np.int8)
    block = min(max(BLOCK // (count * states), 1), stages)
    q = np.empty((block, count, states))
    values = np.empty((block, states))
    value = final[-1].reshape(by_random_part.shape[1:])
    for last in range(stages - 1, 0, -block):
        first = max(last - block, 0)
        for number, action in enumerate(mdp.actions):
            allowed, reward = (_stages_of(each, mdp, first, last) for each in (action.allowed, action.reward))
            q.reshape(block, count, *features)[: last - first, number] = np.where(allowed, reward, -np.inf)
        for t in reversed(range(first, last)):
            by_random_part[t] += mdp.transition[t].dot(value)
            utilities = q[t - first]
            value = values[t - first]
            utilities += after[t].take(effects if effects.ndim == 2 else effects[:, t], mode="clip")
            np.maximum.reduce(utilities, out=value)
            np.copyto(value, final[t], where=terminal[t])
            value = value.reshape(by_random_part.shape[1:])
        best = q[: last - first] >= values[: last - first, None] - TIE
        choice[first:last] = count - (best.view(np.int8) * ranks).max(axis=1)
    choice[terminal] = END
    return Policy(mdp.actions, choice.reshape(mdp.shape), after)


def gain_over_waiting(mdp: Mdp, policy: Policy) -> Floats:
    """For each state, how much more the policy is worth than taking the first action, `wait`, to the end."""
    stages = mdp.shape[0]
    wait = mdp.actions[0]
    terminal = _flat(~mdp.nonterminal, mdp.shape)
    final = _flat(mdp.final, mdp.shape)
    reward = _flat(wait.reward, mdp.shape)
    after = np.zeros_like(policy.after)
    after[:, :-1] = _flat(mdp.stage_reward, mdp.shape)
    by_random_part = after[:, :-1].reshape(stages, mdp.transition.shape[1], -1)
    value = final[-1]
    for t in reversed(range(stages - 1)):
        by_random_part[t] += mdp.transition[t].dot(value.reshape(by_random_part.shape[1:]))
        value = np.where(terminal[t], final[t], reward[t] + after[t].take(wait.leads(t)))
    return policy.after - after


def _stages_of(values: NDArray[Any], mdp: Mdp, first: int, last: int) -> NDArray[Any]:
    """These stages of an array that broadcasts to the MDP's shape."""
    return values[first:last] if np.ndim(values) == len(mdp.shape) and len(values) > 1 else values


def _flat(values: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    full = np.empty(shape, dtype=values.dtype)
    full[...] = values
    return full.reshape(shape[0], -1)
