"""The best strategy of at most two turns, for a problem that is given as tables over a grid of times.

This is for an agent that plans again whenever news comes, and so needs a quick answer more than a long strategy. It
differs from `Problem` in two ways. A D may refund waiting that is already past, as a later due time does. And a turn
may cost something for as long as it lasts, such as the time of the person who has the question.

Within a turn, the utility of holding on from one time to another is a difference of two running sums. So the best time
to stop is a running maximum, and no loop runs over the times.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from friday.solvers.calculus.language import Step, Strategy
from friday.solvers.calculus.problem import ALONE, DELAY
from friday.solvers.staged.mdp import Floats

TIE = 1e-7
"""Utilities this close count as equal, and the simpler strategy wins."""
LEAST_SILENCE = 1e-12
"""No answer is ever certain, so that a strategy always says what follows silence."""
MOST_SECOND_TURNS = 4
"""Only so many of the entities, those that do best in a single turn, are tried for a second turn."""


@dataclass(frozen=True)
class TabulatedEntity:
    name: str
    quality: float
    silence: Floats
    """For each time, the chance of no answer if the entity has had control for that long."""
    running_cost: Floats
    """For each time, what a turn of that length is expected to cost besides the wait."""
    ask_cost: float = 0
    has_control: bool = False
    """If so, its tables count from now, and it costs nothing to leave control with it."""


@dataclass(frozen=True)
class TabulatedProblem:
    times: Floats
    """They rise from 0. A turn that lasts until the last of them lasts for ever."""
    wait: Floats
    """(Ds, time): the whole cost of waiting and of Ds, if the decision is made at that time after that many Ds."""
    agent_quality: Floats
    """For each time. It is -inf where the agent may not decide, which at the last time it always may."""
    entities: Sequence[TabulatedEntity]


class _Turn(NamedTuple):
    """For each number of Ds, the utility of each choice in a turn. The last axis is the time, and a utility is
    multiplied by the chance that the turn is still going then."""

    stop: Floats
    hold: Floats
    best: Floats


class Search:
    """What each first move is worth, and the best strategy that begins with it."""

    def __init__(self, problem: TabulatedProblem) -> None:
        self.problem = problem
        self._alone = problem.agent_quality - problem.wait
        entities = problem.entities
        self._ask_costs = np.array([0 if each.has_control else each.ask_cost for each in entities])
        qualities = np.array([each.quality for each in entities]).reshape(-1, 1)
        silence = np.array([each.silence for each in entities]).reshape(-1, len(problem.times)).clip(LEAST_SILENCE)
        running = np.array([each.running_cost for each in entities]).reshape(silence.shape)

        self._seconds = self._worth_a_second_turn(qualities, silence, running)
        self._handed = np.full((len(problem.wait), len(entities), len(problem.times)), -inf)
        """(Ds, entity, time): the utility of giving it the second turn then."""
        for entity in self._seconds:
            self._handed[:, entity] = (
                self._second_turn(entity).hold.diagonal(axis1=1, axis2=2) - self._ask_costs[entity]
            )

        after = np.repeat(self._alone[:, None], len(entities), axis=1)
        for entity in self._seconds:
            others = np.arange(len(entities)) != entity
            after[:, others] = np.maximum(after[:, others], self._handed[:, entity, None])
        self._first = _sweep(problem.wait, qualities, silence, running, after)

    def utility(self, entity: int | None, delays: int = 0) -> float:
        """The expected utility of `strategy` with the same arguments."""
        if entity is None:
            return float(self._alone[delays, 0])
        return float(self._first.hold[delays, entity, 0] - self._ask_costs[entity])

    def strategy(self, entity: int | None, delays: int = 0) -> Strategy:
        """The best strategy that begins with this many Ds and then this entity, or for None, with deciding alone."""
        steps = [Step(DELAY)] * delays
        if entity is None:
            return Strategy((*steps, Step(ALONE)))
        now, delays = self._follow(entity, _Turn(*(each[:, entity] for each in self._first)), 0, delays, steps)
        handed = {other: self._handed[delays, other, now] for other in self._seconds if other != entity}
        second = max(handed, key=handed.__getitem__, default=None)
        if second is not None and handed[second] > self._alone[delays, now] + TIE:
            turn = _Turn(*(each[:, now] for each in self._second_turn(second)))
            now, delays = self._follow(second, turn, now, delays, steps)
        if now < len(self.problem.times) - 1:
            return Strategy((*steps, Step(ALONE)))
        while steps[-1].who == DELAY:
            steps.pop()
        return Strategy((*steps[:-1], Step(steps[-1].who)))

    def _follow(self, entity: int, turn: _Turn, now: int, delays: int, steps: list[Step]) -> tuple[int, int]:
        """Add a turn to `steps`, with any Ds during it or at its end. Returns the time and the Ds when it ends."""
        times = self.problem.times
        since = now
        now += 1
        while True:
            ties = TIE * max(abs(turn.best[delays, now]), LEAST_SILENCE)
            stops = turn.stop[delays, now] >= turn.best[delays, now] - ties
            if not stops and turn.hold[delays, now] >= turn.best[delays, now] - ties:
                now += 1
                continue
            if now > since:
                steps.append(Step(self.problem.entities[entity].name, round(float(times[now] - times[since]), 6)))
            if stops:
                return now, delays
            steps.append(Step(DELAY))
            delays += 1
            since = now

    def _worth_a_second_turn(self, qualities: Floats, silence: Floats, running: Floats) -> list[int]:
        entities = self.problem.entities
        free = [number for number, each in enumerate(entities) if not each.has_control and len(entities) > 1]
        if len(free) <= MOST_SECOND_TURNS:
            return free
        single = _sweep(self.problem.wait, qualities, silence, running, self._alone[:, None])
        utility = single.hold[0, :, 0] - self._ask_costs
        return sorted(free, key=lambda number: -utility[number])[:MOST_SECOND_TURNS]

    def _second_turn(self, entity: int) -> _Turn:
        """Its tables have an axis for the time at which the turn begins."""
        times = self.problem.times
        asked = self.problem.entities[entity]
        ages = times - times[:, None]
        silence = np.exp(np.interp(ages, times, np.log(np.maximum(asked.silence, LEAST_SILENCE))))
        running = np.interp(ages, times, asked.running_cost)
        return _sweep(self.problem.wait, asked.quality, silence, running, self._alone[:, None])


def _sweep(wait: Floats, quality: Floats | float, silence: Floats, running: Floats, after: Floats) -> _Turn:
    """`silence` and `running` have a row for each of several turns. `after` is the utility of what follows a turn."""
    answered = silence[:, :-1] - silence[:, 1:]
    mean_wait = (wait[:, None, :-1] + wait[:, None, 1:]) / 2
    gains = answered * (quality - mean_wait) - (running[:, 1:] - running[:, :-1])
    to_come = np.zeros((len(wait), *silence.shape))
    to_come[..., :-1] = gains[..., ::-1].cumsum(axis=-1)[..., ::-1]

    stop = silence * after
    hold = np.full(stop.shape, -inf)
    best = stop.copy()
    for delays in reversed(range(len(wait))):
        if delays + 1 < len(wait):
            np.maximum(stop[delays], best[delays + 1], out=best[delays])
        ending_later = np.maximum.accumulate((best[delays] - to_come[delays])[:, :0:-1], axis=-1)[:, ::-1]
        hold[delays, :, :-1] = to_come[delays, :, :-1] + ending_later
        np.maximum(best[delays], hold[delays], out=best[delays])
    return _Turn(stop, hold, best)
