"""How soon a person answers a question about a meeting.

`friday.solvers.answer_rates` has the model. This file has its spans and priors for meetings, in minutes.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from math import log

import numpy as np

from friday.evidence import Evidence
from friday.solvers.answer_rates import prior_hazards, shrunk_rates, speed
from friday.solvers.staged.mdp import Floats

AGES = (0, 2, 5, 10, 20)
"""The age in minutes at which each span begins. The last has no end."""
WIDTHS = np.diff([*AGES, 3 * AGES[-1]])
"""The spans' lengths, as far as they matter to a meeting."""

SPREAD = 1.4
"""The standard deviation of the logarithm of an answer's time, for someone of whom nothing is known."""
NEVER = 0.1
"""The share of questions that are never answered."""

SPEED_WEIGHT = 1
"""The prior of how quick the person is in general counts as this many answers."""
SPAN_WEIGHT = 5
"""The prior of each span's rate, given that speed, counts as this many answers."""


def answer_rates(evidence: Evidence, channel: str, mean_minutes: float) -> Floats:
    """The answers per minute in each span. A question that was given up counts as minutes with no answer."""
    answers = np.zeros(len(AGES))
    waited = np.zeros(len(AGES))
    for seen_on, age, count, minutes in evidence.answers:
        if seen_on == channel:
            answers[AGES.index(age)] = count
            waited[AGES.index(age)] = minutes

    prior = _prior_rates(mean_minutes)
    expected = prior * speed(answers, waited, prior, SPEED_WEIGHT)
    return shrunk_rates(answers, waited, SPAN_WEIGHT, SPAN_WEIGHT, unit=expected)


def answered_within(rates: Floats, minutes: float) -> float:
    """The chance of an answer by this age."""
    return float(-np.expm1(-sum(rates[AGES.index(age)] * spent for age, spent in spans_of(minutes))))


def spans_of(minutes: float) -> Iterator[tuple[int, float]]:
    """Each span that a question of this age has entered, with the minutes that it has spent there."""
    for begins, ends in pairwise([*AGES, AGES[-1] + WIDTHS[-1]]):
        if minutes > begins or begins == 0:
            yield int(begins), float(min(minutes, ends) - begins)


@lru_cache(maxsize=8)
def _prior_rates(mean_minutes: float) -> Floats:
    """The rates of a log-normal time with this mean."""
    log_median = log(mean_minutes) - SPREAD**2 / 2
    log_ends = [log(age) - log_median for age in np.add(AGES, WIDTHS)]
    return np.asarray(prior_hazards(log_ends, SPREAD, NEVER) / WIDTHS)
