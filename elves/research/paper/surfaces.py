"""Figures 3, 4 and 18: simple strategies in the exponential model of the paper's Appendix I."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from elves.plots import panels, svg
from elves.research.paper.exhibit import Cause, Check, Exhibit
from elves.research.paper.guessing import FEWER_SETTINGS, Guess, with_shares
from friday.solvers.calculus.best import expected_utility
from friday.solvers.calculus.curves import ExponentialWait
from friday.solvers.calculus.lemmas import gain_from_delay
from friday.solvers.calculus.problem import Delay, Entity, Problem
from friday.solvers.calculus.responses import Exponential
from friday.solvers.staged.mdp import Floats

OMEGAS = np.linspace(0.05, 0.4, 8)
RHOS = np.geomspace(0.005, 1, 16)
MODEL = "α = 20, β = 60, a deadline of 20, and a D that buys 5 for 1; ω from 0.05 to 0.4, ρ from 0.005 to 1."
RHO = "ρ, the rate of answering"
OMEGA = "ω, how fast waiting grows dearer"
TIMES = np.linspace(0, 20, 11)
BETAS = np.linspace(20, 100, 9)
RANGES = Cause("our guesses", "The paper does not give the parameters or the ranges of its plot.")


class Surfaces(NamedTuple):
    """The model's guessed parameters, and the utilities over ω and ρ that follow from them."""

    alpha: float = 20
    lead: float = 40
    """β − α."""
    deadline: float = 20
    delay_value: float = 5
    delay_cost: float = 1

    @classmethod
    def guessed(cls, guess: Guess) -> "Surfaces":
        return cls(*map(guess, cls()))

    def problem(self, omega: float, rho: float) -> Problem:
        user = {"H": Entity(self.alpha + self.lead, Exponential(rho))}
        return Problem(
            self.alpha, user, ExponentialWait(omega, self.deadline), Delay(self.delay_value, self.delay_cost)
        )

    def over_the_grid(self, value: Callable[[Problem], float], omegas: Floats = OMEGAS) -> Floats:
        return np.array([[value(self.problem(float(omega), float(rho))) for rho in RHOS] for omega in omegas])

    def utility_of(self, strategy: str, omegas: Floats = OMEGAS) -> Floats:
        return self.over_the_grid(lambda problem: expected_utility(problem, strategy), omegas)

    def value_of_a_delay(self) -> Floats:
        return self._replace(delay_cost=0).over_the_grid(lambda problem: gain_from_delay(problem, "H", 5, 10))

    def best_value_of_a_delay(self, omegas: Floats = OMEGAS) -> Floats:
        return (self._replace(delay_cost=0).utility_of("eDeA", omegas) - self.utility_of("eA", omegas)).clip(0)

    def by_beta_and_time(self) -> Floats:
        """The utility of eA."""
        problems = [self._replace(lead=beta - self.alpha).problem(0.25, 0.2) for beta in BETAS]
        return np.array([[expected_utility(problem, f"H({at})A") for at in TIMES] for problem in problems])


def figure_3() -> Exhibit:
    patient = Surfaces().utility_of("H")
    delaying = Surfaces().utility_of("H(5)DH(5)A")
    figure, (lines, winner) = panels(2)
    for colour, row in enumerate((0, 4, 5)):
        lines.semilogx(RHOS, delaying[row], f"C{colour}-", label=f"ω = {OMEGAS[row]:.2f}")
        lines.semilogx(RHOS, patient[row], f"C{colour}--")
    lines.set(xlabel=RHO, ylabel="expected utility", title="HDA (solid) and H (dashed)")
    lines.legend(frameon=False)
    _map(winner, (delaying - patient).clip(-20, 20), "HDA less H, cut off at ±20", cmap="RdBu", vmin=-20, vmax=20)
    checks = with_shares(_claims_of_3(Surfaces()), lambda guess: _claims_of_3(Surfaces.guessed(guess)))
    return Exhibit("Figure 3", "HDA against H", f"{MODEL} HDA is H(5)DH(5)A.", checks, svg(figure))


def _claims_of_3(surfaces: Surfaces) -> list[Check]:
    share = float(np.mean(surfaces.utility_of("H(5)DH(5)A") > surfaces.utility_of("H")))
    found = f"HDA wins on {share:.0%} of the grid."
    return [Check("Neither strategy is the better everywhere.", found, 0 < share < 1, if_it_fails=RANGES)]


