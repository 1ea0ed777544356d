"""How soon a person answers a question about a meeting. The times are long-tailed: the older a question is, the
less likely it is to be answered in the next minute.

A question's life is cut into spans, and each span has its own rate of answers.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import erfc, log, sqrt

import numpy as np

from friday.evidence import Evidence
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
    speed = (SPEED_WEIGHT + answers.sum()) / (SPEED_WEIGHT + prior @ waited)
    expected = prior * speed
    return np.asarray(expected * (SPAN_WEIGHT + answers) / (SPAN_WEIGHT + expected * waited))


def answered_within(rates: Floats, minutes: float) -> float:
    """The chance of an answer by this age."""
    return float(-np.expm1(-sum(rates[AGES.index(age)] * spent for age, spent in spans_of(minutes))))


def spans_of(minutes: float) -> Iterator[tuple[int, float]]:
    """Each span that a question of this age has entered, with the minutes that it has spent there."""
    for begins, ends in pairwise([*AGES, AGES[-1] + WIDTHS[-1]]):
        if minutes > begins or begins == 0:
            yield int(begins), float(min(minutes, ends) - begins)


def _prior_rates(mean_minutes: float) -> Floats:
    """The rates of a log-normal time with this mean."""
    log_median = log(mean_minutes) - SPREAD**2 / 2
    ends = np.add(AGES, WIDTHS)
    pending = [erfc((log(age) - log_median) / SPREAD / sqrt(2)) / 2 for age in ends]
    silence = NEVER + (1 - NEVER) * np.array([1, *pending])
    return np.asarray(-np.diff(np.log(silence)) / WIDTHS)
