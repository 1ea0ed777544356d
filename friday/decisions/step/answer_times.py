"""How long a person takes over a step's question, from when they turn to it. Their Friday learns this.

As for meetings, a question's age is cut into spans, each with its own rate of answers.
"""

from dataclasses import dataclass
from math import inf, log

import numpy as np

from friday.solvers.answer_rates import prior_hazards, shrunk_rates, speed
from friday.solvers.staged.mdp import Floats

SPANS = (0, 0.5, 1, 2, 3, 5, 8, 12, 20, 30, 50, 80, 120, 240, 480)
"""The age in minutes at which each span begins. The last has no end."""

PRIOR_SIGMA = 1.1
PRIOR_NEVER = 0.03
"""Before any answer is seen, times are taken to be log-normal with that sigma, and this share never to come."""
SPEED_WEIGHT = 1
"""How many answers the prior's overall speed counts for."""
SHAPE_WEIGHT = 6
"""How many answers the prior's rate counts for in each span, once it is scaled to the person's speed."""
FADE = 0.998
"""Each question multiplies the earlier counts by this, so that a new habit can take over."""

_BEGINS = np.array(SPANS, dtype=float)
_LENGTHS = np.diff(_BEGINS, append=inf)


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


def _prior_rates(median: float) -> Floats:
    ends = [*SPANS[1:], 2 * SPANS[-1]]
    hazards = prior_hazards([log(end / median) for end in ends], PRIOR_SIGMA, PRIOR_NEVER)
    return np.asarray(hazards / np.diff([0, *ends]))
