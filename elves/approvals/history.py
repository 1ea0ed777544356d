"""Reads a table of past questions, as a spreadsheet saves it."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from math import inf
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elves.errors import BadInputError, suggestion
from elves.formats.document import keyword, read_text
from elves.formats.names import fold
from elves.formats.spelling.times import read_day, read_time
from friday.solvers.staged.mdp import Floats

COLUMNS = "person", "asked_at", "minutes"
MOST_BYTES = 20 * 2**20
MOST_ROWS = 100_000
MOST_FAULTS = 10

_YEAR_LAST = re.compile(r"(\d\d?)([/.-])(\d\d?)\2(\d{4}|\d\d)\b(.*)")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")


class History(NamedTuple):
    """Past questions, one in each row, in the order in which they were asked. Times are in seconds."""

    people: NDArray[np.intp]
    asked: Floats
    took: Floats
    """Infinite if no answer came."""


def read_history(path: Path) -> History:
    """Read a CSV file of past questions. Raises BadInputError with the line and cause of up to ten faults."""
    rows = list(_rows(path))
    if len(rows) < 2:
        raise BadInputError(f"{path}: a history needs at least two rows, one to learn from and one to score")
    is_day_first = _is_day_first([asked for _, _, asked, _ in rows])
    point = _decimal_mark([minutes for *_, minutes in rows])
    ids: dict[str, int] = {}
    people, times, took, faults = [], [], [], []
    for line, person, asked, minutes in rows:
        try:
            if not person:
                raise ValueError("person is empty")
            times.append(_time(asked, is_day_first))
            if bool(times[-1].tzinfo) != bool(times[0].tzinfo):
                raise ValueError("asked_at: either every time gives its offset from UTC, or none does")
            took.append(_minutes(minutes, point) * 60 if minutes else inf)
            people.append(ids.setdefault(fold(person), len(ids)))
        except ValueError as error:
            faults.append(f"{path}:{line}: {error}")
        if len(faults) == MOST_FAULTS:
            break
    if faults:
        raise BadInputError(*faults)
    seconds = np.array([time.replace(tzinfo=time.tzinfo or UTC).timestamp() for time in times])
    order = np.argsort(seconds, kind="stable")
    return History(np.array(people)[order], seconds[order], np.array(took)[order])


def _rows(path: Path) -> Iterator[tuple[int, str, str, str]]:
    text = read_text(path, MOST_BYTES, or_else="cp1252")
    text = re.sub(r"(?i)\A\"?sep=.\"?(?=\n)", "", text)  # Excel's hint.
    first_line = next((line for line in text.split("\n", 100) if line.strip(",;\t ")), "")
    reader = csv.reader(io.StringIO(text), delimiter=max(",;\t|", key=first_line.count), strict=True)
    try:
        filled = (cells for cells in reader if any(cell.strip() for cell in cells))
        header = [keyword(cell) for cell in next(filled, [])]
        for name in COLUMNS:
            if header.count(name) != 1:
                hint = suggestion(name, header).replace("did you mean", "is it") if name not in header else ""
                raise BadInputError(f"{path}:{reader.line_num or 1}: there should be one column called {name!r}{hint}")
        for count, cells in enumerate(filled):
            if count == MOST_ROWS:
                raise BadInputError(f"{path}:{reader.line_num}: more rows than the limit of {MOST_ROWS:,}")
            if any(cell.strip() for cell in cells[len(header) :]):
                raise BadInputError(f"{path}:{reader.line_num}: more cells than columns; is a comma not in quotes?")
            padded = [*cells, *[""] * len(header)]
            person, asked, minutes = (padded[header.index(name)].strip() for name in COLUMNS)
            yield reader.line_num, person, asked, minutes
    except csv.Error as error:
        raise BadInputError(f"{path}:{reader.line_num}: this is not CSV: {error}") from None


def _is_day_first(texts: list[str]) -> bool | None:
    """Whether 03/04/2026 is 3 April, or None if unclear. One date such as 13/01/2026 settles the whole column."""
    dates = [found for text in texts if (found := _YEAR_LAST.match(text))]
    day_first = any(int(found[1]) > 12 or found[2] == "." for found in dates)
    month_first = any(int(found[3]) > 12 for found in dates)
    return None if day_first == month_first else day_first


def _time(text: str, is_day_first: bool | None) -> datetime:
    if found := _YEAR_LAST.match(text):
        first, mark, second, year, clock = found.groups()
        year = year if len(year) == 4 else f"20{year}"
        day, month = (first, second) if is_day_first else (second, first)
        text = f"{first}{mark}{second}{mark}{year}" if is_day_first is None else f"{year}-{month:0>2}-{day:0>2}"
        text += clock
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    try:
        return read_time(text) if ":" in text else datetime.combine(read_day(text), datetime.min.time())
    except ValueError as error:
        raise ValueError(f"asked_at: {error}") from None


def _decimal_mark(texts: list[str]) -> str | None:
    """The column's decimal mark, or None if unclear. 1,245 could be read either way, but 1,5 or 2.75 settles it."""
    marks = set()
    for text in texts:
        found = re.findall("[.,]", text)
        if found and not _GROUPED.fullmatch(text):
            is_grouping = found.count(found[-1]) > 1
            marks.add({",": ".", ".": ","}[found[-1]] if is_grouping else found[-1])
    if not marks and not any("," in text for text in texts):
        return "."
    return marks.pop() if len(marks) == 1 else None


def _minutes(text: str, point: str | None) -> float:
    if point is None and _GROUPED.fullmatch(text):
        raise ValueError(f"minutes: {text!r} could have a decimal mark or a thousands separator")
    point = point or ("," if text.rfind(",") > text.rfind(".") else ".")
    group = "[{} '’\u00a0\u202f]".format("." if point == "," else ",")
    if not re.fullmatch(
        rf"(?:\d{{1,3}}(?:{group}\d{{3}})+|\d{{1,12}}|(?=[{point}]\d))(?:[{point}]\d*)?(?:[eE][-+]?\d\d?)?", text
    ):
        raise ValueError(f"minutes should be a number from 0 up, or empty if no answer came, not {text[:40]!r}")
    return float(re.sub(group, "", text).replace(point, "."))
