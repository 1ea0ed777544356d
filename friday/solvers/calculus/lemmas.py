"""The paper's three lemmas for the exponential model, corrected. docs/strategies.md says what was wrong."""

from math import inf, log

from friday.solvers.calculus.curves import ExponentialWait, checked
from friday.solvers.calculus.language import Step
from friday.solvers.calculus.problem import ALONE, MOST_DELAYS, Delay, Entity, Moment, Problem
from friday.solvers.calculus.responses import Exponential
from friday.solvers.calculus.utility import worth


def take_back_time(problem: Problem, entity: str) -> float:
    """Lemma 1: when to take control back from an entity that does not answer, or infinity for never.

    Taking it back pays iff, at some time t, the waiting still to come, ω²·exp(ωt)·(1 − exp(−δ(L − t)))/δ, costs
    more than the β − α that an answer adds. The best time is then ln(ρ(β − α)/ω²)/ω, or 0 if that is negative.
    """
    rho, lead, wait = _model(problem, entity)
    if rho * lead <= 0:
        time = 0.0
    elif wait.omega:
        time = (log(rho * lead) - 2 * log(wait.omega)) / wait.omega
    else:
        time = wait.deadline
    time = min(max(time, 0), wait.deadline)
    then = Moment(time, holder=entity)
    return time if worth(problem, [Step(ALONE)], then) > worth(problem, [Step(entity)], then) else inf


def gain_from_delay(problem: Problem, entity: str, at: float, until: float) -> float:
    """Lemma 2: EU(eDeA) − EU(eA), with the D at Δ and the A at T in both. The D is worth making iff this is positive.

    Before the deadline it is exp(−ρΔ)·(G − C), where G = ω²·exp(ωΔ)·(1 − exp(−ωV))·(1 − exp(−δ(T − Δ)))/δ.
    """
    rho, _, wait = _model(problem, entity)
    if not problem.delay:
        raise ValueError("the problem has no delay")
    checked("the time of the D", at, 0, until)
    without = wait.expected(rho, at, until - at, -rho * at)
    delayed = wait.expected(rho, at - problem.delay.value, until - at, -rho * at)
    return without - delayed - float(Exponential(rho).silence(at)) * problem.delay.cost_after(0)


def problem_needing_delays(count: int) -> Problem:
    """Lemma 3: a problem whose best strategy has exactly `count` Ds, though it may use more.

    Each D buys a slow, wise entity one more unit of time. After `count` they cost more than that gains.
    """
    checked("the number of delays", count, 0, MOST_DELAYS - 1)
    costs = [0.2 + 0.001 * earlier for earlier in range(count)]
    return Problem(0, {"H": Entity(100, Exponential(0.01))}, ExponentialWait(1, 100), Delay(1, [*costs, 2], count + 1))


def _model(problem: Problem, name: str) -> tuple[float, float, ExponentialWait]:
    """The entity's rate ρ, its lead in quality over the agent, β − α, and the wait cost W."""
    if name not in problem.entities:
        raise ValueError(f"unknown entity {name!r}; the entities are {', '.join(problem.entities)}")
    entity = problem.entities[name]
    alpha = problem.agent_quality_at.constant
    beta = entity.quality_at.constant
    rho = entity.response.steady_rate
    if rho is None or beta is None or alpha is None or not isinstance(problem.wait, ExponentialWait):
        raise ValueError("the lemmas need exponential answers and wait costs, and constant qualities")
    return rho, beta - alpha, problem.wait
