"""Checks a document against a pydantic schema, and words each fault for whoever wrote the file."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    TypeAdapter,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails, PydanticCustomError

from elves.errors import suggestion
from elves.formats.document import Document, Where, keyword

T = TypeVar("T")
M = TypeVar("M", bound=BaseModel)

Keyword = Annotated[T, BeforeValidator(lambda text: keyword(text) if isinstance(text, str) else text)]
"""One of a fixed set of words, in any letter case."""

OneOrMore = Annotated[list[T], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)]


def distinct_keys(same: Callable[[str], str]) -> BeforeValidator:
    """Refuses a mapping in which one key would silently take the place of another."""

    def check(given: Any) -> Any:
        first: dict[str, str] = {}
        for key in given if isinstance(given, dict) else ():
            if first.setdefault(same(key), key) != key:
                raise ValueError(f"{key[:70]!r} is the same as {first[same(key)][:70]!r}")
        return given

    return BeforeValidator(check)


def _version(number: int) -> int:
    if number != 1:
        raise ValueError(f"this Friday reads version 1 of the format, not {number}; upgrade it")
    return number


Version = Annotated[int, AfterValidator(_version)]


_SYNONYMS = {
    **dict.fromkeys(("duration", "length"), "minutes"),
    **dict.fromkeys(("depends_on", "needs", "requires"), "after"),
    **dict.fromkeys(("agent", "owner", "who"), "by"),
    "deadline": "due",
    "tasks": "steps",
}


class Section(BaseModel):
    """A mapping in a file. Keys may be in any letter case, and one with no value counts as left out."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    stand_ins: ClassVar[dict[str, tuple[str, ...]]] = {}
    """For a required key: the other keys from which it is filled in, so that a file with one may leave it out."""

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return {} if given is None else given
        known = cls.keys()
        tidy: dict[str, Any] = {}
        for key, value in given.items():
            word = key if key in known else keyword(key)
            if word in tidy:
                raise PydanticCustomError("twice", "the key '{key}' is given twice", {"key": word})
            if word not in known:
                tidy[key] = _Unknown(known)
            elif value is not None:
                tidy[word] = value
        return tidy

    @classmethod
    @cache
    def keys(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]


class _Unknown(list[str]):
    """Stands in for the value of an unknown key, and carries the known keys to the error's wording."""


def validate(schema: type[M], given: Any, document: Document, where: Where = (), context: Any = None) -> M | None:
    """The value as `schema`, or None after noting every fault in the document."""
    try:
        return schema.model_validate(given, context=context)
    except ValidationError as invalid:
        errors = invalid.errors(include_url=False)
    # A misspelt key is one fault, not an unknown key and a missing one.
    hints = {
        (error["loc"][:-1], _key_hint(str(error["loc"][-1]), error["input"]))
        for error in errors
        if error["type"] == "extra_forbidden"
    }
    for error in errors:
        loc = error["loc"]
        is_misspelt = error["type"] == "missing" and (loc[:-1], suggestion(str(loc[-1]), [str(loc[-1])])) in hints
        if not is_misspelt:
            is_misshapen = error["type"] == "extra_forbidden" or error["type"].endswith("_type")
            note = document.misshapen if is_misshapen else document.fault
            note((*where, *loc), _cause(error, where))
    return None


def sound_values(schema: type[Section], given: Any) -> dict[str, Any]:
    """The values of a faulty section that are each sound, by key, so that the checks between them can go on."""
    values = {}
    for key, value in given.items() if isinstance(given, dict) else ():
        if keyword(key) in schema.model_fields:
            with suppress(ValidationError):
                values[keyword(key)] = _reader_of(schema, keyword(key)).validate_python(value)
    return values


@cache
def _reader_of(schema: type[Section], key: str) -> TypeAdapter[Any]:
    return TypeAdapter(schema.model_fields[key].rebuild_annotation())


def _key_hint(key: str, known: list[str]) -> str:
    """Suggests a key that is spelt nearly the same, or that means the same."""
    meant = _SYNONYMS.get(keyword(key))
    return suggestion(meant if meant and meant in known else key, known)


def _cause(error: ErrorDetails, where: Where) -> str:
    names = [step for step in (*where, *error["loc"]) if isinstance(step, str) and step != "[key]"]  # pydantic's mark
    key = names[-1] if names else "the file"
    given = error["input"]
    message = error["msg"].removeprefix("Value error, ")
    match error["type"]:
        case "extra_forbidden":
            return f"unknown key {key!r}" + (_key_hint(key, given) or f"; the keys here are {', '.join(given)}")
        case "missing":
            return f"{key!r} is missing"
        case "value_error" | "twice":
            return f"{key}: {message}" if error["loc"] and isinstance(error["loc"][-1], str) else message
        case "model_type" | "dict_type":
            message = "should be a mapping of keys to values"
        case "list_type":
            message = "should be a list"
        case "string_type":
            message = "should be text; put quotes round any that has a colon or a bracket in it"
        case "int_parsing" | "int_type" | "int_from_float":
            message = "should be a whole number"
        case "float_parsing" | "float_type":
            message = "should be a number"
        case "bool_parsing" | "bool_type":
            message = "should be true or false"
        case "string_too_long":
            return f"{key}: its {len(given):,} characters are more than the limit of {error['ctx']['max_length']:,}"
        case "too_long":
            return f"{key}: {len(given):,} are more than the limit of {error['ctx']['max_length']:,}"
        case "too_short" | "string_too_short":
            return f"{key} should not be empty"
    hint = suggestion(str(given), re.findall(r"'(\w+)'", message)) if error["type"] == "literal_error" else ""
    shown = f", not {given[:60]!r}" if isinstance(given, str) else ""
    return f"{key} {re.sub(r'^(Input|String) ', '', message)}{shown}{hint}"
