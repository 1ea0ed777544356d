"""Figures 11 to 14: in how many states the delay policy takes each action, as one weight is varied."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from elves.plots import panels, svg
from elves.research.paper.counting import COUNTED, ORDINALS, count_actions
from elves.research.paper.exhibit import Cause, Check, Exhibit
from elves.research.paper.guessing import FEWER_SETTINGS, SETTINGS, with_shares
from elves.research.paper.models import OURS, THE_PAPERS, ModelFor, the_papers_with
from friday.settings import Settings
from friday.solvers.staged.mdp import Ints

COSTS = (0.01, 0.03, 0.1, 0.25, 0.5, 0.8, 1, 1.25, 1.6, 2, 2.5, 4, 8, 16, 32, 100)
SHARES = tuple(step / 20 for step in range(21))
MEANS = np.geomspace(0.1, 10_000, 16)
ASK_COSTS = (0.1, 0.3, 1, 3, 10)
TITLES = {"ask": "(a) asks", "delay": "(b) delays", "attending": "(c) attending", "not_attending": "(d) not attending"}

Counts = dict[str, list[int]]
Found = TypeVar("Found")


def figure_11(settings: int = SETTINGS) -> Exhibit:
    exhibit = Exhibit("Figure 11", "The policy against the cost of repair", COUNTED, [])
    draw = partial(_draw_sweep, "repair_cost", COSTS, "λ1, the cost of repair", "log")
    return _on_both(exhibit, partial(_sweep, "repair_cost", COSTS), _claims_of_11, draw, settings)


def figure_12(settings: int = SETTINGS) -> Exhibit:
    exhibit = Exhibit("Figure 12", "The policy against the cost of waiting", COUNTED, [])
    draw = partial(_draw_sweep, "wait_cost", COSTS, "λ2, the cost of waiting", "log")
    return _on_both(exhibit, partial(_sweep, "wait_cost", COSTS), _claims_of_12, draw, settings)


def figure_13(settings: int = SETTINGS) -> Exhibit:
    exhibit = Exhibit("Figure 13", "The policy against the meeting's own worth", COUNTED, [])
    draw = partial(_draw_sweep, "value_without_user", SHARES, "the meeting's worth without the user", "linear")
    return _on_both(exhibit, partial(_sweep, "value_without_user", SHARES), _claims_of_13, draw, settings)


def figure_14(settings: int = FEWER_SETTINGS) -> Exhibit:
    parameters = f"{COUNTED} Desk and phone are equally slow. Ours tries its person before any grave step, by design."
    exhibit = Exhibit("Figure 14", "Asks against the time and cost of an answer", parameters, [])
    return _on_both(exhibit, _asks_by_cost_and_speed, _claims_of_14, _draw_asks, settings)


def _on_both(
    exhibit: Exhibit,
    measure: Callable[[ModelFor], Found],
    claims: Callable[[Found], list[Check]],
    draw: Callable[[Found], bytes],
    settings: int,
) -> Exhibit:
    found, by_ours = measure(THE_PAPERS), measure(OURS)
    checks = with_shares(claims(found), lambda guess: claims(measure(the_papers_with(guess))), settings)
    ours = replace(exhibit, checks=claims(by_ours), svg=draw(by_ours))
    return replace(exhibit, checks=checks, svg=draw(found)).beside(ours)


# The claims


def _claims_of_11(counts: Counts) -> list[Check]:
    attending = counts["attending"]
    return [
        _peaks(counts, "repair"),
        _moves(counts, "delay", "As repair grows dearer, Friday delays less.", rises=False),
        _moves(counts, "not_attending", "It says more often that its person is not attending.", rises=True),
        Check(
            "How often it says attending does not change: by 10% at most.",
            f"It does in {min(attending):,} to {max(attending):,} states.",
            max(attending) <= 1.1 * min(attending),
            if_it_fails=Cause(
                "our guesses",
                "The paper does not say what is gained by saying attending. Here it eases the others' waiting, so it "
                "takes the place of delays as they grow dear.",
            ),
        ),
        _steady(counts, COSTS, (1.6, 2, 2.5)),
    ]


def _claims_of_12(counts: Counts) -> list[Check]:
    alone = np.sum([counts[action] for action in TITLES if action != "ask"], axis=0).tolist()
    growth = [counts[each][-1] - counts[each][0] for each in ORDINALS]
    return [
        _peaks(counts, "waiting"),
        _moves({"alone": alone}, "alone", "As waiting grows dearer, Friday acts alone more.", rises=True),
        Check(
            "Only third delays grow more common.",
            "First, second and third delays change by {:+,}, {:+,} and {:+,} states.".format(*growth),
            max(growth[:2]) <= 0 < growth[2],
            if_it_fails=Cause(
                "our guesses",
                "The paper's text gives neither g nor the range of λ2. Ours begins where waiting is almost free, and "
                "there even a first delay is seldom worth its cost, so it has room to grow.",
            ),
        ),
        _steady(counts, COSTS, (0.8, 1, 1.25)),
    ]


def _claims_of_13(counts: Counts) -> list[Check]:
    jump = max(_change(counts, step, step + 1) for step in range(len(SHARES) - 1))
    return [
        Check(
            "In places the policy is unstable: one step changes a count by over 20%.",
            f"The largest change is {jump:.0%}.",
            jump > 0.2,
            if_it_fails=Cause(
                "our guesses",
                "A meeting that needs the person is worth nothing without them, so only the optional attendee's "
                "policy changes with this weight.",
            ),
        ),
        _steady(counts, SHARES, (0.2, 0.25, 0.3)),
    ]


def _claims_of_14(asks: Ints) -> list[Check]:
    slower = int(np.sum(asks[:, -1] < asks[:, 0]))
    dearer = int(np.sum(asks[-1] < asks[0]))
    rises = asks.max(axis=1) / np.maximum(asks[:, 0], 1) - 1
    return [
        Check(
            "Slow answers get fewer asks than quick.",
            f"They do at {slower} of {len(ASK_COSTS)} costs.",
            slower == len(ASK_COSTS),
            if_it_fails=Cause("our guesses", "At some cost, the answer is worth as much or as little at any speed."),
        ),
        Check(
            "Asks fall all the way, and never rise by over 10%.",
            f"At most they rise by {max(rises.max(), 0):.0%}.",
            bool(np.all(asks.max(axis=1) <= 1.1 * asks[:, 0])),
            if_it_fails=Cause(
                "our guesses",
                "A person may come at any minute, so when answers are quick Friday puts off its question to the last "
                "moment. When they are slower it must ask sooner, and so in more states.",
            ),
        ),
        Check(
            "Asks fall as they cost more.",
            f"They do at {dearer} of {len(MEANS)} speeds.",
            dearer == len(MEANS),
            if_it_fails=Cause("our guesses", "At the slowest speeds not even the cheapest question is asked."),
        ),
        Check(
            "With answers slow enough, Friday never asks.",
            f"At the slowest and dearest it asks in {asks[-1, -1]:,} states.",
            asks[-1, -1] == 0,
            if_it_fails=Cause("our guesses", "The meeting is worth so much that the faintest hope of an answer pays."),
        ),
    ]


def _peaks(counts: Counts, what: str) -> Check:
    asks = counts["ask"]
    found = f"From {asks[0]:,} they reach {max(asks):,}, at {COSTS[asks.index(max(asks))]:g}, and end at {asks[-1]:,}."
    claim = f"Asks peak at a middling cost of {what}: 10% above both ends."
    cause = Cause("our guesses", "With them, an answer is worth too much at one end of the range.")
    return Check(claim, found, max(asks) > 1.1 * max(asks[0], asks[-1]), if_it_fails=cause)


def _moves(counts: Counts, action: str, claim: str, rises: bool) -> Check:
    first, *_, last = counts[action]
    holds = last > 1.1 * first if rises else last < 0.9 * first
    found = f"The states go from {first:,} to {last:,}."
    cause = Cause("our guesses", "With them, the weight decides too few of these states.")
    return Check(f"{claim.removesuffix('.')}: by 10% or more.", found, holds, if_it_fails=cause)


def _steady(counts: Counts, values: Sequence[float], near: tuple[float, float, float]) -> Check:
    below, usual, above = map(list(values).index, near)
    change = max(_change(counts, usual, below), _change(counts, usual, above))
    claim = f"Around the usual {near[1]:g}, the policy changes little: no count by over 20%."
    found = f"From {near[0]:g} to {near[2]:g}, the largest change is {change:.0%}."
    cause = Cause("our guesses", "They put the usual weight close to where one action overtakes another.")
    return Check(claim, found, change <= 0.2, if_it_fails=cause)


def _change(counts: Counts, one: int, other: int) -> float:
    """The largest change in any action's count, as a share of the greater of the two."""
    pairs = ((counts[action][one], counts[action][other]) for action in TITLES)
    return max(abs(a - b) / max(a, b, 1) for a, b in pairs)


