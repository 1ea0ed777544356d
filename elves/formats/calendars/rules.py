"""Normalises a recurrence rule (RRULE) to the standard form, and refuses one that is too costly to expand."""

import re
from datetime import UTC, date, datetime, time
from math import prod
from typing import Any

from elves.errors import suggestion
from elves.formats.calendars.model import BadEventError

MOST_A_DAY = 24
"""The most occurrences that one rule may give in a day."""

_PARTS = (
    *("FREQ", "UNTIL", "COUNT", "INTERVAL", "WKST", "BYSECOND", "BYMINUTE", "BYHOUR", "BYDAY", "BYWEEKDAY"),
    *("BYMONTHDAY", "BYYEARDAY", "BYWEEKNO", "BYMONTH", "BYSETPOS"),
)


def tidied(rule: str, start_day: int) -> str:
    """The rule without spaces, empty parts or vendor extensions.

    Raises BadEventError if dropping a part would change the days on which the event repeats.
    """
    pairs = (part.partition("=") for part in re.sub(r"\s", "", rule.upper()).replace("\\", "").split(";"))
    parts = {name: value.strip(",") for name, _, value in pairs if value.strip(",")}
    if parts.pop("RSCALE", "GREGORIAN") != "GREGORIAN":
        raise BadEventError("it repeats by a calendar other than the Gregorian")
    late_days = start_day > 28 or re.search("29|30|31", parts.get("BYMONTHDAY", ""))
    if parts.pop("SKIP", "OMIT") != "OMIT" and late_days and parts.get("FREQ") in ("MONTHLY", "YEARLY"):
        raise BadEventError("its RRULE moves the days that a month lacks, with SKIP, which Friday cannot follow")
    for name in parts.keys() - _PARTS:
        if not name.startswith("X-") and (name.startswith("BY") or suggestion(name, _PARTS, cutoff=0.8)):
            raise BadEventError(f"its RRULE has the unknown part {name[:30]}")
    return ";".join(f"{name}={parts[name]}" for name in _PARTS if name in parts)


def check(rule: Any, start: date) -> None:
    """Refuse a parsed rule that would take too long to expand, and convert its UNTIL to a time in UTC."""
    frequency = str(rule.get("FREQ", [""])[0]).upper()
    a_day = {"SECONDLY": 86_400, "MINUTELY": 1440, "HOURLY": 24}.get(frequency, len(rule.get("BYHOUR", [0])))
    interval = int(rule.get("INTERVAL", [1])[0])
    if not frequency or interval < 1:
        raise BadEventError("its RRULE cannot be read")
    a_day *= prod(len(rule.get(part, [0])) for part in ("BYMINUTE", "BYSECOND"))
    if a_day > MOST_A_DAY * min(interval, 1440):
        raise BadEventError(f"it repeats more often than the limit of {MOST_A_DAY} times a day")
    last = rule.get("UNTIL", [None])[0]
    if last and isinstance(start, datetime):
        if not isinstance(last, datetime):
            last = datetime.combine(last, time(23, 59, 59))
        if last.year > 2999:
            last = last.replace(year=2999, day=1)
        rule["UNTIL"] = [last.replace(tzinfo=last.tzinfo or start.tzinfo).astimezone(UTC)]
