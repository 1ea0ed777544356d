"""How long a person takes over a step's question, from when they turn to it. Their Friday learns this.

As for meetings, a question's age is cut into spans, each with its own rate of answers. Few questions grow old, so the
counts alone say little about the later spans. Friday therefore weighs a range of possible habits by how well each fits
the counts, and shrinks each span's rate towards what those habits predict.
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product
from math import inf, log
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from friday.solvers.answer_rates import prior_hazards, shrunk_rates
from friday.solvers.staged.mdp import Floats

SPANS = (0, 1, 2, 3, 5, 8, 12, 20, 30, 50, 80, 120, 240, 480, 960)
"""The age in minutes at which each span begins. The last has no end."""

MEDIANS = np.geomspace(0.25, 1000, 43)
SIGMAS = {0.3: 0.05, 0.6: 0.25, 0.9: 0.35, 1.3: 0.25, 1.8: 0.1}
NEVERS = {0.002: 0.6, 0.08: 0.22, 0.25: 0.15, 0.9: 0.03}
"""Each habit is a log-normal time with one of these medians and sigmas, and one of these chances of no answer at all.
The values in the mappings are prior chances."""
MEDIAN_SPREAD = 1.0
"""The prior's standard deviation of the logarithm of the median."""
OPTIMISM = 1.5
"""By how many standard deviations the estimate leans towards a quick habit. Otherwise someone whose first few answers
were slow would never be asked again, and Friday would never learn better."""
SHAPE_WEIGHT = 12
"""How many answers the habits' rate counts for in each span, against those that came in it."""
FADE = 0.998
"""Each question multiplies the earlier counts by this, so that a new habit can take over."""

LONGEST = 1e7
"""No question is older than this."""
PATIENCE = 6
"""A question ahead in a queue is expected to be withdrawn after this many of the person's typical times."""

_BEGINS = np.array(SPANS, dtype=float)
_LENGTHS = np.diff(_BEGINS, append=inf)
_WIDTHS = np.diff(_BEGINS, append=2 * SPANS[-1])
_SLOWEST = 1e-7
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
        return _rates(self, expected_minutes)


@lru_cache(maxsize=256)
def _rates(seen: AnswerTimes, expected_minutes: float) -> tuple[float, ...]:
    answers = np.array(seen.answers)
    exposure = np.array(seen.exposure)
    habits = _habits()
    log_chances = habits.log_prior - np.square((habits.log_median - log(expected_minutes)) / MEDIAN_SPREAD) / 2
    log_chances += np.log(habits.rates) @ answers - habits.rates @ exposure
    chances = np.exp(log_chances - log_chances.max())
    if exposure.any():
        excess = habits.slowness - np.average(habits.slowness, weights=chances)
        deviation = max(np.sqrt(np.average(np.square(excess), weights=chances)), 0.05)
        chances *= np.exp(-OPTIMISM * np.clip(excess / deviation, -3, 3))

    expected = -np.diff(np.log(chances @ habits.silence)) / _WIDTHS
    rates = shrunk_rates(answers, exposure, SHAPE_WEIGHT, SHAPE_WEIGHT, unit=expected.clip(_SLOWEST))
    return tuple(float(f"{rate:.3g}") for rate in rates)


class _Habits(NamedTuple):
    """Each array has a row for each habit."""

    log_median: Floats
    log_prior: Floats
    """Of its sigma and its chance of no answer."""
    rates: Floats
    """In each span."""
    silence: Floats
    """At age 0, and at the end of each span."""
    slowness: Floats
    """How many spans a question is expected to outlast."""


@cache
def _habits() -> _Habits:
    kinds = list(product(MEDIANS, SIGMAS, NEVERS))
    ends = np.cumsum(_WIDTHS)
    hazards = np.array([prior_hazards(np.log(ends / median), sigma, never) for median, sigma, never in kinds])
    silence = np.exp(-np.cumsum(np.pad(hazards, ((0, 0), (1, 0))), axis=1))
    return _Habits(
        log_median=np.log([median for median, _, _ in kinds]),
        log_prior=np.log([SIGMAS[sigma] * NEVERS[never] for _, sigma, never in kinds]),
        rates=(hazards / _WIDTHS).clip(_SLOWEST),
        silence=silence,
        slowness=silence.sum(axis=1),
    )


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
