"""Quiet hours: `22:00-07:00`, `none`, or by weekday, as in `{daily: 18:00-09:00, weekends: all day}`."""

from typing import Annotated, Any

from pydantic import PlainValidator

from elves.formats.document import keyword
from elves.formats.spelling.times import read_hours
from elves.formats.spelling.weekdays import WEEKDAYS, read_weekdays
from team.quiet_hours import ALL_DAY, Day, Schedule, checked


def read_quiet_hours(given: Any) -> Schedule | None:
    if isinstance(given, list):
        raise ValueError("should be one range, such as 22:00-07:00, or a line for some days, such as 'sat: all day'")
    week = _read_week(given) if isinstance(given, dict) else (_read_day(given),) * len(WEEKDAYS)
    if not any(week):
        return None
    checked(week)
    return week[0] if len(set(week)) == 1 and isinstance(week[0], tuple) else week


def _read_week(lines: dict[Any, Any]) -> tuple[Day, ...]:
    """Of two lines that name a day, the one with fewer days applies, so `daily` can have exceptions."""
    days_of = {name: read_weekdays(name) for name in lines}
    hours_of = {name: _read_line(name, given) for name, given in lines.items()}
    week = []
    for number, weekday in enumerate(WEEKDAYS):
        names = [name for name in lines if number in days_of[name]]
        fewest = min((len(days_of[name]) for name in names), default=0)
        narrowest = [name for name in names if len(days_of[name]) == fewest]
        if len({hours_of[name] for name in narrowest}) > 1:
            raise ValueError(f"{narrowest[0][:40]!r} and {narrowest[-1][:40]!r} give {weekday.title()} different hours")
        week.append(hours_of[narrowest[0]] if narrowest else None)
    return tuple(week)


def _read_line(name: str, given: Any) -> Day:
    try:
        return _read_day(given)
    except ValueError as error:
        raise ValueError(f"{name[:40]}: {error}; a day may also have 'all day' or 'none'") from None


def _read_day(given: Any) -> Day:
    word = keyword(str(given))
    if word in ("none", "never", "no", "false"):
        return None
    return ALL_DAY if word in ("all_day", "allday", "always") else read_hours(given)


TypedQuietHours = Annotated[
    Schedule | None, PlainValidator(read_quiet_hours, json_schema_input_type=str | dict[str, str | None])
]
