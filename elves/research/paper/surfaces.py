"""Figures 3, 4 and 18: simple strategies in the exponential model of the paper's Appendix I."""

from collections.abc import Callable
from typing import Any

import numpy as np

from elves.plots import panels, svg
from elves.research.paper.exhibit import Check, Exhibit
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


def model(omega: float, rho: float, beta: float = 60, delay_cost: float = 1) -> Problem:
    return Problem(20, {"H": Entity(beta, Exponential(rho))}, ExponentialWait(omega, 20), Delay(5, delay_cost))


def figure_3() -> Exhibit:
    patient = _utility_of("H")
    delaying = _utility_of("H(5)DH(5)A")
    figure, (lines, winner) = panels(2)
    for colour, row in enumerate((0, 4, 5)):
        lines.semilogx(RHOS, delaying[row], f"C{colour}-", label=f"ω = {OMEGAS[row]:.2f}")
        lines.semilogx(RHOS, patient[row], f"C{colour}--")
    lines.set(xlabel=RHO, ylabel="expected utility", title="HDA (solid) and H (dashed)")
    lines.legend(frameon=False)
    _map(winner, (delaying - patient).clip(-20, 20), "HDA less H, cut off at ±20", cmap="RdBu", vmin=-20, vmax=20)
    share = float(np.mean(delaying > patient))
    check = Check("Neither strategy is the better everywhere.", f"HDA wins on {share:.0%} of the grid.", 0 < share < 1)
    return Exhibit("Figure 3", "HDA against H", f"{MODEL} HDA is H(5)DH(5)A.", [check], svg(figure))


def figure_4() -> Exhibit:
    fixed = _value_of_a_delay()
    free = (_utility_of("eDeA", delay_cost=0) - _utility_of("eA")).clip(0)
    figure, (left, right) = panels(2)
    _map(left, fixed, "with the D at 5 and the A at 10")
    _map(right, free, "with the best times for each strategy")

    def peaks_inside(gains: Floats, how: str) -> Check:
        inside = sum(0 < row.argmax() < len(RHOS) - 1 for row in gains)
        found = f"The peak is at a middling ρ for {inside} of {len(OMEGAS)} values of ω."
        return Check(
            f"A D is worth most when answers are neither slow nor quick: {how}.", found, inside > len(gains) / 2
        )

    checks = [peaks_inside(fixed, "at fixed times, as in Lemma 2"), peaks_inside(free, "at the best times")]
    parameters = f"{MODEL} The value is EU(eDeA) − EU(eA) before the D's cost, by the corrected Lemma 2."
    return Exhibit("Figure 4", "The value of a D", parameters, checks, svg(figure))


def figure_18() -> Exhibit:
    plain = _utility_of("H")
    once = _utility_of("H(10)A")
    twice = _utility_of("H(5)DH(5)A")
    times = np.linspace(0, 20, 11)
    betas = np.linspace(20, 100, 9)
    timed = np.array([[expected_utility(model(0.25, 0.2, beta), f"H({at})A") for at in times] for beta in betas])
    figure, (a, b, c, d) = panels(2, 2)
    _map(a, once, "(a) eA, taken back at 10")
    figure.colorbar(b.pcolormesh(times, betas, timed))
    b.set(xlabel="T, when control is taken back", ylabel="β, the user's quality", title="(b) eA at ω = 0.25, ρ = 0.2")
    for colour, column in enumerate((0, 9, 12)):
        c.plot(OMEGAS, twice[:, column], f"C{colour}-", label=f"ρ = {RHOS[column]:.2g}")
        c.plot(OMEGAS, plain[:, column], f"C{colour}:")
    c.set(xlabel=OMEGA, ylabel="expected utility", ylim=(-100, 65), title="(c) eDeA (solid) and e (dotted)")
    c.legend(frameon=False)
    _map(d, _value_of_a_delay(), "(d) the value of a D")

    by_time, by_beta = (float(np.ptp(timed, axis=axis).mean()) for axis in (1, 0))
    spans = [float(np.ptp(each)) for each in (plain, once, twice)]
    checks = [
        Check(
            "The utility of eA depends on T as much as on β, within a factor of two.",
            f"On average T moves it by {by_time:.0f}, and β by {by_beta:.0f}.",
            0.5 <= by_time / by_beta <= 2,
        ),
        Check(
            "The more steps a strategy has, the flatter its utility over ω and ρ.",
            "It spans {:,.0f} for e, {:,.0f} for eA and {:,.0f} for eDeA.".format(*spans),
            spans == sorted(spans, reverse=True),
        ),
    ]
    return Exhibit("Figure 18", "The surfaces of eA and eDeA", f"{MODEL} eDeA is H(5)DH(5)A.", checks, svg(figure))


def _over_the_grid(value: Callable[[float, float], float]) -> Floats:
    return np.array([[value(float(omega), float(rho)) for rho in RHOS] for omega in OMEGAS])


def _utility_of(strategy: str, **changes: float) -> Floats:
    return _over_the_grid(lambda omega, rho: expected_utility(model(omega, rho, **changes), strategy))


def _value_of_a_delay() -> Floats:
    return _over_the_grid(lambda omega, rho: gain_from_delay(model(omega, rho, delay_cost=0), "H", 5, 10))


def _map(axes: Any, values: Floats, title: str, **colours: Any) -> None:
    axes.figure.colorbar(axes.pcolormesh(np.log10(RHOS), OMEGAS, values, **colours))
    axes.set_xticks([-2, -1, 0], ["0.01", "0.1", "1"])
    axes.set(xlabel=RHO, ylabel=OMEGA, title=title)
