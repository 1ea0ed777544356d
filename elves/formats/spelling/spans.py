"""Lengths of time: `90`, `90 min`, `1h30`, `1.5 hours`, `2 days`."""

import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

SECOND, MINUTE, HOUR, DAY, WEEK = 1, 60, 3600, 86_400, 604_800

_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), SECOND),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), MINUTE),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), HOUR),
    **dict.fromkeys(("d", "day", "days"), DAY),
    **dict.fromkeys(("w", "wk", "wks", "week", "weeks"), WEEK),
}
_PART = re.compile(r"([0-9]{1,9}(?:\.[0-9]{1,9}|,[0-9]{1,2})?) *([a-z]*)\.?(?:,? *(?:and +)?)")
_NUMBER = re.compile(r"[-+]?[0-9.][0-9._]*(e[-+]?[0-9]+)?")


def read_seconds(text: str) -> Fraction:
    """A span that names its units."""
    words = " ".join(text.lower().split())
    written = re.sub(r"^(?:pt(?=[0-9])|an? (?=[a-z]))", lambda found: "" if found[0] == "pt" else "1 ", words)
    if clock := re.fullmatch(r"([0-9]+):([0-5][0-9])", written):
        either = f"{clock[1]} h {clock[2]} min or {clock[1]} min {clock[2]} s"
        raise ValueError(f"{written[:40]!r} could be hours or minutes; write {either}")
    if clock := re.fullmatch(r"([0-9]+)[.,](?!00|25)([0-5][0-9]) *h[a-z]*", written):
        raise ValueError(f"{written[:40]!r} could be a fraction or minutes; write {clock[1]} h {clock[2]} min")

    seconds = Fraction(0)
    last_unit = WEEK + 1
    position = 0
    while position < len(written) or not written:
        part = _PART.match(written, position)
        unit = _UNITS.get(part[2]) if part else None
        if part and not part[2] and last_unit == HOUR and re.fullmatch("[0-5][0-9]", part[1]):
            unit = MINUTE  # As in 1h30.
        if not part or not unit or unit >= last_unit:
            raise ValueError(f"should be a span such as 90 min, 1h30 or 2 days, not {text[:40]!r}")
        seconds += Fraction(part[1].replace(",", ".")) * unit
        last_unit = unit
        position = part.end()
    return seconds


def span_in(unit: int, rounded: bool = False) -> Callable[[Any], Any]:
    """A validator for a number of this unit, which may also be written as a span with units of its own."""

    def read(given: Any) -> Any:
        if not isinstance(given, str) or _NUMBER.fullmatch(given.strip().lower()):
            return given
        number = read_seconds(given) / unit
        return round(number) if rounded or number.denominator == 1 else float(number)

    return read
