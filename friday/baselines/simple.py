"""Two baselines with no model: `prompt`, a team that has no Friday, and `rule`, a few fixed times."""

from datetime import datetime
from math import ceil

from friday.decisions.base import DecisionContext
from friday.decisions.executor import act
from friday.decisions.meeting.decision import Attendance
from team.agent import Reaction
from team.meeting import MOST_DELAYS
from team.timing import MINUTE, minutes, whole

NOTICE = 15 * MINUTE
"""A delay that is made this early costs no more than an earlier one, and more is known by then."""


def start_promptly(now: datetime, attendance: Attendance, out: Reaction) -> None:
    """The team starts on time without whoever it does not need. That is its own habit, and so no decision."""
    if _can_start_without(now, attendance):
        attendance.release(out)


def follow_simple_rule(now: datetime, attendance: Attendance, context: DecisionContext, out: Reaction) -> None:
    action, why = _choose(now, attendance, context)
    if action == "wait":
        return
    state = attendance.logged_state(attendance.state(now, context))
    act(now, attendance, context, action, {"why": why, "options": {action: 0}, "state": state}, None, out)
    if action == "not_attending":
        attendance.control = "nobody"
    elif action == "ask":  # With no grace, a delay follows at once.
        follow_simple_rule(now, attendance, context, out)


def _choose(now: datetime, attendance: Attendance, context: DecisionContext) -> tuple[str, str]:
    """The action and the reason. If it is to wait, this sets when to look again."""
    meeting = attendance.activity
    if context.place == "out_of_town":
        return "not_attending", "the rule gives up on anyone out of town"
    if not meeting.needs(attendance.user):
        if _can_start_without(now, attendance):
            return "start_without", "the rule starts without anyone optional"
    elif context.busy_until:
        if _is_due(now, meeting.start - NOTICE, attendance) and _is_worth_a_delay(attendance, context):
            return _delay_until(context.busy_until, attendance), "the rule delays until the other meeting ends"
    elif not attendance.state(now, context).is_on_the_way:
        return _chase(now, attendance, context)
    return "wait", ""


def _chase(now: datetime, attendance: Attendance, context: DecisionContext) -> tuple[str, str]:
    """For a needed person who is not on the way."""
    rule = context.policy_choice
    meeting = attendance.activity
    consulted = any(step in ("ask", "word") for _, step in attendance.steps)
    if not consulted and _is_due(now, meeting.start - rule.ask_before * MINUTE, attendance):
        return "ask", "the rule asks now"

    made = sum(step.startswith("delay") for _, step in attendance.steps)
    grace = max(rule.grace, 0) if meeting.delays else rule.grace  # People aim for a new start, and not before it.
    may_delay = made < rule.most_delays and len(meeting.delays) < MOST_DELAYS
    if may_delay and _is_due(now, meeting.start + grace * MINUTE, attendance):
        until = max(meeting.start + rule.delay * MINUTE, whole(now) + MINUTE)
        return _delay_until(until, attendance), "the rule's grace has run out"
    return "wait", ""


def _is_worth_a_delay(attendance: Attendance, context: DecisionContext) -> bool:
    meeting = attendance.activity
    assert context.busy_until
    overrun = minutes(meeting.start, context.busy_until)
    return overrun > context.policy_choice.overrun and len(meeting.delays) < MOST_DELAYS


def _can_start_without(now: datetime, attendance: Attendance) -> bool:
    meeting = attendance.activity
    if attendance.released or meeting.needs(attendance.user):
        return False
    return _is_due(now, meeting.start, attendance)


def _is_due(now: datetime, time: datetime, attendance: Attendance) -> bool:
    if now < time:
        attendance.evaluate_by(time)
    return now >= time


def _delay_until(time: datetime, attendance: Attendance) -> str:
    return f"delay {5 * ceil(minutes(attendance.activity.start, time) / 5)}"
