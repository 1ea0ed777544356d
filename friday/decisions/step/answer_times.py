"""How long a person takes over a step's question, from when they turn to it. Their Friday learns this.

As for meetings, a question's age is cut into spans, each with its own rate of answers.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import inf, log

import numpy as np
from numpy.typing import ArrayLike

from friday.solvers.answer_rates import prior_hazards, shrunk_rates, speed
from friday.solvers.staged.mdp import Floats

SPANS = (0, 1, 2, 3, 5, 8, 12, 20, 30, 50, 80, 120, 240, 480, 960)
"""The age in minutes at which each span begins. The last has no end."""

PRIOR_SIGMA = 1.4
PRIOR_NEVER = 0.05
"""Before any answer is seen, times are taken to be log-normal with that sigma, and this share never to come."""
SPEED_WEIGHT = 1
"""How many answers the prior's overall speed counts for."""
SHAPE_WEIGHT = 6
"""How many answers the prior's rate counts for in each span, once it is scaled to the person's speed."""
FADE = 0.998
"""Each question multiplies the earlier counts by this, so that a new habit can take over."""

LONGEST = 1e7
"""No question is older than this."""
PATIENCE = 6
"""A question ahead in a queue is expected to be withdrawn after this many of the person's typical times."""

_BEGINS = np.array(SPANS, dtype=float)
_LENGTHS = np.diff(_BEGINS, append=inf)
_PATIENCE_GRID = np.linspace(0, PATIENCE, 25)


@dataclass(frozen=True)
class AnswerTimes:
    """For each span, the answers that came in it and the minutes that questions spent in it."""

    answers: tuple[float, ...] = (0.0,) * len(SPANS)
    exposure: tuple[float, ...] = (0.0,) * len(SPANS)

    def counting(self, minutes: float, answered: bool) -> "AnswerTimes":
        """With one more question, which the person had for `minutes` until they answered or it was withdrawn."""
        answers = FADE * np.array(self.answers)
        if answered:
            answers[max(np.searchsorted(_BEGINS, minutes) - 1, 0)] += 1
        exposure = FADE * np.array(self.exposure) + np.clip(minutes - _BEGINS, 0, _LENGTHS)
        return AnswerTimes(tuple(answers.round(4).tolist()), tuple(exposure.round(4).tolist()))

    def rates(self, expected_minutes: float) -> tuple[float, ...]:
        """The answers per minute in each span. `expected_minutes` is the median that was expected before any came."""
        answers = np.array(self.answers)
        exposure = np.array(self.exposure)
        usual = _prior_rates(expected_minutes)
        scaled = usual * speed(answers, exposure, usual, SPEED_WEIGHT)
        rates = shrunk_rates(answers, exposure, SHAPE_WEIGHT, SHAPE_WEIGHT, unit=scaled)
        return tuple(float(f"{rate:.3g}") for rate in rates)


class Pace:
    """What follows from a person's `rates`."""

    def __init__(self, rates: tuple[float, ...]) -> None:
        self._ages = np.append(_BEGINS, LONGEST)
        self._hazard = np.append(0, np.cumsum(np.diff(self._ages) * rates))
        self.median = float(np.interp(log(2), self._hazard, self._ages))
        """The age by which half of all questions are answered."""
        ever_answered = -np.expm1(-self._hazard[-2])
        self.typical = float(np.interp(-np.log1p(-ever_answered / 2), self._hazard, self._ages))
        """The age by which half of the answers come, if they come before the last span."""
        self.per_question = self.still_busy(0)

    def silence(self, minutes: ArrayLike, age: float = 0) -> Floats:
        """The chance that a question of this age is still unanswered so many minutes later."""
        hazard = np.interp(np.add(age, minutes), self._ages, self._hazard)
        return np.asarray(np.exp(np.interp(age, self._ages, self._hazard) - hazard))

    def still_busy(self, age: float) -> float:
        """For how much longer a question of this age is expected to hold up those behind it.

        One that is ignored holds up no other, so only the answers that come within `PATIENCE` count.
        """
        minutes = _PATIENCE_GRID * self.typical
        silence = self.silence(minutes, age)
        return float((silence[:-1] - silence[1:]) @ (minutes[:-1] + minutes[1:]) / 2)


@lru_cache(maxsize=256)
def pace_of(rates: tuple[float, ...]) -> Pace:
    return Pace(rates)


def median_minutes(rates: tuple[float, ...]) -> float:
    return pace_of(rates).median


def _prior_rates(median: float) -> Floats:
    ends = [*SPANS[1:], 2 * SPANS[-1]]
    hazards = prior_hazards([log(end / median) for end in ends], PRIOR_SIGMA, PRIOR_NEVER)
    return np.asarray(hazards / np.diff([0, *ends]))
