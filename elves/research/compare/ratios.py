"""The suite's headline: the geometric mean, over the worlds, of Friday's regret divided by a rival's."""

from collections.abc import Sequence
from math import exp
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from elves.research.compare.jackknife import standard_error
from friday.solvers.staged.mdp import Floats

LEAST_REGRET = 0.1
"""A lower regret counts as this, since a ratio needs figures above zero. It is six seconds of one person's waiting."""


class Ratio(NamedTuple):
    mean: float
    interval: tuple[float, float] | None
    """The 95% interval, or None if there is only one seed."""

    @staticmethod
    def of(ours: Floats, theirs: Floats) -> "Ratio":
        """From regrets by seed and world. A seed is left out of all worlds at once, as its draws recur among them."""
        both = np.stack([ours, theirs], axis=1)
        logarithm = _log_ratio(both.mean(axis=0))
        if len(both) < 2:
            return Ratio(exp(logarithm), None)
        margin = float(stdtrit(len(both) - 1, 0.975)) * standard_error(_log_ratio, both)
        return Ratio(exp(logarithm), (exp(logarithm - margin), exp(logarithm + margin)))

    def as_json(self, name: str) -> dict[str, Any]:
        interval = [round(each, 3) for each in self.interval] if self.interval else None
        return {name: round(self.mean, 3), f"{name}_ci": interval}

    def __str__(self) -> str:
        return f"{self.mean:.2f}" + (f" ({self.interval[0]:.2f} to {self.interval[1]:.2f})" if self.interval else "")


def by_seed(by_world: Sequence[Sequence[float]], count: int) -> Floats:
    """A row for each of `count` seeds, and a column for each world.

    A world with 30 seeds where the rest have 10 gives the first row the mean of its 1st, 11th and 21st.
    """
    return np.reshape([np.reshape(each, (-1, count)).mean(axis=0) for each in by_world], (-1, count)).T


def _log_ratio(regrets: Floats) -> float:
    ours, theirs = np.maximum(regrets, LEAST_REGRET)
    return float(np.log(ours / theirs).mean())
