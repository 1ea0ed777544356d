"""The expected utility of a strategy (equations 2 to 6), step by step.

    EU = −W(0) + Σ P(no decision yet) · (quality of a decision made in this step − what the step costs)

Waiting is charged by what it adds to W, so a D, which sets W's clock back, refunds nothing.
"""

from collections.abc import Iterator, Sequence
from math import exp, expm1, inf, log
from typing import NamedTuple

import numpy as np

from friday.solvers.calculus.curves import ExponentialWait
from friday.solvers.calculus.language import Step
from friday.solvers.calculus.problem import ALONE, DELAY, START, Entity, Moment, Problem


class Share(NamedTuple):
    """One step's part in the expected utility. The last four fields are already weighted by `reached`."""

    step: Step
    begins: float
    reached: float
    decides: float
    quality: float
    waiting: float
    cost: float


def worth(problem: Problem, steps: Sequence[Step], at: Moment = START) -> float:
    total = -opening_cost(problem) if at is START else 0
    for share in shares(problem, steps, at):
        total += share.quality - share.waiting - share.cost
    return total


def opening_cost(problem: Problem) -> float:
    wait = problem.wait
    return wait.omega if isinstance(wait, ExponentialWait) else float(wait(0))


def shares(problem: Problem, steps: Sequence[Step], at: Moment = START) -> Iterator[Share]:
    time = at.time
    delays = at.delays
    holder = at.holder
    had = dict(at.had)
    log_reached = 0.0
    for step in steps:
        who = step.who
        reached = exp(log_reached)
        if who == ALONE:
            quality = problem.agent_quality_at
            value = float(quality(time)) if quality.constant is None else quality.constant
            yield Share(step, time, reached, reached, reached * value, 0, 0)
        elif who == DELAY:
            if not problem.delay:
                raise ValueError("the strategy has a D, but the problem has no delay")
            yield Share(step, time, reached, 0, 0, 0, reached * problem.delay.cost_after(delays))
            delays += 1
        else:
            entity = problem.entities[who]
            length = inf if step.time is None else step.time
            age = had.get(who, 0)
            clock = time - problem.bought(delays)
            log_silent, gain, waiting = _turn(problem, entity, time, clock, age, length, log_reached)
            cost = 0.0 if who == holder else reached * entity.ask_cost
            yield Share(step, time, reached, -reached * expm1(log_silent), gain, waiting, cost)
            time += length
            holder = who
            had[who] = age + length
            log_reached += log_silent


def _turn(
    problem: Problem, entity: Entity, time: float, clock: float, age: float, length: float, log_reached: float
) -> tuple[float, float, float]:
    """The log of the chance that a turn ends in silence, the quality that it brings, and what its waiting costs."""
    wait = problem.wait
    response = entity.response
    quality = entity.quality_at
    rate = response.steady_rate
    if rate is not None and quality.constant is not None and isinstance(wait, ExponentialWait):
        log_silent = -rate * length if rate else 0
        gain = -exp(log_reached) * expm1(log_silent) * quality.constant
        return log_silent, gain, wait.expected(rate, clock, length, log_reached)

    if rate is not None:
        age = 0  # With a memoryless response, age 0 gives the same result, and avoids dividing by a tiny number.
    before, after = response.silence([age, age + length])
    if before == 0:
        return 0, 0, 0
    kinks = np.array([*(kink - clock for kink in wait.kinks), *(kink - time for kink in quality.kinks)])
    ages, chances = response.answers(age, age + length, age + kinks)
    waited = wait(clock + np.append(ages - age, length)) - wait(clock)
    scale = exp(log_reached) / before
    gain = float(chances @ quality(time + ages - age))
    waiting = float(np.append(chances, after) @ waited)
    log_silent = log(after / before) if after else -inf
    return log_silent, float(scale * gain), float(scale * waiting)
