"""Figures 11 to 14: in how many states the delay policy takes each action, as one weight is varied."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from elves.plots import panels, svg
from elves.research.paper.exhibit import Check, Exhibit
from elves.research.paper.headway import tracked
from friday.actions import Action
from friday.decisions.meeting.axes import SCHEDULE_AXIS
from friday.decisions.meeting.model import DelayModel
from friday.decisions.meeting.situation import Situation
from friday.settings import Settings
from friday.solvers.staged.listing import Listing
from friday.solvers.staged.policy import solve

COSTS = (0.01, 0.03, 0.1, 0.25, 0.5, 0.8, 1, 1.25, 1.6, 2, 2.5, 4, 8, 16, 32, 100)
TITLES = {"ask": "(a) asks", "delay": "(b) delays", "attending": "(c) attending", "not_attending": "(d) not attending"}
ORDINALS = "first", "second", "third"
COUNTED = (
    "States are counted in two policies for a meeting of four: an essential attendee's, and an optional one's. "
    "The paper has one action for going on without the person, so `start_without` counts as not attending."
)

Counts = dict[str, list[int]]


def count_actions(**settings: Any) -> Counter[str]:
    counts = Counter[str]()
    for essential in (True, False):
        model = DelayModel(Situation(Settings(**settings), attendees=4, essential=essential))
        policy = solve(Listing.of(model.build()))
        chosen = policy.best_actions.reshape(policy.choices.shape)
        for number, action in enumerate(policy.choices.names):
            name = Action.read(action).verb.replace("start_without", "not_attending")
            by_schedule = np.sum(chosen == number, axis=tuple(range(SCHEDULE_AXIS)))
            for schedule, count in zip(model.schedules, by_schedule.tolist(), strict=True):
                counts[name] += count
                if name == "delay" and count:
                    counts[ORDINALS[schedule.delays]] += count
    return counts


def figure_11() -> Exhibit:
    counts, picture = _sweep("repair_cost", COSTS, "λ1, the cost of repair")
    attending = counts["attending"]
    checks = [
        _peaks(counts, "repair"),
        _moves(counts, "delay", "As repair grows dearer, Friday delays less.", rises=False),
        _moves(counts, "not_attending", "It says more often that its person is not attending.", rises=True),
        Check(
            "How often it says attending does not change: by 10% at most.",
            f"It does in {min(attending):,} to {max(attending):,} states.",
            max(attending) <= 1.1 * min(attending),
        ),
        _steady(counts, COSTS, (1.6, 2, 2.5)),
    ]
    return Exhibit("Figure 11", "The policy against the cost of repair", COUNTED, checks, picture)


def figure_12() -> Exhibit:
    counts, picture = _sweep("wait_cost", COSTS, "λ2, the cost of waiting")
    counts["alone"] = np.sum([counts[action] for action in TITLES if action != "ask"], axis=0).tolist()
    growth = [counts[each][-1] - counts[each][0] for each in ORDINALS]
    checks = [
        _peaks(counts, "waiting"),
        _moves(counts, "alone", "As waiting grows dearer, Friday acts alone more.", rises=True),
        Check(
            "Only third delays grow more common.",
            "First, second and third delays change by {:+,}, {:+,} and {:+,} states.".format(*growth),
            max(growth[:2]) <= 0 < growth[2],
        ),
        _steady(counts, COSTS, (0.8, 1, 1.25)),
    ]
    return Exhibit("Figure 12", "The policy against the cost of waiting", COUNTED, checks, picture)


def figure_13() -> Exhibit:
    shares = [step / 20 for step in range(21)]
    counts, picture = _sweep("value_without_user", shares, "the meeting's worth without the user", scale="linear")
    jump = max(_change(counts, step, step + 1) for step in range(len(shares) - 1))
    checks = [
        Check(
            "In places the policy is unstable: one step changes a count by over 20%.",
            f"The largest change is {jump:.0%}.",
            jump > 0.2,
        ),
        _steady(counts, shares, (0.2, 0.25, 0.3)),
    ]
    return Exhibit("Figure 13", "The policy against the meeting's own worth", COUNTED, checks, picture)


def figure_14() -> Exhibit:
    means = np.geomspace(0.1, 10_000, 16)
    costs = (0.1, 0.3, 1, 3, 10)
    asks = np.array(
        [
            [count_actions(ask_cost=cost, desk_answer_minutes=mean, phone_answer_minutes=mean)["ask"] for mean in means]
            for cost in tracked(costs)
        ]
    )
    figure, [axes] = panels()
    axes.semilogx(means, asks.T, marker=".", label=[f"λ4 = {cost:g}" for cost in costs])
    axes.set(xlabel="mean minutes to an answer", ylabel="states in which it asks", ylim=(0, None))
    axes.legend(frameon=False)

    slower = int(np.sum(asks[:, -1] < asks[:, 0]))
    dearer = int(np.sum(asks[-1] < asks[0]))
    checks = [
        Check(
            "Slow answers get fewer asks than quick.",
            f"They do at {slower} of {len(costs)} costs.",
            slower == len(costs),
        ),
        Check(
            "Asks fall all the way, and never rise by over 10%.",
            f"They are most at a mean of {means[asks.sum(axis=0).argmax()]:.3g} minutes.",
            bool(np.all(asks.max(axis=1) <= 1.1 * asks[:, 0])),
        ),
        Check("Asks fall as they cost more.", f"They do at {dearer} of {len(means)} speeds.", dearer == len(means)),
        Check(
            "With answers slow enough, Friday never asks.",
            f"At the slowest and dearest it asks in {asks[-1, -1]:,} states.",
            asks[-1, -1] == 0,
        ),
    ]
    parameters = f"{COUNTED} Desk and phone are equally slow. Friday tries its person before any grave step, by design."
    return Exhibit("Figure 14", "Asks against the time and cost of an answer", parameters, checks, svg(figure))


def _sweep(setting: str, values: Sequence[float], label: str, scale: str = "log") -> tuple[Counts, bytes]:
    found = [count_actions(**{setting: value}) for value in tracked(values)]
    counts = {action: [each[action] for each in found] for action in (*TITLES, *ORDINALS)}
    figure, four = panels(2, 2, size=(9, 5.6))
    for axes, (action, title) in zip(four, TITLES.items(), strict=True):
        curves = ORDINALS if action == "delay" else (action,)
        for name in curves:
            axes.plot(values, counts[name], marker=".", label=name)
        axes.axvline(getattr(Settings(), setting), color="0.8", zorder=0)
        most = max(max(counts[name]) for name in curves)
        axes.set(xscale=scale, xlabel=label, ylabel="states", title=title, ylim=(-0.04 * most, 1.3 * most + 1))
    four[1].legend(frameon=False, ncols=3, loc="upper center")
    return counts, svg(figure)


def _peaks(counts: Counts, what: str) -> Check:
    asks = counts["ask"]
    found = f"From {asks[0]:,} they reach {max(asks):,}, at {COSTS[asks.index(max(asks))]:g}, and end at {asks[-1]:,}."
    claim = f"Asks peak at a middling cost of {what}: 10% above both ends."
    return Check(claim, found, max(asks) > 1.1 * max(asks[0], asks[-1]))


def _moves(counts: Counts, action: str, claim: str, rises: bool) -> Check:
    first, *_, last = counts[action]
    holds = last > 1.1 * first if rises else last < 0.9 * first
    return Check(f"{claim.removesuffix('.')}: by 10% or more.", f"The states go from {first:,} to {last:,}.", holds)


def _steady(counts: Counts, values: Sequence[float], near: tuple[float, float, float]) -> Check:
    below, usual, above = map(list(values).index, near)
    change = max(_change(counts, usual, below), _change(counts, usual, above))
    claim = f"Around the usual {near[1]:g}, the policy changes little: no count by over 20%."
    return Check(claim, f"From {near[0]:g} to {near[2]:g}, the largest change is {change:.0%}.", change <= 0.2)


def _change(counts: Counts, one: int, other: int) -> float:
    """The largest change in any action's count, as a share of the greater of the two."""
    pairs = ((counts[action][one], counts[action][other]) for action in TITLES)
    return max(abs(a - b) / max(a, b, 1) for a, b in pairs)
