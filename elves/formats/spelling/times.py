"""Dates and times."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from zoneinfo import ZoneInfo

from elves.formats.spelling.spans import read_seconds
from elves.formats.spelling.weekdays import WEEKDAYS

_CLOCK = re.compile(
    r"(?P<day>.+?)(?P<joint>T|,?\s+(?:at\s+)?)(?P<hour>\d\d?)(?:[:.h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.0+)?)?)?"
    r"\s*(?:(?P<half>[AP])\.?M\.?)?\s*(?P<offset>Z|UTC|[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_HOUR = r"\d\d?(?:[:.h]\d\d)?\s*(?:[AP]\.?M\.?)?"
_RANGE = re.compile(rf".+\d\S*\s(?:at\s)?{_HOUR}\s*(?:[-–—]|to|until|till)\s*{_HOUR}", re.IGNORECASE)
_YEAR_LAST = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4})")
_DAYS = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)
_BETWEEN_DAYS = re.compile(r"(?:(?<=\d{4})|(?<=[-/]\d\d)|(?<=[-/]\d))\s*(?:[,;]\s*(?:and\s)?|\sand\s|\s(?=\d{4}-))\s*")

_OR_A_RANGE = "or a range"
"""The name of an offset that may be the end of a range, as in 09:00-10:00. Only the file's zone can tell which."""
_GIVE_THE_START = "give the start alone, and any length as 'minutes'"
LONGEST_SPAN = timedelta(days=366)
LONGEST_RANGE = timedelta(hours=4)
"""Up to this length, 11:00-01:00 may be a range that ends in the afternoon."""


def several_days(text: str) -> list[str]:
    """Split a list of dates, some of which may have commas of their own."""
    return [part for part in _BETWEEN_DAYS.split(text.strip()) if part] or [text]


def read_day(text: object) -> date:
    if not isinstance(text, str) or len(text) > 60:
        raise ValueError("should be a date, such as 2026-03-05")
    weekday = _WEEKDAY.match(text.strip())
    words = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", _WEEKDAY.sub("", text.strip()))
    if numbers := _YEAR_LAST.fullmatch(words):
        day, month, year = (int(numbers[group]) for group in (1, 3, 4))
        if numbers[2] != "." and day != month and max(day, month) <= 12:
            either = f"{year}-{month:02}-{day:02} or {year}-{day:02}-{month:02}"
            raise ValueError(f"{text!r} is ambiguous; write {either}")
        words = f"{year} {day} {month}" if month > 12 else f"{year} {month} {day}"
    words = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", re.sub(r"[\s,./-]+", " ", words))
    words = re.sub(r"(?i)\bsept\b", "Sep", words.replace(" of ", " "))
    for spelling in _DAYS:
        with suppress(ValueError):
            found = datetime.strptime(words, spelling).date()
            break
    else:
        cause = "is not a day in the calendar" if re.fullmatch(r"\d{4} \d\d? \d\d?", words) else "is not a date"
        raise ValueError(f"{text!r} {cause}; write it as year-month-day, such as 2026-03-05")
    if not 1971 <= found.year <= 2900:
        raise ValueError(f"{text!r} is not a date from 1971 to 2900")
    name = WEEKDAYS[found.weekday()]
    if weekday and not name.startswith(weekday[1].lower()):
        raise ValueError(f"{text!r} cannot be right: {found} is a {name.title()}")
    return found


