"""MDP files, version 1. docs/constraints.md describes the keys."""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from math import inf, isfinite
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainValidator, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from elves.errors import BadInputError
from elves.formats.document import Document
from elves.formats.large import read_large
from elves.formats.validation import OneOrMore, Section, Version, validate
from friday.solvers.explicit.process import MOST_STATES, Process, ProcessError
from friday.solvers.explicit.solution import Solution, solve
from friday.solvers.explicit.table import Batch, Move, Node, Table, Value

MOST_FAULTS = 100


def _is_nan(value: Any) -> bool:
    return str(value).lower().lstrip(".") == "nan"


def _values(given: Any) -> dict[str, Value]:
    if not isinstance(given, dict) or any(isinstance(value, dict | list) for value in given.values()):
        raise ValueError("should be names, each with a number, a time or a word")
    for name, value in given.items():
        if _is_nan(value):
            raise ValueError(f"{name} is NaN; leave out a feature that a state does not have")
    return {name: value for name, value in given.items() if value is not None}


def _reward(given: Any, finite: ValidatorFunctionWrapHandler) -> float:
    """Minus infinity, as YAML, JSON, Python or R writes it, marks an action that cannot be taken."""
    return -inf if str(given).lower() in ("-.inf", "-inf", "-infinity") else float(finite(given))


Features = Annotated[dict[str, Value], PlainValidator(_values)]


class MoveSection(Section):
    reward: Annotated[float, WrapValidator(_reward)] = 0
    next: dict[str, float]
    features: Features = {}


class StateSection(Section):
    features: Features = {}
    actions: dict[str, MoveSection] = {}

    def node(self) -> Node:
        moves = {action: Move(move.reward, move.next, move.features) for action, move in self.actions.items()}
        return Node(self.features, moves)


class MdpSection(Section):
    version: Version = 1
    description: str | None = None
    start: str
    discount: float = 1
    states: dict[str, Any]
    constraints: OneOrMore[str] = []


@dataclass(frozen=True)
class MdpFile:
    process: Process
    constraints: list[str]
    document: Document

    def solve(self, more: list[str]) -> Solution:
        """Solve under the file's constraints followed by `more`, which come from the command line."""
        try:
            return solve(self.process, [*self.constraints, *more])
        except ProcessError as error:
            match error.where:
                case ("constraints", int(number)) if number >= len(self.constraints):
                    raise BadInputError(f"--constraint {str(error).partition(': ')[2]}") from None
            raise self.document.refusal(error.where, str(error)) from None


def read_mdp(path: Path, advance: Callable[[], None] = lambda: None) -> MdpFile:
    """`advance` is called for each hundredth of a large file."""
    states = _States()
    document, given = read_large(path, "states", states.take, advance)
    file = validate(MdpSection, given, document)
    if states.count > MOST_STATES:
        document.fault(("states",), f"states: {states.count:,} are more than the limit of {MOST_STATES:,}")
    document.raise_faults()
    assert file
    states.take(file.states)
    for name, state in states.faulty.items():
        if len(document.faults) <= MOST_FAULTS:
            validate(StateSection, state, document, ("states", name))
    document.raise_faults()
    try:
        return MdpFile(Process(file.start, states.table, file.discount), file.constraints, document)
    except ProcessError as error:
        raise document.refusal(error.where, str(error)) from None


class _States:
    """Collects a file's states, some at a time. Faulty ones are set aside, since faults at the top come first."""

    def __init__(self) -> None:
        self.table = Table()
        self.count = 0
        self.faulty: dict[str, Any] = {}

    def take(self, states: dict[str, Any]) -> None:
        self.count += len(states)
        if self.count <= MOST_STATES and len(self.faulty) <= MOST_FAULTS:
            self.table.extend(_as_written(states) or self._validated(states))

    def _validated(self, states: dict[str, Any]) -> Batch:
        nodes = {}
        for name, state in states.items():
            try:
                nodes[name] = StateSection.model_validate(state).node()
            except ValidationError:
                self.faulty[name] = state
        return Batch.of(nodes)


def _as_written(states: dict[str, Any]) -> Batch | None:
    """The states, if `StateSection` would neither refuse nor change any of them. A column is checked at a time."""
    nothing: dict[str, Any] = {}
    try:
        actions = [state.get("actions", nothing) for state in states.values()]
        moves = list(_values_in(actions))
        batch = Batch(
            names=list(states),
            features=[state.get("features", nothing) for state in states.values()],
            actions=actions,
            rewards=[move.get("reward", 0) for move in moves],
            outcomes=[move["next"] for move in moves],
            action_features=[move.get("features", nothing) for move in moves],
        )
        are_numbers = sum(batch.rewards, 0.0) < inf and isfinite(sum(_values_in(batch.outcomes), 0.0))
        features = set(_values_in(chain(batch.features, batch.action_features)))
    except (AttributeError, KeyError, OverflowError, TypeError):  # Something is missing, or of the wrong kind.
        return None
    keys_are_known = _have_keys_of(StateSection, states.values()) and _have_keys_of(MoveSection, moves)
    lack_a_value = None in features or any(_is_nan(value) for value in features if not isinstance(value, int))
    return batch if keys_are_known and are_numbers and not lack_a_value else None


def _values_in(mappings: Iterable[Any]) -> Iterator[Any]:
    return chain.from_iterable(map(dict.values, mappings))


def _have_keys_of(section: type[Section], mappings: Iterable[dict[str, Any]]) -> bool:
    return set(section.keys()).issuperset(chain.from_iterable(mappings))


def write_mdp(path: Path, process: Process, description: str) -> None:
    """Write an MDP file as JSON, with one state on each line."""

    def plain(part: Node | Move) -> dict[str, Any]:
        return {key: value for key, value in part._asdict().items() if value != {}}

    head = {"version": 1, "description": description, "start": process.start, "discount": process.discount}
    lines = []
    for name, node in process.states.items():
        state = plain(node)
        if node.actions:
            state["actions"] = {action: plain(move) for action, move in node.actions.items()}
        lines.append(f"{json.dumps(name)}:{json.dumps(state, separators=(',', ':'))}")
    try:
        path.write_text(f'{json.dumps(head)[:-1]}, "states": {{\n' + ",\n".join(lines) + "\n}}\n", encoding="utf-8")
    except OSError as error:
        raise BadInputError(f"{path}: cannot be written: {error.strerror}") from None
