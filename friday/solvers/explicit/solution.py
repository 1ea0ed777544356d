"""Solves under constraints, in two phases: remove the choices that could break them, then optimise over the rest.

Each state is paired with the set of requirements met on the way to it. Without that memory, a policy would keep
pursuing a requirement that it has already met, and could not treat two histories differently. The algorithm in the
paper's Appendix B has both faults.
"""

from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from friday.solvers.constraints import Constraint, by_rank, parse, smallest_conflict
from friday.solvers.explicit.graph import NONE, Attractor, Graph, Numbers, cells
from friday.solvers.explicit.process import Process, ProcessError
from friday.solvers.explicit.values import UnboundedError, optimise
from friday.solvers.staged.mdp import Bools, Ints

MOST_CONSTRAINTS = 100
MOST_REQUIREMENTS = 10
MOST_TRANSITIONS = 30_000_000
"""The limit on transitions in the product, where each requirement has doubled their number."""


class _Product:
    """The process with the set of requirements met as part of its state, and only the choices that keep them all."""

    def __init__(self, process: Process, hits: dict[Constraint, Bools]) -> None:
        self.process = process
        plain = process.graph
        self.required = [each for each in hits if not each.forbids]
        barred_states = np.zeros(plain.states, dtype=bool)
        barred_choices = plain.reward == -np.inf
        # The requirements that each state and each choice meets, as bits.
        self.state_meets = np.zeros(plain.states, dtype=np.int32)
        self.choice_meets = np.zeros(len(plain.owner), dtype=np.int32)
        for each, hit in hits.items():
            if each.forbids:
                barred = barred_choices if each.on_actions else barred_states
                barred[hit] = True
            else:
                meets = self.choice_meets if each.on_actions else self.state_meets
                meets[hit] |= 1 << self.required.index(each)

        safe = plain.avoiding(barred_states, ~barred_choices)
        wide = self._widened(plain.only(safe), self.choice_meets[safe])
        sets = 2 ** len(self.required)
        first = process.numbers[process.start]
        self.start = int(self.state_meets[first]) * plain.states + first
        self.all_met = np.arange(wide.states) >= (sets - 1) * plain.states
        self.original = np.tile(np.flatnonzero(safe).astype(np.int32), sets)
        """For each choice of the product, its number in the process."""
        sure = Attractor(wide, self.all_met, np.ones(len(wide.owner), dtype=bool), certain=True)
        self.sure = sure.states
        self.quickest = np.append(self.original, NONE)[sure.via]
        """For each state of the product, the choice in the process that meets the requirements soonest."""
        can_start = plain.terminal[first] or plain.with_any(safe)[first]
        self.feasible = bool(self.sure[self.start] and can_start and not barred_states[first])
        self.wide = wide

    def prune(self) -> None:
        """Drop the choices that put a requirement at risk, and then those that cannot be reached."""
        usable = ~self.wide.may_reach(~self.sure)
        usable &= self.wide.only(usable).reachable(self.start)[self.wide.owner]
        self.wide = self.wide.only(usable)
        self.original = self.original[usable]

    def texts(self, bits: int) -> frozenset[str]:
        return frozenset(each.text for bit, each in enumerate(self.required) if bits >> bit & 1)

    def _widened(self, graph: Graph, meets: Ints) -> Graph:
        if not self.required:
            return graph
        transition = graph.transition
        sets = np.arange(2 ** len(self.required), dtype=np.int32)[:, None]
        gains = np.repeat(meets, np.diff(transition.indptr)) | self.state_meets[transition.indices]
        targets = (sets | gains) * graph.states + transition.indices
        bounds = np.append(np.int32(0), sets * transition.nnz + transition.indptr[1:])
        shape = len(graph.owner) * len(sets), graph.states * len(sets)
        matrix = csr_array((np.tile(transition.data, len(sets)), targets.ravel(), bounds), shape=shape)
        return Graph((sets * graph.states + graph.owner).ravel(), np.tile(graph.reward, len(sets)), matrix)


