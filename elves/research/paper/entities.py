"""Figure 10: how long the best strategy is, among entities drawn at random."""

from random import Random
from typing import NamedTuple

import numpy as np

from elves.plots import panels, svg
from elves.research.paper.exhibit import Cause, Check, Exhibit
from elves.research.paper.guessing import FEWER_SETTINGS, Guess, with_shares
from friday.solvers.calculus.best import best_strategy
from friday.solvers.calculus.curves import ExponentialWait
from friday.solvers.calculus.problem import Delay, Entity, Problem
from friday.solvers.calculus.responses import Exponential
from friday.solvers.staged.mdp import Floats, Ints

OMEGAS = np.arange(1, 21) / 50
SLICE = 5
"""The index in OMEGAS that panel (b) shows, at which ω is 0.12."""
LONGEST = 20
EACH_AT_RANDOM = 5
"""How many problems there are at each ω, in a random setting."""
LONG_CHAINS = Cause(
    "our guesses",
    "The paper does not give its ranges. In ours it costs nothing to pass control on, so the best strategy gives many "
    "entities a short turn each.",
)


class Ranges(NamedTuple):
    """The upper end of each range that a problem is drawn from, and the deadline."""

    lead_in_quality: float = 70
    """Of the best entity over the worst."""
    rate: float = 1
    delay_value: float = 10
    delay_cost: float = 10
    deadline: float = 60


def configuration(draw: Random, omega: float, most: Ranges) -> Problem:
    entities = {
        f"E{number}": Entity(
            draw.uniform(30, 30 + most.lead_in_quality), Exponential(most.rate * 10 ** draw.uniform(-2, 0))
        )
        for number in range(draw.randint(3, 25))
    }
    delay = Delay(draw.uniform(1, most.delay_value), draw.uniform(0.5, most.delay_cost))
    return Problem(draw.uniform(0, 30), entities, ExponentialWait(omega, most.deadline), delay)


def figure_10(each: int = 40, settings: int = FEWER_SETTINGS) -> Exhibit:
    lengths = _lengths(Ranges(), each)
    shares = _shares(lengths)

    def test(guess: Guess) -> list[Check]:
        return _claims(_lengths(Ranges(*map(guess, Ranges())), EACH_AT_RANDOM))

    checks = with_shares(_claims(lengths), test, settings)
    figure, (a, b) = panels(2)
    figure.colorbar(a.pcolormesh(OMEGAS, range(1, LONGEST + 1), 100 * shares.T, cmap="Blues"), label="%")
    a.set(xlabel="ω, how fast waiting grows dearer", ylabel="steps (20 stands for more too)", title="(a) all")
    b.bar(range(1, LONGEST + 1), 100 * shares[SLICE])
    b.set(xlabel="steps", ylabel="% of best strategies", title=f"(b) at ω = {OMEGAS[SLICE]:g}")

    parameters = (
        f"{each} problems at each ω from 0.02 to 0.4, with a deadline of 60. Each has 3 to 25 entities, of quality 30 "
        "to 100 and with rates from 0.01 to 1, even in their logarithm. The agent's quality is 0 to 30. Up to three Ds "
        "each buy 1 to 10, for 0.5 to 10. An entity's turn, a D and the A each count as a step. A random setting "
        f"has only {EACH_AT_RANDOM} problems at each ω."
    )
    return Exhibit("Figure 10", "Strategies for random entities", parameters, checks, svg(figure))


def _lengths(most: Ranges, each: int) -> Ints:
    """(ω, problem): the steps in its best strategy."""
    draw = Random(10)
    return np.array([[len(best_strategy(configuration(draw, w, most)).steps) for _ in range(each)] for w in OMEGAS])


def _shares(lengths: Ints) -> Floats:
    """(ω, steps − 1)."""
    return np.array([np.bincount(row.clip(1, LONGEST), minlength=LONGEST + 1)[1:] / len(row) for row in lengths])


def _claims(lengths: Ints) -> list[Check]:
    shares = _shares(lengths)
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
    return [each._replace(if_it_fails=LONG_CHAINS) for each in checks]
