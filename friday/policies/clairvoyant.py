"""The policy that regret is measured against. An oracle, which knows every arrival, tells it what to do."""

from dataclasses import replace
from datetime import datetime

from friday.decisions.base import OpenDecision
from friday.decisions.context import DecisionContext, Planning
from friday.decisions.executor import act
from friday.decisions.meeting.decision import Attendance
from friday.messages import Advice
from friday.policies.base import Policy
from friday.policies.registry import register
from team.agent import Reaction


@register
class Clairvoyant(Policy):
    name = "clairvoyant"
    about = "knows every arrival"
    sort_order = 150
    takes_advice = True
    planning = Planning(acts_on_a_named_time=False)  # It has already done what is best.

    def decide(self, now: datetime, open_decision: OpenDecision, context: DecisionContext, out: Reaction) -> None:
        if not isinstance(open_decision, Attendance):
            super().decide(now, open_decision, context, out)

    def take_advice(
        self, now: datetime, open_decision: OpenDecision, advice: Advice, context: DecisionContext, out: Reaction
    ) -> None:
        if isinstance(open_decision, Attendance) and not open_decision.activity.closed:
            context = replace(context, place="office" if advice.channel == "desk" else "away")
            act(now, open_decision, context, advice.action, {"why": advice.why, "options": advice.options}, None, out)
