"""Estimates how quickly a person answers, for questions about meetings and for approvals.

A question that is an hour old is less likely to be answered in the next minute than a new one. So a question's age is
cut into spans, such as 0 to 2 minutes and 2 to 5, and each span has a constant rate of answers: a piecewise
exponential model. The data for a span are the answers that came in it, and its *exposure*, which is the total time that
questions spent in it. A question that is never answered adds exposure and no answer.

Callers choose the spans, the unit of time and the weights of the priors.
"""

from collections.abc import Iterable
from math import erfc, sqrt

import numpy as np

from friday.solvers.staged.mdp import Floats


def prior_hazards(log_ends: Iterable[float], sigma: float, never: float) -> Floats:
    """Each span's rate times its length, if times to answer are log-normal and the share `never` get no answer.

    `log_ends` has log(age / median) for the age at which each span ends. The first span begins at age 0.
    """
    still_to_come = [erfc(log_end / sigma / sqrt(2)) / 2 for log_end in log_ends]
    silence = never + (1 - never) * np.array([1, *still_to_come])
    return np.asarray(-np.diff(np.log(silence)))


def speed(answers: Floats, exposure: Floats, usual_rates: Floats, weight: float) -> float:
    """How many times quicker than usual a person is, over all spans.

    Someone who gave 9 answers where the usual rates predict 4 has, with a weight of 1, a speed of (9 + 1) / (4 + 1).
    """
    return float((answers.sum() + weight) / (exposure @ usual_rates + weight))


def shrunk_rates(
    answers: Floats, exposure: Floats, prior_answers: Floats | float, prior_exposure: float, unit: Floats | float = 1
) -> Floats:
    """Each span's rate, with shrinkage: the prior counts as if its answers and its exposure had been observed too.

    This is the mean of a gamma posterior. To weigh the prior in answers instead of time, give the prior's rates as
    `unit`. Exposure is then counted in the answers that those rates predict.
    """
    return np.asarray(unit * (answers + prior_answers) / (exposure * unit + prior_exposure))