# Measuring and drawing


def _sweep(setting: str, values: Sequence[float], model_for: ModelFor) -> Counts:
    found = [count_actions(model_for, **{setting: value}) for value in values]
    return {action: [each[action] for each in found] for action in (*TITLES, *ORDINALS)}


def _asks_by_cost_and_speed(model_for: ModelFor) -> Ints:
    def asks(cost: float, mean: float) -> int:
        return count_actions(model_for, ask_cost=cost, desk_answer_minutes=mean, phone_answer_minutes=mean)["ask"]

    return np.array([[asks(cost, mean) for mean in MEANS] for cost in ASK_COSTS])


def _draw_sweep(setting: str, values: Sequence[float], label: str, scale: str, counts: Counts) -> bytes:
    figure, four = panels(2, 2, size=(9, 5.6))
    for axes, (action, title) in zip(four, TITLES.items(), strict=True):
        curves = ORDINALS if action == "delay" else (action,)
        for name in curves:
            axes.plot(values, counts[name], marker=".", label=name)
        axes.axvline(getattr(Settings(), setting), color="0.8", zorder=0)
        most = max(max(counts[name]) for name in curves)
        axes.set(xscale=scale, xlabel=label, ylabel="states", title=title, ylim=(-0.04 * most, 1.3 * most + 1))
    four[1].legend(frameon=False, ncols=3, loc="upper center")
    return svg(figure)


def _draw_asks(asks: Ints) -> bytes:
    figure, [axes] = panels()
    axes.semilogx(MEANS, asks.T, marker=".", label=[f"λ4 = {cost:g}" for cost in ASK_COSTS])
    axes.set(xlabel="mean minutes to an answer", ylabel="states in which it asks", ylim=(0, None))
    axes.legend(frameon=False)
    return svg(figure)
