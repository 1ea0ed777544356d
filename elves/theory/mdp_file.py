"""MDP files, version 1. docs/constraints.md describes the keys."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, PlainValidator

from elves.errors import BadInputError
from elves.formats.document import Document, read_large
from elves.formats.validation import OneOrMore, Section, Version, validate
from friday.solvers.explicit.process import MOST_STATES, Move, Node, Process, ProcessError, Value
from friday.solvers.explicit.solution import Solution, solve


def _values(given: Any) -> dict[str, Value]:
    if not isinstance(given, dict) or any(isinstance(value, dict | list) for value in given.values()):
        raise ValueError("should be names, each with a number, a time or a word")
    for name, value in given.items():
        if str(value).lower().lstrip(".") == "nan":
            raise ValueError(f"{name} is NaN; leave out a feature that a state does not have")
    return {name: value for name, value in given.items() if value is not None}


Features = Annotated[dict[str, Value], PlainValidator(_values)]


class MoveSection(Section):
    reward: float = 0
    next: dict[str, float]
    features: Features = {}


class StateSection(Section):
    features: Features = {}
    actions: dict[str, MoveSection] = {}


class MdpSection(Section):
    version: Version = 1
    description: str | None = None
    start: str
    discount: float = 1
    states: dict[str, Any] = Field(max_length=MOST_STATES)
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


def read_mdp(path: Path) -> MdpFile:
    document, given = read_large(path)
    file = validate(MdpSection, given, document)
    if file is None:
        document.raise_faults()
    assert file
    states = {}
    for name, each in file.states.items():
        if state := validate(StateSection, each, document, ("states", name)):
            moves = {action: Move(move.reward, move.next, move.features) for action, move in state.actions.items()}
            states[name] = Node(state.features, moves)
        elif len(document.faults) > 100:
            break
    document.raise_faults()
    try:
        return MdpFile(Process(file.start, states, file.discount), file.constraints, document)
    except ProcessError as error:
        raise document.refusal(error.where, str(error)) from None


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
