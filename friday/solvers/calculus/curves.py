"""Quantities that vary with time: the quality of a decision, and the cost of waiting for one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from math import exp, expm1, inf, log
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from friday.solvers.staged.mdp import Floats

LARGEST = 1e12
"""The largest magnitude that an input may have."""
SATURATION = 690
"""A wait cost stops growing at e to this power, about 5e299, so that sums of costs do not overflow."""

Varying = float | Mapping[float, float] | Callable[[float], float]
"""A constant, points to be joined by straight lines, or a function of time."""


def checked(name: str, value: float, least: float = -LARGEST, most: float = LARGEST) -> float:
    if not least <= value <= most:
        raise ValueError(f"{name} should be a number from {least:g} to {most:g}, not {value!r}")
    return value


class Curve:
    def __init__(self, name: str, given: Varying) -> None:
        self.name = name
        self.constant: float | None = None
        self.kinks: tuple[float, ...] = ()
        self._at: Callable[[Any], Any]
        if callable(given):
            self._at = partial(_each_of, given)
        elif not isinstance(given, Mapping):
            self.constant = checked(name, given)
            self._at = partial(_constant, given)
        elif given:
            self.kinks = tuple(sorted(checked(f"a time in {name}", time) for time in given))
            values = [checked(name, given[time]) for time in self.kinks]
            self._at = partial(np.interp, xp=self.kinks, fp=values)
        else:
            raise ValueError(f"{name} needs at least one point")

    def __call__(self, time: ArrayLike) -> Floats:
        values = np.asarray(self._at(time))
        if self.constant is None and np.isnan(values).any():
            raise ValueError(f"{self.name} is NaN at time {np.asarray(time)[np.isnan(values)].flat[0]:g}")
        return values


def _constant(value: float, time: ArrayLike) -> Floats:
    return np.full(np.shape(time), value, dtype=float)


def _each_of(function: Callable[[float], float], time: ArrayLike) -> Any:
    return np.vectorize(partial(_unless_it_overflows, function), otypes=[float])(time)


def _unless_it_overflows(function: Callable[[float], float], time: float) -> float:
    try:
        return function(time)
    except OverflowError:
        return inf


class WaitCost:
    """The paper's W: the total cost of having waited until a given time. It stops growing at the deadline.

    `cost` is a function of time, a constant, or points `{time: cost}` to be joined by straight lines. It may never
    fall. A D sets W's clock back, possibly below zero.
    """

    def __init__(self, cost: Varying, deadline: float | None = None, since: float = 0) -> None:
        """With points, `deadline` defaults to the last of them. A function is held constant before `since`."""
        self._cost = Curve("the wait cost", cost)
        if deadline is None and not self._cost.kinks:
            raise ValueError("the wait cost needs a deadline, after which it grows no more")
        self.deadline = checked("the deadline", self._cost.kinks[-1] if deadline is None else deadline, 0)
        self.since = min([checked("since", since, most=0), *self._cost.kinks])
        self.kinks = (self.since, *(kink for kink in self._cost.kinks if kink < self.deadline), self.deadline)
        times = np.union1d(self.kinks, np.linspace(self.since, self.deadline, 200))
        costs = self(times)
        falls = np.diff(costs) < -1e-12 * np.abs(costs[1:])
        if falls.any():
            raise ValueError(f"the wait cost falls after time {times[falls.argmax()]:g}, but it is a running total")

    def __call__(self, clock: ArrayLike) -> Floats:
        return np.clip(self._cost(np.clip(clock, self.since, self.deadline)), -exp(SATURATION), exp(SATURATION))


@dataclass(frozen=True)
class ExponentialWait:
    """The paper's wait cost (equation 15): W(t) = ω·exp(ωt), which stops growing at the deadline."""

    omega: float
    deadline: float

    def __post_init__(self) -> None:
        checked("omega", self.omega, 0)
        checked("the deadline", self.deadline, 0)

    @property
    def kinks(self) -> tuple[float, ...]:
        return (self.deadline,)

    def __call__(self, clock: ArrayLike) -> Floats:
        log_omega = log(self.omega) if self.omega else -inf
        return np.exp(np.minimum(log_omega + self.omega * np.minimum(clock, self.deadline), SATURATION))

    def expected(self, rate: float, clock: float, time: float, log_chance: float = 0) -> float:
        """The expected cost of waiting up to `time` for an answer that comes at `rate`, times exp(`log_chance`).

            ω²·exp(ω·clock) · (1 − exp(−δx)) / δ,   with δ = ρ − ω, and x the time that falls before the deadline

        It is worked in logarithms, since a vast cost at a tiny chance would otherwise be infinity times zero.
        """
        span = min(time, self.deadline - clock)
        delta = rate - self.omega
        if span <= 0 or not self.omega:
            return 0
        gap = abs(delta) * span
        log_mean = log(-expm1(-gap) / gap) if gap else 0  # The log of the mean of exp(−|δ|t) over the span.
        if delta < 0:
            log_mean += gap
        log_integral = log(span) + log_mean
        return exp(min(log_chance + 2 * log(self.omega) + self.omega * clock + log_integral, SATURATION))
