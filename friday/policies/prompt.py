"""Two teams that have no Friday. In both, a member decides its steps alone, since it has nobody to ask through."""

from datetime import datetime

from friday.decisions.base import OpenDecision
from friday.decisions.context import DecisionContext
from friday.decisions.meeting.decision import Attendance
from friday.decisions.step.decision import StepDecision
from friday.policies.base import Policy
from friday.policies.registry import register
from friday.policies.steps import ALONE
from team.agent import Reaction


@register
class NoFriday(Policy):
    name = "none"
    about = "no Friday"
    sort_order = 10

    def decide(self, now: datetime, open_decision: OpenDecision, context: DecisionContext, out: Reaction) -> None:
        if isinstance(open_decision, StepDecision):
            ALONE.follow(now, open_decision, context, out)


@register
class Prompt(Policy):
    """The team starts on time without whoever it does not need. That is its own habit, so no decision is logged.

    It finds presenters as well as Friday does, or it would lose every talk and be no rival.
    """

    name = "prompt"
    about = "no Friday, but a prompt start"
    sort_order = 4

    def decide(self, now: datetime, open_decision: OpenDecision, context: DecisionContext, out: Reaction) -> None:
        if isinstance(open_decision, StepDecision):
            ALONE.follow(now, open_decision, context, out)
        elif not isinstance(open_decision, Attendance):
            super().decide(now, open_decision, context, out)
        elif can_start_without(now, open_decision):
            open_decision.release(out)


def can_start_without(now: datetime, attendance: Attendance) -> bool:
    meeting = attendance.activity
    if meeting.closed or attendance.released or meeting.needs(attendance.user):
        return False
    return attendance.is_time(now, meeting.start)
