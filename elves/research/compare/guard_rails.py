"""What each guard rail costs and prevents: Friday as it is, against Friday with that rail lifted, on the same lives."""

from typing import Any, NamedTuple

from elves.research.compare.comparison import Estimate
from elves.research.compare.policies import FRIDAY
from elves.research.compare.suite import Suite
from friday.decisions.meeting.guard_rails import LIFTABLE
from friday.policies.mdp import WITHOUT_A_GUARD_RAIL

PREVENTS = {
    "cancel": "needless_cancellations",
    "claim": "false_claims",
    "desk": "delays_at_the_desk_unasked",
    "quiet": "asks",
    "early": "delays",
    "lapse": "lapsed_unasked",
    "hold": "cancelled_after_an_hour",
    "trust": "asks",
    "margin": "asks",
}
"""For each guard rail, the scorer's count of what it is there to prevent."""


class Effect(NamedTuple):
    name: str
    rule: str
    cost: Estimate
    """The regret that the guard rail adds."""
    prevents: str
    with_it: float
    without_it: float
    """How often that happens in a run of every world."""

    def as_json(self) -> dict[str, Any]:
        counts = {"with_it": self.with_it, "without_it": self.without_it}
        return {"rule": self.rule, **self.cost.as_json("cost"), "prevents": self.prevents, **counts}


def guard_rail_effects(suite: Suite) -> list[Effect]:
    """One for each guard rail that was lifted in this comparison."""
    effects = []
    for name, without_it in WITHOUT_A_GUARD_RAIL.items():
        policy = without_it.name
        if policy in suite.ranking:
            saved = suite.excess(policy, "regret")
            counts = (suite.estimate(each, PREVENTS[name]).mean for each in (FRIDAY, policy))
            effects.append(Effect(name, LIFTABLE[name], saved._replace(mean=-saved.mean), PREVENTS[name], *counts))
    return effects
