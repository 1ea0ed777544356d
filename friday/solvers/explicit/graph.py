"""An MDP as arrays. A *choice* is one action of one state, and choices are numbered across the whole MDP."""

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


class Attractor(NamedTuple):
    """The states and choices that `Graph.attractor` collected."""

    states: Bools
    choices: Bools
    via: Numbers
    """For each state, the choice that added it to the set."""
    layers: list[Numbers]
    """The states that each round added, starting with the seeds."""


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
    def terminal(self) -> Bools:
        return ~self.with_any(np.ones(len(self.owner), dtype=bool))

    @cached_property
    def _predecessors(self) -> csr_array:
        return self.transition.T.tocsr()

    def with_any(self, choices: Bools) -> Bools:
        """The states that have at least one of these choices."""
        return np.bincount(self.owner[choices], minlength=self.states) > 0

    def may_reach(self, states: Bools) -> Bools:
        """The choices that can lead to one of these states."""
        return np.asarray(self.transition @ states > 0)

    def only(self, choices: Bools) -> "Graph":
        return Graph(self.owner[choices], self.reward[choices], self.transition[np.flatnonzero(choices)])

    def reachable(self, start: int) -> Bools:
        steps = self.transition.tocoo()
        edges = csr_array((steps.data, (self.owner[steps.row], steps.col)), shape=(self.states, self.states))
        found = np.zeros(self.states, dtype=bool)
        found[breadth_first_order(edges, start, return_predecessors=False)] = True
        return found

    def attractor(
        self, seeds: Bools, usable: Bools | None = None, *, all_outcomes: bool, all_choices: bool
    ) -> Attractor:
        """Grow a set of states backwards from `seeds`, through the `usable` choices.

        A choice is added once one of its outcomes is in the set or, with `all_outcomes`, once all are. A state is
        added once one of its choices is or, with `all_choices`, once all are. From a state in the result:

            one outcome, one choice:    the seeds can be reached
            one outcome, all choices:   they cannot be ruled out
            all outcomes, one choice:   they can be made certain, in a bounded number of steps
            all outcomes, all choices:  they are certain, and the layers are a topological order
        """
        if usable is None:
            usable = np.ones(len(self.owner), dtype=bool)
        outcomes_needed = np.diff(self.transition.indptr) if all_outcomes else np.ones(len(self.owner), dtype=int)
        if all_choices:
            choices_needed = np.bincount(self.owner[usable], minlength=self.states)
        else:
            choices_needed = np.ones(self.states, dtype=int)
        states = seeds.copy()
        choices = np.zeros_like(usable)
        via = np.full(self.states, NONE)
        layers = [np.flatnonzero(seeds)]
        while len(layers[-1]):
            leading_in = self._predecessors.indices[spans(self._predecessors.indptr, layers[-1])]
            touched, counts = np.unique(leading_in, return_counts=True)
            outcomes_needed[touched] -= counts
            has_enough = outcomes_needed[touched] <= 0
            added = touched[has_enough & usable[touched] & ~choices[touched]]
            choices[added] = True
            owners, first, counts = np.unique(self.owner[added], return_index=True, return_counts=True)
            choices_needed[owners] -= counts
            new = (choices_needed[owners] <= 0) & ~states[owners]
            states[owners[new]] = True
            via[owners[new]] = added[first[new]]
            layers.append(owners[new])
        return Attractor(states, choices, via, layers[:-1])

    def avoiding(self, states: Bools, usable: Bools) -> Bools:
        """The usable choices after which these states, and any dead end, can be avoided for ever."""
        dead_ends = ~self.terminal & ~self.with_any(usable)
        unsafe = self.attractor(states | dead_ends, usable, all_outcomes=False, all_choices=True)
        return usable & ~unsafe.choices & ~unsafe.states[self.owner]


def spans(bounds: NDArray[np.integer], rows: Numbers) -> Numbers:
    """All the numbers from bounds[row] up to bounds[row + 1], for each row in turn."""
    lengths = bounds[rows + 1] - bounds[rows]
    return np.asarray(np.repeat(bounds[rows] - lengths.cumsum() + lengths, lengths) + np.arange(lengths.sum()))