def read_time(text: object) -> datetime:
    """A time of day on a date. It is naive unless the text gives an offset."""
    written = re.sub(r"(?i)\b(?:12\s*)?noon$", "12:00", text.strip()) if isinstance(text, str) else ""
    parts = _CLOCK.fullmatch(written) if len(written) <= 80 else None
    could_be_an_offset = bool(parts and parts["offset"] and (parts["minute"] or parts["half"]))
    if not could_be_an_offset and len(written) <= 80 and _RANGE.fullmatch(written):
        raise ValueError(f"{written!r} is a range; {_GIVE_THE_START}")
    if not parts or not (parts["minute"] or parts["half"]):
        raise ValueError(f"{str(text)[:60]!r} is not a date and time; write it as 2026-03-05 11:50")
    day = read_day(parts["day"])
    hour = _hour_of(int(parts["hour"]), (parts["half"] or "").upper(), written)
    offset = (parts["offset"] or "").upper().replace("UTC", "Z")
    try:
        found = datetime.fromisoformat(f"{day}T{hour:02}:{parts['minute'] or '00'}:{parts['second'] or '00'}{offset}")
    except ValueError:
        raise ValueError(f"{text!r} is not a time of day") from None

    is_iso = parts["joint"].upper() == "T" or parts["second"] or re.search(r"\s-", written[parts.start("hour") :])
    behind = -(found.utcoffset() or timedelta(0))
    if offset.startswith("-") and behind and not is_iso and _could_end_a_range(found, behind):
        return found.replace(tzinfo=timezone(-behind, _OR_A_RANGE))
    if not timedelta(hours=-14) <= behind <= timedelta(hours=12):
        raise ValueError(f"{written!r} has an offset that no place has; if it is a range, {_GIVE_THE_START}")
    return found


def read_time_of_day(text: object) -> time:
    """A time on the local clock."""
    written = f"2000-01-01 {text}"
    if _RANGE.fullmatch(written[:100]):
        raise ValueError(f"{str(text)[:40]!r} is a range, or has an offset; give one time on the group's clock")
    try:
        found = read_time(written)
    except ValueError:
        raise ValueError(f"{str(text)[:40]!r} is not a time of day, such as 11:30") from None
    if found.tzinfo:
        raise ValueError(f"{str(text)[:40]!r} has an offset; give the time on the group's clock")
    return found.time()


def read_deadline(text: object) -> timedelta | datetime | time:
    """A span from some start, in minutes unless it has a unit, or else a time with or without its date."""
    if not isinstance(text, str):
        raise ValueError("should be a span such as 70 min, or a time such as 2026-03-05 10:10")
    written = text.strip()
    length = re.sub(r"(?i)^(?:[-+]|in |within )\s*", "", written)
    try:
        seconds = round(read_seconds(f"{length} min" if re.fullmatch(r"\d+(\.\d+)?", length) else length))
    except ValueError:
        if re.search(r"\b\d{4}\b", written):  # A year.
            return read_time(written)
        if re.search(r"(?i)\d:\d|\d\s*[ap]\.?m\b|noon", written):
            return read_time_of_day(written)
        raise
    if seconds > LONGEST_SPAN.total_seconds():
        raise ValueError(f"{written[:40]!r} is past the limit of {LONGEST_SPAN.days} days")
    return timedelta(seconds=-seconds if written.startswith("-") else seconds)


def read_hours(text: object) -> tuple[time, time]:
    """A range of the day, such as `22:00-07:00` or `10pm to 7am`. It may run past midnight."""
    ends = re.split(r"(?i)\s*(?:[-–—]|\bto\b|\buntil\b|\btill\b)\s*", str(text).strip()[:100])
    if len(ends) != 2:
        raise ValueError(f"{str(text)[:40]!r} is not a range of hours, such as 22:00-07:00")
    first, last = (read_time_of_day(re.sub("(?i)^(midnight|24:00)$", "00:00", each)) for each in ends)
    if first == last:
        raise ValueError(f"{str(text)[:40]!r} could be no time or all day")
    return first, last


def _hour_of(hour: int, half: str, written: str) -> int:
    if (half == "A" and hour > 12) or (half == "P" and hour == 0):
        raise ValueError(f"{written!r} is both before noon and after it")
    if not half or hour > 12:
        return hour
    return hour % 12 + (12 if half == "P" else 0)


def _could_end_a_range(start: datetime, end: timedelta) -> bool:
    length = end - timedelta(hours=start.hour, minutes=start.minute)
    return length > timedelta(0) or (start.hour <= 12 and length + timedelta(hours=12) <= LONGEST_RANGE)


def instant(time: datetime, zone: str) -> datetime:
    """The moment, in UTC, at which the clocks in `zone` show `time`."""
    if time.tzname() == _OR_A_RANGE and time.astimezone(ZoneInfo(zone)).utcoffset() != time.utcoffset():
        written = time.isoformat(" ", "minutes")
        remedy = f"for a range, {_GIVE_THE_START}; for an offset, write {time.isoformat()}"
        raise ValueError(f"{written} could be a range or an offset from UTC: {remedy}")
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
