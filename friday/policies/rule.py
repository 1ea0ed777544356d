"""The best that can be done with no model: a few fixed times for a meeting, and for a step a threshold too."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from math import ceil
from typing import Any, NamedTuple

from friday.actions import ASK, NOT_ATTENDING, START_WITHOUT, WAIT, Action
from friday.decisions.base import OpenDecision
from friday.decisions.context import DecisionContext
from friday.decisions.executor import act
from friday.decisions.meeting.decision import Attendance
from friday.decisions.notation import REPLIED
from friday.decisions.step.decision import StepDecision
from friday.decisions.wording import before_or_after
from friday.messages import PolicyChoice
from friday.policies.base import Policy
from friday.policies.prompt import can_start_without
from friday.policies.registry import register
from friday.policies.steps import StepBaseline, StepRuleSetting
from team.agent import Reaction
from team.meeting import MOST_DELAYS
from team.timing import MINUTE, minutes, whole

NOTICE = 15 * MINUTE
"""A delay that is made this early costs no more than an earlier one, and more is known by then."""


class RuleSetting(NamedTuple):
    """The fields of `PolicyChoice` that the rule reads."""

    ask_before: int
    grace: int
    delay: int
    most_delays: int
    overrun: int
    phone_after: int | None = None
    remind_before: int | None = None
    remind_by_phone: bool = False

    def __str__(self) -> str:
        parts = [f"asks {before_or_after(-self.ask_before)} the start"]
        if self.phone_after is not None:
            parts.append(f"phones after {self.phone_after} min of silence at the desk")
        if self.most_delays:
            when = before_or_after(self.grace)
            parts.append(f"delays by {self.delay} min {when} the start, at most {self.most_delays} ×")
        else:
            parts.append("never delays on a guess")
        if self.remind_before is not None:
            where = "at their desks or unseen" if self.remind_by_phone else "at their desks"
            parts.append(f"reminds optional people {where} {before_or_after(-self.remind_before)} the start")
        return f"{', '.join(parts)}, and waits out {self.overrun} min of an earlier meeting's overrun"


BEST_RULE = RuleSetting(ask_before=-3, grace=0, delay=5, most_delays=0, overrun=10)
"""What `friday compare --suite --tune-rule` finds, on seeds that no comparison uses."""
USUAL_STEP_RULE = StepRuleSetting.of(PolicyChoice())


@dataclass(frozen=True)
class BothSettings:
    """For a scenario that has meetings and jobs."""

    meetings: RuleSetting
    steps: StepRuleSetting

    def _asdict(self) -> dict[str, Any]:
        return self.meetings._asdict() | self.steps._asdict()

    def __str__(self) -> str:
        return f"{self.meetings}; {self.steps}"


AnyRuleSetting = RuleSetting | StepRuleSetting | BothSettings


def rule_setting(figures: Mapping[str, Any]) -> AnyRuleSetting:
    """The setting that has these fields of `PolicyChoice`. Raises TypeError if some are missing."""
    meetings = {name: figures[name] for name in RuleSetting._fields if name in figures}
    steps = {name: figures[name] for name in StepRuleSetting._fields if name in figures}
    if meetings and steps:
        return BothSettings(RuleSetting(**meetings), StepRuleSetting(**steps))
    return StepRuleSetting(**steps) if steps else RuleSetting(**meetings)


@register
class Rule(Policy):
    name = "rule"
    about = "the best rule with no model"
    sort_order = 3
    parameters = BEST_RULE._asdict()
    is_given_the_answer_times = True

    def decide(self, now: datetime, open_decision: OpenDecision, context: DecisionContext, out: Reaction) -> None:
        if isinstance(open_decision, Attendance):
            self._follow(now, open_decision, context, out)
        elif isinstance(open_decision, StepDecision):
            baseline = StepBaseline(StepRuleSetting.of(self.choice), answer_minutes=self.choice.answer_minutes)
            baseline.follow(now, open_decision, context, out)
        else:
            super().decide(now, open_decision, context, out)

    def _follow(self, now: datetime, attendance: Attendance, context: DecisionContext, out: Reaction) -> None:
        action, why = self._choose(now, attendance, context)
        if action == WAIT or (action == ASK and not attendance.may_disturb(now, context)):
            return
        state = attendance.state_for_the_log(now, context)
        act(now, attendance, context, action, {"why": why, "options": {str(action): 0}, "state": state}, None, out)
        if action == NOT_ATTENDING:
            attendance.control = "nobody"
        elif action in (ASK, START_WITHOUT):  # A delay or a reminder may be due at the same time.
            self._follow(now, attendance, context, out)

    def _choose(self, now: datetime, attendance: Attendance, context: DecisionContext) -> tuple[Action, str]:
        """The action and the reason. If it is to wait, this sets when to look again."""
        meeting = attendance.activity
        if meeting.closed:
            return self._remind(now, attendance, context)
        if context.place == "out_of_town":
            return NOT_ATTENDING, "the rule gives up on anyone out of town"
        if not meeting.needs(attendance.user):
            if can_start_without(now, attendance):
                return START_WITHOUT, "the rule starts without anyone optional"
            return self._remind(now, attendance, context)
        if context.busy_until:
            overruns = minutes(meeting.start, context.busy_until) > self.choice.overrun
            if attendance.is_time(now, meeting.start - NOTICE) and overruns and len(meeting.delays) < MOST_DELAYS:
                return _delay_until(context.busy_until, attendance), "the rule delays until the other meeting ends"
        elif not attendance.state(now, context).is_on_the_way:
            return self._chase(now, attendance)
        return WAIT, ""

    def _chase(self, now: datetime, attendance: Attendance) -> tuple[Action, str]:
        """For a needed person who is not on the way."""
        rule = self.choice
        meeting = attendance.activity
        if not _was_consulted(attendance) and attendance.is_time(now, meeting.start - rule.ask_before * MINUTE):
            return ASK, "the rule asks now"
        unanswered = attendance.asked_at if attendance.asked == "desk" else None
        if unanswered and rule.phone_after and attendance.is_time(now, whole(unanswered) + rule.phone_after * MINUTE):
            return ASK, "the rule follows its question by phone"

        made = sum(step.is_delay for _, step in attendance.steps)
        grace = max(rule.grace, 0) if meeting.delays else rule.grace  # People aim for a new start, and not before it.
        may_delay = made < rule.most_delays and len(meeting.delays) < MOST_DELAYS
        if may_delay and attendance.is_time(now, meeting.start + grace * MINUTE):
            until = max(meeting.start + rule.delay * MINUTE, whole(now) + MINUTE)
            return _delay_until(until, attendance), "the rule's grace has run out"
        return WAIT, ""

    def _remind(self, now: datetime, attendance: Attendance, context: DecisionContext) -> tuple[Action, str]:
        """For an optional person, even once the meeting has begun. Someone who is seen to be out has not forgotten."""
        rule = self.choice
        may_have_forgotten = context.place == "office" or (rule.remind_by_phone and context.place == "unknown")
        if rule.remind_before is None or not may_have_forgotten or _was_consulted(attendance):
            return WAIT, ""
        if attendance.is_time(now, attendance.activity.start - rule.remind_before * MINUTE):
            return ASK, "the rule reminds anyone optional now"
        return WAIT, ""


@register
class TunedRule(Rule):
    """Whatever runs it first searches for the scenario's best setting: see `elves.research.compare.tuning`."""

    name = "tuned-rule"
    about = "the rule, tuned for this scenario"

    @classmethod
    def label(cls, choice: PolicyChoice) -> str:
        return f"{cls.name} ({rule_setting(choice.model_dump(exclude_unset=True))})"


def _was_consulted(attendance: Attendance) -> bool:
    return any(step in (ASK, REPLIED) for _, step in attendance.steps)


def _delay_until(time: datetime, attendance: Attendance) -> Action:
    return Action.delay(5 * ceil(minutes(attendance.activity.start, time) / 5))
