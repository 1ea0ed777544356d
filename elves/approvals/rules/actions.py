"""An action is JSON that says exactly what would be done, such as `{"order": 17, "amount": 10.50}`.

It is stored and shown as text, with its keys in the caller's order and its numbers as they were written. Two actions
are the same if they differ only in spacing, in the order of keys, or in how a number is spelt. `true` is not `1`.
"""

import json
import re
from collections.abc import Mapping
from decimal import Context, Decimal
from functools import partial
from math import isfinite
from typing import Any, NoReturn, Self

from elves.errors import BadInputError

MOST_CHARACTERS = 16_000
MOST_LEVELS = 20
MOST_DIGITS = 200
_BLANK = re.compile("[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u2800\u3164\ufe00-\ufe0f\uffa0\U000e0100-\U000e01ef]")
"""Characters that count as printable, and show nothing: fillers, variation selectors and the like."""


class WrittenNumber(float):
    """A number that remembers its spelling, since a float would turn 10.50 into 10.5, and drop a 20th digit."""

    written: str

    def __new__(cls, written: str) -> Self:
        number = super().__new__(cls, written)
        number.written = str(written)
        return number


def parse_json(text: str | bytes, name: str = "the action") -> Any:
    """Read JSON without losing anything. Raises BadInputError, as for a key that is given twice."""
    try:
        text = text.removeprefix("\ufeff") if isinstance(text, str) else text
        return json.loads(
            text, object_pairs_hook=_object, parse_int=_whole_number, parse_float=_fraction, parse_constant=_refuse
        )
    except json.JSONDecodeError as error:
        raise BadInputError(f"{name} is not JSON: {error}") from None
    except RecursionError:
        raise BadInputError(f"{name} is nested more than {MOST_LEVELS} levels deep") from None
    except ValueError as error:
        raise BadInputError(f"{name}: {error}") from None


def parse_action(text: str | None, name: str = "the action") -> Any:
    """An action that was typed, as a Python value. None stays None, so `null` is refused. Raises BadInputError."""
    value = None if text is None else parse_json(text, name)
    if text is not None and value is None:
        raise BadInputError(f"{name} should say what would be done, and null does not")
    return value


def write_json(value: Any, indent: str | None = None, margin: str = "", is_ascii: bool = True) -> str:
    """Like `json.dumps`, but numbers keep their spelling. With `indent`, the result is ASCII unless told not to be."""
    if isinstance(value, WrittenNumber):
        return value.written
    if isinstance(value, Decimal):
        return str(value)
    if not isinstance(value, Mapping | list | tuple):
        return json.dumps(value, ensure_ascii=is_ascii and indent is not None)
    inner = margin + (indent or "")
    write = partial(write_json, indent=indent, margin=inner, is_ascii=is_ascii)
    if isinstance(value, Mapping):
        items = [f"{write(key)}: {write(each)}" for key, each in value.items()]
    else:
        items = [write(each) for each in value]
    opening, closing = "{}" if isinstance(value, Mapping) else "[]"
    if indent is None or not items:
        return opening + ", ".join(items) + closing
    return f"{opening}\n{inner}" + f",\n{inner}".join(items) + f"\n{margin}{closing}"


def read_action(value: Any, name: str = "the action") -> str:
    """Check a Python value, and return the text to store. Raises BadInputError."""
    _check_parts(value, name)
    try:
        text = write_json(value)
        text.encode()
    except ValueError:
        raise BadInputError(f"{name} has text that is not valid Unicode, or a number that is too long") from None
    if len(text) > MOST_CHARACTERS:
        raise BadInputError(f"{name} has {len(text):,} characters, and the limit is {MOST_CHARACTERS:,}")
    parse_json(text, name)  # This refuses NaN, and numbers that are out of range.
    return text


def visible_json(action: str) -> str:
    """The same JSON, with each character that could hide or reorder text, such as U+202E, written as its escape."""
    return "".join(each if is_visible(each) else json.dumps(each)[1:-1] for each in action)


def is_visible(character: str) -> bool:
    return character.isprintable() and not _BLANK.match(character)


def canonical(action: str | None) -> str | None:
    """The one spelling that all texts of the same action share."""
    return None if action is None else write_json(_normalized(parse_json(action)))


def is_same_action(one: str | None, other: str | None) -> bool:
    return canonical(one) == canonical(other)


def _check_parts(value: Any, name: str) -> None:
    level = [value]
    for _ in range(MOST_LEVELS + 1):
        below: list[Any] = []
        for part in level:
            if isinstance(part, Mapping) and not all(isinstance(key, str) for key in part):
                raise BadInputError(f"{name} has a key that is not text")
            if isinstance(part, Mapping | list | tuple):
                below += part.values() if isinstance(part, Mapping) else part
            elif not isinstance(part, str | int | float | Decimal | None):
                raise BadInputError(f"{name} should be JSON data, and has a {type(part).__name__} in it")
            if len(below) > MOST_CHARACTERS:
                raise BadInputError(f"{name} is longer than the limit of {MOST_CHARACTERS:,} characters")
        level = below
    if level:
        raise BadInputError(f"{name} is nested more than {MOST_LEVELS} levels deep")


def _normalized(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _normalized(value[key]) for key in sorted(value)}
    if isinstance(value, list):
        return [_normalized(each) for each in value]
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Decimal(write_json(value)).normalize(Context(prec=MOST_DIGITS))
    return value


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"the key {key[:80]!r} is given twice")
        found[key] = value
    return found


def _whole_number(written: str) -> int:
    if len(written) > MOST_DIGITS:
        raise ValueError(f"a number has more than {MOST_DIGITS} digits")
    return int(written)


def _fraction(written: str) -> float:
    number = float(written)
    has_vanished = number == 0 and written.lower().partition("e")[0].strip("-0.")
    has_a_long_exponent = len(written.lower().partition("e")[2]) > len("+308")
    if len(written) > MOST_DIGITS or not isfinite(number) or has_vanished or has_a_long_exponent:
        raise ValueError(f"the number {written[:40]} is too long, too large or too small")
    return number if repr(number) == written else WrittenNumber(written)


def _refuse(word: str) -> NoReturn:
    raise ValueError(f"{word} is not a number in JSON")
