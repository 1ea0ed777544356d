"""Figure 15: what constraints do to the number of strategies, and to the time that it takes to choose one."""

from collections.abc import Sequence
from random import Random
from time import process_time

import numpy as np

from elves.plots import panels, svg
from elves.research.paper.exhibit import Check, Exhibit
from elves.research.paper.headway import tracked
from friday.decisions.meeting.model import DelayModel
from friday.decisions.meeting.situation import Situation
from friday.settings import Settings
from friday.solvers.constraints import parse
from friday.solvers.staged.constraints import apply_constraints
from friday.solvers.staged.listing import Listing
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
"""Minutes between decisions, from the smallest MDP to the largest."""


def figure_15(orderings: int = 5) -> Exhibit:
    orders = [Random(seed).sample(CONSTRAINTS, len(CONSTRAINTS)) for seed in range(orderings)]
    figure, (a, b) = panels(2)
    left = []
    times = []
    for step in tracked(STEPS):
        model = DelayModel(Situation(Settings(step_minutes=step), attendees=4, essential=False, time_of_day=12 * 60))
        sizes, seconds = np.mean([_measure_each_prefix(model, order) for order in orders], axis=0).T
        a.plot(sizes, marker=".", label=f"{model.build().states:,} states")
        b.plot(1000 * seconds, marker=".")
        left.append(sizes[-1] / sizes[0])
        times.append(seconds[-1] / seconds[0])
    a.set(xlabel="constraints", ylabel="log₁₀ of the number of strategies", ylim=(0, None), title="(a)")
    b.set(xlabel="constraints", ylabel="ms to apply them and solve", ylim=(0, None), title="(b)")
    a.legend(frameon=False)

    checks = [
        Check(
            "Ten constraints halve the logarithm of the number of strategies: 40% to 60% of it is left.",
            f"In the smallest MDP {left[0]:.0%} is left.",
            0.4 <= left[0] <= 0.6,
            "50% is left, of 2,760 states.",
        ),
        Check("They do not settle the strategy.", f"At least {min(left):.0%} is left in each.", min(left) > 0),
        Check(
            "They shorten solving.",
            f"It takes {min(times):.1f} to {max(times):.1f} times as long.",
            max(times) < 1,
            "0.72 to 0.47 times as long.",
        ),
    ]
    parameters = (
        "An optional attendee's policy for a meeting of four at noon, with decisions every 5, 4, 3 and 2 minutes. Each "
        f"point is a mean over {orderings} orderings, and each time the least of three. A strategy is a choice of "
        "action in each state from which all can be kept. The time includes finding where each constraint "
        f"applies. The constraints: {'; '.join(CONSTRAINTS)}."
    )
    return Exhibit("Figure 15", "Constraints and the space of strategies", parameters, checks, svg(figure))


def _measure_each_prefix(model: DelayModel, order: Sequence[str]) -> list[tuple[float, float]]:
    """Under the first 0, 1, 2... constraints: the logarithm of the number of strategies, and the seconds to solve."""
    free = model.build()
    description = model.describe()
    found = []
    for count in range(len(order) + 1):
        seconds = []
        for _ in range(3):
            began = process_time()
            if count:
                listing, mask = apply_constraints(free, description, [parse(text) for text in order[:count]])
            else:
                listing = Listing.of(free)
                mask = None
            solve(listing)
            seconds.append(process_time() - began)
        acceptable = listing.live & (mask.risks == 0) if mask else listing.live
        choices = np.bincount(listing.choices.cell[listing.choices.allowed])
        found.append((float(np.log10(choices[acceptable]).sum()), min(seconds)))
    return found
