"""The best times for a strategy whose steps are given, found on the exact expected utility."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from friday.solvers.calculus.language import Step
from friday.solvers.calculus.problem import Moment, Problem
from friday.solvers.calculus.utility import worth
from friday.solvers.staged.mdp import Floats

MOST_SWEEPS = 4
GAIN = 1e-10
"""A change that brings less than this share of the utility is no improvement."""


class Timing:
    """A strategy being improved. `free` numbers the steps whose times may change."""

    def __init__(self, problem: Problem, steps: Sequence[Step], free: Sequence[int], at: Moment, grid: Floats) -> None:
        self.problem = problem
        self.steps = list(steps)
        self.free = free
        self.at = at
        self.grid = grid
        self.worth = worth(problem, steps, at)
        asked = [problem.entities[step.who] for step in steps if step.who in problem.entities]
        self.steady = all(entity.response.steady_rate is not None for entity in asked)

    def explore(self) -> None:
        """Try the end of each turn all over the grid, both with and without moving the later ones along."""

        def scan(number: int, following: int | None) -> None:
            for absorbs in {None, following}:
                begins = self._begins(number)
                for time in (0, *self.grid[self.grid > begins][::8] - begins, *self._jumps(number, 0, np.inf)):
                    self._try(self._with(number, absorbs, time))
                if absorbs is not None:
                    self._try(self._with(number, absorbs, np.inf))
                self._settle(number, absorbs, reach=4)

        self._sweep(scan, MOST_SWEEPS)

    def polish(self) -> None:
        """Move the end of each turn to the best time near it. With steady rates, one backward pass is exact."""
        self._sweep(partial(self._settle, reach=2), 1 if self.steady else 3)

    def tidy(self) -> list[Step]:
        """Round each time to as few digits as keep the utility, but at least three, and return the steps."""
        tolerance = 1e-7 * max(abs(self.worth), 1) / max(len(self.free), 1)
        for number in self.free:
            for digits in range(3, 17):
                time = self._time(number)
                rounded = float(f"{time:.{digits}g}") if time > 1e-11 else 0.0
                if self._try(self._with(number, None, rounded), tolerance):
                    break
        return self.steps

    def _sweep(self, improve: Callable[[int, int | None], None], most: int) -> None:
        for _ in range(most):
            before = self.worth
            for number, following in reversed(list(zip(self.free, [*self.free[1:], None], strict=False))):
                improve(number, following)
            if self.worth <= before + 100 * GAIN * abs(before):
                return

    def _settle(self, number: int, absorbs: int | None, reach: int) -> None:
        from scipy.optimize import minimize_scalar  # Slow to import, and a timed strategy never needs it.

        begins = self._begins(number)
        index = np.searchsorted(self.grid, begins + self._time(number))
        low, high = np.maximum(self.grid.take([index - reach, index + reach], mode="clip") - begins, 0)
        changed = partial(self._with, number, absorbs)
        if low < high:
            with np.errstate(all="ignore"):  # On a vast wait cost SciPy's parabolic steps overflow, and it skips them.
                found = minimize_scalar(
                    lambda time: -worth(self.problem, changed(time), self.at),
                    bounds=(low, high),
                    options={"xatol": (high - low) * 1e-4},
                )
            for candidate in (found.x, low, *self._jumps(number, low, high)):
                self._try(changed(candidate))

    def _jumps(self, number: int, low: float, high: float) -> Floats:
        """The lengths for this turn that end it exactly on an observed answer time: at most 64, evenly sampled."""
        who = self.steps[number].who
        age = self.at.had.get(who, 0) + sum(step.time or 0 for step in self.steps[:number] if step.who == who)
        times = self.problem.entities[who].response.jumps - age
        times = times[(low <= times) & (times <= high)]
        return times[:: len(times) // 64 + 1]

    def _with(self, number: int, absorbs: int | None, time: float) -> list[Step]:
        """The steps with one time changed. The step `absorbs` makes up the difference, so later ones do not move."""
        steps = self.steps.copy()
        if absorbs is not None:
            both = self._time(number) + self._time(absorbs)
            time = min(time, both)
            steps[absorbs] = Step(steps[absorbs].who, float(both - time))
        steps[number] = Step(steps[number].who, float(time))
        return steps

    def _try(self, steps: list[Step], tolerance: float | None = None) -> bool:
        """Adopt these steps if they are better or, given `tolerance`, worse by less than that."""
        found = worth(self.problem, steps, self.at)
        better = found > self.worth + (GAIN * abs(self.worth) if tolerance is None else -tolerance)
        if better:
            self.steps, self.worth = steps, found
        return better

    def _time(self, number: int) -> float:
        return self.steps[number].time or 0

    def _begins(self, number: int) -> float:
        return sum(map(self._time, range(number)))
