"""The first Friday (section 2.2 of the paper): one learned tree chooses the action, and another whether to ask first.

The original asked its users for both labels. Here hindsight gives them, free of charge: the action is the best one
for the arrival that followed, and a case may be decided alone if the first tree had it right.
"""

from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple, get_args
from zoneinfo import ZoneInfo

from friday.decisions.base import DecisionContext, OpenDecision
from friday.decisions.meeting.decision import Attendance
from friday.decisions.meeting.policy import situation_of
from friday.decisions.meeting.rewards import Rewards, delay_for
from friday.decisions.meeting.situation import PLACES
from friday.decisions.volunteering import Volunteering
from friday.settings import Settings
from team.meeting import Importance
from team.timing import minutes

UNTAUGHT = {"meeting": "attending", "volunteering": "bid unwilling"}
MOST_LESSONS = 512

Attributes = tuple[float, ...]


class Case(NamedTuple):
    at: datetime
    start: datetime
    attributes: Attributes
    chosen: str


class Lesson(NamedTuple):
    attributes: Attributes
    action: str
    was_right: bool


@dataclass
class Trees:
    cases: dict[str, list[Case]] = field(default_factory=dict)
    """By subject, until it is over."""
    lessons: dict[str, list[Lesson]] = field(default_factory=dict)
    """By decision."""

    def consult(self, now: datetime, open_decision: OpenDecision, context: DecisionContext) -> tuple[str, bool]:
        """The action, and whether to take it without asking."""
        attributes, lessons = _attributes(now, open_decision, context), self.lessons.get(open_decision.decision, [])
        action, is_trusted = UNTAUGHT[open_decision.decision], False
        if lessons:  # The trees are grown again after each of the first lessons, and then after every eighth.
            acting, trusting = _grow(tuple(lessons[: len(lessons) // 8 * 8 or None]))
            action, is_trusted = str(acting.predict([attributes])[0]), bool(trusting.predict([attributes])[0])
        start = open_decision.activity.start if isinstance(open_decision, Attendance) else open_decision.origin
        self.cases.setdefault(open_decision.subject, []).append(Case(now, start, attributes, action))
        return action, is_trusted

    def learn(self, now: datetime, open_decision: OpenDecision, arrival: datetime | None, settings: Settings) -> None:
        for case in self.cases.pop(open_decision.subject, []) if open_decision.decision in UNTAUGHT else ():
            if action := _in_hindsight(now, open_decision, case, arrival, settings):
                lessons = self.lessons.setdefault(open_decision.decision, [])
                lessons.append(Lesson(case.attributes, action, action == case.chosen))
                del lessons[: 8 * (len(lessons) >= MOST_LESSONS + 8)]


def _attributes(now: datetime, open_decision: OpenDecision, context: DecisionContext) -> Attributes:
    plan = open_decision.activity.plan
    local = plan.start.astimezone(ZoneInfo(plan.timezone))
    common = *(context.place == place for place in PLACES), local.weekday(), local.hour, len(plan.members)
    if not isinstance(open_decision, Attendance):
        return *common, minutes(now, plan.start), bool(open_decision.asked_at)
    meeting = open_decision.activity
    return (
        *common,
        minutes(now, meeting.start),
        bool(open_decision.asked_at),
        meeting.needs(open_decision.user),
        meeting.keeper == open_decision.user,
        get_args(Importance).index(meeting.booking.importance),
        meeting.booking.minutes,
        len(meeting.delays),
        len(meeting.absent),
    )


def _in_hindsight(
    now: datetime, open_decision: OpenDecision, case: Case, arrival: datetime | None, settings: Settings
) -> str:
    """What the person would have wanted, or nothing if that never came out."""
    if isinstance(open_decision, Volunteering):
        bid = open_decision.bid
        return ("bid willing" if bid.willing else "bid unwilling") if bid and bid.by == "user" else ""
    assert isinstance(open_decision, Attendance)
    meeting = open_decision.activity
    if not arrival:
        return "not_attending" if open_decision.declined or meeting.began or now >= meeting.deadline else ""
    late = minutes(case.start, arrival)
    rewards = Rewards(situation_of(open_decision.user, meeting.booking, settings))
    worths = rewards.informed(minutes(case.start, case.at), 0, late, 0)
    action = max(worths, key=lambda each: float(worths[each]))
    return f"delay {delay_for(late):g}" if action == "delay" else action


@lru_cache(maxsize=64)
def _grow(lessons: tuple[Lesson, ...]) -> tuple[Any, Any]:
    from sklearn.tree import DecisionTreeClassifier  # It is an extra, and takes a second to import.

    attributes, *labels = zip(*lessons, strict=True)
    like_c45 = {"criterion": "entropy", "min_samples_leaf": 2, "ccp_alpha": 0.01, "random_state": 0}
    acting, trusting = (DecisionTreeClassifier(**like_c45).fit(attributes, each) for each in labels)
    return acting, trusting
