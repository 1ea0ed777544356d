"""Table 5: what the calculus makes of four strategies, beside the one that the delay MDP follows."""

import re
from dataclasses import replace

from elves.research.paper.exhibit import Cause, Check, Exhibit, Table
from elves.research.paper.guessing import Guess, as_guessed, with_shares
from elves.research.paper.models import OURS, THE_PAPERS, ModelFor, the_papers_with
from friday.decisions.meeting.situation import LEAD, Place, Situation, State
from friday.decisions.notation import notation
from friday.decisions.policy import policy_for
from friday.settings import Settings
from friday.solvers.calculus.best import expected_utility
from friday.solvers.calculus.curves import ExponentialWait
from friday.solvers.calculus.problem import Delay, Entity, Problem
from friday.solvers.calculus.responses import Exponential

SHAPES = "A", "e", "eA", "eDeA"
ANSWER_MINUTES: dict[Place, float] = {"office": 5, "away": 60, "department": 8}
MEETINGS = {"small, needed": (0.363, 3, True), "large, optional": (0.726, 10, False)}
"""ω, the number of attendees, and whether the person is essential."""
PRINTED = {
    ("small, needed", "office"): (14.8, -277, 41.9, 42.05, "DDeDA"),
    ("small, needed", "away"): (14.8, -6e7, 31.4, 28.0, "DDeA"),
    ("small, needed", "department"): (14.8, -2e5, 39.2, 39.1, "eA"),
    ("large, optional", "office"): (14.6, -7e12, 30.74, 30.65, "DDeA"),
    ("large, optional", "away"): (14.6, -2e17, 14.6, 7.7, "DDeA"),
    ("large, optional", "department"): (14.5, -7e14, 25.1, 23.5, "eA"),
}
"""The paper's utility of each shape, and the strategy that its MDP followed."""


def table_5() -> Exhibit:
    exhibit = _table(THE_PAPERS, as_guessed)
    checks = with_shares(exhibit.checks, lambda guess: _table(the_papers_with(guess), guess).checks)
    return replace(exhibit, checks=checks).beside(_table(OURS, as_guessed))


def _table(model_for: ModelFor, guess: Guess) -> Exhibit:
    answer_minutes: dict[Place, float] = {**ANSWER_MINUTES, "department": guess(ANSWER_MINUTES["department"])}
    rows = []
    bests = []
    followed = []
    errors = []
    for meeting, (usual_omega, attendees, essential) in MEETINGS.items():
        omega = guess(usual_omega) if essential else usual_omega  # The large meeting's is fitted.
        policy = policy_for(model_for(Situation(Settings(), attendees, essential)))
        for place, mean in answer_minutes.items():
            user = {"H": Entity(57.9, Exponential(1 / mean))}
            problem = Problem(15.3, user, ExponentialWait(omega, 57.06), Delay(1.42, 7.45))
            utilities = {shape: expected_utility(problem, shape) for shape in SHAPES}
            bests.append(max(SHAPES, key=lambda shape: round(utilities[shape], 2)))
            followed.append(re.sub(r"(H(\(\d+\))?)+", "e", notation(list(policy.ahead(State(-LEAD, place))))))
            *figures, their_mdp = PRINTED[meeting, place]
            printed = dict(zip(SHAPES, figures, strict=True))
            cells = (f"{utilities[shape]:.3g} ({printed[shape]:.3g})" for shape in SHAPES)
            rows.append([meeting, place, *cells, bests[-1], f"{followed[-1]} ({their_mdp})"])
            if not essential:
                errors += [abs(utilities[shape] / printed[shape] - 1) for shape in ("A", "eA", "eDeA")]

    matches = sum(best == mdp.lstrip("D") for best, mdp in zip(bests, followed, strict=True))
    waits = bests.count("e")
    checks = [
        Check(
            "Leading Ds aside, the MDP follows the model's best strategy in all rows but one.",
            f"It does in {matches} of {len(rows)}.",
            matches >= len(rows) - 1,
            "5 of 6.",
            Cause(
                "our guesses",
                "The calculus and the MDP have separate guesses. In the MDP a delay buys up to 30 minutes in which "
                "the person may come, and so is worth making after a question too. In the calculus it buys 1.42.",
            ),
        ),
        Check(
            "The large meeting's A, eA and eDeA are as printed, within 10%. (Most parameters were fitted to them.)",
            f"The largest difference is {max(errors):.0%}.",
            max(errors) <= 0.1,
            "In brackets above.",
            Cause("our guesses", "The fit to the printed figures is not close enough."),
        ),
        Check(
            "To wait for ever is never best.",
            f"It is in {waits} of {len(rows)} rows.",
            not waits,
            "0 of 6.",
            Cause("our guesses", "With them, waiting is too cheap."),
        ),
        Check(
            "No one strategy is always best.",
            f"The best are {', '.join(sorted({*bests}))}.",
            len({*bests}) > 1,
            "A, eA and eDeA.",
            Cause(
                "our guesses",
                "No parameters were found that give the small meeting's printed figures, where eDeA wins by 0.15. And "
                "a question costs nothing in the calculus, so eA gains a little on A even where the paper has a tie.",
            ),
        ),
    ]
    parameters = (
        "α = 15.3, β = 57.9, a deadline of 57.06, and a D that buys 1.42 for 7.45. For the large meeting ω = 0.726. "
        "No published or fitted figures exist for the small one, which has half that. Answers take 5, 60 and 8 "
        "minutes; the department stands for the paper's meeting place. The MDP has Friday's default settings, and 3 or "
        "10 attendees. The paper's figures are in brackets."
    )
    table = Table(["meeting", "place", *SHAPES, "best", "MDP"], rows)
    return Exhibit("Table 5", "The model against the MDP", parameters, checks, table=table)
