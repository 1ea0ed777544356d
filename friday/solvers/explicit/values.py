"""The second phase of solving: the best total reward from each state, and the choices that achieve it."""

import numpy as np
from scipy.sparse import csr_array, identity
from scipy.sparse.linalg import bicgstab, spsolve

from friday.solvers.explicit.graph import NONE, Graph, Numbers, spans
from friday.solvers.staged import Bools, Floats

SWEEPS = 30
"""The most sweeps of value iteration between two exact evaluations of the policy."""


class UnboundedError(ValueError):
    def __init__(self, state: int, cause: str) -> None:
        super().__init__(cause)
        self.state = state


def optimise(graph: Graph, discount: float, start: int, may_idle: Bools) -> tuple[Floats, Numbers]:
    """Each state's value and best choice.

    With no discount, a policy may cycle for ever only among the states in `may_idle`, and only with no reward.
    """
    order = graph.attractor(graph.terminal, all_outcomes=True, all_choices=True)
    if order.states.all():
        return _sweep(graph, discount, order.layers[1:])
    stopped = np.full(graph.states, NONE)
    if discount < 1:
        first_choices = np.searchsorted(graph.owner, range(graph.states))
        return _iterate(graph, discount, np.where(graph.terminal, NONE, first_choices))
    # This raises UnboundedError if any cycle pays: a policy that may stop anywhere cycles only for a gain.
    _iterate(graph, 1, stopped)

    idle = graph.avoiding(~may_idle, graph.reward == 0)
    ends = graph.terminal | graph.with_any(idle)
    usable = np.ones(len(graph.owner), dtype=bool)
    while True:
        ending = graph.attractor(ends, usable, all_outcomes=False, all_choices=False)
        risky = usable & graph.may_reach(~ending.states)
        if not risky.any():
            break
        usable &= ~risky
    if not ending.states[start]:
        raise UnboundedError(start, "no policy is sure to end or come to rest, so the rewards have no bounded total")
    numbers = np.append(np.flatnonzero(usable), NONE)
    towards_an_end = np.where(ending.via == NONE, NONE, usable.cumsum()[ending.via] - 1)
    value, choice = _iterate(graph.only(usable), 1, towards_an_end)
    stopped[graph.owner[idle]] = np.flatnonzero(idle)
    return value, np.where(choice == NONE, stopped, numbers[choice])


def _sweep(graph: Graph, discount: float, layers: list[Numbers]) -> tuple[Floats, Numbers]:
    """Backward induction for an MDP with no cycle: each state is valued once, after all its successors."""
    value = np.zeros(graph.states)
    choice = np.full(graph.states, NONE)
    bounds = np.searchsorted(graph.owner, np.arange(graph.states + 1))
    for states in layers:
        choices = spans(bounds, states)
        utility = graph.reward[choices] + discount * (graph.transition[choices] @ value)
        best = _best(graph.owner[choices], utility)
        value[states] = utility[best]
        choice[states] = choices[best]
    return value, choice


def _iterate(graph: Graph, discount: float, choice: Numbers) -> tuple[Floats, Numbers]:
    """Policy iteration. A choice changes only for a strict gain, so a policy that ends goes on ending."""
    choice = choice.copy()
    while len(graph.owner):
        value = _evaluate(graph, discount, choice)
        changed = False
        for _ in range(SWEEPS):
            utility = graph.reward + discount * (graph.transition @ value)
            best = _best(graph.owner, utility)
            size = np.abs(graph.reward[best]) + graph.transition[best] @ np.abs(value)
            better = best[utility[best] > value[graph.owner[best]] + 1e-11 * (size + 1e-3)]
            if (choice[graph.owner[better]] == better).all():
                break
            value[graph.owner[better]] = utility[better]
            choice[graph.owner[better]] = better
            changed = True
        if not changed:
            return value, choice
    return np.zeros(graph.states), choice


def _evaluate(graph: Graph, discount: float, choice: Numbers) -> Floats:
    acting = np.flatnonzero(choice != NONE)
    value = np.zeros(graph.states)
    if discount == 1:
        chosen = np.isin(np.arange(len(graph.owner)), choice)
        ending = graph.attractor(choice == NONE, chosen, all_outcomes=False, all_choices=False).states
        if not ending.all():
            state = int(np.flatnonzero(~ending)[0])
            for _ in range(min(graph.states, 1000)):  # Follow the policy into its cycle.
                state = int(graph.transition.indices[graph.transition.indptr[choice[state]]])
            raise UnboundedError(state, "rewards grow without bound on a cycle through here; give a discount below 1")
    if len(acting):
        system = identity(len(acting), format="csr") - discount * graph.transition[choice[acting]][:, acting]
        value[acting] = _solve(csr_array(system), graph.reward[choice[acting]])
    return value


def _solve(system: csr_array, reward: Floats) -> Floats:
    """Solve a linear system. Factoring is exact but fills in a large, well-mixed one, where iteration is quick."""
    if len(reward) > 2000:
        with np.errstate(all="ignore"):
            value, _ = bicgstab(system, reward, rtol=1e-15, atol=0, maxiter=300)
            if np.abs(system @ value - reward).max() <= 1e-13 * np.abs(value).max():
                return np.asarray(value)
    return np.asarray(spsolve(system.tocsc(), reward))


def _best(owner: Numbers, utility: Floats) -> Numbers:
    """For each state in `owner`, the index of its first choice with the best utility."""
    starts = np.flatnonzero(np.diff(owner, prepend=NONE))
    most = np.repeat(np.maximum.reduceat(utility, starts), np.diff(starts, append=len(owner)))
    return np.minimum.reduceat(np.where(utility >= most, np.arange(len(owner)), len(owner)), starts)
