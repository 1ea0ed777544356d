"""Pydantic's JSON Schema, as draft 7, which editors and AsyncAPI both read, with each field's docstring."""

import ast
import inspect
import re
import sys
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

DRAFT_7 = "http://json-schema.org/draft-07/schema#"
DEFINITIONS = "#/definitions/{model}"


class Generator(GenerateJsonSchema):
    def schemas_of(self, types: Iterable[Any]) -> tuple[dict[Any, JsonSchemaValue], dict[str, JsonSchemaValue]]:
        """A reference to each type's schema, and the definitions that those lead to."""
        references, definitions = self.generate_definitions(
            [(each, "validation", TypeAdapter(each).core_schema) for each in _built(types)]
        )
        return {each: reference for (each, _), reference in references.items()}, {**definitions}  # type: ignore[dict-item]

    def sort(self, value: JsonSchemaValue, parent_key: str | None = None) -> JsonSchemaValue:
        return value

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        model = schema["cls"]
        keys = {name: field.alias for name, field in model.model_fields.items() if field.alias}
        return _described(super().model_schema(schema), model, keys)

    def dataclass_schema(self, schema: core_schema.DataclassSchema) -> JsonSchemaValue:
        return _described(super().dataclass_schema(schema), schema["cls"], {})

    def typed_dict_schema(self, schema: core_schema.TypedDictSchema) -> JsonSchemaValue:
        return _described(super().typed_dict_schema(schema), schema["cls"], {})

    def tagged_union_schema(self, schema: core_schema.TaggedUnionSchema) -> JsonSchemaValue:
        """The tag must be given, though each class has a default for it."""
        return {"oneOf": super().tagged_union_schema(schema)["oneOf"], "required": [schema["discriminator"]]}

    def tuple_schema(self, schema: core_schema.TupleSchema) -> JsonSchemaValue:
        """Draft 7 has no `prefixItems`."""
        found = super().tuple_schema(schema)
        if items := found.pop("prefixItems", None):
            found["items"] = self.get_flattened_anyof(items)
        return found


def _built(types: Iterable[Any]) -> Iterable[Any]:
    """Our models put off building their schemas until they are used."""
    for each in types:
        if hasattr(each, "model_rebuild"):
            each.model_rebuild()
        yield each


def paragraphs(docstring: str) -> str:
    """A docstring without the line breaks that only keep it within the margin."""
    return re.sub(r"(?<=\S)\n(?=[^\s-])", " ", inspect.cleandoc(docstring))


def _described(schema: JsonSchemaValue, cls: type, keys: dict[str, str]) -> JsonSchemaValue:
    """`keys` has the key of each field whose name differs from it."""
    if "description" in schema:
        schema["description"] = paragraphs(schema["description"])
    for name, docstring in _field_docstrings(cls).items():
        if (field := schema.get("properties", {}).get(keys.get(name, name))) is not None:
            field["description"] = paragraphs(docstring)
    return schema


@cache
def _field_docstrings(cls: type) -> dict[str, str]:
    """Python keeps no field's docstring. Pydantic can read them, but would do so whenever any command starts."""
    found: dict[str, str] = {}
    for base in reversed(vars(cls).get("__orig_bases__", cls.__bases__)):  # A TypedDict has only the former.
        if isinstance(base, type):
            found |= _field_docstrings(base)
    for statements in pairwise(_class_bodies(cls.__module__).get(cls.__name__, [])):
        match statements:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(docstring))):
                found[name] = docstring
    return found


@cache
def _class_bodies(module: str) -> dict[str, list[ast.stmt]]:
    if module == "builtins" or module.startswith("pydantic"):
        return {}
    tree = ast.parse(inspect.getsource(sys.modules[module]))
    return {node.name: node.body for node in ast.walk(tree) if isinstance(node, ast.ClassDef)}
