"""The calculus' three questions: what is this strategy worth, how is it best timed, and which is best of all?"""

from collections.abc import Callable
from functools import partial

from friday.solvers.calculus.grid import grid, horizon
from friday.solvers.calculus.language import ANYONE, Step, Strategy
from friday.solvers.calculus.problem import ALONE, DELAY, START, Moment, Problem
from friday.solvers.calculus.search import best_shape, best_times
from friday.solvers.calculus.timing import Timing
from friday.solvers.calculus.utility import worth
from friday.solvers.staged.mdp import Floats

MOST_UNTIMED = 16


def expected_utility(problem: Problem, strategy: Strategy | str) -> float:
    """The expected utility of a strategy. Any time that it leaves out is taken to be the best, as in the paper."""
    return worth(problem, best_timing(problem, strategy).steps)


def best_timing(problem: Problem, shape: Strategy | str) -> Strategy:
    """Complete a strategy: fill in the best times where it has none, and replace `e` with the best entity."""
    text = shape if isinstance(shape, str) else " ".join(map(str, shape.steps))
    shape = Strategy.parse(text, problem.entities)
    if len(shape.untimed) > MOST_UNTIMED:
        raise ValueError(f"at most {MOST_UNTIMED} times may be left out of a strategy")
    candidates = [shape]
    if ANYONE not in problem.entities and any(step.who == ANYONE for step in shape.steps):
        if not problem.entities:
            raise ValueError("the problem has no entity for e to stand for")
        candidates = [
            Strategy(tuple(Step(name if who == ANYONE else who, time) for who, time in shape.steps))
            for name in problem.entities
        ]
    return max((_timed(problem, candidate) for candidate in candidates), key=lambda each: worth(problem, each.steps))


def best_strategy(problem: Problem) -> Strategy:
    """The strategy with the highest expected utility: whom to ask, in what order, for how long, and when to delay."""
    return best_from(problem, START)


def best_from(problem: Problem, at: Moment) -> Strategy:
    """The best strategy for the rest of a decision that has reached the moment `at`."""
    if not problem.entities:
        return Strategy((Step(ALONE),))
    steps, times = _sweep_twice(partial(best_shape, problem, at), problem, at, problem.most_delays)
    free = [number for number, step in enumerate(steps) if step.time is not None]
    timing = Timing(problem, steps, free, at, times)
    timing.polish()
    return Strategy(_merged(timing.tidy()))


def _timed(problem: Problem, shape: Strategy) -> Strategy:
    free = shape.untimed
    if not free:
        return shape
    delays = sum(step.who == DELAY for step in shape.steps)
    found, times = _sweep_twice(partial(best_times, problem, list(shape.steps)), problem, START, delays, shaped=True)
    steps = [found[number] if number in free else step for number, step in enumerate(shape.steps)]
    timing = Timing(problem, steps, free, START, times)
    if steps != found or not timing.steady:  # The sweep's times were then only a good guess.
        timing.explore()
    timing.polish()
    return Strategy(tuple(timing.tidy()))


def _sweep_twice(
    sweep: Callable[[Floats], list[Step]], problem: Problem, at: Moment, delays: int, shaped: bool = False
) -> tuple[list[Step], Floats]:
    """Sweep a coarse grid, then one that is finer over the time that the first result took. Returns the grid too."""
    times = grid(problem, at, delays, 0, shaped)
    steps = sweep(times)
    focus = min(1.2 * sum(step.time or 0 for step in steps), horizon(problem, at, delays))
    if focus:
        times = grid(problem, at, delays, focus, shaped)
        steps = sweep(times)
    return steps, times


def _merged(steps: list[Step]) -> tuple[Step, ...]:
    """Drop turns of no length, and join consecutive turns of the same entity."""
    merged: list[Step] = []
    for who, time in steps:
        if who != DELAY and merged and merged[-1].who == who:
            merged[-1] = Step(who, None if time is None else round((merged[-1].time or 0) + time, 12))
        elif time != 0:
            merged.append(Step(who, time))
    return tuple(merged)