def figure_4() -> Exhibit:
    fixed = Surfaces().value_of_a_delay()
    free = Surfaces().best_value_of_a_delay()
    figure, (left, right) = panels(2)
    _map(left, fixed, "with the D at 5 and the A at 10")
    _map(right, free, "with the best times for each strategy")

    def test(guess: Guess) -> list[Check]:
        surfaces = Surfaces.guessed(guess)
        return _claims_of_4(surfaces.value_of_a_delay(), surfaces.best_value_of_a_delay(OMEGAS[1::3]))

    checks = with_shares(_claims_of_4(fixed, free), test, FEWER_SETTINGS)
    parameters = (
        f"{MODEL} The value is EU(eDeA) − EU(eA) before the D's cost, by the corrected Lemma 2. In a random setting, "
        "the best times are sought for every third ω."
    )
    return Exhibit("Figure 4", "The value of a D", parameters, checks, svg(figure))


def _claims_of_4(fixed: Floats, free: Floats) -> list[Check]:
    def peaks_inside(gains: Floats, how: str, cause: Cause) -> Check:
        inside = sum(0 < row.argmax() < len(RHOS) - 1 for row in gains)
        claim = f"A D is worth most when answers are neither slow nor quick: {how}."
        found = f"The peak is at a middling ρ for {inside} of {len(gains)} values of ω."
        return Check(claim, found, inside > len(gains) / 2, if_it_fails=cause)

    erratum = Cause(
        "the paper",
        "Its closed form for Lemma 2 has an error. Corrected, the value of a D that is followed by an A before the "
        "deadline only falls as answers get quicker.",
    )
    return [
        peaks_inside(fixed, "at fixed times, as in Lemma 2", erratum),
        peaks_inside(free, "at the best times", RANGES),
    ]


def figure_18() -> Exhibit:
    surfaces = Surfaces()
    plain = surfaces.utility_of("H")
    twice = surfaces.utility_of("H(5)DH(5)A")
    figure, (a, b, c, d) = panels(2, 2)
    _map(a, surfaces.utility_of("H(10)A"), "(a) eA, taken back at 10")
    figure.colorbar(b.pcolormesh(TIMES, BETAS, surfaces.by_beta_and_time()))
    b.set(xlabel="T, when control is taken back", ylabel="β, the user's quality", title="(b) eA at ω = 0.25, ρ = 0.2")
    for colour, column in enumerate((0, 9, 12)):
        c.plot(OMEGAS, twice[:, column], f"C{colour}-", label=f"ρ = {RHOS[column]:.2g}")
        c.plot(OMEGAS, plain[:, column], f"C{colour}:")
    c.set(xlabel=OMEGA, ylabel="expected utility", ylim=(-100, 65), title="(c) eDeA (solid) and e (dotted)")
    c.legend(frameon=False)
    _map(d, surfaces.value_of_a_delay(), "(d) the value of a D")
    checks = with_shares(_claims_of_18(surfaces), lambda guess: _claims_of_18(Surfaces.guessed(guess)))
    return Exhibit("Figure 18", "The surfaces of eA and eDeA", f"{MODEL} eDeA is H(5)DH(5)A.", checks, svg(figure))


def _claims_of_18(surfaces: Surfaces) -> list[Check]:
    timed = surfaces.by_beta_and_time()
    by_time, by_beta = (float(np.ptp(timed, axis=axis).mean()) for axis in (1, 0))
    spans = [float(np.ptp(surfaces.utility_of(each))) for each in ("H", "H(10)A", "H(5)DH(5)A")]
    return [
        Check(
            "The utility of eA depends on T as much as on β, within a factor of two.",
            f"On average T moves it by {by_time:.0f}, and β by {by_beta:.0f}.",
            0.5 <= by_time / by_beta <= 2,
            if_it_fails=RANGES,
        ),
        Check(
            "The more steps a strategy has, the flatter its utility over ω and ρ.",
            "It spans {:,.0f} for e, {:,.0f} for eA and {:,.0f} for eDeA.".format(*spans),
            spans == sorted(spans, reverse=True),
            if_it_fails=RANGES,
        ),
    ]


def _map(axes: Any, values: Floats, title: str, **colours: Any) -> None:
    axes.figure.colorbar(axes.pcolormesh(np.log10(RHOS), OMEGAS, values, **colours))
    axes.set_xticks([-2, -1, 0], ["0.01", "0.1", "1"])
    axes.set(xlabel=RHO, ylabel=OMEGA, title=title)
