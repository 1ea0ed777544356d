"""What the small decisions share: a question that is delivered once, and features that only the world changes.

Their states are stage × asked × news, where the news numbers the values of those features. A model says what
each final action is worth, and what an answer is.
"""

from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from friday.actions import ASK, WAIT, Action
from friday.decisions.clock import (
    CLOCK_FEATURES,
    Periods,
    clock_facts,
    is_quiet,
    minute_of_week,
    quiet_periods,
    speaks_of_the_clock,
)
from friday.decisions.context import DecisionContext
from friday.decisions.features import FeatureValues, decision_fact, decision_feature, plain_values
from friday.decisions.notation import UNDELIVERED, TimedAction
from friday.decisions.policy import DecisionPolicy, Model, Position, policy_for
from friday.decisions.staged import StagedDecision
from friday.decisions.wording import intention, span
from friday.settings import Settings
from friday.solvers.constraints import ACTION, Constraint, Facts, Feature, Vocabulary, in_force
from friday.solvers.staged.hits import Description
from friday.solvers.staged.mdp import END, ActionModel, Bools, Floats, Mdp, Transition
from team.events.decisions import LoggedState
from team.timing import MINUTE, minutes

NO, OPEN, LOST = range(3)
"""The values of `asked`: not asked, waiting for an answer, and undelivered."""
ASKED = np.arange(3)[:, None]

RETRY_SHARE = 0.25
LONGEST_RETRY = 1440
"""An undelivered question may be sent again after that share of the decision's time, or these minutes if sooner."""


@dataclass(frozen=True)
class SmallState(Position):
    asked: int
    news: int


