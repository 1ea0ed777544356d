"""An MDP whose states and actions have names, and features that constraints can test."""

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
    """An action in one state of a `Process`: its reward, its outcomes, and features that constraints can test."""

    reward: float
    next: Mapping[str, float]
    """The probability of each next state, by name."""
    features: Mapping[str, Value] = {}


class Node(NamedTuple):
    """A state of a `Process`: features that constraints can test, and its actions by name."""

    features: Mapping[str, Value] = {}
    actions: Mapping[str, Move] = {}
    """A state with no actions is terminal."""


class ProcessError(ValueError):
    """A fault in an MDP. `where` is the path to it, as in a file: `states`, a state, `actions`, and so on."""

    def __init__(self, where: tuple[str | int, ...], cause: str) -> None:
        super().__init__(f"{'.'.join(map(str, where))}: {cause}")
        self.where = where


@dataclass(frozen=True)
class Process:
    """A finite MDP: the name of its `start` state, its `states` by name, and a `discount` from 0 to 1.

    Raises ValueError, with the path to the fault, for an unknown state or probabilities that do not sum to 1.
    """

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
        return _columns([node.features for node in self.states.values()])

    @cached_property
    def _of_choices(self) -> dict[str, tuple[Feature, Floats]]:
        moves = [move.features for node in self.states.values() for move in node.actions.values()]
        return _columns(moves) | {ACTION: _words(self.actions)}

    def _graph(self) -> Graph:
        numbers = self.numbers
        owner = []
        reward = []
        # The transition matrix in CSR form: its values, their columns, and where each row begins.
        chances = []
        targets = []
        bounds = [0]
        for number, (state, node) in enumerate(self.states.items()):
            for action, move in node.actions.items():
                where = "states", state, "actions", action
                if not abs(move.reward) <= LARGEST_REWARD:
                    raise ProcessError((*where, "reward"), f"should be within ±{LARGEST_REWARD:g}, not {move.reward}")
                for target, chance in move.next.items():
                    if target not in numbers:
                        raise ProcessError((*where, "next", target), f"unknown state{hint(target, self.states)}")
                    if not 0 <= chance <= 1 + TOLERANCE:
                        raise ProcessError((*where, "next", target), f"a probability is from 0 to 1, not {chance}")
                total = fsum(move.next.values())
                if abs(total - 1) > TOLERANCE:
                    raise ProcessError((*where, "next"), f"the probabilities sum to {total:.9g}, not 1")
                targets += [numbers[target] for target, chance in move.next.items() if chance]
                chances += [chance / total for chance in move.next.values() if chance]
                owner.append(number)
                reward.append(move.reward)
                bounds.append(len(targets))
        arrays = np.array(chances, dtype=float), np.array(targets, dtype=np.int32), np.array(bounds, dtype=np.int32)
        matrix = csr_array(arrays, shape=(len(owner), len(self.states)))
        return Graph(np.array(owner, dtype=np.intp), np.array(reward, dtype=float), matrix)


def _columns(rows: Sequence[Mapping[str, Value]]) -> dict[str, tuple[Feature, Floats]]:
    """Each feature, by its normalised name, with its value in every row."""
    names = dict.fromkeys(name for row in rows for name in row)
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(normalise(name), []).append(name)
    return {name: _column([_text_of(row, spelt) for row in rows]) for name, spelt in spellings.items()}


def _text_of(row: Mapping[str, Value], spellings: Sequence[str]) -> str | None:
    return next((str(row[name]) for name in spellings if name in row), None)


def _column(texts: Sequence[str | None]) -> tuple[Feature, Floats]:
    """A feature is of the first kind that all its values fit. Where it is missing, it is NaN."""
    distinct = [text for text in set(texts) if text is not None]
    for feature, read in ((Feature("number"), as_number), (Feature("time"), as_time), (Feature("flag"), as_flag)):
        values = {text: read(text) for text in distinct}
        if None not in values.values():
            return feature, np.array([nan if text is None else values[text] for text in texts], dtype=float)
    return _words(texts)


def _words(texts: Sequence[str | None]) -> tuple[Feature, Floats]:
    codes = {text: code for code, text in enumerate(dict.fromkeys(text for text in texts if text is not None))}
    values = np.array([nan if text is None else codes[text] for text in texts], dtype=float)
    return Feature("words", tuple(codes)), values
