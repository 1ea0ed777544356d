"""Learns how often people reject the proposal, from their answers to one caller about one kind of request.

The estimate is the mean of a beta posterior, in which recent answers, and those of the people to be asked, weigh most.
People may take longer to refuse than to agree, so there is a rate for each span of time that an answer may take. A wait
that was cut short hides the slower answers, but does not bias the rate within a span.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elves.formats.spelling.spans import MINUTE
from friday.solvers.staged.mdp import Floats

WINDOW = 1000
"""Only the latest 1,000 answers count."""
HALF_LIFE = 200
"""Forgetting: an answer counts half as much once 200 more have come."""
NEUTRAL_DOUBT = 0.5
PRIOR_WEIGHT = 2
"""The prior counts as two answers. A neutral one is an acceptance and a rejection."""
OTHERS_WEIGHT = 20
"""Shrinkage: all the answers of people who will not be asked count as at most 20."""
SPANS = MINUTE * 10.0 ** np.arange(5)
"""The ages at which one span ends and the next begins: a minute, ten minutes, and so on to a week."""
SPAN_WEIGHT = 30
"""Shrinkage: a span's rate is pulled towards the overall rate as if that were 30 answers."""
CHANCE_OF_A_TURN = 0.001
"""The prior chance, at each answer, that the rate has suddenly changed."""
LATEST_TURN = 50
"""A sudden change is looked for among the latest 50 answers. Forgetting takes care of older ones."""
LATEST = 10

_LOG_FACTORIALS = np.append(0, np.log(np.arange(1, WINDOW + 2)).cumsum())


class Answers(NamedTuple):
    """One answer for each request, the latest first, and no more than `WINDOW`."""

    rejected: NDArray[np.bool_]
    ages: Floats
    """The seconds that each took."""
    is_theirs: NDArray[np.bool_]
    """Whether it came from one of the people who would be asked now."""


class Record(NamedTuple):
    weights: Floats
    rejections: Floats
    """The weight of all answers in each span, and that of the rejections."""
    latest: tuple[bool, ...]
    """Whether each of the latest ten answers was a rejection, the latest first."""
    excess_of_rejections: int
    """The most by which rejections outnumber acceptances, in any run of up to 50 of the latest answers."""

    def doubt(self, prior: float) -> float:
        """The chance that the proposal is rejected."""
        return float((self.rejections.sum() + PRIOR_WEIGHT * prior) / (self.weights.sum() + PRIOR_WEIGHT))

    def doubt_by_age(self, prior: float, ages: Floats) -> Floats:
        """The chance that an answer is a rejection, if it comes at each of these ages."""
        rates = (self.rejections + SPAN_WEIGHT * self.doubt(prior)) / (self.weights + SPAN_WEIGHT)
        return np.asarray(rates[np.searchsorted(SPANS, ages)])


NO_RECORD = Record(np.zeros(len(SPANS) + 1), np.zeros(len(SPANS) + 1), (), 0)


def learn(answers: Answers) -> Record:
    latest = _latest_of_theirs(answers)
    count = _answers_since_a_turn_for_the_worse(answers.rejected[latest])
    kept = slice(None if count is None else latest[count])
    rejected, ages, is_theirs = answers.rejected[kept], answers.ages[kept], answers.is_theirs[kept]
    weights = np.zeros(len(rejected))
    for group in (is_theirs, ~is_theirs):
        weights[group] = 0.5 ** (np.arange(group.sum()) / HALF_LIFE)
    weights[~is_theirs] *= OTHERS_WEIGHT / (OTHERS_WEIGHT + weights[~is_theirs].sum())
    spans = np.searchsorted(SPANS, ages)
    return Record(
        weights=np.bincount(spans, weights, len(SPANS) + 1).astype(float),
        rejections=np.bincount(spans, weights * rejected, len(SPANS) + 1).astype(float),
        latest=tuple(answers.rejected[latest[:LATEST]].tolist()),
        excess_of_rejections=int(np.where(answers.rejected[latest[:LATEST_TURN]], 1, -1).cumsum().max(initial=0)),
    )


def _latest_of_theirs(answers: Answers) -> NDArray[np.intp]:
    """The positions of their answers. If they have given fewer than ten, others' latest make up the number."""
    missing = LATEST - answers.is_theirs.sum()
    return np.flatnonzero(answers.is_theirs | (np.cumsum(~answers.is_theirs) <= missing))


def _answers_since_a_turn_for_the_worse(rejected: NDArray[np.bool_]) -> int | None:
    """How many answers have come since the rate rose, if it more probably did than not. What came before is dropped.

    This is Bayesian change-point detection. It lets two rejections outweigh 200 acceptances. A sudden fall is not
    looked for, so trust returns more slowly than it goes.
    """
    recent = np.arange(1, min(LATEST_TURN + 1, len(rejected)))
    in_recent = np.cumsum(rejected[: len(recent)].astype(np.intp))
    earlier, in_earlier = len(rejected) - recent, rejected.sum() - in_recent
    log_odds = _evidence(in_recent, recent) + _evidence(in_earlier, earlier) - _evidence(rejected.sum(), len(rejected))
    odds = np.where(in_recent / recent > in_earlier / earlier, CHANCE_OF_A_TURN * np.exp(log_odds), 0)
    return int(recent[odds.argmax()]) if odds.sum() > 1 else None


def _evidence(rejections: NDArray[np.intp] | np.integer, count: NDArray[np.intp] | int) -> Floats:
    """The log of the chance of a run of answers, if they share one rate and any rate is as likely as another."""
    return np.asarray(_LOG_FACTORIALS[rejections] + _LOG_FACTORIALS[count - rejections] - _LOG_FACTORIALS[count + 1])
