"""Who goes first when things happen in the same second.

People move, then Fridays decide, then keepers rule. So a Friday sees every move before it decides, and an
arrival wins a tie with a deadline. The order is kept by offsets too small for the log to show.

A job's decisions come last, one after another, so that each proxy has heard of the others' questions.
Each has a second turn, in which it answers all the news of the first round at once.
"""

from datetime import datetime, timedelta
from math import log1p

MINUTE = timedelta(minutes=1)
SECOND = timedelta(seconds=1)
DECIDING = timedelta(milliseconds=1)
RULING = timedelta(milliseconds=2)
SECOND_TURN = timedelta(milliseconds=500)
"""How long after a step's first turn in a second its other turn comes."""
_MICROSECOND = timedelta(microseconds=1)

RUN_UP = 30 * MINUTE
"""Fridays start deciding about a meeting this long before it. From then on, being in its room counts as present."""

NOTICE = {"meeting": timedelta(days=1), "lunch": timedelta(hours=1), "job": timedelta(hours=1)}
"""How long before an activity's start the calendar posts its plan. Each auction sets its own opening time."""


def whole(time: datetime) -> datetime:
    """The time without its fraction of a second. This is called often, and `replace` is four times slower."""
    return time - _MICROSECOND * time.microsecond if time.microsecond else time


def in_phase(time: datetime, phase: timedelta) -> datetime:
    """The moment that is `phase` into the second of `time`, or `time` itself if that has passed."""
    return max(time, whole(time) + phase)


def turn_for(risk: float, seat: int) -> timedelta:
    """The phase in which a step is decided, which is earlier for a greater risk.

    Risks within about 4% of each other share a millisecond, in which they go by `seat`.
    """
    rank = max(499 - round(25 * log1p(risk)), 3)
    return timedelta(milliseconds=rank, microseconds=seat % 1000)


def minutes(since: datetime, until: datetime) -> float:
    return (whole(until) - whole(since)) / MINUTE
