"""When a person is not to be disturbed, and when their weekly digest is due. Both are by their own clock."""

from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

DIGEST_AT = time(9)
"""On Mondays."""


def quiet_until(now: datetime, hours: tuple[time, time] | None, zone: ZoneInfo) -> datetime | None:
    """The end of the quiet hours that this time falls in, if it does."""
    if hours is None:
        return None
    first, last = hours
    local = now.astimezone(zone)
    is_quiet = first <= local.time() < last if first < last else not last <= local.time() < first
    if not is_quiet:
        return None
    return datetime.combine(local.date() + timedelta(days=0 if local.time() < last else 1), last, zone)


def last_week_end(now: datetime, zone: ZoneInfo) -> datetime:
    local = now.astimezone(zone)
    monday = datetime.combine(local.date() - timedelta(days=local.weekday()), DIGEST_AT, zone)
    return monday if monday <= now else monday - timedelta(days=7)
