"""Policies that ask at a fixed time, and give the person a fixed time to answer.

They decide about meetings, volunteering and steps. The other decisions do not enter the score, and are left to Friday.
"""

from datetime import datetime
from typing import Any, NamedTuple

from friday.actions import ASK, WAIT, Action
from friday.decisions.base import OpenDecision
from friday.decisions.context import DecisionContext, Planning
from friday.decisions.executor import act, rounded
from friday.decisions.meeting.decision import Attendance
from friday.decisions.notation import UNDELIVERED
from friday.decisions.policy import DecisionPolicy
from friday.decisions.staged import StagedDecision
from friday.decisions.step.decision import StepDecision
from friday.decisions.volunteering import Volunteering
from friday.decisions.wording import before_or_after, span
from friday.messages import PolicyChoice
from friday.policies.base import Policy
from friday.policies.registry import register
from friday.policies.steps import StepBaseline
from team.agent import Reaction
from team.events.decisions import Details
from team.timing import MINUTE, minutes, whole


class TimeoutSetting(NamedTuple):
    """The fields of `PolicyChoice` that a time-out reads."""

    ask_before: int
    wait: int

    def __str__(self) -> str:
        return f"asks {before_or_after(-self.ask_before)} the start and waits {self.wait} min"


@register
class Timeout(Policy):
    """After the time-out it takes the action that Friday's model rates highest, if no other could follow."""

    name = "timeout"
    about = "ask, and wait five minutes"
    sort_order = 7
    learns = True
    parameters = TimeoutSetting(ask_before=5, wait=5)._asdict()
    is_given_the_answer_times = True
    planning = Planning(acts_once=True, lifted=("margin",))  # It takes the best action, however narrowly that wins.

    @property
    def timeout(self) -> int | None:
        """The minutes that the person has to answer. None is for ever."""
        return self.choice.wait

    def decide(self, now: datetime, open_decision: OpenDecision, context: DecisionContext, out: Reaction) -> None:
        if isinstance(open_decision, StepDecision):
            baseline = StepBaseline(timeout=self.timeout, answer_minutes=self.choice.answer_minutes)
            baseline.follow(now, open_decision, context, out)
            return
        if not isinstance(open_decision, Attendance | Volunteering):
            super().decide(now, open_decision, context, out)
            return
        if open_decision.activity.closed:
            return
        last_at, last = open_decision.steps[-1] if open_decision.steps else (now, WAIT)
        due = self._due(open_decision, last_at, last)
        if due is not None and open_decision.is_time(now, due) and open_decision.may_disturb(now, context):
            self._act(now, open_decision, context, last_at if last in (ASK, UNDELIVERED) else None, out)

    def choose(
        self,
        now: datetime,
        open_decision: OpenDecision,
        context: DecisionContext,
        options: dict[Action, float],
        silence: str,
    ) -> tuple[Action, str]:
        """The action and the reason. `silence` says how long a question has gone unanswered, if one was asked."""
        if not silence:
            return ASK, f"the rule is to ask, and wait {'for ever' if self.timeout is None else span(self.timeout)}"
        if not isinstance(open_decision, Attendance):
            options = {action: worth for action, worth in options.items() if action != WAIT}
        return _best(options), f"{silence}, which is the time-out; this is the best single action"

    def decides_again_after(self, action: Action) -> bool:
        return action == ASK

    def _due(self, open_decision: OpenDecision, last_at: datetime, last: Action) -> datetime | None:
        """When to act next, given the last step. If someone else delays the meeting, the time-out moves with it."""
        asks_at = whole(last_at)
        if isinstance(open_decision, Attendance):
            asks_at = open_decision.activity.start - self.choice.ask_before * MINUTE
        if last in (ASK, UNDELIVERED):
            return None if self.timeout is None else max(asks_at, whole(last_at)) + self.timeout * MINUTE
        if last.is_delay:  # A policy that goes on after a delay decides once for each start.
            return max(asks_at, whole(last_at) + MINUTE)
        return asks_at

    def _act(
        self,
        now: datetime,
        open_decision: StagedDecision,
        context: DecisionContext,
        asked_at: datetime | None,
        out: Reaction,
    ) -> None:
        policy, state = open_decision.locate(now, context)
        if policy.best(state) is None:
            return
        options = policy.options(state)
        silence = f"no answer in {span(minutes(asked_at, now))}" if asked_at else ""
        action, why = self.choose(now, open_decision, context, options, silence)
        if policy.mask and action not in options:
            action, why = _best(options), f"a constraint forbids the rule's {action}"
        until = whole(now) + self.timeout * MINUTE if action == ASK and self.timeout is not None else None
        act(now, open_decision, context, action, _details(why, open_decision, policy, state), until, out)
        open_decision.evaluate_by(until)
        if not self.decides_again_after(action):
            open_decision.control = "nobody"


@register
class TunedTimeout(Timeout):
    """`friday compare` tunes it for each scenario. One run is too little to tune on, so it has these defaults."""

    name = "tuned-timeout"
    about = "the best fixed times"
    sort_order = 8
    parameters = TimeoutSetting(ask_before=0, wait=0)._asdict()  # The best for `seven-months`.

    @classmethod
    def label(cls, choice: PolicyChoice) -> str:
        return f"{cls.name} ({TimeoutSetting(choice.ask_before, choice.wait)})"


@register
class WaitForEver(Timeout):
    name = "wait"
    about = "ask, and wait for ever"
    sort_order = 6
    learns = False

    @property
    def timeout(self) -> None:
        return None


@register
class Tree(Timeout):
    """The first Friday: one tree chooses the action, and another whether to ask first. `trees.py` learns them."""

    name = "tree"
    about = "two decision trees"
    sort_order = 9
    learns = False
    library = "sklearn", "scikit-learn", "trees"

    def choose(
        self,
        now: datetime,
        open_decision: OpenDecision,
        context: DecisionContext,
        options: dict[Action, float],
        silence: str,
    ) -> tuple[Action, str]:
        action, is_trusted = self.memory.trees.consult(now, open_decision, context)
        if silence or is_trusted:
            return action, f"{silence or 'the second tree says not to ask'}; the first tree chooses this"
        return ASK, "the second tree says to ask"

    def decides_again_after(self, action: Action) -> bool:
        return action == ASK or action.is_delay

    def learn(self, now: datetime, open_decision: OpenDecision) -> None:
        self.memory.trees.learn(now, open_decision, self.memory.preferences.settings)


def _best(options: dict[Action, float]) -> Action:
    return max((each for each in options if each != ASK), key=options.__getitem__, default=ASK)


def _details(why: str, open_decision: StagedDecision, policy: DecisionPolicy[Any], state: Any) -> Details:
    seen, _ = open_decision.explain(WAIT, policy, state, None, None)
    return {
        "why": f"{seen}; {why}",
        "options": rounded(policy.options(state)),
        "state": open_decision.logged_state(state),
    }