@dataclass(frozen=True)
class FinalAction:
    """A final action. Its arrays broadcast to (stage, asked, news)."""

    action: Action
    reward: ArrayLike
    allowed: ArrayLike = True
    facts: Facts = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class SmallModel(Model[SmallState]):
    decision: ClassVar[str]
    stages: ClassVar[int]
    """The most stages into which the decision's time is cut."""
    features: ClassVar[Vocabulary] = {}
    """What constraints can speak of, besides `action`, `decision`, `asked`, `minutes_left` and the clock."""

    settings: Settings
    minutes: int
    """How long the decision lasts. It ends at minute 0."""
    active_constraints: tuple[Constraint, ...] = ()
    may_ask: bool = True
    retry_at: float = inf
    """The minute from which a question that was not delivered may be sent again."""
    quiet: Periods = ()
    """When the person is not asked, and does not answer."""
    clock: tuple[int, ...] = ()
    """The person's minute of the week at each stage, if a constraint speaks of that."""

    @abstractmethod
    def final_actions(self) -> list[FinalAction]: ...

    @abstractmethod
    def answer(self) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        """By (stage, 1, news): what a question costs, the mean minutes to an answer, and what that is worth."""

    def news_transition(self) -> Floats:
        """(from, to): how the news changes in one stage."""
        return np.eye(1)

    def news_facts(self) -> Facts:
        """By news, the values of the `features` that describe a state."""
        return {}

    def wait_cost(self) -> ArrayLike:
        """What it costs to let a stage pass."""
        return 0

    def lapse_reward(self) -> ArrayLike:
        """The reward if time runs out."""
        return 0

    def may(self, action: Action) -> ArrayLike:
        """The states in which `wait` or `ask` is allowed."""
        return True

    @cached_property
    def stage_minutes(self) -> tuple[int, ...]:
        return tuple(np.linspace(-self.minutes, 0, min(self.stages, self.minutes) + 1).round().astype(int).tolist())

    @property
    def step(self) -> float:
        return self.minutes / (len(self.stage_minutes) - 1)

    @property
    def left(self) -> Floats:
        """The minutes left at each stage."""
        return -np.array(self.stage_minutes, dtype=float)[:, None, None]

    @property
    def is_last_stage(self) -> Bools:
        """By stage, whether it is the last in which Friday can act."""
        return self.left <= -self.stage_minutes[-2]

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return self.active_constraints

    def under(self, constraints: tuple[Constraint, ...]) -> Self:
        return replace(self, active_constraints=constraints, clock=self.clock if constraints else ())

    def constrained_by(self, texts: Iterable[str]) -> Self:
        """The same model under those of a person's constraints that are about this decision."""
        return self.under(in_force(texts, self.vocabulary, decision_fact(self.decision)))

    @property
    def vocabulary(self) -> Vocabulary:
        return _vocabulary_of(type(self))

    def cell(self, state: SmallState) -> tuple[int, ...]:
        return max(bisect_right(self.stage_minutes, state.minute) - 1, 0), state.asked, state.news

    def after(self, state: SmallState, action: Action) -> SmallState:
        return replace(state, asked=OPEN) if action == ASK else state

    def external_state(self, state: SmallState) -> str:
        return str(state.news)

    def forbids_just_now(self, state: SmallState, action: Action) -> bool:
        """A stage can last hours, and news can make Friday act at any time in it."""
        if action == ASK and is_quiet(self.quiet, state.minute):
            return True
        if not self.clock:
            return False
        stage = self.cell(state)[0]
        clock = clock_facts(self.clock[stage] + state.minute - self.stage_minutes[stage])
        facts = {**self.facts_of(state), **clock, **self.describe().actions[str(action)]}
        about_now = (each for each in self.constraints if each.forbids and speaks_of_the_clock([each]))
        return any(each.on_actions and each.matches(self.vocabulary, facts) for each in about_now)

    def facts_of(self, state: SmallState) -> Facts:
        """The features of one state at the beginning of its stage, but for the clock's."""
        of_the_news = {name: np.ravel(each)[state.news % np.size(each)] for name, each in self.news_facts().items()}
        minutes_left = -self.stage_minutes[self.cell(state)[0]]
        return {**decision_fact(self.decision), **of_the_news, "asked": state.asked != NO, "minutes_left": minutes_left}

    def _pace_of_answers(self) -> Floats:
        """By stage, against the mean. The answers that would have come in the night come in the day instead."""
        awake = [
            1 - is_quiet(self.quiet, np.arange(first, last)).mean() for first, last in pairwise(self.stage_minutes)
        ]
        pace = np.array([*awake, 0]) / (np.mean(awake) or 1)
        return np.asarray(pace[:, None, None])

    def build(self) -> Mdp:
        news_transition = self.news_transition()
        news_count = len(news_transition)
        shape = len(self.stage_minutes), len(ASKED), news_count
        cost, mean, worth = (np.broadcast_to(each, shape) for each in self.answer())
        pace = self._pace_of_answers() if self.quiet else 1
        answers = np.where(ASKED == OPEN, -np.expm1(-pace * self.step / mean[0]), 0)
        of_asked = np.tile(np.eye(len(ASKED)), (shape[0], 1, 1))
        of_news = np.broadcast_to((1 - answers)[..., None] * news_transition, (*shape, news_count))
        transition = Transition(of_asked, of_news)
        states = np.arange(transition.size, dtype=np.int32)

        def modelled(action: Action, reward: ArrayLike, allowed: ArrayLike, effect: ArrayLike) -> ActionModel:
            leads = np.broadcast_to(np.asarray(effect, dtype=np.int32), len(states))
            return ActionModel(str(action), lambda: np.asarray(reward, dtype=float), np.asarray(allowed), leads)

        is_night = is_quiet(self.quiet, -self.left)
        may_retry = (ASKED == LOST) & (-self.left >= self.retry_at)
        askable = ((ASKED == NO) | may_retry) & np.asarray(self.may(ASK)) & self.may_ask & ~is_night
        actions = (
            modelled(WAIT, 0, np.asarray(self.may(WAIT)) | is_night, states),
            modelled(ASK, -cost, askable, OPEN * news_count + states % news_count),
            *(modelled(each.action, each.reward, each.allowed, END) for each in self.final_actions()),
        )
        stage_reward = answers * np.roll(worth, -1, axis=0) - np.asarray(self.wait_cost())
        return Mdp(
            shape, actions, transition, stage_reward, self.left > 0, np.asarray(self.lapse_reward(), dtype=float)
        )

    def describe(self) -> Description:
        clock = clock_facts(np.array(self.clock)[:, None, None] if self.clock else -self.left)
        uncontrolled = {**decision_fact(self.decision), **self.news_facts(), **clock}
        states = {**uncontrolled, "asked": ASKED != NO, "minutes_left": self.left}
        blank = {name: np.nan for name, feature in self.vocabulary.items() if feature.of_actions}
        facts_by_action = [(WAIT, {}), (ASK, {}), *((each.action, each.facts) for each in self.final_actions())]
        verbs = self.vocabulary[ACTION].words
        actions = {str(each): {**blank, **facts, ACTION: verbs.index(each.verb)} for each, facts in facts_by_action}
        return Description(self.vocabulary, states, actions, frozenset(uncontrolled))


