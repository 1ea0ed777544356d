"""The quick search against the calculus' own valuation, on problems that both can express."""

from random import Random

import numpy as np
import pytest

from friday.solvers.calculus.best import best_strategy, expected_utility
from friday.solvers.calculus.curves import WaitCost
from friday.solvers.calculus.problem import Entity, Problem
from friday.solvers.calculus.responses import LogNormal
from friday.solvers.calculus.tabulated import Search, TabulatedEntity, TabulatedProblem

TIMES = np.linspace(0, 60, 241)


def tabulated(problem):
    entities = [
        TabulatedEntity(name, each.quality, each.response.silence(TIMES), 0 * TIMES, each.ask_cost)
        for name, each in problem.entities.items()
    ]
    return TabulatedProblem(TIMES, problem.wait(TIMES)[None], np.full(len(TIMES), problem.agent_quality), entities)


@pytest.mark.parametrize("seed", range(6))
def test_it_finds_what_the_full_search_finds(seed):
    draw = Random(seed)
    entities = {
        name: Entity(draw.uniform(80, 100), LogNormal(draw.uniform(2, 8), 0.8, never=0.3), draw.uniform(1, 4))
        for name in ("ana", "ben")
    }
    problem = Problem(50.0, entities, WaitCost({0: 0, draw.randint(5, 30): 4, 60: 300}))

    search = Search(tabulated(problem))
    first = max([None, 0, 1], key=search.utility)

    assert search.utility(first) == pytest.approx(expected_utility(problem, search.strategy(first)), abs=0.02)
    assert search.utility(first) == pytest.approx(expected_utility(problem, best_strategy(problem)), abs=0.05)


def test_a_d_is_put_off_until_the_wait_that_it_refunds_is_worth_its_cost():
    wait = np.array([2 * TIMES, 10 + 2 * np.maximum(TIMES - 20, 0)])
    ana = TabulatedEntity("ana", 100, np.exp(-TIMES / 10), 0 * TIMES)
    alone = np.where(TIMES < 30, -np.inf, 95)

    assert str(Search(TabulatedProblem(TIMES, wait, alone, [ana])).strategy(0)) == "ana(5) D ana(25) A"


def test_a_turn_ends_when_its_running_cost_passes_what_an_answer_is_worth():
    silence = 1 / (1 + TIMES)  # Answers come at the rate 1 / (1 + t), and each is worth 10.
    ana = TabulatedEntity("ana", 10, silence, running_cost=2 * np.log1p(TIMES))

    assert str(Search(TabulatedProblem(TIMES, 0 * TIMES[None], 0 * TIMES, [ana])).strategy(0)) == "ana(4) A"
