"""Writes rows as CSV that is safe to open in a spreadsheet."""

import csv
from collections.abc import Mapping, Sequence
from io import StringIO
from pathlib import Path

from elves.errors import BadInputError

FORMULA_SIGNS = ("=", "+", "-", "@")


def as_csv(rows: Sequence[Mapping[str, object]], columns: Sequence[str] = ()) -> bytes:
    """In UTF-8. Excel needs a byte order mark to know that, so there is one unless the text is plain ASCII.

    `columns` is the heading for a table that may have no rows.
    """
    text = StringIO()
    writer = csv.writer(text)
    writer.writerow(rows[0] if rows else columns)
    writer.writerows(map(_cell, row.values()) for row in rows)
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig", "backslashreplace")


def write_csv(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    try:
        path.write_bytes(as_csv(rows))
    except OSError as error:
        raise BadInputError(f"{path}: cannot be written: {error.strerror}") from None


def _cell(value: object) -> object:
    """An apostrophe keeps text from being run as a formula. A negative number stays a number."""
    if isinstance(value, str) and (value.lstrip().startswith(FORMULA_SIGNS) or value.startswith(("\t", "\r"))):
        return f"'{value}"
    return value
