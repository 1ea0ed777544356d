"""The JSON Schema of one line of the log."""

from typing import Any

from pydantic.json_schema import JsonSchemaValue

from elves.schemas.generator import DEFINITIONS, DRAFT_7, Generator
from team.events import line_types


def document() -> JsonSchemaValue:
    references, definitions = Generator(ref_template=DEFINITIONS).schemas_of(line_types().values())
    return {"$schema": DRAFT_7, **line_schema(references), "definitions": definitions}


def line_schema(references: dict[Any, JsonSchemaValue]) -> JsonSchemaValue:
    """The event chooses the type, so that a validator names the faulty field, and not every type that does not fit."""
    types = line_types()
    cases = []
    kinds: dict[str, list[str]] = {}
    for (event, kind), line_type in types.items():
        tags = {"event": event}
        if kind:
            tags["kind"] = kind
            kinds.setdefault(event, []).append(kind)
        cases.append({"if": _having(tags), "then": references[line_type]})
    for event, known in kinds.items():
        cases.append(
            {"if": _having({"event": event}), "then": {"properties": {"kind": {"enum": known}}, "required": ["kind"]}}
        )
    return {
        "title": "A line of Friday's log",
        "description": "A log is JSON Lines, and this describes each line. Later releases may add events and fields.",
        "type": "object",
        "properties": {
            "time": {"type": "string", "format": "date-time", "description": "When it happened."},
            "event": {"enum": sorted({event for event, _ in types}), "description": "What happened."},
        },
        "required": ["time", "event"],
        "allOf": cases,
    }


def _having(tags: dict[str, str]) -> JsonSchemaValue:
    return {"properties": {key: {"const": value} for key, value in tags.items()}, "required": list(tags)}
