"""The rule for earned autonomy: when Friday may decide without asking, and when it asks all the same.

The live service and the backtest both follow it.
"""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from elves.approvals.planning.acceptance import LATEST, NEUTRAL_DOUBT, Record
from elves.approvals.planning.answer_times import AnswerTimes
from elves.approvals.planning.planner import (
    INTERRUPTION,
    costs_of_ending,
    is_a_real_chance,
    shortest_wait,
    times_within,
)
from elves.approvals.rules.terms import Stakes
from elves.formats.spelling.spans import HOUR
from friday.solvers.staged.mdp import Floats

ACCEPTED_OF_THE_LATEST = 9
ACCEPTED_IN_A_ROW = 3
"""Friday decides alone only while people have accepted nine of the latest ten proposals, including the last three. So
one rejection ends autonomy, however long the record."""
MARGIN = 0.9
"""Autonomy begins when it costs under 0.9 of asking, and ends when it costs more than asking. Without the gap, a close
call would flip back and forth, and people would be told each time."""
SPOT_CHECK_EVERY = 20


class Outlook(NamedTuple):
    """What asking would be like, under a kind's terms."""

    times: Floats
    """From zero to the deadline."""
    silence: Floats
    """The chance of no answer by each time."""
    stakes: Stakes

    @classmethod
    def of(cls, within: float, stakes: Stakes, answer_times: Sequence[AnswerTimes]) -> "Outlook":
        """This assumes that everyone is on duty, so that autonomy does not come and go with the night."""
        times = times_within(within)
        return cls(times, np.prod([theirs.silence(times) for theirs in answer_times], axis=0), stakes)


class Choice(NamedTuple):
    """The expected costs of deciding alone and of asking, and the best wait if Friday asks."""

    alone: float
    asking: float
    wait: float


class Standing(NamedTuple):
    """Whether one caller has earned autonomy for one kind."""

    is_earned: bool = False
    until_spot_check: int = 0
    """How many more decisions Friday makes alone before it asks. It is drawn ahead, so a retry cannot draw again."""

    @property
    def decides_alone(self) -> bool:
        return self.is_earned and self.until_spot_check > 0

    def reviewed(self, record: Record, choice: Choice) -> "Standing":
        pays = choice.alone < choice.asking * (1 if self.is_earned else MARGIN)
        return self._replace(is_earned=pays and _is_mostly_accepted(record))

    def after_deciding(self) -> "Standing":
        return self._replace(until_spot_check=self.until_spot_check - 1)

    def after_asking(self, random: Random) -> "Standing":
        """Each request is checked with a chance of one in twenty, and the twentieth in a row always is."""
        most = SPOT_CHECK_EVERY - 1
        count = next((count for count in range(most) if random.randrange(SPOT_CHECK_EVERY) == 0), most)
        return self._replace(until_spot_check=count)


def _is_mostly_accepted(record: Record) -> bool:
    latest = record.latest
    has_enough = len(latest) == LATEST and latest.count(False) >= ACCEPTED_OF_THE_LATEST
    return has_enough and not any(latest[:ACCEPTED_IN_A_ROW])


def weigh(outlook: Outlook, record: Record) -> Choice:
    """Only answers can make deciding alone look safe, so the prior is never better than neutral."""
    times, silence, stakes = outlook
    loss = stakes.cost_if_wrong * record.doubt_by_age(max(NEUTRAL_DOUBT, 1 - stakes.confidence), times)
    costs = costs_of_ending(times, silence, stakes.cost_per_hour, loss)
    is_allowed = is_a_real_chance(times, times[-1], shortest_wait(record))
    best = costs[is_allowed].argmin()
    question = stakes.cost_per_hour / HOUR * INTERRUPTION
    return Choice(float(costs[0]), float(costs[is_allowed][best] + question), float(times[is_allowed][best]))
