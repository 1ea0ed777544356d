"""The days on which a recurring meeting falls."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import count, islice, takewhile

from elves.formats.scenario.schema import MOST_OCCURRENCES, Repeat
from elves.formats.spelling.weekdays import WEEKDAYS


def occurrences(first: date, repeat: Repeat) -> list[date]:
    """The days of the meetings. As in iCalendar, a day that is left out still uses up one of the `count`."""
    weekdays = sorted(map(int, set(repeat.days))) or [first.weekday()]
    allowed = range(5) if repeat.every == "weekday" else weekdays
    if first.weekday() not in allowed:
        raise ValueError(f"it starts on a {WEEKDAYS[first.weekday()].title()}, which is not one of its days")
    last = repeat.until or date(2900, 12, 31)
    candidates = takewhile(lambda day: day <= last, _days(first, repeat, weekdays))
    days = list(islice(candidates, repeat.count or MOST_OCCURRENCES + 1))
    if len(days) > MOST_OCCURRENCES:
        raise ValueError(f"it recurs more often than the limit of {MOST_OCCURRENCES:,} times")
    if not days:
        raise ValueError(f"'until' is {last}, before the first meeting")
    skipped = set(repeat.skip)
    if unknown := skipped.difference(days):
        raise ValueError(f"'except' names {min(unknown)}, when there is no meeting to leave out")
    return [day for day in days if day not in skipped]


def _days(first: date, repeat: Repeat, weekdays: list[int]) -> Iterator[date]:
    if repeat.every == "week":
        monday = first - timedelta(first.weekday())
        weeks = (monday + timedelta(7 * week + day) for week in count(0, repeat.interval) for day in weekdays)
        return (day for day in weeks if day >= first)
    days = (first + timedelta(n) for n in count())
    return islice((day for day in days if repeat.every == "day" or day.weekday() < 5), 0, None, repeat.interval)
