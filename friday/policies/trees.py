"""The first Friday (section 2.2 of the paper): one learned tree chooses the action, and another whether to ask first.

The original asked its users for both labels. Here hindsight gives them, free of charge: the action is the best one
for the arrival that followed, and a case may be decided alone if the first tree had it right.
"""

from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from typing import Annotated, Any, NamedTuple, get_args
from zoneinfo import ZoneInfo

from friday.actions import ATTENDING, NOT_ATTENDING, WAIT, Action
from friday.decisions.base import OpenDecision
from friday.decisions.context import DecisionContext
from friday.decisions.meeting.decision import Attendance
from friday.decisions.meeting.named_time import respond
from friday.decisions.meeting.policy import situation_of
from friday.decisions.meeting.situation import PLACES, State
from friday.decisions.volunteering import BID_UNWILLING, BID_WILLING, Volunteering
from friday.settings import Settings
from team.agent import stored_as
from team.meeting import Importance
from team.timing import minutes

DEFAULT_ACTIONS = {"meeting": ATTENDING, "volunteering": BID_UNWILLING}
"""For each decision that the trees govern, the action before there is any training example."""
MOST_EXAMPLES = 512
BATCH = 8
"""The trees are fitted again after each example of the first batch, and from then on after each whole batch."""

Attributes = tuple[float, ...]


class Case(NamedTuple):
    at: datetime
    start: datetime
    attributes: Attributes
    chosen: Action


class TrainingExample(NamedTuple):
    attributes: Attributes
    action: Action
    was_right: bool


@dataclass
class Trees:
    cases: dict[str, list[Case]] = field(default_factory=dict)
    """By subject, the choices made so far. They become examples when the activity is over."""
    examples: Annotated[dict[str, list[TrainingExample]], stored_as("lessons")] = field(default_factory=dict)
    """The training set of each decision."""

    def consult(self, now: datetime, open_decision: OpenDecision, context: DecisionContext) -> tuple[Action, bool]:
        """The action, and whether to take it without asking."""
        attributes = _attributes(now, open_decision, context)
        examples = self.examples.get(open_decision.decision, [])
        if len(examples) >= BATCH:
            examples = examples[: len(examples) // BATCH * BATCH]
        if examples:
            action_tree, trust_tree = _fit(tuple(examples))
            action = Action.read(str(action_tree.predict([attributes])[0]))
            is_trusted = bool(trust_tree.predict([attributes])[0])
        else:
            action = DEFAULT_ACTIONS[open_decision.decision]
            is_trusted = False
        start = open_decision.activity.start if isinstance(open_decision, Attendance) else open_decision.origin
        self.cases.setdefault(open_decision.subject, []).append(Case(now, start, attributes, action))
        return action, is_trusted

    def learn(self, now: datetime, open_decision: OpenDecision, settings: Settings) -> None:
        if open_decision.decision not in DEFAULT_ACTIONS:
            return
        for case in self.cases.pop(open_decision.subject, []):
            if action := _in_hindsight(now, open_decision, case, settings):
                examples = self.examples.setdefault(open_decision.decision, [])
                examples.append(TrainingExample(case.attributes, action, action == case.chosen))
                if len(examples) >= MOST_EXAMPLES + BATCH:
                    del examples[:BATCH]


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


def _in_hindsight(now: datetime, open_decision: OpenDecision, case: Case, settings: Settings) -> Action | None:
    """What the person would have wanted, or None if that never came out."""
    if isinstance(open_decision, Volunteering):
        bid = open_decision.bid
        if not bid or bid.by != "user":
            return None
        return BID_WILLING if bid.willing else BID_UNWILLING
    assert isinstance(open_decision, Attendance)
    meeting = open_decision.activity
    arrival = open_decision.sighting.arrived
    if not arrival:
        return NOT_ATTENDING if open_decision.declined or meeting.began or now >= meeting.deadline else None
    late = minutes(case.start, arrival)
    situation = situation_of(open_decision.user, meeting.booking, settings, essential=meeting.needs(open_decision.user))
    action = respond(situation, State(minutes(case.start, case.at), "unknown"), late).action
    return ATTENDING if action == WAIT else action


@lru_cache(maxsize=64)
def _fit(examples: tuple[TrainingExample, ...]) -> tuple[Any, Any]:
    from sklearn.tree import DecisionTreeClassifier  # It is an extra, and takes a second to import.

    attributes, actions, were_right = zip(*examples, strict=True)
    labels = list(map(str, actions)), were_right
    like_c45 = {"criterion": "entropy", "min_samples_leaf": 2, "ccp_alpha": 0.01, "random_state": 0}
    action_tree, trust_tree = (DecisionTreeClassifier(**like_c45).fit(attributes, each) for each in labels)
    return action_tree, trust_tree
