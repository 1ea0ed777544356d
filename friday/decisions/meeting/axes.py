"""The states of the delay MDP, as arrays that broadcast over its four axes:

stage × question × whereabouts × schedule
"""

from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from friday.decisions.meeting.situation import PLACES, Place, Situation
from friday.decisions.meeting.user_model import (
    DESK,
    NO_QUESTION,
    ON_THE_WAY,
    PHONE,
    QUESTIONS,
    UNDELIVERED,
    WHEREABOUTS,
)
from friday.solvers.staged.mdp import Bools

STAGE_AXIS, QUESTION_AXIS, WHEREABOUTS_AXIS, SCHEDULE_AXIS = range(4)


class Schedule(NamedTuple):
    """What this Friday has done to the team's plans."""

    delays: int
    start: int
    released: bool = False


RELEASED = Schedule(0, 0, released=True)


def along(axis: int, values: Any) -> NDArray[Any]:
    """Lay values out along one of the four axes."""
    return np.asarray(values).reshape([-1 if each == axis else 1 for each in range(4)])


@cache
def _at(places: tuple[Place, ...]) -> Bools:
    return np.isin(along(WHEREABOUTS_AXIS, range(WHEREABOUTS)), [PLACES.index(place) for place in places])


class Axes:
    question = along(QUESTION_AXIS, range(QUESTIONS))
    whereabouts = along(WHEREABOUTS_AXIS, range(WHEREABOUTS))

    def __init__(self, situation: Situation, stage_minutes: Sequence[int], schedules: Sequence[Schedule]) -> None:
        self.situation = situation
        self.schedules = schedules
        self.shape = len(stage_minutes), QUESTIONS, WHEREABOUTS, len(schedules)
        self.now = along(STAGE_AXIS, stage_minutes)
        self.soon = along(STAGE_AXIS, [*stage_minutes[1:], stage_minutes[-1]])
        self.start = along(SCHEDULE_AXIS, [each.start for each in schedules])
        self.delays = along(SCHEDULE_AXIS, [situation.delays_used + each.delays for each in schedules])
        self.released = along(SCHEDULE_AXIS, [each.released for each in schedules])

    def at(self, *places: Place) -> Bools:
        """Where the person is staying at one of these places."""
        return _at(places)

    @cached_property
    def on_the_way(self) -> Bools:
        return self.whereabouts >= ON_THE_WAY

    @property
    def asks_at_the_desk(self) -> Bools:
        """Where a question would go to the desk, and not to the phone."""
        return np.asarray(self.at("office") & (self.question == NO_QUESTION))

    @cached_property
    def consulted(self) -> Bools:
        """Where Friday has tried its person, or has heard from them, or is not one that asks."""
        needs_no_question = self.situation.promised or not self.situation.may_ask
        return np.asarray((self.question != NO_QUESTION) | needs_no_question)

    @property
    def is_silent(self) -> Bools:
        """Where a question has outlived its first span, which is `FAIR_CHANCE`, and is not known to have been lost."""
        return ~np.isin(self.question, (NO_QUESTION, DESK, PHONE, UNDELIVERED))

    @property
    def reached(self) -> Bools:
        """Where it has also had time to learn that its question arrived."""
        return np.asarray(self.consulted & (self.question != PHONE) & (self.question != UNDELIVERED))
