"""Runs an exhibit of the deployment under the paper's policy and under ours, and says why its claims may fail."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Protocol

from elves.research.paper.exhibit import Cause, Exhibit
from friday.policies.mdp import Mdp
from friday.policies.paper import Paper

SCENARIO = "seven-months"

FICTIONAL = Cause("our simulated people", "The figure follows from their habits, which are not fitted to the paper's.")
FEW_LULLS = Cause("our simulated people", "They have no vacations or exams in common, so they meet in every week.")
NOT_HALF = Cause(
    "our simulated people", "How often a meeting is delayed follows from where they are at its start, which is made up."
)
RULE_IGNORES_BIDS = Cause(
    "our guesses",
    "The paper gives neither the auction MDP's rewards nor the rule's. Our MDP closes as soon as further bids would "
    "change little, and our rule goes by their number alone.",
)


class SimulatedMaker(Protocol):
    __name__: str

    def __call__(self, scenario: str = SCENARIO) -> Exhibit: ...


def under_both_policies(make: Callable[[str, str], Exhibit]) -> SimulatedMaker:
    """`make` takes the names of a scenario and a policy."""

    def both(scenario: str = SCENARIO) -> Exhibit:
        exhibit = make(scenario, Paper.name)
        checks = [each._replace(if_it_fails=each.if_it_fails or FICTIONAL) for each in exhibit.checks]
        return replace(exhibit, checks=checks).beside(make(scenario, Mdp.name))

    return wraps(make)(both)
