"""When a person's weekly digest is due, in their own time zone."""

from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

DIGEST_AT = time(9)
"""On Mondays."""


def last_week_end(now: datetime, zone: ZoneInfo) -> datetime:
    """The latest Monday at 09:00 that is not after `now`."""
    local = now.astimezone(zone)
    monday = datetime.combine(local.date() - timedelta(days=local.weekday()), DIGEST_AT, zone)
    return monday if monday <= now else monday - timedelta(days=7)
