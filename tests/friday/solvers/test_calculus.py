"""The calculus, held to the paper's equations, to SciPy's quadrature, to simulation and to brute force."""

from dataclasses import replace
from itertools import product
from math import exp, inf, isfinite
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from elves.api import (
    Delay,
    Entity,
    Exponential,
    ExponentialWait,
    LogNormal,
    Observed,
    Problem,
    Step,
    Strategy,
    WaitCost,
    best_strategy,
    best_timing,
    expected_utility,
    gain_from_delay,
    general_mdp,
    problem_needing_delays,
    solve,
    take_back_time,
)

seeds = st.integers(0, 2**32)


def exponential_problem(seed, names="H", limit=2):
    draw = Random(seed)
    entities = {name: Entity(draw.uniform(8, 30), Exponential(draw.uniform(0.02, 0.5))) for name in names}
    wait = ExponentialWait(draw.uniform(0.1, 0.6), draw.uniform(5, 40))
    return Problem(draw.uniform(1, 8), entities, wait, Delay(draw.uniform(1, 6), draw.uniform(0.05, 1.5), limit))


def general_problem(seed):
    draw = Random(seed)
    entities = {
        "H": Entity({0: 25, 30: draw.uniform(10, 30)}, LogNormal(draw.uniform(2, 15), 0.8, never=0.2), draw.random()),
        "G": Entity(draw.uniform(10, 25), Observed([draw.uniform(0, 20) for _ in range(5)], never=0.1), 0.3),
        "K": Entity(draw.uniform(8, 20), Exponential(draw.uniform(0.05, 0.4)), draw.random()),
    }
    wait = WaitCost({0: 1, 10: draw.uniform(1, 4), 25: draw.uniform(10, 30), 60: 200})
    return Problem({0: 3, 20: 6}, entities, wait, Delay(draw.uniform(3, 8), [0.3, 1.5], 2))


def random_strategy(draw, names, delays=2):
    steps = [Step(draw.choice(names), round(draw.uniform(0, 12), 2)) for _ in range(draw.randint(0, 4))]
    for _ in range(draw.randint(0, delays)):
        steps.insert(draw.randint(0, len(steps)), Step("D"))
    return Strategy((*steps, Step(draw.choice(["A", "A", *names]))))


@given(seeds, st.floats(0, 1), st.floats(0, 1))
def test_equations_16_to_18_and_lemma_2(seed, first, second):
    problem = exponential_problem(seed)
    alpha = problem.agent_quality
    beta = problem.entities["H"].quality
    rho = problem.entities["H"].response.rate
    w = problem.wait.omega
    end = problem.wait.deadline
    value = problem.delay.value
    cost = problem.delay.cost
    delta = rho - w
    t = first * end
    at = second * t
    e = exp(-end * delta) * w * (rho / delta - 1) - rho * w / delta + beta
    e_a = w * exp(-t * delta) * (rho / delta - 1) + exp(-rho * t) * (alpha - beta) - rho * w / delta + beta
    g = w**2 * exp(w * at) * (1 - exp(-w * value)) * (1 - exp(-delta * (t - at))) / delta
    gain = exp(-rho * at) * (g - cost)
    assert expected_utility(problem, "H") == pytest.approx(e)
    assert expected_utility(problem, f"H({t})A") == pytest.approx(e_a)
    assert expected_utility(problem, f"H({at})DH({t - at})A") == pytest.approx(e_a + gain)
    assert gain_from_delay(problem, "H", at, t) == pytest.approx(gain)


@given(seeds)
def test_quadrature_gives_what_the_closed_form_does(seed):
    problem = exponential_problem(seed, "HG")
    omega = problem.wait.omega
    strategy = random_strategy(Random(seed), "HG")
    disguised = replace(problem, wait=WaitCost(lambda t: omega * exp(omega * t), problem.wait.deadline, since=-20))
    assert expected_utility(disguised, strategy) == pytest.approx(expected_utility(problem, strategy), rel=1e-9)


