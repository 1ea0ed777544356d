"""When an entity answers: the paper's P, by the age of the question. Each kind may also `never` answer."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from friday.solvers.calculus.curves import checked
from friday.solvers.staged.mdp import Floats

MOST_SAMPLES = 100_000

_TINY = 1e-300


@cache
def _gauss_legendre() -> tuple[Floats, Floats]:
    """The nodes and weights. To find them loads megabytes of linear algebra, which a Friday seldom needs."""
    return np.polynomial.legendre.leggauss(10)


@dataclass(frozen=True)
class Response(ABC):
    never: float = field(default=0, kw_only=True)
    """The chance that no answer comes, however long one waits."""

    def __post_init__(self) -> None:
        checked("never", self.never, 0, 1)

    @property
    def steady_rate(self) -> float | None:
        """The rate of answers if the distribution is memoryless, and otherwise None."""
        return None

    @property
    def jumps(self) -> Floats:
        """The ages at which the distribution has a point mass."""
        return np.empty(0)

    def silence(self, age: ArrayLike) -> Floats:
        """The chance of no answer by this age. An answer at exactly this age counts as having come."""
        return self.never + (1 - self.never) * self._pending(np.asarray(age, dtype=float))

    def answers(self, since: float, until: float, kinks: Floats) -> tuple[Floats, Floats]:
        """Ages and their chances, over which to average anything that is smooth between `kinks`.

        This is Gauss-Legendre quadrature, on panels that follow both the distribution and the kinks.
        """
        last = until if until < inf else max(since, self.landmarks[-1], *kinks)
        even = np.linspace(since, np.clip(kinks.max(), since, last), 17)
        edges = np.unique(np.clip(np.concatenate([self.landmarks, kinks, even, [last]]), since, last))
        nodes, node_weights = _gauss_legendre()
        ages = edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2
        weights = self._density(ages) * node_weights + _TINY
        masses = -np.diff(self.silence(np.append(edges, until)))
        chances = weights / weights.sum(axis=1, keepdims=True) * masses[:-1, None]
        return np.append(ages, last), np.append(chances, masses[-1])

    @property
    @abstractmethod
    def landmarks(self) -> Floats:
        """Increasing ages that cover the distribution, up to where its tail is negligible."""

    @abstractmethod
    def _pending(self, age: Floats) -> Floats:
        """Of the answers that ever come, the share that comes after this age."""

    def _density(self, age: Floats) -> Floats:
        """The probability density of an answer, up to a constant factor."""
        return np.ones_like(age)


@dataclass(frozen=True)
class Exponential(Response):
    """A response time that is exponentially distributed, with mean 1 / `rate`. `never` is the chance of no answer."""

    rate: float

    def __post_init__(self) -> None:
        super().__post_init__()
        checked("rate", self.rate, 0)

    @property
    def steady_rate(self) -> float | None:
        return None if self.never else self.rate

    @cached_property
    def landmarks(self) -> Floats:
        mean_times = np.arange(0, 37, 1.5)
        return mean_times / max(self.rate, 1e-30) if self.rate else np.zeros_like(mean_times)

    def _pending(self, age: Floats) -> Floats:
        return np.exp(-self.rate * age) if self.rate else np.ones_like(age)

    def _density(self, age: Floats) -> Floats:
        return self._pending(age)


@dataclass(frozen=True)
class LogNormal(Response):
    """A response time whose logarithm is normal, with standard deviation `sigma`.

    Half of the answers that come do so by `median`. `never` is the chance of no answer.
    """

    median: float
    sigma: float

    def __post_init__(self) -> None:
        super().__post_init__()
        checked("median", self.median, 1e-9)
        checked("sigma", self.sigma, 0.001, 5)

    @cached_property
    def landmarks(self) -> Floats:
        return self.median * np.exp(self.sigma * np.linspace(-8, 8, 41))

    def _pending(self, age: Floats) -> Floats:
        from scipy.special import ndtr  # Slow to import, and most problems never need it.

        return np.asarray(ndtr(-self._score(age)))

    def _density(self, age: Floats) -> Floats:
        return np.exp(-np.square(self._score(age)) / 2) / np.maximum(age, _TINY)

    def _score(self, age: Floats) -> Floats:
        return np.asarray(np.log(np.maximum(age / self.median, _TINY)) / self.sigma)


@dataclass(frozen=True)
class Observed(Response):
    """A response time drawn from past ones, `times`, each equally likely. `never` is the chance of no answer.

    `unanswered` has the ages at which other questions were withdrawn with no answer. Each such question is taken to
    be answered like those that outlasted it, or never if none did. This is Kaplan and Meier's estimate.
    """

    times: Sequence[float]
    unanswered: Sequence[float] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        checked("the number of samples", len(self.times), 1, MOST_SAMPLES)
        object.__setattr__(self, "times", tuple(checked("a sample", time, 0) for time in self.times))
        checked("the number of unanswered questions", len(self.unanswered), 0, MOST_SAMPLES)
        object.__setattr__(self, "unanswered", tuple(checked("an age", age, 0) for age in self.unanswered))

    @cached_property
    def landmarks(self) -> Floats:
        return np.sort(np.array(self.times, dtype=float)).clip(1e-9)  # An answer takes a moment.

    @property
    def jumps(self) -> Floats:
        return self.landmarks

    def answers(self, since: float, until: float, kinks: Floats) -> tuple[Floats, Floats]:
        first, last = self._count(since), self._count(until)
        return self.landmarks[first:last], -np.diff(self._survival[first : last + 1]) * (1 - self.never)

    def _pending(self, age: Floats) -> Floats:
        return np.asarray(self._survival[self._count(age)])

    @cached_property
    def _survival(self) -> Floats:
        return survival(self.landmarks, np.array(self.unanswered, dtype=float))

    def _count(self, age: Floats | float) -> np.intp:
        return np.searchsorted(self.landmarks, age * (1 + 1e-12), side="right")  # type: ignore[return-value]


def survival(answered: Floats, unanswered: Floats) -> Floats:
    """Kaplan and Meier's chance of no answer: at first, and then after each of the answers, which must be in order."""
    not_yet_withdrawn = len(unanswered) - np.searchsorted(np.sort(unanswered), answered)
    at_risk = np.arange(len(answered), 0, -1) + not_yet_withdrawn
    return np.append(1, np.cumprod(1 - 1 / at_risk))
