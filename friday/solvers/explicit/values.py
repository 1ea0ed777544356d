"""The second phase: the best total reward from each state, and the choices that get it."""

import numpy as np
from scipy.sparse import csr_array, identity
from scipy.sparse.linalg import bicgstab, spsolve

from friday.solvers.explicit.graph import NONE, Graph, Numbers, spans
from friday.solvers.staged import Bools, Floats

SWEEPS = 30
"""Of value iteration, between two exact evaluations of the policy."""


class UnboundedError(ValueError):
    def __init__(self, state: int, cause: str) -> None:
        super().__init__(cause)
        self.state = state


def optimise(graph: Graph, discount: float, start: int, may_idle: Bools) -> tuple[Floats, Numbers]:
    """Each state's value and choice. With no discount, only in `may_idle` can a policy circle for ever, for nothing."""
    order = graph.spread(graph.terminal, all_outcomes=True, all_choices=True)
    if order.states.all():
        return _sweep(graph, discount, order.waves[1:])
    stopped = np.full(graph.states, NONE)
    if discount < 1:
        return _iterate(
            graph, discount, np.where(graph.terminal, NONE, np.searchsorted(graph.owner, range(graph.states)))
        )
    _iterate(graph, 1, stopped)  # Given the right to stop anywhere, a policy circles only where that pays.

    idle = graph.avoiding(~may_idle, graph.reward == 0)
    ends, usable = graph.terminal | graph.with_any(idle), np.ones(len(graph.owner), dtype=bool)
    while True:
        ending = graph.spread(ends, usable, all_outcomes=False, all_choices=False)
        if not (risky := usable & graph.may_reach(~ending.states)).any():
            break
        usable &= ~risky
    if not ending.states[start]:
        raise UnboundedError(start, "no policy is sure to end or come to rest, so the rewards have no bounded total")
    numbers = np.append(np.flatnonzero(usable), NONE)
    value, choice = _iterate(graph.only(usable), 1, np.where(ending.via == NONE, NONE, usable.cumsum()[ending.via] - 1))
    stopped[graph.owner[idle]] = np.flatnonzero(idle)
    return value, np.where(choice == NONE, stopped, numbers[choice])


def _sweep(graph: Graph, discount: float, waves: list[Numbers]) -> tuple[Floats, Numbers]:
    """With no cycle, each state is valued once, after all that it leads to."""
    value, choice = np.zeros(graph.states), np.full(graph.states, NONE)
    bounds = np.searchsorted(graph.owner, np.arange(graph.states + 1))
    for states in waves:
        choices = spans(bounds, states)
        utility = graph.reward[choices] + discount * (graph.chance[choices] @ value)
        best = _best(graph.owner[choices], utility)
        value[states], choice[states] = utility[best], choices[best]
    return value, choice


def _iterate(graph: Graph, discount: float, choice: Numbers) -> tuple[Floats, Numbers]:
    """Policy iteration. A choice changes only for a strict gain, so a policy that ends goes on ending."""
    choice = choice.copy()
    while len(graph.owner):
        value, changed = _evaluate(graph, discount, choice), False
        for _ in range(SWEEPS):
            utility = graph.reward + discount * (graph.chance @ value)
            best = _best(graph.owner, utility)
            size = np.abs(graph.reward[best]) + graph.chance[best] @ np.abs(value)
            better = best[utility[best] > value[graph.owner[best]] + 1e-11 * (size + 1e-3)]
            if (choice[graph.owner[better]] == better).all():
                break
            value[graph.owner[better]], choice[graph.owner[better]], changed = utility[better], better, True
        if not changed:
            return value, choice
    return np.zeros(graph.states), choice


def _evaluate(graph: Graph, discount: float, choice: Numbers) -> Floats:
    acting = np.flatnonzero(choice != NONE)
    value = np.zeros(graph.states)
    if discount == 1:
        chosen = np.isin(np.arange(len(graph.owner)), choice)
        ending = graph.spread(choice == NONE, chosen, all_outcomes=False, all_choices=False).states
        if not ending.all():
            state = int(np.flatnonzero(~ending)[0])
            for _ in range(min(graph.states, 1000)):  # Follow it into its cycle.
                state = int(graph.chance.indices[graph.chance.indptr[choice[state]]])
            raise UnboundedError(state, "rewards grow without bound on a cycle through here; give a discount below 1")
    if len(acting):
        system = identity(len(acting), format="csr") - discount * graph.chance[choice[acting]][:, acting]
        value[acting] = _solve(csr_array(system), graph.reward[choice[acting]])
    return value


def _solve(system: csr_array, reward: Floats) -> Floats:
    """Factoring is exact, but fills a large, well-mixed system with nonzeros. Just there, iteration is quick."""
    if len(reward) > 2000:
        with np.errstate(all="ignore"):
            value, _ = bicgstab(system, reward, rtol=1e-15, atol=0, maxiter=300)
            if np.abs(system @ value - reward).max() <= 1e-13 * np.abs(value).max():
                return np.asarray(value)
    return np.asarray(spsolve(system.tocsc(), reward))


def _best(owner: Numbers, utility: Floats) -> Numbers:
    """For each run of one owner, the place of its first best utility."""
    starts = np.flatnonzero(np.diff(owner, prepend=NONE))
    most = np.repeat(np.maximum.reduceat(utility, starts), np.diff(starts, append=len(owner)))
    return np.minimum.reduceat(np.where(utility >= most, np.arange(len(owner)), len(owner)), starts)
