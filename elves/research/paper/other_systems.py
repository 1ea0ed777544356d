"""Figures 16 and 17: Goodrich's robots and Horvitz's LookOut, as transfer-of-control strategies."""

import re
from collections.abc import Callable
from random import Random

import numpy as np

from elves.plots import panels, svg
from elves.research.paper.exhibit import Cause, Check, Exhibit, Share
from elves.research.paper.guessing import Guess, as_guessed, with_shares
from friday.solvers.calculus.best import expected_utility
from friday.solvers.calculus.curves import ExponentialWait
from friday.solvers.calculus.problem import Delay, Entity, Problem
from friday.solvers.calculus.responses import Exponential
from friday.solvers.staged.mdp import Floats

CONTROLS = "U, tele-operation", "Uwp, waypoints", "UDU, regions of interest", "A, full autonomy"
"""Goodrich's control policies, from the least autonomous to the most."""
NEGLECT = np.geomspace(2, 0.02, 15)
GOALS = np.linspace(0, 1, 41)
OMEGAS = np.linspace(0, 0.4, 41)


def robots(pick: Callable[[float, float], float]) -> Floats:
    """Each control policy's utility under each neglect, with parameters that fit the paper's description."""
    robot = pick(20, 60)
    operator = pick(70, 100)
    omega = pick(0.1, 0.4)
    deadline = pick(15, 25)
    waypoints = pick(robot, operator), omega * pick(0.5, 1)
    delay = Delay(pick(1, 10), pick(0.5, 5))
    controls = ("U", operator, omega), ("U", *waypoints), (f"U({pick(1, 5)})DU", *waypoints), ("A", *waypoints)

    def utility(strategy: str, quality: float, omega: float, rho: float) -> float:
        problem = Problem(robot, {"U": Entity(quality, Exponential(rho))}, ExponentialWait(omega, deadline), delay)
        return expected_utility(problem, strategy)

    return np.array([[utility(*control, rho) for rho in NEGLECT] for control in controls])


def figure_16() -> Exhibit:
    figure, [axes] = panels()
    axes.semilogx(NEGLECT, robots(lambda low, high: (low + high) / 2).T, label=CONTROLS)
    axes.set(xlim=NEGLECT[[0, -1]], xlabel="ρ, with more neglect to the right", ylabel="expected utility")
    axes.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 0.08))

    drawn = np.array([robots(Random(seed).uniform) for seed in range(100)])
    attended = drawn[..., 0]
    neglected = drawn[..., -1]
    claims = {
        "Tele-operation is best when there is no neglect.": attended.argmax(axis=1) == 0,
        "It loses most by neglect.": (attended - neglected).argmax(axis=1) == 0,
        "Each step of autonomy loses less than the last.": np.all(np.diff(attended - neglected) < 0, axis=1),
    }
    cause = Cause(
        "our guesses", "The paper gives no figures for the robots, and the order depends on the ranges drawn."
    )
    checks = [
        Check(
            claim,
            f"It is so in {so.mean():.0%} of the draws.",
            so.mean() > 0.5,
            "",
            cause,
            Share(int(so.sum()), len(so)),
        )
        for claim, so in claims.items()
    ]
    parameters = (
        "The shape depends on parameters that the paper does not give, so 100 sets are drawn, and a claim must hold in "
        "most. The plot has the middle of each range. The robot's quality is 20 to 60, the operator's 70 to 100, and "
        "with waypoints in between. ω is 0.1 to 0.4, and with waypoints up to half less. The deadline is 15 to 25. The "
        "D comes at 1 to 5, and buys 1 to 10 for 0.5 to 5. Only the theory is drawn: no robot was run."
    )
    return Exhibit("Figure 16", "Goodrich's control policies under neglect", parameters, checks, svg(figure))


def figure_17() -> Exhibit:
    by_goal, by_cost = _lookout(as_guessed)
    checks = with_shares(_claims_of_17(by_goal, by_cost), lambda guess: _claims_of_17(*_lookout(guess)))
    figure, (a, b) = panels(2)
    for axes, along, curves in ((a, GOALS, by_goal), (b, OMEGAS, by_cost)):
        axes.plot(along, curves, label=["A: act, or do not", "U: ask"])
        axes.legend(frameon=False)
    a.set(xlabel="chance that the user has the goal", ylabel="expected utility", title="(a) when waiting is free")
    b.set(xlabel="ω, how fast waiting grows dearer", title="(b) at a chance of 0.6")

    parameters = "A right choice is worth 100, a wrong one 0, and one reached by a dialogue 80; ρ = 0.2, deadline 20."
    return Exhibit("Figure 17", "Horvitz's LookOut", parameters, checks, svg(figure))


def _lookout(guess: Guess) -> tuple[Floats, Floats]:
    """The utilities of A and U, by the chance of the goal and by the cost of waiting."""
    user = Entity(100 - guess(20), Exponential(guess(0.2)))
    deadline = guess(20)

    def utilities(goal: float, omega: float) -> list[float]:
        problem = Problem(100 * max(goal, 1 - goal), {"U": user}, ExponentialWait(omega, deadline))
        return [expected_utility(problem, strategy) for strategy in "AU"]

    return np.array([utilities(goal, 0) for goal in GOALS]), np.array([utilities(0.6, omega) for omega in OMEGAS])


def _claims_of_17(by_goal: Floats, by_cost: Floats) -> list[Check]:
    def best(curves: Floats) -> str:
        return re.sub(r"(.)\1+", r"\1", "".join("AU"[each] for each in curves.argmax(axis=1)))

    checks = [
        Check(
            "The agent decides alone where it is sure, and asks in between. (The paper's text has this reversed.)",
            f"As the chance rises, the best is {', then '.join(best(by_goal))}.",
            best(by_goal) == "AUA",
        ),
        Check(
            "Once waiting costs something, the choice depends on how much.",
            f"As ω rises, the best is {', then '.join(best(by_cost))}.",
            best(by_cost) == "UA",
        ),
    ]
    cause = Cause("our guesses", "With them, a dialogue is worth too much or too little.")
    return [each._replace(if_it_fails=cause) for each in checks]
