"""Table 5: what the calculus makes of four strategies, beside the one that the delay MDP follows."""

import re

from elves.research.paper.exhibit import Check, Exhibit, Table
from friday.decisions.meeting.policy import delay_policy_for
from friday.decisions.meeting.situation import LEAD, Place, Situation, State
from friday.decisions.notation import notation
from friday.settings import Settings
from friday.solvers.calculus.best import expected_utility
from friday.solvers.calculus.curves import ExponentialWait
from friday.solvers.calculus.problem import Delay, Entity, Problem
from friday.solvers.calculus.responses import Exponential

SHAPES = "A", "e", "eA", "eDeA"
ANSWER_MINUTES: dict[Place, float] = {"office": 5, "away": 60, "department": 8}
MEETINGS = {"small, needed": (0.363, 3, True), "large, optional": (0.726, 10, False)}
"""ω, the number of attendees, and whether the person is essential."""
PRINTED = {"office": (14.6, 30.74, 30.65), "away": (14.6, 14.6, 7.7), "department": (14.5, 25.1, 23.5)}
"""The paper's A, eA and eDeA for the large meeting."""


def table_5() -> Exhibit:
    rows = []
    bests = []
    followed = []
    errors = []
    for meeting, (omega, attendees, essential) in MEETINGS.items():
        policy = delay_policy_for(Situation(Settings(), attendees, essential))
        for place, mean in ANSWER_MINUTES.items():
            user = {"H": Entity(57.9, Exponential(1 / mean))}
            problem = Problem(15.3, user, ExponentialWait(omega, 57.06), Delay(1.42, 7.45))
            utilities = {shape: expected_utility(problem, shape) for shape in SHAPES}
            bests.append(max(SHAPES, key=lambda shape: round(utilities[shape], 2)))
            followed.append(re.sub(r"(H(\(\d+\))?)+", "e", notation(list(policy.ahead(State(-LEAD, place))))))
            rows.append([meeting, place, *(f"{each:.3g}" for each in utilities.values()), bests[-1], followed[-1]])
            if not essential:
                ours = (utilities[shape] for shape in ("A", "eA", "eDeA"))
                errors += [abs(got / printed - 1) for got, printed in zip(ours, PRINTED[place], strict=True)]

    matches = sum(best == mdp.lstrip("D") for best, mdp in zip(bests, followed, strict=True))
    checks = [
        Check(
            "The large meeting's A, eA and eDeA are as printed, within 10%. (Most parameters were fitted to them.)",
            f"The largest difference is {max(errors):.0%}.",
            max(errors) <= 0.1,
        ),
        Check("To wait for ever is never best.", f"It is in {bests.count('e')} of {len(rows)} rows.", "e" not in bests),
        Check("No one strategy is always best.", f"The best are {', '.join(sorted({*bests}))}.", len({*bests}) > 1),
        Check(
            "Leading Ds aside, the MDP follows the model's best strategy in all rows but one.",
            f"It does in {matches} of {len(rows)}.",
            matches >= len(rows) - 1,
        ),
    ]
    parameters = (
        "α = 15.3, β = 57.9, a deadline of 57.06, and a D that buys 1.42 for 7.45. For the large meeting ω = 0.726. "
        "No published or fitted figures exist for the small one, which has half that. Answers take 5, 60 and 8 "
        "minutes; the department stands for the paper's meeting place. The MDP has Friday's default settings, and 3 or "
        "10 attendees."
    )
    table = Table(["meeting", "place", *SHAPES, "best", "MDP"], rows)
    return Exhibit("Table 5", "The model against the MDP", parameters, checks, table=table)
