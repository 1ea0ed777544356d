"""Reads a table of past questions, as a spreadsheet saves it."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from math import inf
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elves.errors import BadInputError, suggestion
from elves.formats.document import keyword, read_text
from elves.formats.names import fold
from elves.formats.spelling.columns import Minutes, Times, is_blank
from friday.solvers.staged.mdp import Floats

COLUMNS = "person", "asked_at", "minutes"
ANSWER_COLUMNS = "proposal", "answer"
DELIMITERS = ",;\t|"
MOST_BYTES = 20 * 2**20
MOST_ROWS = 100_000
MOST_LINES_ABOVE_THE_HEADER = 100
MOST_FAULTS = 10

Row = dict[str, str]


class History(NamedTuple):
    """Past questions, one in each row, in the order in which they were asked. Times are in seconds."""

    people: NDArray[np.intp]
    asked: Floats
    took: Floats
    """Infinite if no answer came."""


class Outcomes(NamedTuple):
    """What was answered in each row of a history."""

    kinds: NDArray[np.intp]
    rejected: NDArray[np.bool_]
    """Whether the answer is anything but the proposal."""


def read_history(path: Path) -> History:
    """Read a CSV file of past questions. Raises BadInputError with the line and cause of up to ten faults."""
    return _read(path, COLUMNS, optional=())[0]


def read_history_with_answers(path: Path) -> tuple[History, Outcomes]:
    history, rows = _read(path, COLUMNS + ANSWER_COLUMNS, optional=("kind",))
    rejected = [fold(row["answer"]) != fold(row["proposal"]) for row in rows]
    return history, Outcomes(_numbered(row.get("kind", "") for row in rows), np.array(rejected))


def _read(path: Path, required: Sequence[str], optional: Sequence[str]) -> tuple[History, list[Row]]:
    """The history, and its rows in the same order."""
    lines = list(_rows(path, required, optional))
    if len(lines) < 2:
        raise BadInputError(f"{path}: a history needs at least two rows, one to learn from and one to score")
    rows = [row for _, row in lines]
    dates = Times([row["asked_at"] for row in rows])
    minutes = Minutes([row["minutes"] for row in rows])
    times: list[datetime] = []
    took, faults = [], []
    for line, row in lines:
        try:
            _check_filled(row)
            times.append(_time(row["asked_at"], dates))
            if bool(times[-1].tzinfo) != bool(times[0].tzinfo):
                raise ValueError("asked_at: either every time gives its offset from UTC, or none does")
            took.append(inf if is_blank(row["minutes"]) else minutes.read_seconds(row["minutes"]))
        except ValueError as error:
            faults.append(f"{path}:{line}: {error}")
        if len(faults) == MOST_FAULTS:
            break
    if faults:
        raise BadInputError(*faults)
    seconds = np.array([time.replace(tzinfo=time.tzinfo or UTC).timestamp() for time in times])
    order = np.argsort(seconds, kind="stable")
    people = _numbered(row["person"] for row in rows)
    return History(people[order], seconds[order], np.array(took)[order]), [rows[each] for each in order]


def _check_filled(row: Row) -> None:
    for name in ("person", "proposal"):
        if row.get(name) == "":
            raise ValueError(f"{name} is empty")
    if row.get("answer") == "" and not is_blank(row["minutes"]):
        raise ValueError("answer is empty, but minutes says that one came")


def _time(cell: str, dates: Times) -> datetime:
    try:
        return dates.read(cell)
    except ValueError as error:
        raise ValueError(f"asked_at: {error}") from None


def _numbered(names: Iterable[str]) -> NDArray[np.intp]:
    numbers: dict[str, int] = {}
    return np.array([numbers.setdefault(fold(name), len(numbers)) for name in names])


def _rows(path: Path, required: Sequence[str], optional: Sequence[str]) -> Iterator[tuple[int, Row]]:
    """Each row that is not empty, with the number of its line."""
    lines = io.StringIO(read_text(path, MOST_BYTES, or_else="cp1252")).readlines()
    above, delimiter = _find_header(lines)
    reader = csv.reader(lines[above:], delimiter=delimiter, strict=True)

    def fault(cause: str) -> BadInputError:
        return BadInputError(f"{path}:{above + (reader.line_num or 1)}: {cause}")

    try:
        filled = (cells for cells in reader if any(cell.strip() for cell in cells))
        header = [keyword(cell) for cell in next(filled, [])]
        names = [*required, *(name for name in optional if name in header)]
        for name in names:
            if header.count(name) != 1:
                hint = suggestion(name, header).replace("did you mean", "is it") if name not in header else ""
                raise fault(f"there should be one column called {name!r}{hint}")
        columns = {name: header.index(name) for name in names}
        for count, cells in enumerate(filled):
            if count == MOST_ROWS:
                raise fault(f"more rows than the limit of {MOST_ROWS:,}")
            if any(cell.strip() for cell in cells[len(header) :]):
                raise fault("more cells than columns; is a comma not in quotes?")
            padded = [*cells, *[""] * len(header)]
            yield above + reader.line_num, {name: " ".join(padded[column].split()) for name, column in columns.items()}
    except csv.Error as error:
        raise fault(f"this is not CSV: {error}") from None


def _find_header(lines: list[str]) -> tuple[int, str]:
    """The header is the first line that names the most columns. Returns the count of lines above it, and its delimiter.

    What is above it is a title, or Excel's `sep=;`.
    """

    def columns_named(choice: tuple[int, str]) -> int:
        above, delimiter = choice
        return len({keyword(cell.strip().strip('"')) for cell in lines[above].split(delimiter)} & set(COLUMNS))

    candidates = range(min(len(lines), MOST_LINES_ABOVE_THE_HEADER + 1))
    return max(((above, each) for above in candidates for each in DELIMITERS), key=columns_named, default=(0, ","))
