"""Learns how long each person takes to answer.

`friday.solvers.answer_rates` has the model. This file has its spans and priors for approvals, in seconds. The group's
rates are learned first, and serve as the prior for each person's. A question that has gone unanswered for an hour
counts as an hour with no answer, and says nothing about later ages.
"""

from math import log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from friday.solvers.answer_rates import prior_hazards, shrunk_rates, speed
from friday.solvers.staged.mdp import Floats

EDGES = np.append(0, np.geomspace(5, 30 * 86_400, 41))
"""The ages, in seconds, at which one span ends and the next begins."""
PRIOR_MEDIAN = 15 * 60
PRIOR_SIGMA = 1.8
PRIOR_NEVER = 0.15

POOL_WINDOW = 2000
PERSON_WINDOW = 200
"""People change, so only the group's latest 2,000 questions count, and a person's latest 200."""
PRIOR_WEIGHT = 20
POOL_WEIGHT = 50
"""Shrinkage: the group's rate is pulled towards the prior as if that were 20 questions, and a person's towards the
group's as if that were 50."""
SPEED_WEIGHT = 5
"""A person's overall speed is pulled towards the group's as if that were 5 answers."""

_WIDTHS = np.diff(EDGES)
_PRIOR = prior_hazards([log(age / PRIOR_MEDIAN) for age in EDGES[1:]], PRIOR_SIGMA, PRIOR_NEVER)


class Waits(NamedTuple):
    """Past questions: the age at which each was answered, or was last known to be unanswered."""

    ages: Floats
    answered: NDArray[np.bool_]


class AnswerTimes(NamedTuple):
    hazards: Floats
    """For each span, the rate of answers times the span's length."""

    def silence(self, age: Floats) -> Floats:
        """The chance of no answer by this age."""
        return np.asarray(np.exp(-np.interp(age, EDGES, np.append(0, np.cumsum(self.hazards)))))


def of_everyone(waits: Waits) -> AnswerTimes:
    answers, exposure = _tally(waits)
    return AnswerTimes(shrunk_rates(answers, exposure, PRIOR_WEIGHT * _PRIOR, PRIOR_WEIGHT))


def of_one(waits: Waits, everyone: AnswerTimes) -> AnswerTimes:
    answers, exposure = _tally(waits)
    their_speed = speed(answers, exposure, everyone.hazards, SPEED_WEIGHT)
    return AnswerTimes(shrunk_rates(answers, exposure, POOL_WEIGHT * their_speed * everyone.hazards, POOL_WEIGHT))


def _tally(waits: Waits) -> tuple[Floats, Floats]:
    """For each span, the number of answers and the exposure. A question that outlasts a span adds 1 to its exposure."""
    ages = waits.ages.clip(0, EDGES[-1])
    spans = (np.searchsorted(EDGES, ages) - 1).clip(0)
    count = len(_WIDTHS)
    ended = np.bincount(spans, minlength=count)
    outlasted = len(ages) - np.cumsum(ended)
    parts = np.bincount(spans, (ages - EDGES[spans]) / _WIDTHS[spans], count)
    answers = np.bincount(spans, waits.answered & (waits.ages <= EDGES[-1]), count)
    return answers.astype(float), (outlasted + parts).astype(float)
