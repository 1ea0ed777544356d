"""The problem that the runner plans for, which allows for what the stated problem leaves out."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from friday.solvers.calculus.curves import LARGEST, Curve
from friday.solvers.calculus.problem import Entity, Problem
from friday.solvers.calculus.responses import Observed

SAMPLES_OF_A_FUNCTION = 50


def without(problem: Problem, names: Collection[str]) -> Problem:
    return replace(problem, entities={name: each for name, each in problem.entities.items() if name not in names})


def doubting_samples(problem: Problem) -> Problem:
    """After n samples, the next answer is slower than all of them one time in n + 1. It is not impossible."""

    def doubted(entity: Entity) -> Entity:
        response = entity.response
        if not isinstance(response, Observed):
            return entity
        return replace(entity, response=replace(response, never=max(response.never, 1 / (len(response.times) + 1))))

    return replace(problem, entities={name: doubted(each) for name, each in problem.entities.items()})


def never_alone(problem: Problem, deadline: float | None) -> Problem:
    """To give up is then worse than anyone's answer, however long it takes."""
    return replace(problem, agent_quality=_worse_than_any_answer(problem, deadline or problem.wait.deadline))


def ending_at(problem: Problem, deadline: float) -> Problem:
    """After the deadline nobody's decision is worth having, so the best strategy fits its turns in before it."""
    floor = min(_worse_than_any_answer(problem, deadline), float(problem.agent_quality_at(deadline)))
    floor = max(floor - abs(floor) - 1, -LARGEST)

    def cut_off(quality: Curve) -> dict[float, float]:
        is_a_function = quality.constant is None and not quality.kinks
        evenly = np.linspace(0, deadline, SAMPLES_OF_A_FUNCTION if is_a_function else 2)
        times = np.union1d(evenly, [kink for kink in quality.kinks if 0 < kink < deadline])
        values = quality(times).clip(-LARGEST, LARGEST)
        return dict(zip(times.tolist(), values.tolist(), strict=True)) | {min(deadline * 1.001, LARGEST): floor}

    entities = {name: replace(each, quality=cut_off(each.quality_at)) for name, each in problem.entities.items()}
    return replace(problem, agent_quality=cut_off(problem.agent_quality_at), entities=entities)


def _worse_than_any_answer(problem: Problem, until: float) -> float:
    times = np.linspace(0, until, SAMPLES_OF_A_FUNCTION)
    worst = min((each.quality_at(times).min() - each.ask_cost for each in problem.entities.values()), default=0)
    return max(float(worst - abs(worst) - problem.wait(until)) - 1, -LARGEST)
