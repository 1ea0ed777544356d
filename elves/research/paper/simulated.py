"""Makes an exhibit of the deployment under the paper's policy, in random settings of it, and under ours."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Protocol

from elves.research.paper.exhibit import Cause, Check, Exhibit
from elves.research.paper.guessing import FEWER_SETTINGS, Guess, with_shares
from elves.research.paper.headway import part
from elves.research.paper.models import Guessed
from elves.research.paper.runs import Deployment
from friday.policies.mdp import Mdp

SCENARIO = "seven-months"

FICTIONAL = Cause("our simulated people", "The figure follows from their habits, which are not fitted to the paper's.")
FEW_LULLS = Cause("our simulated people", "They have no vacations or exams in common, so they meet in every week.")
HOW_READILY_IT_DELAYS = Cause(
    "our guesses",
    "They decide how readily Friday delays a meeting, and with other guesses the same people bear the claim out. The "
    "people's habits count too, and are not fitted to the paper's.",
)
RULE_IGNORES_BIDS = Cause(
    "our guesses",
    "The paper gives neither the auction MDP's rewards nor the rule's. Our MDP closes as soon as further bids would "
    "change little, and our rule goes by their number alone.",
)


class SimulatedMaker(Protocol):
    __name__: str

    def __call__(self, scenario: str = SCENARIO, settings: int = FEWER_SETTINGS) -> Exhibit: ...


Claims = Callable[[Deployment], list[Check]]
Drawing = Callable[[Deployment], Exhibit]


def simulated(claims: Claims) -> Callable[[Drawing], SimulatedMaker]:
    """Decorates the function that draws an exhibit. Its claims come apart, since a random setting draws nothing."""

    def maker_of(draw: Drawing) -> SimulatedMaker:
        def exhibit_of(deployment: Deployment) -> Exhibit:
            return replace(draw(deployment), checks=claims(deployment), simulated=True)

        @wraps(draw)
        def make(scenario: str = SCENARIO, settings: int = FEWER_SETTINGS) -> Exhibit:
            def test(guess: Guess) -> list[Check]:
                return claims(Deployment(scenario, guessed=Guessed.by(guess)))

            with part(0, 0.1):
                exhibit = exhibit_of(Deployment(scenario))
            with part(0.1, 0.3):
                ours = exhibit_of(Deployment(scenario, Mdp.name))
            checks = [each._replace(if_it_fails=each.if_it_fails or FICTIONAL) for each in exhibit.checks]
            with part(0.3, 1):
                return replace(exhibit, checks=with_shares(checks, test, settings)).beside(ours)

        return make

    return maker_of
