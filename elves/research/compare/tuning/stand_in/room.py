"""What it is worth to begin a meeting at each minute, and what it costs to hold it up."""

from collections.abc import Sequence

import numpy as np

from elves.research.compare.tuning.stand_in.attendees import Attendee
from elves.sim.score import SITTING, WORTH
from friday.settings import Settings
from friday.solvers.staged.mdp import Floats
from team.meeting import Booking


class Room:
    """The terms of the score for the others at a meeting, as `elves.sim.score` has them."""

    MINUTES = np.arange(300)

    def __init__(self, others: Sequence[Attendee], booking: Booking, weights: Settings) -> None:
        self.weights = weights
        self._others = len(others)
        arrivals = np.array([each.arrives for each in others]).reshape(-1, 1)
        self._person_minutes = np.maximum(self.MINUTES - np.maximum(arrivals, 0), 0).sum(axis=0).astype(np.float32)
        attendance = 1 + np.clip(1 - (arrivals - self.MINUTES) / booking.minutes, 0, 1).sum(axis=0)
        own = weights.value_without_user
        value = worth(booking, weights) * (own * len(booking.attendees) + (1 - own) * attendance)
        self._value = value.astype(np.float32)

    def value(self, begins: Floats) -> Floats:
        return _at(self._value, begins)

    def cost_of_staying(self, since: Floats, start: Floats, until: Floats) -> Floats:
        """Of sitting until the announced start, and of waiting after it."""
        first, middle, last = (_at(self._person_minutes, each) for each in (since, np.minimum(start, until), until))
        sitting = SITTING * np.maximum(middle - first, 0)
        waiting = (last - middle) * (1 + (until - start) / 20)
        return np.asarray(self.weights.wait_cost * (sitting + waiting))

    def cost_of_delaying(self, at: Floats, start: Floats, new_start: Floats, earlier_delays: int) -> Floats:
        suddenness = np.clip(1 - (start - at) / 15, 0, 1)
        drift = (new_start * (1 + new_start / 60) - start * (1 + start / 60)) / 10
        each = (1 + suddenness / 2) * (0.75 * 2**earlier_delays + drift)
        return np.asarray(self.weights.repair_cost * self._others * each)


def worth(booking: Booking, weights: Settings) -> float:
    return weights.success_value * WORTH[booking.importance]


def _at(by_minute: Floats, minutes: Floats) -> Floats:
    return by_minute.take(minutes.astype(int), mode="clip")
