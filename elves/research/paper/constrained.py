"""Figure 15: what constraints do to the number of strategies, and to the time that it takes to choose one."""

import re
from collections.abc import Sequence
from dataclasses import replace
from random import Random
from time import process_time

import numpy as np

from elves.plots import panels, svg
from elves.research.paper.exhibit import Cause, Check, Exhibit
from elves.research.paper.guessing import SETTINGS, Guess, with_shares
from elves.research.paper.models import OURS, THE_PAPERS
from friday.decisions.meeting.meeting_model import MeetingModel
from friday.decisions.meeting.situation import Situation
from friday.settings import Settings
from friday.solvers.constraints import parse
from friday.solvers.staged.constraints import apply_constraints
from friday.solvers.staged.listing import Listing
from friday.solvers.staged.mdp import Floats
from friday.solvers.staged.policy import solve

CONSTRAINTS = (
    "forbid action = cancel",
    "forbid action = ask and location = out_of_town",
    "forbid action = ask and location = other_meeting",
    "forbid action = delay and minutes_to_start > 10",
    "forbid action = delay and delay_minutes > 15",
    "forbid action = attending and location = away",
    "forbid action = not_attending and location = department",
    "forbid action = not_attending and minutes_to_start > 5",
    "forbid delays > 2",
    "forbid meeting_time > 12:30",
)
STEPS = 5, 4, 3, 2
"""Minutes between decisions, from our smallest MDP to the largest."""
PATIENCES = 20, 32, 44, 56
"""The paper's model has a stage each minute, so it gains values of the clock by a later deadline."""
IN_THE_PAPERS_TERMS = (*CONSTRAINTS[:-1], "forbid action != ask and minutes_to_start = 5")
"""The paper's state has no time of day. So the last gives way to a constraint like that of its Figure 6."""


def figure_15(orderings: int = 5, settings: int = SETTINGS) -> Exhibit:
    usual = Situation(Settings(), attendees=4, essential=False, time_of_day=12 * 60)
    models = [THE_PAPERS(replace(usual, patience=patience)) for patience in PATIENCES]
    ours = [OURS(replace(usual, settings=Settings(step_minutes=step))) for step in STEPS]

    def test(guess: Guess) -> list[Check]:
        texts = [re.sub(r"\d+", lambda n: str(round(guess(int(n[0])))), text) for text in IN_THE_PAPERS_TERMS]
        return _claims([np.array(_measure(model, [(), texts])) for model in models])

    exhibit = _exhibit(models, IN_THE_PAPERS_TERMS, orderings, "deadlines 20, 32, 44 and 56 minutes after the start")
    exhibit = replace(exhibit, checks=with_shares(exhibit.checks, test, settings))
    return exhibit.beside(_exhibit(ours, CONSTRAINTS, orderings, "decisions every 5, 4, 3 and 2 minutes"))


def _exhibit(models: Sequence[MeetingModel], constraints: Sequence[str], orderings: int, sizes: str) -> Exhibit:
    orders = [Random(seed).sample(constraints, len(constraints)) for seed in range(orderings)]
    prefixes = [[order[:count] for count in range(len(order) + 1)] for order in orders]
    curves = [np.mean([_measure(model, each) for each in prefixes], axis=0) for model in models]
    figure, (a, b) = panels(2)
    for model, curve in zip(models, curves, strict=True):
        a.plot(curve[:, 0], marker=".", label=f"{model.build().states:,} states")
        b.plot(1000 * curve[:, 1], marker=".")
    a.set(xlabel="constraints", ylabel="log₁₀ of the number of strategies", ylim=(0, None), title="(a)")
    b.set(xlabel="constraints", ylabel="ms to apply them and solve", ylim=(0, None), title="(b)")
    a.legend(frameon=False)
    parameters = (
        f"An optional attendee's policy for a meeting of four at noon, with {sizes}. Each "
        f"point is a mean over {orderings} orderings, and each time the least of three. A strategy is a choice of "
        "action in each state from which all can be kept. The time includes finding where each constraint "
        f"applies. The constraints: {'; '.join(constraints)}."
    )
    return Exhibit("Figure 15", "Constraints and the space of strategies", parameters, _claims(curves), svg(figure))


def _claims(curves: Sequence[Floats]) -> list[Check]:
    """Each curve has what `_measure` gives for one model, from no constraint to all of them."""
    left, times = np.array([curve[-1] / curve[0] for curve in curves]).T
    return [
        Check(
            "Ten constraints halve the logarithm of the number of strategies: 40% to 60% of it is left.",
            f"In the smallest MDP {left[0]:.0%} is left.",
            0.4 <= left[0] <= 0.6,
            "50% is left, of 2,760 states.",
            Cause("our guesses", "The paper does not list its users' ten constraints, so these are our own."),
        ),
        Check(
            "They do not settle the strategy.",
            f"At least {min(left):.0%} is left in each.",
            min(left) > 0,
            if_it_fails=Cause("our guesses", "The ten constraints are our own."),
        ),
        Check(
            "They shorten solving.",
            f"It takes {min(times):.1f} to {max(times):.1f} times as long.",
            max(times) < 1,
            "0.72 to 0.47 times as long.",
            Cause(
                "the paper",
                "Its saving belongs to value iteration, which visits each state many times. Here one sweep solves "
                "the MDP, and finding where the constraints apply takes longer than the pruning saves.",
            ),
        ),
    ]


def _measure(model: MeetingModel, sets: Sequence[Sequence[str]]) -> list[tuple[float, float]]:
    """Under each set of constraints: the logarithm of the number of strategies, and the seconds to solve."""
    free = model.build()
    found = []
    for texts in sets:
        seconds = []
        for _ in range(3):
            description = model.describe()  # Afresh, since it remembers where each constraint applies.
            began = process_time()
            if texts:
                listing, mask = apply_constraints(free, description, [parse(text) for text in texts])
            else:
                listing = Listing.of(free)
                mask = None
            solve(listing)
            seconds.append(process_time() - began)
        acceptable = listing.live & (mask.risks == 0) if mask else listing.live
        choices = np.bincount(listing.choices.cell[listing.choices.allowed])
        found.append((float(np.log10(choices[acceptable]).sum()), min(seconds)))
    return found