@pytest.mark.parametrize("sigma", [0.05, 1, 3])
def test_a_log_normal_answer_agrees_with_scipy(sigma):
    def wait(t):
        return min(t, 30) ** 2 / 20

    answer = stats.lognorm(sigma, scale=6)
    problem = Problem(2, {"H": Entity(lambda t: 20 - t / 10, LogNormal(6, sigma, never=0.3))}, WaitCost(wait, 30))
    heard = integrate.quad(lambda t: answer.pdf(t) * (20 - t / 10 - wait(t)), 0, 40, points=[0.01, 6, 30], limit=200)[0]
    expected = 0.7 * heard + (1 - 0.7 * answer.cdf(40)) * (2 - wait(40))
    assert expected_utility(problem, "H(40)A") == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("seed", range(8))
def test_any_strategy_is_worth_what_it_brings_when_played_out(seed):
    problem = general_problem(seed)
    draw = np.random.default_rng(seed)
    runs = 200_000
    strategy = random_strategy(Random(seed), "HGK")
    h, g, k = (each.response for each in problem.entities.values())
    needs = {  # How long each must have had the question.
        "H": np.where(draw.random(runs) < 0.2, inf, h.median * draw.lognormal(0, 0.8, runs)),
        "G": np.where(draw.random(runs) < 0.1, inf, draw.choice(g.times, runs)),
        "K": draw.exponential(1 / k.rate, runs),
    }
    total = np.full(runs, -problem.wait(0))
    undecided = np.ones(runs, dtype=bool)
    now = delays = 0
    holder = None
    for who, time in strategy.steps:
        if who == "A":
            total[undecided] += problem.agent_quality_at(now)
        elif who == "D":
            total[undecided] -= [0.3, 1.5][delays]
            delays += 1
        else:
            entity = problem.entities[who]
            clock = now - delays * problem.delay.value
            length = 1e9 if time is None else time
            took = np.clip(needs[who], 0, length)
            answers = needs[who] <= length
            cost = problem.wait(clock + took) - problem.wait(clock)
            if who != holder:
                cost += entity.ask_cost
            quality = np.where(answers, entity.quality_at(now + took), 0)
            total[undecided] += (quality - cost)[undecided]
            undecided &= ~answers
            needs[who] -= took
            now += length
            holder = who
    assert expected_utility(problem, strategy) == pytest.approx(total.mean(), abs=4 * total.std() / runs**0.5 + 1e-9)


@settings(max_examples=10)
@given(seeds)
def test_no_shape_at_its_best_times_beats_the_best_strategy(seed):
    problem = exponential_problem(seed, "HG")
    draw = Random(seed)
    best = best_strategy(problem)
    assert str(best).count("D") <= 2
    shapes = ["A", "H", "G", "HA", "GA", "HGA", "GHA", "DHG", "HDHA", "HDGDGA", "DDHGA"]
    alternatives = [*shapes, *(random_strategy(draw, "HG") for _ in range(100))]
    assert expected_utility(problem, best) > max(expected_utility(problem, each) for each in alternatives) - 1e-4


@pytest.mark.parametrize("seed", range(2))
def test_the_search_copes_with_answers_that_are_not_exponential(seed):
    problem = general_problem(seed)
    alternatives = max(expected_utility(problem, shape) for shape in ("HGA", "GHA", "HKA", "HDHGA", "GDHKA"))
    assert expected_utility(problem, best_strategy(problem)) > alternatives - 0.01


@pytest.mark.parametrize("problem", [*map(exponential_problem, range(4)), general_problem(0)])
def test_the_best_times_for_a_shape_beat_a_grid(problem):
    timed = best_timing(problem, "HDHA")
    times = np.linspace(0, 30, 25)
    assert [step.who for step in timed.steps] == list("HDHA")
    on_the_grid = max(expected_utility(problem, f"H({a})DH({b})A") for a, b in product(times, times))
    assert expected_utility(problem, timed) >= on_the_grid - 1e-6


