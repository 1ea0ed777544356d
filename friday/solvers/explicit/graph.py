"""An MDP as arrays. A *choice* is one action of one state, and choices are numbered across the whole MDP."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra

from friday.solvers.staged.mdp import Bools, Floats

Numbers = NDArray[np.intp]
NONE = -1
MANY = 64
"""From this many states on, a round of an attractor is quicker in NumPy than in a loop."""


@dataclass(frozen=True)
class Graph:
    owner: Numbers
    """For each choice, in rising order, the state that has it. A state with none is terminal."""
    reward: Floats
    transition: csr_array
    """(choice, state): the probability of each outcome. No zero is stored."""

    @property
    def states(self) -> int:
        return int(self.transition.shape[1])

    @cached_property
    def bounds(self) -> Numbers:
        """A state's choices are those from bounds[state] up to bounds[state + 1]."""
        return np.append(0, np.bincount(self.owner, minlength=self.states).cumsum())

    @cached_property
    def terminal(self) -> Bools:
        return np.asarray(np.diff(self.bounds) == 0)

    @cached_property
    def components(self) -> Numbers:
        """Each state's strongly connected component. SciPy numbers a component after those that it leads to."""
        steps = self._steps().copy()
        steps.sum_duplicates()
        return np.asarray(connected_components(steps, connection="strong")[1])

    def with_any(self, choices: Bools) -> Bools:
        """The states that have at least one of these choices."""
        return np.bincount(self.owner[choices], minlength=self.states) > 0

    def may_reach(self, states: Bools) -> Bools:
        """The choices that can lead to one of these states."""
        return np.asarray(self.transition @ states > 0)

    def over_outcomes(self, combine: np.ufunc, of_states: NDArray[Any]) -> NDArray[Any]:
        """For each choice, the `np.minimum` or `np.maximum` of a quantity over the states that it can lead to."""
        return combine.reduceat(of_states[self.transition.indices], self.transition.indptr[:-1])

    def best(self, utility: NDArray[Any]) -> Numbers:
        """For each state that is not terminal, its first choice with the highest utility."""
        most = np.full(self.states, -np.inf)
        np.maximum.at(most, self.owner, utility)
        tied = np.flatnonzero(utility >= most[self.owner])
        return np.asarray(tied[np.diff(self.owner[tied], prepend=NONE) != 0])

    def policy(self, choices: Bools, utility: NDArray[Any]) -> Numbers:
        """For each state, the best of these choices, or NONE if it has none of them."""
        best = self.best(np.where(choices, utility, -np.inf))
        best = best[choices[best]]
        policy = np.full(self.states, NONE)
        policy[self.owner[best]] = best
        return policy

    def only(self, choices: Bools) -> "Graph":
        if choices.all():
            return self
        return Graph(self.owner[choices], self.reward[choices], self.transition[np.flatnonzero(choices)])

    def marked(self, policy: Numbers) -> Bools:
        """The choices that a policy makes."""
        chosen = np.zeros(len(self.owner), dtype=bool)
        chosen[policy[policy != NONE]] = True
        return chosen

    def nearest_first(self, start: int) -> Numbers:
        """The states that can be reached from `start`."""
        return np.asarray(breadth_first_order(self._steps(), start, return_predecessors=False))

    def reachable(self, start: int) -> Bools:
        found = np.zeros(self.states, dtype=bool)
        found[self.nearest_first(start)] = True
        return found

    def distance_to(self, states: Bools) -> Floats:
        """The fewest steps in which each state could reach one of `states`, or infinity if it cannot."""
        return np.asarray(dijkstra(self._steps().T, indices=np.flatnonzero(states), unweighted=True, min_only=True))

    def avoiding(self, states: Bools, usable: Bools) -> Bools:
        """The usable choices after which these states, and any dead end, can be avoided for ever."""
        dead_ends = ~self.terminal & ~self.with_any(usable)
        unsafe = Attractor(self, states | dead_ends, usable, certain=False)
        return usable & ~unsafe.choices & ~unsafe.states[self.owner]

    def _steps(self) -> csr_array:
        """(state, state): an entry for each outcome of each choice. There may be duplicates."""
        arrays = self.transition.data, self.transition.indices, self.transition.indptr[self.bounds]
        return csr_array(arrays, shape=(self.states, self.states))


