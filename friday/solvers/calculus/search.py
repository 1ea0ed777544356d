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
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from friday.solvers.calculus.grid import TIE, chances, qualities, step_worth, wait_costs
from friday.solvers.calculus.language import Step
from friday.solvers.calculus.problem import ALONE, DELAY, START, Moment, Problem
from friday.solvers.staged.mdp import Bools, Floats

BLOCK = 60_000
"""How many utilities are computed at once: enough to amortise NumPy's overhead, and few enough to stay in cache."""

EVERY_ORDER_UP_TO = 4
"""If more entities than this have answer times that are not memoryless, they are tried only by falling quality."""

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


class _Choices(NamedTuple):
    """What the sweep found for one time."""

    delays: Bools
    """(Ds, node): whether a D is best."""
    holds: Bools
    """(Ds, node): whether holding is at least as good as handing on."""
    asks: Floats
    """(Ds, set, entity): the value of asking."""
    alone: float
    """The value of deciding alone."""


def best_shape(problem: Problem, at: Moment, times: Floats) -> list[Step]:
    """The best steps from the moment `at`, with every turn ending at one of `times`."""
    nodes = _nodes(problem, at, len(times))
    levels = max(problem.most_delays - at.delays, 0) + 1
    entities = [problem.entities[name] for name in nodes.names]
    tables = [chances(problem.entities[name].response, at.had.get(name, 0), times) for name in nodes.names]
    silent, mean_silent = (np.concatenate(each, axis=1) for each in zip(*tables, strict=True))
    quality = np.stack([qualities(entity, at, times) for entity in entities], axis=1)
    alone = problem.agent_quality_at(at.time + times)
    ask_costs = np.array([entity.ask_cost for entity in entities])
    delay_costs = [problem.delay.cost_after(at.delays + level) for level in range(levels - 1) if problem.delay]
    rise, bend = wait_costs(problem, at, levels, times)
    strides = np.where(nodes.first == NOBODY, 0, nodes.stride)

    def held_steps() -> Iterator[tuple[Floats, Floats]]:
        """For each step, last first: the utility of holding, and the chance of no answer. Computed in blocks."""
        blocks = len(times) * levels * len(nodes.entity) // BLOCK + 1
        for block in np.array_split(np.arange(len(times))[::-1], blocks):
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
        choices.append(
            _Choices(delays=value > undelayed + TIE, holds=hold + TIE >= hand_on, asks=asks, alone=alone[now])
        )
    return _follow(nodes, choices[::-1], times, at)


def _follow(nodes: _Nodes, choices: list[_Choices], times: Floats, at: Moment) -> list[Step]:
    """The steps taken if nobody ever answers."""
    node = nodes.first[0, nodes.names.index(at.holder)] if at.holder in nodes.names else NOBODY
    steps: list[Step] = []
    level = since = 0

    def end_turn(now: int) -> None:
        nonlocal since
        if now > since:
            steps.append(Step(nodes.names[nodes.entity[node]], float(times[now] - times[since])))
        since = now

    for now, (delays, holds, asks, alone) in enumerate(choices):
        while delays[level, node]:
            end_turn(now)
            level += 1
            steps.append(Step(DELAY))
        if not holds[level, node]:
            end_turn(now)
            spent = nodes.spent[node]
            whom = asks[level, spent].argmax()
            if asks[level, spent, whom] <= alone + TIE:
                return [*steps, Step(ALONE)]
            node = nodes.first[spent, whom] + nodes.stride[whom] * now
    return [*steps, Step(nodes.names[nodes.entity[node]])]


def _nodes(problem: Problem, at: Moment, times: int) -> _Nodes:
    names = sorted(problem.entities, key=lambda name: -float(problem.entities[name].quality_at(at.time)))
    stride = np.array([problem.entities[name].response.steady_rate is None for name in names], dtype=np.intp)
    widths = np.where(stride, times, 1)
    with_memory = np.flatnonzero(stride).tolist()

    sets: dict[frozenset[int], int] = {frozenset(): 0}
    queue = list(sets)
    turns: dict[tuple[int, int], int] = {}
    entity = [0]
    spent = [0]
    column = [0]
    first = []
    for before in queue:
        first.append([NOBODY] * len(names))
        for who in set(range(len(names))) - before:
            if not stride[who]:
                after = before
            elif len(with_memory) <= EVERY_ORDER_UP_TO:
                after = before | {who}
            else:
                after = before | {each for each in with_memory if each <= who}
            if after not in sets:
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
    """The best times for a given shape, by a backward sweep. An entity that is asked again counts as a new one."""
    delays = sum(step.who == DELAY for step in steps)
    rise, bend = wait_costs(problem, START, delays + 1, times)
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
                holds[number][now] = held > value[now] + TIE
                value[now] = np.maximum(held, value[now])
            if not continues[turns.index(number)]:
                value = np.broadcast_to(value, (len(times), len(times))).diagonal()[:, None] - entity.ask_cost

    timed = steps.copy()
    now = asked = 0
    for number, goes_on in zip(turns, continues, strict=True):
        if number < len(steps) - 1:
            if not goes_on:
                asked = min(now, holds[number].shape[1] - 1)
            since = now
            now += int(holds[number][now:, asked].argmin())
            timed[number] = Step(steps[number].who, float(times[now] - times[since]))
    return timed
