"""The second phase of solving: the best total reward from each state, and the choices that achieve it."""

from dataclasses import replace
from itertools import count
from math import inf

import numpy as np
from scipy.sparse import csr_array, identity

from friday.solvers.explicit.elimination import improved
from friday.solvers.explicit.graph import NONE, Graph, Numbers, cells
from friday.solvers.explicit.linear import solve_linear
from friday.solvers.staged.mdp import Bools, Floats

SWEEPS = 30
"""The most sweeps of value iteration between two exact evaluations of the policy."""
PATIENCE = 4
"""Rounds of policy iteration before a pass of elimination, which costs about as much. The number then doubles."""
LONG = 1000
"""With fewer states than this, policy iteration is cheap, and elimination is not used."""
MOST_STEPS = 1e8
"""If a policy's expected number of steps exceeds this, rounding errors spoil its values."""


class UnboundedError(ValueError):
    def __init__(self, state: int, cause: str) -> None:
        super().__init__(cause)
        self.state = state


def optimise(graph: Graph, discount: float, start: int, may_idle: Bools) -> tuple[Floats, Numbers]:
    """Each state's value and best choice. Every state that has a choice must be reachable from `start`.

    With no discount, a policy may cycle for ever only among the states in `may_idle`, and only with no reward.
    """
    moves_on = graph.over_outcomes(np.maximum, graph.components) < graph.components[graph.owner]
    if moves_on.all():
        return _sweep(graph, discount, np.argsort(graph.components))
    order = graph.nearest_first(start)[::-1]
    order = order[np.argsort(graph.components[order], kind="stable")]
    if discount < 1:
        return _iterate(graph, discount, np.where(graph.terminal, NONE, graph.bounds[:-1]), order)
    _refuse_paying_cycles(graph, order)

    idle = graph.avoiding(~may_idle, graph.reward == 0)
    ends = graph.terminal | graph.with_any(idle)
    usable = idle | ~_stays_put(graph)
    while True:
        ending = graph.only(usable)
        distance = ending.distance_to(ends)
        if not ending.may_reach(distance == inf).any():
            break
        usable = graph.avoiding(distance == inf, usable)
    if distance[start] == inf:
        raise UnboundedError(start, "no policy is sure to end or come to rest, so the rewards have no bounded total")
    value, choice = _iterate(ending, 1, _towards_an_end(ending, distance), order)
    resting = np.full(graph.states, NONE)
    resting[graph.owner[idle]] = np.flatnonzero(idle)
    return value, np.where(choice == NONE, resting, np.append(np.flatnonzero(usable), NONE)[choice])


def _sweep(graph: Graph, discount: float, order: Numbers) -> tuple[Floats, Numbers]:
    """Backward induction for an MDP with no cycle. In `order`, each state comes after all its successors."""
    value = np.zeros(graph.states)
    policy = np.full(graph.states, NONE)
    values, chosen, choices, rewards = cells(value, policy, graph.bounds, graph.reward)
    outcomes, targets, chances = cells(graph.transition.indptr, graph.transition.indices, graph.transition.data)
    for state in order[~graph.terminal[order]].data:
        most = -inf
        for choice in range(choices[state], choices[state + 1]):
            later = 0.0
            for outcome in range(outcomes[choice], outcomes[choice + 1]):
                later += chances[outcome] * values[targets[outcome]]
            utility = rewards[choice] + discount * later
            if utility > most:
                most = utility
                chosen[state] = choice
        values[state] = most
    return value, policy


def _refuse_paying_cycles(graph: Graph, order: Numbers) -> None:
    """Raise UnboundedError if some cycle has a positive total reward.

    This runs policy iteration with stopping allowed in every state. Such a policy cycles only if cycling pays.
    """
    pays = graph.reward > 0
    circling = graph.over_outcomes(np.minimum, graph.components) == graph.components[graph.owner]
    if (pays & circling).any():
        circling = graph.avoiding(graph.terminal, circling)
    if (pays & circling).any():
        _iterate(graph, 1, np.full(graph.states, NONE), order)


def _stays_put(graph: Graph) -> Bools:
    """The choices that only loop back to their own state. They never help to end, and would hide a dead end."""
    bounds = graph.transition.indptr
    return np.asarray((np.diff(bounds) == 1) & (graph.transition.indices[bounds[:-1]] == graph.owner))


def _towards_an_end(graph: Graph, distance: Floats) -> Numbers:
    """A policy that is sure to end: in each state, the first choice that can lead nearer to an end.

    If those choices drift away on average, ending takes exponentially long. Each state then takes the choice with the
    greatest expected progress instead.
    """
    here = distance[graph.owner]
    can_near = graph.over_outcomes(np.minimum, distance) < here
    first = graph.policy(can_near, np.zeros_like(here))
    if _evaluate(replace(graph, reward=np.ones_like(here)), 1 - 0.01 / MOST_STEPS, first).max() < MOST_STEPS:
        return first
    return graph.policy(can_near, here - graph.transition @ distance)


def _iterate(graph: Graph, discount: float, policy: Numbers, order: Numbers) -> tuple[Floats, Numbers]:
    """Policy iteration. A choice changes only for a strict gain, so a policy that is sure to end remains so.

    One round propagates a gain back by only `SWEEPS` steps. If that is too slow, a pass of elimination propagates it
    along `order`, and the next pass in the opposite direction.
    """
    patience = PATIENCE
    for rounds in count(1):
        value = _evaluate(graph, discount, policy)
        better = _looking_ahead(graph, discount, policy, value)
        if better is None:
            break
        if rounds < patience or graph.states < LONG:
            policy = better
        else:
            advantage = graph.reward + discount * (graph.transition @ value) - value[graph.owner]
            policy = improved(graph, discount, policy, advantage, _noise(graph, value), order)
            order = order[::-1]
            patience *= 2
    return value, policy


def _looking_ahead(graph: Graph, discount: float, policy: Numbers, value: Floats) -> Numbers | None:
    """A better policy, by sweeps of value iteration from this one's values. None if there is none."""
    policy = policy.copy()
    value = value.copy()
    for sweep in range(SWEEPS):
        utility = graph.reward + discount * (graph.transition @ value)
        best = graph.best(utility)
        best = best[utility[best] > value[graph.owner[best]] + _noise(graph, value)[best]]
        states = graph.owner[best]
        if (policy[states] == best).all():
            return policy if sweep else None
        value[states] = utility[best]
        policy[states] = best
    return policy


def _noise(graph: Graph, value: Floats) -> Floats:
    """For each choice, the largest gain that may be only an error of rounding."""
    return np.asarray(1e-11 * (np.abs(graph.reward) + graph.transition @ np.abs(value) + 1e-3))


def _evaluate(graph: Graph, discount: float, policy: Numbers) -> Floats:
    if discount == 1:
        _refuse_endless(graph, policy)
    acting = np.flatnonzero(policy != NONE)
    value = np.zeros(graph.states)
    if len(acting):
        system = identity(len(acting), format="csr") - discount * graph.transition[policy[acting]][:, acting]
        value[acting] = solve_linear(csr_array(system), graph.reward[policy[acting]])
    return value


def _refuse_endless(graph: Graph, policy: Numbers) -> None:
    endless = np.flatnonzero(graph.only(graph.marked(policy)).distance_to(policy == NONE) == inf)
    if len(endless):
        state = int(endless[0])
        for _ in range(min(graph.states, 1000)):  # Follow the policy into its cycle.
            state = int(graph.transition.indices[graph.transition.indptr[policy[state]]])
        raise UnboundedError(state, "rewards grow without bound on a cycle through here; give a discount below 1")
