"""Reads a file that may be JSON beyond a document's usual limits, without ever holding all of its data."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from elves.errors import BadInputError
from elves.formats.document import MOST_BYTES, MOST_VALUES, Document, ParsedNode, keyword, parse_document, read_text

MOST_JSON_BYTES = 256 * 1024 * 1024
BATCH = 200
"""Entries that are handed over together. Many more would not fit in the processor's cache."""

_SPACE = r"[ \t\n\r]*"
_KEY = rf'{_SPACE}("[^"\\]*(?:\\.[^"\\]*)*"){_SPACE}:{_SPACE}'
_FIRST_KEY = re.compile(_SPACE + r"\{" + _KEY)
_NEXT_KEY = re.compile(_SPACE + "," + _KEY)
_EMPTY = re.compile(_SPACE + r"\{" + _SPACE + r"\}")
_CLOSE = re.compile(_SPACE + r"\}")

Take = Callable[[dict[str, Any]], None]


def read_large(path: Path, bulk: str, take: Take, advance: Callable[[], None]) -> tuple[Document, Any]:
    """A document and its data. JSON may exceed the usual limits: it is then read without lines, and keeps its types.

    In such JSON, the entries of the mapping under the top-level key `bulk` go to `take`, some at a time, and are left
    out of the data. `advance` is called for each hundredth of the text.
    """
    text = read_text(path, MOST_JSON_BYTES)
    if len(text) < 2 * MOST_VALUES or not re.match(r"\s*\{", text):
        if len(text) > MOST_BYTES:
            raise BadInputError(f"{path}:1: a file of more than {MOST_BYTES // 2**20} MB must be JSON")
        document = parse_document(path, text)
        return document, document.root.plain()
    try:
        return Document(path, ParsedNode(1, None), has_lines=False), _Reader(text).read(bulk, take, advance)
    except json.JSONDecodeError as error:
        raise BadInputError(f"{path}:{error.lineno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise BadInputError(f"{path}: nested too deeply") from None
    except ValueError as error:
        raise BadInputError(f"{path}: {error}") from None


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise ValueError(f"duplicate key {Counter(key for key, _ in pairs).most_common(1)[0][0]!r}")
    return found


class _Reader:
    """Steps through the keys of the two outer mappings, and leaves each value, and each fault's wording, to `json`."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.position = 0
        self.decode = json.JSONDecoder(object_pairs_hook=_mapping).raw_decode

    def read(self, bulk: str, take: Take, advance: Callable[[], None]) -> dict[str, Any]:
        data: dict[str, Any] = {}
        percent = 0
        for key in self._keys():
            if keyword(key) == bulk and self.text.startswith("{", self.position):
                data[key] = {}
                entries = ((name, self._value()) for name in self._keys())
                while batch := dict(islice(entries, BATCH)):
                    take(batch)
                    while percent < 100 * self.position // len(self.text):
                        percent += 1
                        advance()
            else:
                data[key] = self._value()
        self._parse_rest(after="{}")
        return data

    def _keys(self) -> Iterator[str]:
        """The keys of the mapping that begins here. The caller reads each one's value before it asks for the next."""
        seen = set()
        found = _FIRST_KEY.match(self.text, self.position)
        while found:
            key, _ = self.decode(self.text, found.start(1))
            if key in seen:
                raise ValueError(f"duplicate key {key!r}")
            seen.add(key)
            self.position = found.end()
            yield key
            found = _NEXT_KEY.match(self.text, self.position)
        if end := (_CLOSE if seen else _EMPTY).match(self.text, self.position):
            self.position = end.end()
        else:
            self._parse_rest(after='{"":""' if seen else "")

    def _value(self) -> Any:
        value, self.position = self.decode(self.text, self.position)
        return value

    def _parse_rest(self, after: str) -> None:
        """Raises JSONDecodeError for what is wrong here. `after` stands in for all that has been read."""
        try:
            json.loads(after + self.text[self.position :])
        except json.JSONDecodeError as error:
            raise json.JSONDecodeError(error.msg, self.text, self.position + error.pos - len(after)) from None
