"""Dates and lengths of time in a spreadsheet's column, where one cell can settle how to read the others."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta

from elves.formats.spelling.spans import HOUR, MINUTE, read_seconds
from elves.formats.spelling.times import read_day, read_time

_NUMBERS = re.compile(r"(\d\d?)([/.-])(\d\d?)\2(\d{4}|\d\d)(?!\d)(.*)")
_NAMED_MONTH = re.compile(r"(\d\d?)[ /.-]+([A-Za-z]{3,9})[ /.-]+(\d\d)(?![\d:])(.*)")
_SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?")
_DAY_ZERO = datetime(1899, 12, 30)
"""The day from which Excel counts."""
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_STOPWATCH = re.compile(r"(\d{1,5}):([0-5]\d):([0-5]\d)")
_NO_VALUE = {"", "-", "–", "—", "n/a", "n.a.", "#n/a", "na", "nan", "none", "null"}


def is_blank(cell: str) -> bool:
    return cell.lower() in _NO_VALUE


class Times:
    """Reads the cells of a column of dates, with or without times of day."""

    def __init__(self, cells: Sequence[str]) -> None:
        dates = [found for cell in cells if (found := _NUMBERS.match(cell))]
        self._is_year_first = _is_year_first(dates)
        self._is_day_first = _is_day_first(dates)

    def read(self, cell: str) -> datetime:
        """Raises ValueError."""
        if _SERIAL.fullmatch(cell):
            return _DAY_ZERO + timedelta(seconds=round(float(cell.replace(",", ".")) * 86_400))
        text = self._with_the_year_in_full(cell)
        with suppress(ValueError):
            return datetime.fromisoformat(text)
        return read_time(text) if ":" in text else datetime.combine(read_day(text), datetime.min.time())

    def _with_the_year_in_full(self, cell: str) -> str:
        if named := _NAMED_MONTH.match(cell):
            return "{} {} 20{}{}".format(*named.groups())
        found = _NUMBERS.match(cell)
        if not found:
            return cell
        first, mark, second, last, clock = found.groups()
        if self._is_year_first is None:
            raise ValueError(f"{cell[:40]!r} is ambiguous: the year could be first or last; write it in full")
        if self._is_year_first:
            return f"20{first}-{second:0>2}-{last}{clock}"
        year = last if len(last) == 4 else f"20{last}"
        if self._is_day_first is None:
            return f"{first}{mark}{second}{mark}{year}{clock}"
        day, month = (first, second) if self._is_day_first else (second, first)
        return f"{year}-{month:0>2}-{day:0>2}{clock}"


class Minutes:
    """Reads the cells of a column of minutes. A cell may name its own unit, as in `2 h`."""

    def __init__(self, cells: Sequence[str]) -> None:
        self._point = _decimal_mark([cell for cell in cells if cell[-1:].isdigit()])

    def read_seconds(self, cell: str) -> float:
        """Raises ValueError."""
        if self._point is None and _GROUPED.fullmatch(cell):
            raise ValueError(f"minutes: {cell!r} could have a decimal mark or a thousands separator")
        point = self._point or ("," if cell.rfind(",") > cell.rfind(".") else ".")
        group = "[{} '’\u00a0\u202f]".format("." if point == "," else ",")
        whole = rf"\d{{1,3}}(?:{group}\d{{3}})+|\d{{1,12}}|(?=[{point}]\d)"
        if re.fullmatch(rf"(?:{whole})(?:[{point}]\d*)?(?:[eE][-+]?\d\d?)?", cell):
            return float(re.sub(group, "", cell).replace(point, ".")) * MINUTE
        if clock := _STOPWATCH.fullmatch(cell):
            return float(int(clock[1]) * HOUR + int(clock[2]) * MINUTE + int(clock[3]))
        with suppress(ValueError):
            return float(read_seconds(cell))
        raise ValueError(
            f"minutes should be a number from 0 up, a span such as 2 h, or empty if no answer came, not {cell[:40]!r}"
        )


def _is_year_first(dates: list[re.Match[str]]) -> bool | None:
    """Whether 26-03-04 is in 2026, or None if unclear. A history has more different days than different years."""
    could_be = all(len(each[1]) == len(each[4]) == 2 and int(each[3]) <= 12 and int(each[4]) <= 31 for each in dates)
    firsts, lasts = (len({each[group] for each in dates}) for group in (1, 4))
    if not could_be or lasts < max(firsts, 2):
        return False
    return True if lasts >= 3 * firsts else None


def _is_day_first(dates: list[re.Match[str]]) -> bool | None:
    """Whether 03/04/2026 is 3 April, or None if unclear. One date such as 13/01/2026 settles the whole column."""
    day_first = any(int(found[1]) > 12 or found[2] == "." for found in dates)
    month_first = any(int(found[3]) > 12 for found in dates)
    return None if day_first == month_first else day_first


def _decimal_mark(cells: list[str]) -> str | None:
    """The column's decimal mark, or None if unclear. 1,245 could be read either way, but 1,5 or 2.75 settles it."""
    marks = set()
    for cell in cells:
        found = re.findall("[.,]", cell)
        if found and not _GROUPED.fullmatch(cell):
            is_grouping = found.count(found[-1]) > 1
            marks.add({",": ".", ".": ","}[found[-1]] if is_grouping else found[-1])
    if not marks and not any("," in cell for cell in cells):
        return "."
    return marks.pop() if len(marks) == 1 else None
