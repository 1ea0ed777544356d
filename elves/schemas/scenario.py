"""The JSON Schema of a scenario file, for editors.

It takes every spelling that the reader takes. What depends on the rest of the file, such as whether an attendee is
among the people, is left to `friday check`.
"""

import re
from collections.abc import Iterable

from pydantic.json_schema import JsonSchemaValue
from pydantic_core import core_schema

from elves.formats.scenario.schema import Outline
from elves.schemas.generator import DEFINITIONS, DRAFT_7, Generator

TEXT = ["string", "number", "boolean"]
"""Friday reads every scalar as text, so `title: 2026` is a title."""
AMOUNT = r"[0-9]|^\s*[Aa][Nn]? "
"""Such as `"90"`, `1h30` or `an hour`."""
TRUTHS = "true", "false", "yes", "no", "on", "off", "t", "f", "y", "n", "1", "0"
BOUNDS = Generator.ValidationsMapping.numeric
"""JSON Schema's words for `ge` and the like. Pydantic leaves its own on a number that has a reader."""


def document() -> JsonSchemaValue:
    _, definitions = AsTyped(ref_template=DEFINITIONS).schemas_of([Outline])
    outline = definitions.pop(Outline.__name__)
    about = {"title": "Friday scenario", "description": "Who is in a group, what is on its calendar, and what happens."}
    return {"$schema": DRAFT_7, **outline, **about, "definitions": definitions}


class AsTyped(Generator):
    """Describes values as people type them. A reader that takes other shapes names them in `json_schema_input_type`."""

    def str_schema(self, schema: core_schema.StringSchema) -> JsonSchemaValue:
        return {"type": [*TEXT]}

    def int_schema(self, schema: core_schema.IntSchema) -> JsonSchemaValue:
        return super().int_schema(schema) | {"type": ["integer", "string"], "pattern": AMOUNT}

    def float_schema(self, schema: core_schema.FloatSchema) -> JsonSchemaValue:
        return super().float_schema(schema) | {"type": ["number", "string"], "pattern": AMOUNT}

    def bool_schema(self, schema: core_schema.BoolSchema) -> JsonSchemaValue:
        return {"type": ["boolean", "string", "integer"], "pattern": _in_any_case(TRUTHS)}

    def literal_schema(self, schema: core_schema.LiteralSchema) -> JsonSchemaValue:
        """An editor offers the first alternative."""
        words = schema["expected"]
        return {"anyOf": [{"enum": words}, {"type": "string", "pattern": _in_any_case(words)}]}

    def dict_schema(self, schema: core_schema.DictSchema) -> JsonSchemaValue:
        found = super().dict_schema(schema)
        keys = schema["keys_schema"]
        return found | {"propertyNames": self.generate_inner(keys)} if keys["type"] == "literal" else found

    def function_before_schema(self, schema: core_schema.BeforeValidatorFunctionSchema) -> JsonSchemaValue:
        """A list that has a reader may be typed as one line of text."""
        found = super().function_before_schema(schema)
        return found | {"type": ["array", *TEXT]} if found.get("type") == "array" else found

    def function_plain_schema(self, schema: core_schema.PlainValidatorFunctionSchema) -> JsonSchemaValue:
        """Any scalar, unless the reader says otherwise. Some YAML libraries give a date a type that JSON lacks."""
        return super().function_plain_schema(schema) or {"not": {"type": ["object", "array"]}}

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        """Only a number, a word or a flag is typed as it is stored."""
        if isinstance(schema.get("default"), str | int | float):
            return super().default_schema(schema)
        return self.generate_inner(schema["schema"])

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        """`model_schema` lets any optional key be empty."""
        return self.generate_inner(schema["schema"])

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        """As `Section` reads it: a key may be in any letter case, and one with no value counts as left out."""
        section = super().model_schema(schema)
        stand_ins = schema["cls"].stand_ins
        required = section.pop("required", [])
        fields = section["properties"]
        for key in fields:
            fields[key] = {BOUNDS.get(word, word): value for word, value in fields[key].items()}
            if key in stand_ins:
                fields[key].pop("minItems", None)
            if key in stand_ins or key not in required:
                fields[key] = _or_empty(fields[key])
        section["patternProperties"] = {f"^(?!{key}$){_in_any_case([key])[1:]}": fields[key] for key in fields}
        if not required:
            return _or_empty(section)
        return section | {"allOf": [_requiring(key, stand_ins.get(key, ())) for key in required]}


def _or_empty(schema: JsonSchemaValue) -> JsonSchemaValue:
    if kinds := schema.get("type"):
        return schema | {"type": [*([kinds] if isinstance(kinds, str) else kinds), "null"]}
    notes: JsonSchemaValue = {key: schema[key] for key in ("description", "default") if key in schema}
    rules = {key: schema[key] for key in schema if key not in notes}
    return {"anyOf": [*rules.get("anyOf", [rules]), {"type": "null"}], **notes}


def _requiring(key: str, stand_ins: Iterable[str]) -> JsonSchemaValue:
    has_none_of_them = {"propertyNames": {"not": {"pattern": _in_any_case([key, *stand_ins])}}}
    return {"if": has_none_of_them, "then": {"required": [key]}}


def _in_any_case(words: Iterable[str]) -> str:
    """A pattern for whatever `keyword` reads as one of these. JSON Schema has no flag for letter case."""
    either_case = re.sub("[a-z]", lambda letter: f"[{letter[0].upper()}{letter[0]}]", "|".join(words))
    return r"^\s*(" + either_case.replace("_", r"(_|[\s-]+)") + r")\s*$"
