"""The states of an MDP, stored in columns. A million states would take gigabytes as separate objects."""

from array import array
from collections.abc import Iterator, Mapping, MutableSequence, Sequence
from functools import cached_property
from itertools import chain, count
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
Value = str | float | bool


class Move(NamedTuple):
    """An action in one state of a `Process`: its reward, its outcomes, and features that constraints can test."""

    reward: float
    """Minus infinity marks an action that cannot be taken."""
    next: Mapping[str, float]
    """The probability of each next state, by name."""
    features: Mapping[str, Value] = {}


class Node(NamedTuple):
    """A state of a `Process`: features that constraints can test, and its actions by name."""

    features: Mapping[str, Value] = {}
    actions: Mapping[str, Move] = {}
    """A state with no actions is terminal."""


class Batch(NamedTuple):
    """Some states, column by column. The first three have an item for each state, and the rest for each choice."""

    names: Sequence[str]
    features: Sequence[Mapping[str, Value]]
    actions: Sequence[Mapping[str, Any]]
    """Only the keys are read."""
    rewards: Sequence[float]
    outcomes: Sequence[Mapping[str, float]]
    action_features: Sequence[Mapping[str, Value]]

    @classmethod
    def of(cls, states: Mapping[str, Node]) -> Self:
        moves = [move for node in states.values() for move in node.actions.values()]
        return cls(
            names=list(states),
            features=[node.features for node in states.values()],
            actions=[node.actions for node in states.values()],
            rewards=[move.reward for move in moves],
            outcomes=[move.next for move in moves],
            action_features=[move.features for move in moves],
        )


class _Codes(dict[str, int]):
    """Numbers each key when it is first looked up."""

    def __missing__(self, key: str) -> int:
        code = self[key] = len(self)
        return code


class Rows(Generic[T]):
    """Many small mappings, stored end to end. Each distinct key is stored once, and the rows hold its integer code."""

    def __init__(self, values: MutableSequence[T]) -> None:
        self.values = values
        self._code_of = _Codes()
        self._codes = array("i")
        self._lengths = array("i")

    def extend(self, rows: Sequence[Mapping[str, T]]) -> None:
        self.extend_keys(rows)
        self.values.extend(chain.from_iterable([row.values() for row in rows if row]))

    def extend_keys(self, rows: Sequence[Mapping[str, Any]]) -> None:
        self._codes.extend(map(self._code_of.__getitem__, chain.from_iterable(rows)))
        self._lengths.extend(map(len, rows))

    @cached_property
    def keys(self) -> list[str]:
        """The key that each code stands for."""
        return list(self._code_of)

    @cached_property
    def codes(self) -> NDArray[np.int32]:
        """The code of each entry's key."""
        return np.asarray(self._codes)

    @cached_property
    def bounds(self) -> NDArray[np.int32]:
        """A row's entries are those from bounds[row] up to bounds[row + 1]."""
        return np.append(0, np.cumsum(self._lengths)).astype(np.int32)

    def owners(self) -> NDArray[np.intp]:
        """The row of each entry."""
        return np.repeat(np.arange(len(self)), self._lengths)

    def entries(self, row: int) -> dict[str, int]:
        return {self.keys[self._codes[entry]]: entry for entry in range(self.bounds[row], self.bounds[row + 1])}

    def __getitem__(self, row: int) -> dict[str, T]:
        return {key: self.values[entry] for key, entry in self.entries(row).items()}

    def __len__(self) -> int:
        return len(self._lengths)


class Table(Mapping[str, Node]):
    """States by name. Each `Node` is made when it is asked for. Every `extend` must come before any reading."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}
        self.features = Rows[Value]([])
        self.actions = Rows[float](array("d"))
        """For each state, the reward of each action. Its entries are the choices."""
        self.outcomes = Rows[float](array("d"))
        self.action_features = Rows[Value]([])

    def extend(self, batch: Batch) -> Self:
        self.numbers.update(zip(batch.names, count(len(self))))
        self.features.extend(batch.features)
        self.actions.extend_keys(batch.actions)
        self.actions.values.extend(batch.rewards)
        self.outcomes.extend(batch.outcomes)
        self.action_features.extend(batch.action_features)
        return self

    @cached_property
    def names(self) -> list[str]:
        return list(self.numbers)

    def action(self, choice: int) -> str:
        return self.actions.keys[self.actions.codes.item(choice)]

    def __getitem__(self, name: str) -> Node:
        number = self.numbers[name]
        moves = {
            action: Move(self.actions.values[choice], self.outcomes[choice], self.action_features[choice])
            for action, choice in self.actions.entries(number).items()
        }
        return Node(self.features[number], moves)

    def __iter__(self) -> Iterator[str]:
        return iter(self.numbers)

    def __len__(self) -> int:
        return len(self.numbers)
