"""An MDP with names: of its states, its actions and the features that constraints speak of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import fsum, nan
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from friday.solvers.constraints import ACTION, Constraint, Feature, as_flag, as_number, as_time, hint, normalise
from friday.solvers.explicit.graph import Graph
from friday.solvers.staged import Bools, Floats

MOST_STATES = 1_000_000
LARGEST_REWARD = 1e100
TOLERANCE = 1e-6
"""How far from 1 the sum of an action's probabilities may be. They are then scaled to it."""

Value = str | float | bool


class Move(NamedTuple):
    reward: float
    next: Mapping[str, float]
    """The chance of each state that it can lead to."""
    features: Mapping[str, Value] = {}


class Node(NamedTuple):
    features: Mapping[str, Value] = {}
    actions: Mapping[str, Move] = {}
    """With none, the state is terminal."""


class ProcessError(ValueError):
    """`where` is the path to the fault, as in a file: `states`, a state, `actions`, and so on."""

    def __init__(self, where: tuple[str | int, ...], cause: str) -> None:
        super().__init__(f"{'.'.join(map(str, where))}: {cause}")
        self.where = where


@dataclass(frozen=True)
class Process:
    start: str
    states: Mapping[str, Node]
    discount: float = 1

    graph: Graph = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not 0 <= self.discount <= 1:
            raise ProcessError(("discount",), f"should be from 0 to 1, not {self.discount}")
        if len(self.states) > MOST_STATES:
            raise ProcessError(("states",), f"past the limit of {MOST_STATES:,} states")
        if self.start not in self.states:
            raise ProcessError(("start",), f"unknown state {self.start!r}{hint(self.start, self.states)}")
        object.__setattr__(self, "graph", self._graph())

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.states)}

    @cached_property
    def actions(self) -> list[str]:
        """The name of each choice."""
        return [action for node in self.states.values() for action in node.actions]

    @cached_property
    def vocabulary(self) -> dict[str, Feature]:
        return {name: feature for name, (feature, _) in (self._of_states | self._of_choices).items()}

    def matches(self, constraint: Constraint) -> Bools:
        """Over the choices if it names `action`, and otherwise over the states. Raises ValueError if it is nonsense."""
        constraint.check(self.vocabulary)
        facts = {name: values for name, (_, values) in self._of_states.items() if name in constraint.features}
        if constraint.on_actions:
            facts = {name: values[self.graph.owner] for name, values in facts.items()}
            facts |= {name: values for name, (_, values) in self._of_choices.items()}
        for name in constraint.features - facts.keys():
            raise ValueError(f"{name} describes actions, so the constraint must name an action too")
        return constraint.matches(self.vocabulary, facts)

    @cached_property
    def _of_states(self) -> dict[str, tuple[Feature, Floats]]:
        return _columns([node.features for node in self.states.values()])

    @cached_property
    def _of_choices(self) -> dict[str, tuple[Feature, Floats]]:
        moves = [move.features for node in self.states.values() for move in node.actions.values()]
        return _columns(moves) | {ACTION: _words(self.actions)}

    def _graph(self) -> Graph:
        owner, reward, bounds, goals, chances, numbers = [], [], [0], [], [], self.numbers
        for number, (state, node) in enumerate(self.states.items()):
            for action, move in node.actions.items():
                where = "states", state, "actions", action
                if not abs(move.reward) <= LARGEST_REWARD:
                    raise ProcessError((*where, "reward"), f"should be within ±{LARGEST_REWARD:g}, not {move.reward}")
                for goal, chance in move.next.items():
                    if goal not in numbers:
                        raise ProcessError((*where, "next", goal), f"unknown state{hint(goal, self.states)}")
                    if not 0 <= chance <= 1 + TOLERANCE:
                        raise ProcessError((*where, "next", goal), f"a probability is from 0 to 1, not {chance}")
                if abs((total := fsum(move.next.values())) - 1) > TOLERANCE:
                    raise ProcessError((*where, "next"), f"the probabilities sum to {total:.9g}, not 1")
                goals += [numbers[goal] for goal, chance in move.next.items() if chance]
                chances += [chance / total for chance in move.next.values() if chance]
                owner.append(number)
                reward.append(move.reward)
                bounds.append(len(goals))
        arrays = np.array(chances, dtype=float), np.array(goals, dtype=np.int32), np.array(bounds, dtype=np.int32)
        matrix = csr_array(arrays, shape=(len(owner), len(self.states)))
        return Graph(np.array(owner, dtype=np.intp), np.array(reward, dtype=float), matrix)


def _columns(rows: Sequence[Mapping[str, Value]]) -> dict[str, tuple[Feature, Floats]]:
    names = dict.fromkeys(name for row in rows for name in row)
    spellings = {normalise(name): [other for other in names if normalise(other) == normalise(name)] for name in names}
    return {
        name: _column([next((str(row[each]) for each in spelt if each in row), None) for row in rows])
        for name, spelt in spellings.items()
    }


def _column(texts: Sequence[str | None]) -> tuple[Feature, Floats]:
    """A feature is of the first kind that all its values fit. Where it is missing, it is NaN."""
    distinct = [text for text in set(texts) if text is not None]
    for feature, read in ((Feature("number"), as_number), (Feature("time"), as_time), (Feature("flag"), as_flag)):
        if None not in (values := {text: read(text) for text in distinct}).values():
            return feature, np.array([nan if text is None else values[text] for text in texts], dtype=float)
    return _words(texts)


def _words(texts: Sequence[str | None]) -> tuple[Feature, Floats]:
    codes = {text: code for code, text in enumerate(dict.fromkeys(text for text in texts if text is not None))}
    return Feature("words", tuple(codes)), np.array(
        [nan if text is None else codes[text] for text in texts], dtype=float
    )
