"""Learns how long each person takes to answer.

The rate of answers is taken to be steady within each of a row of ever longer spans of a question's age. Everyone's
rates begin at a long-tailed prior, and each person's at everyone's. A question that was withdrawn, or is still open,
counts as time without an answer up to its age, and says nothing of later ages.
"""

from math import erfc, log, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from friday.solvers.staged.mdp import Floats

EDGES = np.append(0, np.geomspace(5, 30 * 86_400, 41))
"""Ages, in seconds."""
PRIOR_MEDIAN = 15 * 60
PRIOR_SIGMA = 1.8
PRIOR_NEVER = 0.15

POOL_WINDOW = 2000
PERSON_WINDOW = 200
"""Only so many of the latest questions count, since people change."""
PRIOR_WEIGHT = 20
POOL_WEIGHT = 50
"""In each span, the prior counts with the pool, and the pool with a person, for as much as so many questions."""
PACE_WEIGHT = 5
"""A person is taken to be quicker or slower than the pool throughout once they have given about so many answers."""

_WIDTHS = np.diff(EDGES)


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
    return AnswerTimes((answers + PRIOR_WEIGHT * _PRIOR) / (exposure + PRIOR_WEIGHT))


def of_one(waits: Waits, everyone: AnswerTimes) -> AnswerTimes:
    answers, exposure = _tally(waits)
    pace = (answers.sum() + PACE_WEIGHT) / (exposure @ everyone.hazards + PACE_WEIGHT)
    return AnswerTimes((answers + POOL_WEIGHT * pace * everyone.hazards) / (exposure + POOL_WEIGHT))


def _tally(waits: Waits) -> tuple[Floats, Floats]:
    """For each span: the answers that came in it, and the time that questions spent in it, in lengths of the span."""
    ages = waits.ages.clip(0, EDGES[-1])
    spans = (np.searchsorted(EDGES, ages) - 1).clip(0)
    count = len(_WIDTHS)
    ended = np.bincount(spans, minlength=count)
    outlasted = len(ages) - np.cumsum(ended)
    parts = np.bincount(spans, (ages - EDGES[spans]) / _WIDTHS[spans], count)
    answers = np.bincount(spans, waits.answered & (waits.ages <= EDGES[-1]), count)
    return answers.astype(float), (outlasted + parts).astype(float)


def _prior_silence(age: float) -> float:
    still_to_come = erfc(log(age / PRIOR_MEDIAN) / PRIOR_SIGMA / sqrt(2)) / 2 if age else 1
    return PRIOR_NEVER + (1 - PRIOR_NEVER) * still_to_come


_PRIOR = -np.diff(np.log([_prior_silence(age) for age in EDGES]))
