"""The states of the paper's delay MDP, as arrays that broadcast over four axes:

(delays so far, minute) × who has control × place × start

The minute counts from the start as now scheduled, so a delay winds it back. The stages are therefore ordered by delays
so far and then by minute, and a delay skips ahead among them. The last axis has one value, unless something needs
the time on the wall. Then it has the minutes by which the start has been put off.
"""

from collections.abc import Sequence

import numpy as np

from friday.decisions.meeting.axes import QUESTION_AXIS, STAGE_AXIS, WHEREABOUTS_AXIS, Axes, Schedule, along
from friday.decisions.meeting.situation import PLACES, Place, Situation
from friday.solvers.staged.mdp import Bools
from team.meeting import MOST_DELAYS

LENGTHS = (5, 15, 30)
"""The delays to choose from."""
EARLIEST = -40
"""The minute to which a delay can wind the clock back."""
FRIDAY, PERSON = range(2)
"""Who has control."""


def minutes_of(situation: Situation) -> range:
    """The last is the deadline, at which the team's patience runs out."""
    return range(EARLIEST, situation.patience + 1)


class Grid(Axes):
    """It has the attributes of `Axes`, so that constraints can say the same of both models."""

    def __init__(self, situation: Situation, starts: Sequence[int]) -> None:
        self.minutes = minutes_of(situation)
        delays = range(MOST_DELAYS + 1)
        stages = np.tile(self.minutes, len(delays))
        super().__init__(situation, stages.tolist(), [Schedule(0, start) for start in starts])
        self.shape = len(stages), 2, len(PLACES), len(starts)
        self.delays = along(STAGE_AXIS, np.repeat(delays, len(self.minutes)))
        self.late = along(STAGE_AXIS, stages)
        self.now = self.late + self.start
        self.question = along(QUESTION_AXIS, (FRIDAY, PERSON))
        self.whereabouts = along(WHEREABOUTS_AXIS, range(len(PLACES)))

    def at(self, *places: Place) -> Bools:
        return np.isin(self.whereabouts, [PLACES.index(place) for place in places])
