"""The hours of each day in which a person is not to be disturbed."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class QuietHours:
    """A range such as 22:00 to 07:00 in the person's time zone. Methods take times in any zone, and return UTC.

    When daylight saving begins or ends, a time such as 02:30 is skipped or comes twice, so it could mean two instants.
    Quiet hours then begin at the earlier instant and end at the later, so that nobody is woken.
    """

    start: time
    end: time
    zone: tzinfo

    def __post_init__(self) -> None:
        if self.start == self.end:
            raise ValueError("quiet hours that end when they start could be no time or all day")

    def periods(self, since: datetime, until: datetime) -> list[tuple[datetime, datetime]]:
        """The start and end of each quiet period that overlaps this time, in order. A period excludes its end."""
        return list(_periods_between(self, since.astimezone(UTC), until.astimezone(UTC)))

    def quiet_until(self, now: datetime) -> datetime | None:
        """When the person may next be disturbed, or None if they may be now."""
        end = None
        while current := self.periods(end or now, end or now):  # A change of the clocks can join two periods.
            _, end = current[-1]
        return end

    def overlap(self, since: datetime, until: datetime) -> bool:
        """Whether any of this time is quiet. A meeting that ends as quiet hours begin does not overlap them."""
        return any(start < until for start, _ in self.periods(since, until))

    def _period_from(self, day: date) -> tuple[datetime, datetime]:
        last_day = day if self.start < self.end else day + _DAY
        return min(self._readings(day, self.start)), max(self._readings(last_day, self.end))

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
    return [hours._period_from(first_day + days * _DAY) for days in range((last_day - first_day).days + 1)]
