"""The hours of each day in which a person is not to be disturbed."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import Annotated, Final, Literal

from pydantic import Field

ALL_DAY: Final = "all day"
Hours = tuple[time, time]
Day = Hours | Literal["all day"] | None
Schedule = Hours | Annotated[tuple[Day, ...], Field(min_length=7, max_length=7)]
"""One range for every day, or an entry for each day from Monday."""

_DAY = timedelta(days=1)


def checked(schedule: Schedule) -> Schedule:
    """Raises ValueError."""
    week = _week_of(schedule)
    if all(day == ALL_DAY for day in week):
        raise ValueError("quiet hours that last all week leave no time for a message")
    for start, end in (day for day in week if isinstance(day, tuple)):
        if start == end:
            raise ValueError("quiet hours that end when they start could be no time or all day")
        if start.tzinfo or end.tzinfo:
            raise ValueError("quiet hours are times of day with no offset")
    return schedule


def _week_of(schedule: Schedule) -> tuple[Day, ...]:
    match schedule:
        case (time() as start, time() as end):
            return ((start, end),) * 7
    return tuple(day for day in schedule if not isinstance(day, time))


@dataclass(frozen=True)
class QuietHours:
    """Ranges such as 22:00 to 07:00 in the person's time zone. Methods take times in any zone, and return UTC.

    A range belongs to the day on which it begins. If Sunday is quiet all day and Monday from 22:00 to 07:00, Sunday's
    quiet lasts until 07:00 on Monday.

    When daylight saving begins or ends, a time such as 02:30 is skipped or comes twice, so it could mean two instants.
    Quiet hours then begin at the earlier instant and end at the later, so that nobody is woken.
    """

    schedule: Schedule
    zone: tzinfo

    def __post_init__(self) -> None:
        checked(self.schedule)

    def periods(self, since: datetime, until: datetime) -> list[tuple[datetime, datetime]]:
        """The start and end of each quiet period that overlaps this time, in order. A period excludes its end."""
        return list(_periods_between(self, since.astimezone(UTC), until.astimezone(UTC)))

    def quiet_until(self, now: datetime) -> datetime | None:
        """When the person may next be disturbed, or None if they may be now."""
        end = None
        while current := self.periods(end or now, end or now):  # One period may run into the next.
            _, end = current[-1]
        return end

    def overlap(self, since: datetime, until: datetime) -> bool:
        """Whether any of this time is quiet. A meeting that ends as quiet hours begin does not overlap them."""
        return any(start < until for start, _ in self.periods(since, until))

    def _period_from(self, day: date) -> tuple[datetime, datetime] | None:
        hours = self._hours_on(day)
        if hours is None:
            return None
        start, end = (time(0), self._morning_of(day + _DAY)) if hours == ALL_DAY else hours
        last_day = day if start < end and hours != ALL_DAY else day + _DAY
        return min(self._readings(day, start)), max(self._readings(last_day, end))

    def _hours_on(self, day: date) -> Day:
        return _week_of(self.schedule)[day.weekday()]

    def _morning_of(self, day: date) -> time:
        """The time at which this day's hours end, if they run past midnight. Otherwise midnight."""
        hours = self._hours_on(day)
        return hours[1] if isinstance(hours, tuple) and hours[1] < hours[0] else time(0)

    def _readings(self, day: date, clock: time) -> list[datetime]:
        return [datetime.combine(day, clock.replace(fold=fold), self.zone).astimezone(UTC) for fold in (0, 1)]


@lru_cache(maxsize=64)
def _periods_between(hours: QuietHours, since: datetime, until: datetime) -> list[tuple[datetime, datetime]]:
    """Cached, because a Friday asks about the same meeting each time that it decides."""
    first_day = since.astimezone(hours.zone).date() - 2 * _DAY
    last_day = until.astimezone(hours.zone).date() + _DAY
    periods = _periods_of_days(hours, first_day, last_day)
    return [(start, end) for start, end in periods if start <= until and since < end]


@lru_cache(maxsize=256)
def _periods_of_days(hours: QuietHours, first_day: date, last_day: date) -> list[tuple[datetime, datetime]]:
    periods = (hours._period_from(first_day + days * _DAY) for days in range((last_day - first_day).days + 1))
    return [period for period in periods if period]
