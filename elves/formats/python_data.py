"""Reads Python's own dictionaries and lists as a document, so that they are checked just as a file is."""

from collections.abc import Iterable, Mapping
from datetime import date, time, timedelta, tzinfo
from numbers import Number
from pathlib import Path, PurePath

import numpy as np

from elves.formats.document import MOST_DEPTH, MOST_VALUES, Document, ParsedNode, Where


def document_of(name: str, data: object) -> Document:
    """A fault in it is placed by its keys, such as `meetings.0.start`. Raises BadInputError."""
    document = Document(Path(name), ParsedNode(1, None), has_lines=False)
    values = 0

    def node(given: object, where: Where) -> ParsedNode:
        nonlocal values
        values += 1
        if len(where) > MOST_DEPTH:
            raise document.refusal(where, f"nested deeper than the limit of {MOST_DEPTH} levels")
        if values > MOST_VALUES:
            raise document.refusal(where, f"past the limit of {MOST_VALUES:,} values")
        if isinstance(given, Mapping):
            keys = [text(key, where) for key in given]
            if len(set(keys)) < len(keys):
                raise document.refusal(where, "two of its keys are the same as text")
            pairs = zip(keys, given.values(), strict=True)
            return ParsedNode(1, {key: node(each, (*where, key)) for key, each in pairs})
        if isinstance(given, set | frozenset):
            given = sorted(given, key=str)  # A set's own order differs from process to process.
        if isinstance(given, Iterable) and not isinstance(given, str | bytes):
            return ParsedNode(1, [node(each, (*where, number)) for number, each in enumerate(given)])
        return ParsedNode(1, None if given is None else text(given, where))

    def text(given: object, where: Where) -> str:
        """As it would be written in a file."""
        if isinstance(given, bool | np.bool_):
            return "true" if given else "false"
        if isinstance(given, timedelta):
            return f"{given / timedelta(minutes=1):.10g} min"
        if isinstance(given, str | Number | date | time | tzinfo | PurePath):
            return str(given)
        raise document.refusal(where, f"should be text, a number or a time, not {type(given).__name__}")

    document.root = node(data, ())
    return document
