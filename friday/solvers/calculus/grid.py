"""Cuts a problem into steps of time for the searches, whose results are then refined on the exact utility."""

from math import inf, isqrt

import numpy as np

from friday.solvers.calculus.problem import Entity, Moment, Problem
from friday.solvers.calculus.responses import Response
from friday.solvers.staged.mdp import Floats

TIE = 1e-11
"""Utilities this close count as equal, and the simpler strategy wins."""


def horizon(problem: Problem, at: Moment, delays: int) -> float:
    """The time from `at` until neither the wait cost nor any quality changes any more, given this many Ds."""
    curves = problem.agent_quality_at, *(entity.quality_at for entity in problem.entities.values())
    last = max([problem.wait.deadline + problem.bought(delays), *(kink for curve in curves for kink in curve.kinks)])
    return max(last - at.time, 1e-6)


def grid(problem: Problem, at: Moment, delays: int, focus: float = 0, shaped: bool = False) -> Floats:
    """The times to search, counted from `at`.

    They are spread evenly to the horizon and more finely to `focus`, with more near the start and one on each kink.
    """
    span = horizon(problem, at, delays)
    with_memory = [entity.response for entity in problem.entities.values() if entity.response.steady_rate is None]
    points = max(min(isqrt(3_000_000 // ((delays + 1) * (8 * len(with_memory) + 1))), 120), 30)
    kinks = np.array([kink + problem.bought(count) for kink in problem.wait.kinks[-20:] for count in range(delays + 1)])
    parts = [np.linspace(0, span, points), np.linspace(0, focus, 2 * points), span * np.geomspace(1e-7, 0.05, 24)]
    # Past the horizon waiting is free, but ending a turn there may still be best, or required by the shape.
    if with_memory or shaped:
        longest = sum(entity.response.landmarks[-1] for entity in problem.entities.values())
        parts.append(span + np.geomspace(0.02 * span, span + longest, 30))
        for response in with_memory[:4]:
            if len(response.jumps):
                parts.append(np.quantile(response.jumps, np.linspace(0, 1, 9), method="lower"))
    return np.unique(np.concatenate([*parts, np.maximum(kinks[-points:] - at.time, 0)]).round(12))


def chances(response: Response, age: float, times: Floats) -> tuple[Floats, Floats]:
    """(step, time of asking): the chance of silence through each step, and its mean over the step.

    One more step follows the last time, and lasts for ever.
    """
    ends = np.append(times[1:], inf)[:, None]
    middles = np.append(_middles(times)[:-1], inf)[:, None]
    memoryless = response.steady_rate is not None
    asked = times[:, None] if memoryless else times - age
    start, middle, end = (response.silence(np.maximum(each - asked, 0)) for each in (times[:, None], middles, ends))
    start = np.maximum(start, 1e-300)
    return end / start, (1 + (4 * middle + end) / start) / 6


def wait_costs(problem: Problem, at: Moment, levels: int, times: Floats) -> tuple[Floats, Floats]:
    """(step, Ds, 1): how much W rises in each step, and its curvature there as a share of that rise."""
    behind = np.array([problem.bought(at.delays + level) for level in range(levels)]) - at.time
    start, middle, end = (
        problem.wait(each[:, None] - behind)[..., None]
        for each in (times, _middles(times), np.append(times[1:], times[-1]))
    )
    rise = end - start
    return rise, (start - 2 * middle + end) / (3 * np.where(rise, rise, inf))


def qualities(entity: Entity, at: Moment, times: Floats) -> Floats:
    return entity.quality_at(at.time + _middles(times))


def step_worth(quality: Floats, silent: Floats, mean_silent: Floats, rise: Floats, bend: Floats) -> Floats:
    """The utility of leaving control where it is for one step. The wait cost, ∫ silence dW, is by Simpson's rule."""
    waits = np.minimum(np.maximum(mean_silent + (silent - 1) * bend, silent), 1)
    return np.asarray((1 - silent) * quality - rise * waits)


def _middles(times: Floats) -> Floats:
    return np.append((times[:-1] + times[1:]) / 2, times[-1])