class Attractor:
    """The states from which the `usable` choices can be sure to reach the `seeds`, or cannot be sure to avoid them.

    The set grows backwards from the seeds, in rounds:

        certain:      add a choice once all its outcomes are in the set, and a state once one of its choices is
        not certain:  add a choice once one of its outcomes is in the set, and a state once all its choices are
    """

    def __init__(self, graph: Graph, seeds: Bools, usable: Bools, *, certain: bool) -> None:
        self._graph = graph
        usable = usable & ~seeds[graph.owner]
        outcomes = np.diff(graph.transition.indptr)
        if certain:
            outcomes_needed = outcomes
            choices_needed = np.ones(graph.states, dtype=int)
        else:
            outcomes_needed = np.ones_like(outcomes)
            choices_needed = np.bincount(graph.owner[usable], minlength=graph.states).clip(min=1)
        self._round = np.zeros_like(outcomes)
        """The round in which each choice was added, from 1."""
        if seeds.any() and usable.any():
            self._grow(np.flatnonzero(seeds), usable, outcomes_needed, choices_needed)
        self.choices: Bools = self._round > 0
        """The choices that were added. The seeds' own choices never are."""
        self.states: Bools = seeds | (choices_needed <= 0)

    @cached_property
    def via(self) -> Numbers:
        """For each state, the first of its choices to be added: the shortest way to the seeds."""
        return self._graph.policy(self.choices, -self._round)

    def _grow(self, seeds: Numbers, usable: Bools, outcomes_needed: Numbers, choices_needed: Numbers) -> None:
        owner = self._graph.owner
        arrivals = self._graph.only(usable).transition.tocsc()
        leading_in = np.flatnonzero(usable)[arrivals.indices]

        def all_at_once(states: Sequence[int], number: int) -> list[int]:
            touched = leading_in[_spans(arrivals.indptr, np.asarray(states))]
            added = _count_down(outcomes_needed, touched)
            self._round[added] = number
            return list(_count_down(choices_needed, owner[added]).tolist())

        bounds, leading, owners, rounds = cells(arrivals.indptr, leading_in, owner, self._round)
        outcomes_left, choices_left = cells(outcomes_needed, choices_needed)

        def one_by_one(states: Sequence[int], number: int) -> list[int]:
            added = []
            for state in states:
                for choice in leading[bounds[state] : bounds[state + 1]]:
                    outcomes_left[choice] -= 1
                    if outcomes_left[choice] == 0:
                        rounds[choice] = number
                        earlier = owners[choice]
                        choices_left[earlier] -= 1
                        if choices_left[earlier] == 0:
                            added.append(earlier)
            return added

        latest = seeds.tolist()
        number = 0
        while latest:
            number += 1
            latest = all_at_once(latest, number) if len(latest) >= MANY else one_by_one(latest, number)


def cells(*arrays: NDArray[Any]) -> list[Any]:
    """Memoryviews of arrays, for Python loops. They index faster than arrays and, unlike lists, need no copy."""
    return [array.data for array in arrays]


def _count_down(needed: Numbers, touched: Numbers) -> Numbers:
    """Subtract 1 from `needed` at each index in `touched`, and return the indices whose count has just run out."""
    indices, counts = np.unique(touched, return_counts=True)
    before = needed[indices]
    needed[indices] = before - counts
    return np.asarray(indices[(before > 0) & (before <= counts)])


def _spans(bounds: NDArray[np.integer], rows: Numbers) -> Numbers:
    """All the numbers from bounds[row] up to bounds[row + 1], for each row in turn."""
    lengths = bounds[rows + 1] - bounds[rows]
    return np.asarray(np.repeat(bounds[rows] - lengths.cumsum() + lengths, lengths) + np.arange(lengths.sum()))