def test_a_shape_keeps_the_times_that_it_is_given_and_e_becomes_the_best_entity():
    problem = exponential_problem(1, "HG")
    assert best_timing(problem, "H(2)GA").steps[0] == Step("H", 2)
    assert expected_utility(problem, "eDeA") == max(expected_utility(problem, each) for each in ("HDHA", "GDGA"))


@given(seeds)
def test_lemma_1_says_whether_and_when_to_take_control_back(seed):
    problem = exponential_problem(seed)
    w = problem.wait.omega
    end = problem.wait.deadline
    rho = problem.entities["H"].response.rate
    t = np.linspace(0, end, 5000)
    lead = problem.entities["H"].quality - problem.agent_quality
    pays = (w**2 * np.exp(w * t) * (1 - np.exp((w - rho) * (end - t))) / (rho - w) > lead).any()
    time = take_back_time(problem, "H")
    assert isfinite(time) == pays
    if pays:
        assert expected_utility(problem, f"H({time})A") >= expected_utility(problem, "HA") - 1e-9


@pytest.mark.parametrize("count", [0, 1, 2, 7])
def test_lemma_3_any_number_of_delays_can_be_the_best(count):
    problem = problem_needing_delays(count)
    assert str(best_strategy(problem)).count("D") == count
    assert count < problem.delay.limit


@pytest.mark.parametrize("seed", range(3))
def test_the_general_mdp_converges_on_the_calculus(seed):
    problem = exponential_problem(seed, "HG", limit=1)
    exact = expected_utility(problem, best_strategy(problem))
    gaps = [exact - solve(general_mdp(problem, step)).value for step in (1.6, 0.4, 0.1)]
    assert 0 < gaps[2] < gaps[1] / 3 < gaps[0] / 9
    assert gaps[2] < 0.01 * abs(exact)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("omega", "rate", "deadline"), list(product([0, 1e-9, 50, 1e12], [0, 0.1, 1e12], [0, 60, 1e12]))
)
def test_extremes_stay_numbers(omega, rate, deadline):
    entities = {"H": Entity(20, Exponential(rate)), "G": Entity(15, LogNormal(3, 1, never=0.1))}
    problem = Problem(3, entities, ExponentialWait(omega, deadline), Delay(2, 1, 1))
    worths = [expected_utility(problem, each) for each in ("A", "H", "G", "H(1e6)DG(50)H", best_strategy(problem))]
    assert all(map(isfinite, worths))
    assert worths[-1] >= worths[0] - 1e-6 * abs(worths[0])


@given(seeds, st.sampled_from([["H", "G"], ["Dana", "ana", "e1", "e12", "on-call"]]))
def test_what_is_printed_reads_back(seed, names):
    strategy = random_strategy(Random(seed), names)
    assert Strategy.parse(str(strategy), names) == strategy
    assert Strategy.parse(f" {strategy} ".swapcase(), names) == strategy
    assert Strategy.parse(str(strategy)) == strategy


@settings(max_examples=500)
@given(st.text("HGADeh()0.5-e9 ,İ\n") | st.text())
def test_any_text_is_a_strategy_or_a_fault_with_its_column(text):
    for entities in (None, ["H", "G", "İ"]):
        try:
            strategy = Strategy.parse(text, entities)
        except ValueError as error:
            assert str(error).startswith("column ")  # noqa: PT017
        else:
            assert Strategy.parse(" ".join(map(str, strategy.steps)), entities) == strategy


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "empty"),
        ("H(5", "column 2: this bracket is never closed"),
        ("H(-1)A", "column 3: a time is a number"),
        ("H(nan)A", "column 3: a time is a number"),
        ("H(5)", "nobody has control"),
        ("HD", "nobody has control"),
        ("AH", "column 2: nothing can follow A"),
        ("D(2)A", "D takes no time"),
        ("H(1)DXA", "column 6: unknown entity 'X'"),
        ("D" * 1001 + "A", "limit of 1,000 steps"),
    ],
)
def test_a_malformed_strategy_is_refused(text, fault):
    with pytest.raises(ValueError, match=fault):
        Strategy.parse(text, ["H"])
