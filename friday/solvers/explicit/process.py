"""An MDP whose states and actions have names, and features that constraints can test."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import repeat
from math import fsum, inf, nan

import numpy as np
from scipy.sparse import csr_array

from friday.solvers.constraints import ACTION, Constraint, Feature, as_flag, as_number, as_time, hint, normalise
from friday.solvers.explicit.graph import NONE, Graph
from friday.solvers.explicit.table import Batch, Move, Node, Rows, Table, Value
from friday.solvers.staged.mdp import Bools, Floats

__all__ = ["MOST_STATES", "Move", "Node", "Process", "ProcessError"]

MOST_STATES = 1_000_000
LARGEST_REWARD = 1e100
TOLERANCE = 1e-6
"""How far from 1 the sum of an action's probabilities may be. They are then scaled to it.

One that is no further below 0, as `1 - 0.8 - 0.2` is, counts as 0.
"""


class ProcessError(ValueError):
    """A fault in an MDP. `where` is the path to it, as in a file: `states`, a state, `actions`, and so on."""

    def __init__(self, where: tuple[str | int, ...], cause: str) -> None:
        super().__init__(f"{'.'.join(map(str, where))}: {cause}")
        self.where = where


@dataclass(frozen=True)
class Process:
    """A finite MDP: the name of its `start` state, its `states` by name, and a `discount` from 0 to 1.

    An action whose reward is minus infinity cannot be taken, so its probabilities need not sum to 1.

    Raises ValueError, with the path to the fault, for an unknown state or probabilities that do not sum to 1.
    """

    start: str
    states: Mapping[str, Node]
    discount: float = 1

    table: Table = field(init=False, repr=False, compare=False)
    graph: Graph = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not 0 <= self.discount <= 1:
            raise ProcessError(("discount",), f"should be from 0 to 1, not {self.discount}")
        if len(self.states) > MOST_STATES:
            raise ProcessError(("states",), f"past the limit of {MOST_STATES:,} states")
        if self.start not in self.states:
            raise ProcessError(("start",), f"unknown state {self.start!r}{hint(self.start, self.states)}")
        table = self.states if isinstance(self.states, Table) else Table().extend(Batch.of(self.states))
        object.__setattr__(self, "table", table)
        object.__setattr__(self, "graph", self._graph())

    @property
    def numbers(self) -> dict[str, int]:
        return self.table.numbers

    @cached_property
    def actions(self) -> list[str]:
        """The name of each choice."""
        return list(map(self.table.action, range(len(self.graph.owner))))

    @cached_property
    def vocabulary(self) -> dict[str, Feature]:
        return {name: feature for name, (feature, _) in (self._of_states | self._of_choices).items()}

    def matches(self, constraint: Constraint) -> Bools:
        """Which choices match a constraint that names `action`, or which states match any other constraint.

        Raises ValueError if the constraint does not suit this MDP's features.
        """
        constraint.check(self.vocabulary)
        facts = {name: values for name, (_, values) in self._of_states.items() if name in constraint.features}
        if constraint.on_actions:
            facts = {name: values[self.graph.owner] for name, values in facts.items()}
            facts |= {name: values for name, (_, values) in self._of_choices.items()}
        if missing := constraint.features - facts.keys():
            raise ValueError(f"{min(missing)} describes actions, so the constraint must name an action too")
        return constraint.matches(self.vocabulary, facts)

    @cached_property
    def _of_states(self) -> dict[str, tuple[Feature, Floats]]:
        return _columns(self.table.features)

    @cached_property
    def _of_choices(self) -> dict[str, tuple[Feature, Floats]]:
        actions = self.table.actions
        named = Feature("words", tuple(actions.keys)), actions.codes.astype(float)
        return _columns(self.table.action_features) | {ACTION: named}

    def _graph(self) -> Graph:
        outcomes = self.table.outcomes
        owner = self.table.actions.owners()
        reward = np.asarray(self.table.actions.values)
        chances = np.asarray(outcomes.values)
        targets = np.fromiter(map(self.numbers.get, outcomes.keys, repeat(NONE)), np.int32)[outcomes.codes]
        choice = outcomes.owners()
        is_negative = chances < 0
        is_out_of_range = chances < -TOLERANCE
        if is_negative.any():
            chances = np.where(is_negative, 0, chances)
        totals = np.bincount(choice, chances, minlength=len(owner))

        is_feasible = reward != -inf
        is_sound = ~is_feasible | ((abs(reward) <= LARGEST_REWARD) & (abs(totals - 1) <= TOLERANCE))
        is_sound[choice[(targets == NONE) | is_out_of_range]] = False
        for doubtful in np.flatnonzero(~is_sound).data:
            self._check(self.table.names[owner[doubtful]], self.table.action(doubtful))

        # Add three or more chances exactly. Otherwise rounding would let the order of the outcomes break ties.
        for long in np.flatnonzero(np.diff(outcomes.bounds) > 2).data:
            totals[long] = fsum(chances.data[outcomes.bounds[long] : outcomes.bounds[long + 1]])
        totals[~is_feasible] = inf  # Such an action has no outcomes.
        arrays = chances / totals[choice], targets, outcomes.bounds.copy()
        transition = csr_array(arrays, shape=(len(owner), len(self.states)))
        transition.eliminate_zeros()
        return Graph(owner, reward, transition)

    def _check(self, state: str, action: str) -> None:
        move = self.states[state].actions[action]
        where = "states", state, "actions", action
        is_feasible = move.reward != -inf
        if is_feasible and not abs(move.reward) <= LARGEST_REWARD:
            raise ProcessError((*where, "reward"), f"should be within ±{LARGEST_REWARD:g}, not {move.reward}")
        for target, chance in move.next.items():
            if target not in self.numbers:
                raise ProcessError((*where, "next", target), f"unknown state{hint(target, self.states)}")
            if not -TOLERANCE <= chance <= 1 + TOLERANCE:
                raise ProcessError((*where, "next", target), f"a probability is from 0 to 1, not {chance}")
        total = fsum(max(chance, 0) for chance in move.next.values())
        if is_feasible and abs(total - 1) > TOLERANCE:
            raise ProcessError((*where, "next"), f"the probabilities sum to {total:.9g}, not 1")


def _columns(rows: Rows[Value]) -> dict[str, tuple[Feature, Floats]]:
    """Each feature, by its normalised name, with its value in every row. Where it is missing, it is NaN."""
    spellings: dict[str, list[int]] = {}
    for code, name in enumerate(rows.keys):
        spellings.setdefault(normalise(name), []).append(code)
    owners = rows.owners()
    columns = {}
    for name, codes in spellings.items():
        entries = np.concatenate([np.flatnonzero(rows.codes == code) for code in codes])
        having, first = np.unique(owners[entries], return_index=True)
        feature, values = _column([rows.values[entry] for entry in entries[first].data])
        column = np.full(len(rows), nan)
        column[having] = values
        columns[name] = feature, column
    return columns


def _column(values: Sequence[Value]) -> tuple[Feature, Sequence[Value | None]]:
    """Infer a feature's kind: the first of number, time, flag and words that fits all its values."""
    if all(type(value) in (int, float) and abs(value) < 1e300 for value in values):  # type: ignore[arg-type]
        return Feature("number"), values
    texts = list(map(str, values))
    codes = {text: code for code, text in enumerate(dict.fromkeys(texts))}
    for feature, read in ((Feature("number"), as_number), (Feature("time"), as_time), (Feature("flag"), as_flag)):
        if all(read(text) is not None for text in codes):
            meanings = {text: read(text) for text in codes}
            return feature, [meanings[text] for text in texts]
    return Feature("words", tuple(codes)), [codes[text] for text in texts]
