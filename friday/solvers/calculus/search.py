"""The best shape of strategy, by one backward sweep over a grid of times.

Until someone decides, all that matters is the time, the number of Ds so far, and who has control. Where an
entity's silence says something about its answer, it also matters since when it has had control, and which such
entities have had their turn. A *node* is one combination of these last three. At each time the agent can

    hold:    leave control where it is, for one more step
    hand on: to the best other entity, or to itself
    delay:   and then choose again
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from friday.solvers.calculus.grid import TIE, chances, qualities, step_worth, wait_costs
from friday.solvers.calculus.language import Step
from friday.solvers.calculus.problem import ALONE, DELAY, START, Moment, Problem
from friday.solvers.staged import BLOCK, Bools, Floats

EVERY_ORDER_UP_TO = 4
"""With more entities than this whose silence matters, those are tried only in order of falling quality."""

NOBODY = 0
"""The node before anyone has been asked."""


@dataclass(frozen=True)
class _Nodes:
    names: list[str]
    entity: NDArray[np.intp]
    """For each node, who has control."""
    spent: NDArray[np.intp]
    """For each node, the number of the set of entities that have had their turn."""
    column: NDArray[np.intp]
    """For each node, its place in the tables of chances."""
    first: NDArray[np.intp]
    """(set, entity): the node reached by asking at the first time, or NOBODY if it may not be asked."""
    stride: NDArray[np.intp]
    """For each entity, 1 if it has a node for each time of asking, and otherwise 0."""


def best_shape(problem: Problem, at: Moment, times: Floats) -> list[Step]:
    nodes, levels = _nodes(problem, at, len(times)), max(problem.most_delays - at.delays, 0) + 1
    entities = [problem.entities[name] for name in nodes.names]
    tables = [chances(problem.entities[name].response, at.had.get(name, 0), times) for name in nodes.names]
    silent, mean_silent = (np.concatenate(each, axis=1) for each in zip(*tables, strict=True))
    quality = np.stack([qualities(entity, at, times) for entity in entities], axis=1)
    alone = problem.agent_quality_at(at.time + times)
    ask_costs = np.array([entity.ask_cost for entity in entities])
    delay_costs = [problem.delay.cost_after(at.delays + level) for level in range(levels - 1) if problem.delay]
    rise, bend = wait_costs(problem, at, levels, times)
    strides = (nodes.first != NOBODY) * nodes.stride

    def held_steps() -> Iterator[tuple[Floats, Floats]]:
        """From the last step back, what holding brings and its chance of silence. They are worked out in blocks."""
        for block in np.array_split(np.arange(len(times))[::-1], len(times) * levels * len(nodes.entity) // BLOCK + 1):
            stays, mean = (each[block][:, None, nodes.column] for each in (silent, mean_silent))
            gains = step_worth(quality[block][:, None, nodes.entity], stays, mean, rise[block], bend[block])
            gains[..., NOBODY] = -inf
            yield from zip(gains, stays, strict=True)

    value = np.zeros((levels, len(nodes.entity)))
    choices = []
    for now, (gain, stays) in zip(reversed(range(len(times))), held_steps(), strict=True):
        hold = gain + stays * value
        asks = hold.take(nodes.first + strides * now, axis=1) - ask_costs
        hand_on = np.maximum.reduce(asks, axis=2, initial=alone[now]).take(nodes.spent, axis=1)
        undelayed = np.maximum(hold, hand_on)
        value = undelayed.copy()
        for level in reversed(range(levels - 1)):
            np.maximum(value[level], value[level + 1] - delay_costs[level], out=value[level])
        choices.append((value > undelayed + TIE, hold + TIE >= hand_on, asks, alone[now]))
    return _follow(nodes, choices[::-1], times, at)


def _follow(nodes: _Nodes, choices: list[Any], times: Floats, at: Moment) -> list[Step]:
    """The steps taken if nobody ever answers."""
    node = nodes.first[0, nodes.names.index(at.holder)] if at.holder in nodes.names else NOBODY
    steps: list[Step] = []
    level = since = 0

    def end_turn(now: int) -> int:
        if now > since:
            steps.append(Step(nodes.names[nodes.entity[node]], float(times[now] - times[since])))
        return now

    for now, (delays, holds, asks, alone) in enumerate(choices):
        while delays[level, node]:
            since, level = end_turn(now), level + 1
            steps.append(Step(DELAY))
        if not holds[level, node]:
            since, spent = end_turn(now), nodes.spent[node]
            if asks[level, spent, whom := asks[level, spent].argmax()] <= alone + TIE:
                return [*steps, Step(ALONE)]
            node = nodes.first[spent, whom] + nodes.stride[whom] * now
    return [*steps, Step(nodes.names[nodes.entity[node]])]


def _nodes(problem: Problem, at: Moment, times: int) -> _Nodes:
    names = sorted(problem.entities, key=lambda name: -float(problem.entities[name].quality_at(at.time)))
    stride = np.array([problem.entities[name].response.steady_rate is None for name in names], dtype=np.intp)
    widths = np.where(stride, times, 1)
    telling = np.flatnonzero(stride).tolist()

    sets: dict[frozenset[int], int] = {frozenset(): 0}
    queue, turns = [*sets], dict[tuple[int, int], int]()
    entity, spent, column, first = [0], [0], [0], []
    for before in queue:
        first.append([NOBODY] * len(names))
        for who in set(range(len(names))) - before:
            passed = {who} if len(telling) <= EVERY_ORDER_UP_TO else {each for each in telling if each <= who}
            if (after := before | passed if stride[who] else before) not in sets:
                sets[after] = len(sets)
                queue.append(after)
            if (who, sets[after]) not in turns:
                turns[who, sets[after]] = len(entity)
                entity += [who] * widths[who]
                spent += [sets[after]] * widths[who]
                column += range(widths[:who].sum(), widths[: who + 1].sum())
            first[-1][who] = turns[who, sets[after]]
    return _Nodes(names, np.array(entity), np.array(spent), np.array(column), np.array(first), stride)


def best_times(problem: Problem, steps: list[Step], times: Floats) -> list[Step]:
    """The same sweep along one shape, with every turn's time free. An entity that is returned to counts as new."""
    rise, bend = wait_costs(problem, START, (delays := sum(step.who == DELAY for step in steps)) + 1, times)
    turns = [number for number, step in enumerate(steps) if step.who not in (ALONE, DELAY)]
    holders = [steps[number].who for number in turns]
    continues = [number > 0 and who == holders[number - 1] for number, who in enumerate(holders)]

    # (time, time at which the holder was asked): the value of the rest of the strategy.
    value = problem.agent_quality_at(times)[:, None] if steps[-1].who == ALONE else np.full((len(times), 1), -inf)
    holds: dict[int, Bools] = {}
    for number, (who, _) in reversed(list(enumerate(steps))):
        if who == DELAY and problem.delay:
            delays -= 1
            value = value - problem.delay.cost_after(delays)
        elif number in turns:
            entity = problem.entities[who]
            silent, mean_silent = chances(entity.response, 0, times)
            hold = step_worth(
                qualities(entity, START, times)[:, None], silent, mean_silent, rise[:, delays], bend[:, delays]
            )
            if number < len(steps) - 1:
                hold[-1] = -inf  # Only the last turn may go on for ever.
            value = np.broadcast_to(value, hold.shape).copy()
            holds[number] = np.ones(hold.shape, dtype=bool)
            for now in reversed(range(len(times))):
                held = hold[now] + (silent[now] * value[now + 1] if now + 1 < len(times) else 0)
                holds[number][now], value[now] = held > value[now] + TIE, np.maximum(held, value[now])
            if not continues[turns.index(number)]:
                value = np.broadcast_to(value, (len(times), len(times))).diagonal()[:, None] - entity.ask_cost

    timed, now, asked = steps.copy(), 0, 0
    for number, goes_on in zip(turns, continues, strict=True):
        if number < len(steps) - 1:
            asked = asked if goes_on else min(now, holds[number].shape[1] - 1)
            since, now = now, now + int(holds[number][now:, asked].argmin())
            timed[number] = Step(steps[number].who, float(times[now] - times[since]))
    return timed
