"""Dates, times and zones as people write them. What could mean two things is refused."""

import os
import re
from contextlib import suppress
from datetime import UTC, date, datetime
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo, available_timezones

from elves.errors import suggestion

_CLOCK = re.compile(
    r"(?P<day>.+?)(?:T|,?\s+(?:at\s+)?)(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.0+)?)?)?"
    r"\s*(?:(?P<half>[AP])\.?M\.?)?\s*(?P<offset>Z|UTC|[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_YEAR_LAST = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4})")
_DAYS = ("%Y %m %d", "%Y%m%d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+", re.IGNORECASE)


def read_day(text: object) -> date:
    if not isinstance(text, str) or len(text) > 60:
        raise ValueError("should be a date, such as 2026-03-05")
    words = _WEEKDAY.sub("", text.strip())
    if numbers := _YEAR_LAST.fullmatch(words):
        day, month, year = (int(numbers[group]) for group in (1, 3, 4))
        if numbers[2] != "." and day != month and max(day, month) <= 12:
            either = f"{year}-{month:02}-{day:02} or {year}-{day:02}-{month:02}"
            raise ValueError(f"{text!r} is ambiguous; write {either}")
        words = f"{year} {day} {month}" if month > 12 else f"{year} {month} {day}"
    words = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", re.sub(r"[\s,./-]+", " ", words))
    for spelling in _DAYS:
        with suppress(ValueError):
            found = datetime.strptime(words, spelling).date()
            break
    else:
        cause = "is not a day in the calendar" if re.fullmatch(r"\d{4} \d\d? \d\d?", words) else "is not a date"
        raise ValueError(f"{text!r} {cause}; write it as year-month-day, such as 2026-03-05")
    if not 1971 <= found.year <= 2900:
        raise ValueError(f"{text!r} is not a date from 1971 to 2900")
    return found


def read_time(text: object) -> datetime:
    """A time of day on a date. It is naive unless the text gives an offset."""
    parts = _CLOCK.fullmatch(text.strip()) if isinstance(text, str) and len(text) <= 80 else None
    if not parts or not (parts["minute"] or parts["half"]):
        raise ValueError(f"{str(text)[:60]!r} is not a date and time; write it as 2026-03-05 11:50")
    day = read_day(parts["day"])
    hour = int(parts["hour"])
    if parts["half"] and 1 <= hour <= 12:
        hour %= 12
        if parts["half"].upper() == "P":
            hour += 12
    offset = (parts["offset"] or "").upper().replace("UTC", "Z")
    try:
        return datetime.fromisoformat(f"{day}T{hour:02}:{parts['minute'] or '00'}:{parts['second'] or '00'}{offset}")
    except ValueError:
        raise ValueError(f"{text!r} is not a time of day") from None


def read_zone(text: object) -> str:
    name = str(text).strip()
    if found := _zones().get(name.replace(" ", "_").casefold()):
        return found
    by_city = {zone.rpartition("/")[2].casefold(): zone for zone in _zones().values()}
    city = by_city.get(name.replace(" ", "_").rpartition("/")[2].casefold())
    hint = f"; did you mean {city!r}?" if city else suggestion(name, _zones().values(), cutoff=0.75)
    raise ValueError(f"unknown time zone {name[:60]!r}" + (hint or "; use a name such as 'Europe/Paris'"))


def local_zone() -> str:
    """This machine's time zone, or UTC if it does not say."""
    name = os.environ.get("TZ", "").lstrip(":") or str(Path("/etc/localtime").resolve())
    return _zones().get(name.rpartition("zoneinfo/")[2].casefold(), "UTC")


def instant(time: datetime, zone: str) -> datetime:
    """The moment, in UTC, at which the clocks in `zone` show `time`."""
    if time.tzinfo is None:
        time = time.replace(tzinfo=ZoneInfo(zone))
        first, second = time.utcoffset(), time.replace(fold=1).utcoffset()
        assert first is not None
        assert second is not None
        if first < second:
            raise ValueError(f"{time:%Y-%m-%d %H:%M} does not exist in {zone}: the clocks go forward then")
        if first > second:
            either = " or ".join(time.replace(fold=fold).isoformat(" ", "minutes") for fold in (0, 1))
            raise ValueError(f"{time:%Y-%m-%d %H:%M} occurs twice in {zone}; write {either}")
    return time.astimezone(UTC)


@cache
def _zones() -> dict[str, str]:
    return {zone.casefold(): zone for zone in sorted(available_timezones() - {"localtime"})}
