"""Improves a policy along a whole chain in one pass, where policy iteration would take a round for every few states.

If choices change, each state's value rises by its *gain*:

    gain[s] = advantage[c] + discount · Σ transition[c, t] · gain[t],  where c is the new choice in s

The pass is Gaussian elimination on these equations, in which each state takes the choice whose equation promises most
once the earlier states are substituted. So a state sees all that the earlier ones have gained, even through cycles.
No gain is negative, so a term that is left out only understates the rest, and the new policy is never worse.
"""

from array import array
from heapq import nlargest

import numpy as np

from friday.solvers.explicit.graph import Graph, Numbers, cells
from friday.solvers.staged.mdp import Floats

MOST_TERMS = 8
"""The limit on the terms kept in an equation, and on the substitutions into one. It keeps the pass linear."""
LEAST_ESCAPE = 1e-9
"""If the chance of leaving a cycle is below this, a pass cannot evaluate the cycle accurately."""

Terms = dict[int, float]
"""The weight of other states' gains in an equation, by their turn in the pass."""


def improved(
    graph: Graph, discount: float, policy: Numbers, advantage: Floats, noise: Floats, order: Numbers
) -> Numbers:
    """The policy after one pass over the states in `order`. A choice is taken up only if it gains more than `noise`."""
    policy = policy.copy()
    turns = np.full(graph.states, len(order), dtype=np.int32)
    turns[order] = np.arange(len(order))
    transition = graph.transition
    choices, outcomes, chosen, advantages, noises = cells(graph.bounds, transition.indptr, policy, advantage, noise)
    targets, chances = cells(turns[transition.indices], discount * transition.data)
    equations = _Equations()
    for state in order.data:
        best: tuple[float, Terms] = (0, {})
        current = chosen[state]
        for choice in range(choices[state], choices[state + 1]):
            terms = {targets[each]: chances[each] for each in range(outcomes[choice], outcomes[choice + 1])}
            gain, escape = equations.reduce(0 if choice == current else advantages[choice], terms)
            if escape < LEAST_ESCAPE:
                continue
            is_better = gain > max(noises[choice], best[0] * escape)
            stands = choice == current and gain >= best[0] * escape
            if is_better or stands:
                chosen[state] = choice
                best = gain / escape, {turn: weight / escape for turn, weight in terms.items()}
        equations.append(*best)
    return policy


class _Equations:
    """For each state that has had its turn, its gain as a constant plus terms in the gains of later states."""

    def __init__(self) -> None:
        self.constants = array("d")
        self.turns = array("i")
        self.weights = array("d")
        self.bounds = array("i", [0])

    def append(self, constant: float, terms: Terms) -> None:
        if len(terms) > MOST_TERMS:
            terms = {turn: terms[turn] for turn in nlargest(MOST_TERMS, terms, key=terms.__getitem__)}
        self.constants.append(constant)
        self.turns.extend(terms)
        self.weights.extend(terms.values())
        self.bounds.append(len(self.turns))

    def reduce(self, constant: float, terms: Terms) -> tuple[float, float]:
        """Substitute the earlier states' equations into `terms`, in place, so that only later states remain.

        Returns the new constant, and 1 minus the weight of the state's own gain.
        """
        now = len(self.constants)
        substitutions = 0
        while terms and (earliest := min(terms)) < now:
            weight = terms.pop(earliest)
            constant += weight * self.constants[earliest]
            substitutions += 1
            if substitutions <= MOST_TERMS:
                for each in range(self.bounds[earliest], self.bounds[earliest + 1]):
                    turn = self.turns[each]
                    terms[turn] = terms.get(turn, 0) + weight * self.weights[each]
        return constant, 1 - terms.pop(now, 0)
