"""The person's own clock, as a model needs it: when they may not be asked, and what constraints can say of the time."""

from collections.abc import Iterable
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import ArrayLike

from friday.solvers.constraints import Constraint, Facts, Feature, Vocabulary
from friday.solvers.staged.mdp import Bools
from team.quiet_hours import QuietHours
from team.timing import MINUTE, minutes

DAY = 1440
WEEKDAYS = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
_SHORTHANDS = (*((day[:3], day) for day in WEEKDAYS), ("weekend", "saturday"), ("weekend", "sunday"))

CLOCK_FEATURES: Vocabulary = {"time_of_day": Feature("time"), "weekday": Feature("ranks", WEEKDAYS, covers=_SHORTHANDS)}
"""The moment at which Friday acts, where its person is. Every decision has these."""

Periods = tuple[tuple[int, int], ...]
"""The first minute of each quiet period, and the first after it. They count from a decision's origin."""


def speaks_of_the_clock(constraints: Iterable[Constraint]) -> bool:
    return any(each.features & CLOCK_FEATURES.keys() for each in constraints)


def minute_of_week(time: datetime, timezone: str) -> int:
    """Counted from the midnight at which Monday begins."""
    local = time.astimezone(ZoneInfo(timezone))
    return DAY * local.weekday() + 60 * local.hour + local.minute


def clock_facts(minute: ArrayLike) -> Facts:
    """The values of the `CLOCK_FEATURES` at this minute of the week."""
    days, time_of_day = np.divmod(minute, DAY)
    return {"time_of_day": time_of_day, "weekday": days % 7}


def quiet_periods(quiet: QuietHours | None, origin: datetime, first: int, last: int) -> Periods:
    """Those that overlap the time from the minute `first` to the minute `last`."""
    periods = quiet.periods(origin + first * MINUTE, origin + last * MINUTE) if quiet else []
    return tuple(
        (max(round(minutes(origin, start)), first), min(round(minutes(origin, end)), last + 1))
        for start, end in periods
    )


def is_quiet(periods: Periods, minute: ArrayLike) -> Bools:
    found = np.zeros(np.shape(minute), dtype=bool)
    for start, end in periods:
        found |= np.greater_equal(minute, start) & np.less(minute, end)
    return found
