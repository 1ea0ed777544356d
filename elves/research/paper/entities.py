"""Figure 10: how long the best strategy is, among entities drawn at random."""

from random import Random

import numpy as np

from elves.plots import panels, svg
from elves.research.paper.exhibit import Check, Exhibit
from elves.research.paper.headway import tracked
from friday.solvers.calculus.best import best_strategy
from friday.solvers.calculus.curves import ExponentialWait
from friday.solvers.calculus.problem import Delay, Entity, Problem
from friday.solvers.calculus.responses import Exponential

OMEGAS = np.arange(1, 21) / 50
SLICE = 5
"""The index in OMEGAS that panel (b) shows, at which ω is 0.12."""
LONGEST = 20


def configuration(draw: Random, omega: float) -> Problem:
    entities = {
        f"E{number}": Entity(draw.uniform(30, 100), Exponential(10 ** draw.uniform(-2, 0)))
        for number in range(draw.randint(3, 25))
    }
    delay = Delay(draw.uniform(1, 10), draw.uniform(0.5, 10))
    return Problem(draw.uniform(0, 30), entities, ExponentialWait(omega, 60), delay)


def figure_10(each: int = 40) -> Exhibit:
    draw = Random(10)
    lengths = np.array(
        [[len(best_strategy(configuration(draw, w)).steps) for _ in range(each)] for w in tracked(list(OMEGAS))]
    )
    shares = np.array([np.bincount(row.clip(1, LONGEST), minlength=LONGEST + 1)[1:] / each for row in lengths])

    figure, (a, b) = panels(2)
    figure.colorbar(a.pcolormesh(OMEGAS, range(1, LONGEST + 1), 100 * shares.T, cmap="Blues"), label="%")
    a.set(xlabel="ω, how fast waiting grows dearer", ylabel="steps (20 stands for more too)", title="(a) all")
    b.bar(range(1, LONGEST + 1), 100 * shares[SLICE])
    b.set(xlabel="steps", ylabel="% of best strategies", title=f"(b) at ω = {OMEGAS[SLICE]:g}")

    several = float(np.mean(lengths > 1))
    spread = lengths.std(axis=1)
    checks = [
        Check(
            "About 70% of the best strategies have more than one step: from 60% to 80%.",
            f"{several:.0%} do.",
            0.6 <= several <= 0.8,
            "70%.",
        ),
        Check("Where waiting is cheapest, most have one step.", f"{shares[0, 0]:.0%} do.", shares[0, 0] > 0.5),
        Check("Where it is dearest, most have two.", f"{shares[-1, 1]:.0%} do.", shares[-1, 1] > 0.5),
        Check(
            "In between, their lengths vary more.",
            f"They vary most at ω = {OMEGAS[spread.argmax()]:g}.",
            0 < spread.argmax() < len(OMEGAS) - 1,
        ),
        Check(
            "They usually have fewer than eight.", f"{np.mean(lengths < 8):.0%} do.", bool(np.mean(lengths < 8) > 0.5)
        ),
    ]
    parameters = (
        f"{each} problems at each ω from 0.02 to 0.4, with a deadline of 60. Each has 3 to 25 entities, of quality 30 "
        "to 100 and with rates from 0.01 to 1, even in their logarithm. The agent's quality is 0 to 30. Up to three Ds "
        "each buy 1 to 10, for 0.5 to 10. An entity's turn, a D and the A each count as a step."
    )
    return Exhibit("Figure 10", "Strategies for random entities", parameters, checks, svg(figure))