@dataclass(frozen=True)
class Solution:
    """What `solve` returns: the best policy that keeps the constraints, its `value`, and any `conflicts`.

    To follow the policy, call `action` in each state, and pass what `met` returns on to the next state.
    """

    value: float
    """The expected total reward from the start, under the constraints that are kept."""
    conflicts: tuple[tuple[str, ...], ...]
    """Minimal sets of constraints that cannot all be kept. The last in each set is the one that was given up."""
    _product: _Product = field(repr=False)
    _best: Numbers = field(repr=False)
    """The best choice in each state of the product."""

    @property
    def satisfied(self) -> bool:
        """Whether every constraint is kept."""
        return not self.conflicts

    @property
    def conflict(self) -> list[str]:
        """Every constraint that is part of a conflict."""
        return list(dict.fromkeys(text for conflict in self.conflicts for text in conflict))

    @cached_property
    def puts_off(self) -> bool:
        """Whether the best actions can cycle forever with a requirement unmet. `action(hurry=True)` then meets it.

        In that case no policy that keeps the constraints achieves `value` exactly. The later the caller starts to
        hurry, the closer it comes.
        """
        product = self._product
        sure = Attractor(product.wide, product.all_met, product.wide.marked(self._best), certain=True)
        return not sure.states[product.start]

    def action(self, state: str, met: Collection[str] = (), hurry: bool = False) -> str | None:
        """The best action, given the requirements `met` before this state. None if it is terminal or unreachable."""
        choice = self._choice(self._index(state, met), hurry)
        return None if choice == NONE else self._product.process.table.action(choice)

    def met(self, state: str, met: Collection[str] = (), hurry: bool = False) -> frozenset[str]:
        """The requirements that are met once the best action in this state has been taken."""
        product = self._product
        index = self._index(state, met)
        bits = index // len(product.state_meets)
        choice = self._choice(index, hurry)
        if choice != NONE:
            bits |= int(product.choice_meets[choice])
        return product.texts(bits)

    def policy(self) -> Iterator[tuple[str, frozenset[str], str]]:
        """Each state in which the policy can come to act, nearest first: its name, what is `met` before, the action."""
        product = self._product
        process = product.process
        table = process.table
        size = len(table)
        texts = [product.texts(bits) for bits in range(2 ** len(product.required))]
        best, original = cells(self._best, product.original)
        state_meets, choice_meets = cells(product.state_meets, product.choice_meets)
        outcomes, targets = cells(process.graph.transition.indptr, process.graph.transition.indices)
        start = process.numbers[process.start]
        queue = deque([(start, 0)])
        seen = bytearray(size * len(texts))
        seen[start] = True
        while queue:
            state, before = queue.popleft()
            bits = before | state_meets[state]
            if best[bits * size + state] == NONE:
                continue
            choice = original[best[bits * size + state]]
            yield table.names[state], texts[before], table.action(choice)
            bits |= choice_meets[choice]
            for target in targets[outcomes[choice] : outcomes[choice + 1]]:
                if not seen[bits * size + target]:
                    seen[bits * size + target] = True
                    queue.append((target, bits))

    def _choice(self, index: int, hurry: bool) -> int:
        """The choice, by its number in the process, for a state of the product."""
        product = self._product
        if hurry and product.quickest[index] != NONE:
            return int(product.quickest[index])
        return NONE if self._best[index] == NONE else int(product.original[self._best[index]])

    def _index(self, state: str, met: Collection[str]) -> int:
        product = self._product
        number = product.process.numbers[state]
        bits = sum(1 << bit for bit, each in enumerate(product.required) if each.text in met)
        return (bits | int(product.state_meets[number])) * len(product.state_meets) + number


def solve(process: Process, constraints: Sequence[str] = ()) -> Solution:
    """The best policy that keeps the constraints. If they conflict, they are kept by rank as far as they can be.

    Raises ValueError for a constraint that makes no sense, and for rewards that have no bounded total.
    """
    hits = _hits(process, constraints)

    def product_of(chosen: Iterable[Constraint]) -> _Product:
        return _Product(process, {each: hits[each] for each in chosen})

    conflicts = []
    product = product_of(by_rank(hits))
    if not product.feasible:
        if not product_of([]).feasible:
            cause = "every policy may come to a state in which every action has a reward of minus infinity"
            raise ProcessError(("states", process.start), cause)
        kept: list[Constraint] = []
        for each in by_rank(hits):
            if product_of([*kept, each]).feasible:
                kept.append(each)
            else:
                conflict = smallest_conflict(each, kept, lambda chosen: not product_of(chosen).feasible)
                conflicts.append(tuple(member.text for member in conflict))
        product = product_of(kept)

    product.prune()
    try:
        value, best = optimise(product.wide, process.discount, product.start, product.all_met)
    except UnboundedError as error:
        cause = str(error)
        if constraints:
            cause += " (among the policies that keep the constraints)"
        state = process.table.names[error.state % len(process.states)]
        raise ProcessError(("states", state), cause) from None
    return Solution(float(value[product.start]) + 0.0, tuple(conflicts), product, best)


def _hits(process: Process, constraints: Sequence[str]) -> dict[Constraint, Bools]:
    if len(constraints) > MOST_CONSTRAINTS:
        raise ProcessError(("constraints",), f"past the limit of {MOST_CONSTRAINTS} constraints")
    hits = {}
    for number, text in enumerate(constraints):
        try:
            hits[parse(text)] = process.matches(parse(text))
        except ValueError as error:
            raise ProcessError(("constraints", number), f"{text[:80]!r}: {error}") from None
    required = sum(not each.forbids for each in hits)
    size = max(process.graph.transition.nnz, len(process.states))
    if required > MOST_REQUIREMENTS or size * 2**required > MOST_TRANSITIONS:
        limits = f"{MOST_REQUIREMENTS} requirements, and {MOST_TRANSITIONS:,} transitions after the doubling"
        raise ProcessError(
            ("constraints",), f"each of these {required} requirements doubles the states; the limits are {limits}"
        )
    return hits