def _vocabulary_of(model_type: type[SmallModel]) -> Vocabulary:
    return {
        ACTION: Feature("words", ("wait", "ask", *model_type.final)),
        "decision": decision_feature(),
        "asked": Feature("flag"),
        "minutes_left": Feature(),
        **CLOCK_FEATURES,
        **model_type.features,
    }


@dataclass(kw_only=True)
class SmallDecision(StagedDecision):
    model_type: ClassVar[type[SmallModel]]

    @classmethod
    def vocabulary(cls) -> Vocabulary:
        return _vocabulary_of(cls.model_type)

    @abstractmethod
    def model(self, context: DecisionContext) -> SmallModel: ...

    @abstractmethod
    def reasons(self, action: Action, model: Any, state: SmallState) -> tuple[str, str]:
        """What Friday saw, and why this action, other than to wait, is the best."""

    def news(self, context: DecisionContext) -> int:
        return 0

    def state(self, now: datetime, context: DecisionContext) -> SmallState:
        asked = {"no": NO, "undelivered": LOST}.get(self.asked, OPEN)
        return SmallState(minutes(self.origin, now), asked, self.news(context), met=frozenset(self.met))

    def features(self, now: datetime, context: DecisionContext) -> FeatureValues:
        state = self.state(now, context)
        clock = clock_facts(minute_of_week(now, context.timezone or self.activity.plan.timezone))
        facts = {**self.model(context).facts_of(state), **clock, "minutes_left": -state.minute}
        return plain_values(self.vocabulary(), facts) | self.features_of_the_question(now)

    def allowed(self, now: datetime, context: DecisionContext) -> list[Action]:
        policy, state = self.locate(now, context)
        if policy.best(state) is None:
            return []
        options = policy.options(state)
        return [each for each in options if each == WAIT or not policy.model.forbids_just_now(state, each)] or [WAIT]

    def next_chance(self, now: datetime, context: DecisionContext) -> datetime | None:
        minute = minutes(self.origin, now)
        later = (self.origin + each * MINUTE for each in self.model(context).stage_minutes[:-1] if each > minute)
        return next(later, None)

    def ends_with(self, action: Action) -> bool:
        return action.verb in self.model_type.final

    def locate(self, now: datetime, context: DecisionContext) -> tuple[DecisionPolicy[SmallState], SmallState]:
        state = self.state(now, context)
        model = self.model(context)
        if context.constraints:
            model = model.constrained_by(context.constraints)
        if quiet := quiet_periods(context.quiet, self.origin, -model.minutes, 0):
            model = replace(model, quiet=quiet)
        if state.asked == LOST:
            model = replace(model, retry_at=self._retry_at(model))
        if speaks_of_the_clock(model.constraints):
            timezone = context.timezone or self.activity.plan.timezone
            times = (self.origin + minute * MINUTE for minute in model.stage_minutes)
            model = replace(model, clock=tuple(minute_of_week(time, timezone) for time in times))
        return policy_for(model), state

    def _retry_at(self, model: SmallModel) -> int:
        lost_at = max(at for at, step in self.steps if step == UNDELIVERED)
        return int(minutes(self.origin, lost_at) + min(RETRY_SHARE * model.minutes, LONGEST_RETRY))

    def logged_state(self, state: SmallState) -> LoggedState:
        return {"minutes_left": round(-state.minute, 1), "asked": self.asked}

    def explain(
        self,
        action: Action,
        policy: DecisionPolicy[SmallState],
        state: SmallState,
        silent_for: float | None,
        then: TimedAction | None,
    ) -> tuple[str, str]:
        seen, point = self.reasons(action, policy.model, state)
        if state.asked == LOST:
            seen += f", the last question did not reach {self.user}"
        elif silent_for is not None:
            seen += f", no answer in {span(silent_for)}"
        if action == WAIT and then:
            point = f"will {intention(then.action)} in {span(then.minute - state.minute)} if nothing changes"
        elif action == WAIT:
            point = "nothing is worth doing"
        return seen, point
