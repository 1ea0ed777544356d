"""Friday's own policy, and the variants of it that show what each of its parts is worth."""

from datetime import datetime

from friday.decisions.base import OpenDecision
from friday.decisions.context import DecisionContext, Planning
from friday.decisions.meeting.guard_rails import LIFTABLE
from friday.decisions.step.decision import StepDecision
from friday.policies.base import Policy
from friday.policies.registry import register
from friday.policies.steps import ALONE
from team.agent import Reaction


@register
class Mdp(Policy):
    name = "mdp"
    about = "Friday"
    sort_order = 1
    learns = True


@register
class Informed(Policy):
    name = "informed"
    about = "Friday, given the true habits"
    sort_order = 2
    is_given_the_habits = True


@register
class Alone(Policy):
    name = "alone"
    about = "the same model, never asking"
    sort_order = 5
    learns = True
    planning = Planning(may_ask=False)

    def decide(self, now: datetime, open_decision: OpenDecision, context: DecisionContext, out: Reaction) -> None:
        if isinstance(open_decision, StepDecision):
            ALONE.follow(now, open_decision, context, out)
        else:
            super().decide(now, open_decision, context, out)


@register
class Untaught(Policy):
    name = "mdp-untaught"
    about = "Friday, without learning"
    sort_order = 200
    is_usual = False


def _without(guard_rail: str) -> type[Policy]:
    @register
    class WithoutAGuardRail(Mdp):
        name = f"mdp-without-{guard_rail}"
        about = f"Friday, without: {LIFTABLE[guard_rail]}"
        sort_order = 300
        is_usual = False
        is_listed = False
        parameters = {"lifted": (guard_rail,)}

    return WithoutAGuardRail


WITHOUT_A_GUARD_RAIL = {guard_rail: _without(guard_rail) for guard_rail in LIFTABLE}
