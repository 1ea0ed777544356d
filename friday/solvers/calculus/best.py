"""The calculus' three questions: what is this strategy worth, how is it best timed, and which is best of all?"""

from collections.abc import Callable
from functools import partial

from friday.solvers.calculus.grid import grid, horizon
from friday.solvers.calculus.language import ANYONE, Step, Strategy
from friday.solvers.calculus.problem import ALONE, DELAY, START, Moment, Problem
from friday.solvers.calculus.search import best_shape, best_times
from friday.solvers.calculus.timing import Timing
from friday.solvers.calculus.utility import worth
from friday.solvers.staged import Floats

MOST_UNTIMED = 16


def expected_utility(problem: Problem, strategy: Strategy | str) -> float:
    """Times that are left out are taken to be the best, as in the paper."""
    return worth(problem, best_timing(problem, strategy).steps)


def best_timing(problem: Problem, shape: Strategy | str) -> Strategy:
    """Fill in the times that are left out, and put the entity that does best in place of `e`."""
    shape = Strategy.parse(shape if isinstance(shape, str) else " ".join(map(str, shape.steps)), problem.entities)
    if len(shape.untimed) > MOST_UNTIMED:
        raise ValueError(f"at most {MOST_UNTIMED} times may be left out of a strategy")
    casts = [shape]
    if ANYONE not in problem.entities and any(step.who == ANYONE for step in shape.steps):
        if not problem.entities:
            raise ValueError("the problem has no entity for e to stand for")
        casts = [
            Strategy(tuple(Step(name if who == ANYONE else who, time) for who, time in shape.steps))
            for name in problem.entities
        ]
    return max((_timed(problem, cast) for cast in casts), key=lambda each: worth(problem, each.steps))


def best_strategy(problem: Problem) -> Strategy:
    return best_from(problem, START)


def best_from(problem: Problem, at: Moment) -> Strategy:
    if not problem.entities:
        return Strategy((Step(ALONE),))
    steps, times = _look_twice(partial(best_shape, problem, at), problem, at, problem.most_delays)
    timing = Timing(problem, steps, [number for number, step in enumerate(steps) if step.time is not None], at, times)
    timing.polish()
    return Strategy(_merged(timing.tidy()))


def _timed(problem: Problem, shape: Strategy) -> Strategy:
    if not (free := shape.untimed):
        return shape
    delays = sum(step.who == DELAY for step in shape.steps)
    found, times = _look_twice(partial(best_times, problem, list(shape.steps)), problem, START, delays, shaped=True)
    steps = [found[number] if number in free else step for number, step in enumerate(shape.steps)]
    timing = Timing(problem, steps, free, START, times)
    if steps != found or not timing.steady:  # The sweep's times were then only a good guess.
        timing.explore()
    timing.polish()
    return Strategy(tuple(timing.tidy()))


def _look_twice(
    sweep: Callable[[Floats], list[Step]], problem: Problem, at: Moment, delays: int, shaped: bool = False
) -> tuple[list[Step], Floats]:
    """The second look is a finer one, at the stretch in which things turned out to happen."""
    steps = sweep(times := grid(problem, at, delays, 0, shaped))
    if focus := min(1.2 * sum(step.time or 0 for step in steps), horizon(problem, at, delays)):
        steps = sweep(times := grid(problem, at, delays, focus, shaped))
    return steps, times


def _merged(steps: list[Step]) -> tuple[Step, ...]:
    """Without turns of no length, and with two turns in a row by one entity as one."""
    merged: list[Step] = []
    for who, time in steps:
        if merged and merged[-1].who == who != DELAY:
            merged[-1] = Step(who, None if time is None else round((merged[-1].time or 0) + time, 12))
        elif time != 0:
            merged.append(Step(who, time))
    return tuple(merged)
