"""The skeleton of an MDP: which choices each state has, and where each choice can lead."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from friday.solvers.staged import Bools, Floats

Numbers = NDArray[np.intp]
NONE = -1


class Spread(NamedTuple):
    states: Bools
    choices: Bools
    via: Numbers
    """For each state, the choice that brought it in."""
    waves: list[Numbers]
    """The states, in the order in which they came in."""


@dataclass(frozen=True)
class Graph:
    owner: Numbers
    """For each choice, in rising order, the state that has it. A state with none is terminal."""
    reward: Floats
    chance: csr_array
    """(choice, state), with no zero stored."""

    @property
    def states(self) -> int:
        return int(self.chance.shape[1])

    @cached_property
    def terminal(self) -> Bools:
        return ~self.with_any(np.ones(len(self.owner), dtype=bool))

    @cached_property
    def _into(self) -> csr_array:
        return self.chance.T.tocsr()

    def with_any(self, choices: Bools) -> Bools:
        return np.bincount(self.owner[choices], minlength=self.states) > 0

    def may_reach(self, states: Bools) -> Bools:
        """The choices that can lead to one of these."""
        return np.asarray(self.chance @ states > 0)

    def only(self, choices: Bools) -> "Graph":
        return Graph(self.owner[choices], self.reward[choices], self.chance[np.flatnonzero(choices)])

    def reachable(self, start: int) -> Bools:
        steps = self.chance.tocoo()
        edges = csr_array((steps.data, (self.owner[steps.row], steps.col)), shape=(self.states, self.states))
        found = np.zeros(self.states, dtype=bool)
        found[breadth_first_order(edges, start, return_predecessors=False)] = True
        return found

    def spread(self, seeds: Bools, usable: Bools | None = None, *, all_outcomes: bool, all_choices: bool) -> Spread:
        """Grow a set of states backwards from `seeds`, through the `usable` choices.

        A choice comes in when one of its outcomes has, or all. A state comes in when one of its choices has, or all.

            one outcome, one choice:    the seeds can be reached
            one outcome, all choices:   they cannot be ruled out
            all outcomes, one choice:   they can be made certain, in a bounded number of steps
            all outcomes, all choices:  they are certain, and the waves are a topological order
        """
        usable = np.ones(len(self.owner), dtype=bool) if usable is None else usable
        choice_lacks = np.diff(self.chance.indptr) if all_outcomes else np.ones(len(self.owner), dtype=int)
        state_lacks = (
            np.bincount(self.owner[usable], minlength=self.states) if all_choices else np.ones(self.states, int)
        )
        states, choices, via = seeds.copy(), np.zeros_like(usable), np.full(self.states, NONE)
        waves = [np.flatnonzero(seeds)]
        while len(waves[-1]):
            touched, times = np.unique(self._into.indices[spans(self._into.indptr, waves[-1])], return_counts=True)
            choice_lacks[touched] -= times
            fresh = touched[(choice_lacks[touched] <= 0) & usable[touched] & ~choices[touched]]
            choices[fresh] = True
            owners, first, times = np.unique(self.owner[fresh], return_index=True, return_counts=True)
            state_lacks[owners] -= times
            new = (state_lacks[owners] <= 0) & ~states[owners]
            states[owners[new]], via[owners[new]] = True, fresh[first[new]]
            waves.append(owners[new])
        return Spread(states, choices, via, waves[:-1])

    def avoiding(self, states: Bools, usable: Bools) -> Bools:
        """The usable choices after which these states, and any dead end, can be avoided for ever."""
        dead_ends = ~self.terminal & ~self.with_any(usable)
        doomed = self.spread(states | dead_ends, usable, all_outcomes=False, all_choices=True)
        return usable & ~doomed.choices & ~doomed.states[self.owner]


def spans(bounds: NDArray[np.integer], rows: Numbers) -> Numbers:
    """All the numbers from bounds[row] up to bounds[row + 1], for each row in turn."""
    lengths = bounds[rows + 1] - bounds[rows]
    return np.asarray(np.repeat(bounds[rows] - lengths.cumsum() + lengths, lengths) + np.arange(lengths.sum()))
