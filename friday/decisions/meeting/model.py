"""Friday's own delay MDP, which plans over a belief: its stages and states. `builder.py` has its arrays."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import ceil
from typing import NamedTuple, Self

import numpy as np

from friday.decisions.caches import cached_part
from friday.decisions.meeting.answers import AGES
from friday.decisions.meeting.axes import RELEASED, Axes, Schedule
from friday.decisions.meeting.builder import Builder
from friday.decisions.meeting.constraints import describe, named_minutes
from friday.decisions.meeting.guard_rails import latest_start
from friday.decisions.meeting.meeting_model import MeetingModel
from friday.decisions.meeting.openings import REMIND_UNTIL, Openings
from friday.decisions.meeting.payoffs import Payoffs, payoffs
from friday.decisions.meeting.plans import plan_belief
from friday.decisions.meeting.rewards import SITTING, Rewards, delay_for
from friday.decisions.meeting.situation import DELAYS, LEAD, PLACES, Place, Situation, State
from friday.decisions.meeting.user_model import ANNOUNCED, DESK, NO_QUESTION, ON_THE_WAY, PHONE, UNDELIVERED, user_model
from friday.evidence import NO_EVIDENCE
from friday.settings import Settings
from friday.solvers.constraints import Constraint
from friday.solvers.staged.hits import Description
from friday.solvers.staged.mdp import Mdp
from team.meeting import MOST_DELAYS

EVERY_MINUTE = range(-5, 6)
"""Around the start, where most is learned and decided, the stages are a minute long."""


class _Layout(NamedTuple):
    """What the axes are made from. As the key of a cached part, its situation lacks what that part does not need."""

    situation: Situation
    stage_minutes: tuple[int, ...]
    schedules: tuple[Schedule, ...]


@dataclass(frozen=True)
class DelayModel(MeetingModel):
    always_delays: bool = False
    """Whether it has the states after a delay even where none can pay, to match a model that has constraints."""

    final = "not_attending", "cancel"

    def under(self, constraints: tuple[Constraint, ...]) -> Self:
        situation = replace(self.situation, constraints=constraints) if constraints else self.situation.unconstrained()
        return replace(self, situation=situation, always_delays=not situation.essential)

    def without_constraints(self, state: State) -> "DelayModel":
        return next((each for each in self._unconstrained if each.has(state)), self._unconstrained[-1])

    @cached_property
    def _unconstrained(self) -> list["DelayModel"]:
        """First the model that leaves out the delays that cannot pay, if it has the same stages as far as it goes."""
        matching = self.under(())
        smaller = replace(matching, always_delays=False)
        stages = smaller.stage_minutes
        return [smaller, matching] if matching.stage_minutes[: len(stages)] == stages else [matching]

    def build(self) -> Mdp:
        return self._builder().build(_payoffs(self._layout(_for_anyone(self.situation)), self.lengths))

    def outline(self) -> Mdp:
        return self._builder().outline()

    def describe(self) -> Description:
        """The openings have one that is shared, but they keep the stakes only if a constraint may speak of them."""
        return self._openings.description if self.constraints else describe(self.axes(), self.lengths)

    def axes(self) -> Axes:
        return Axes(self.situation, self.stage_minutes, self.schedules)

    @cached_property
    def lengths(self) -> tuple[int, ...]:
        """The delays to choose from. One of them fits any meeting that holds the person."""
        if not self._delays_can_pay:
            return ()
        if self.situation.free_at:
            return tuple(sorted({*DELAYS, int(delay_for(self.situation.free_at))}))
        return DELAYS

    @cached_property
    def schedules(self) -> list[Schedule]:
        """Each schedule that Friday's own actions can lead to."""
        situation = self.situation
        found = _schedules(self.lengths, MOST_DELAYS - situation.delays_used, latest_start(situation))
        return [*found] if situation.essential else [*found, RELEASED]

    @cached_property
    def stage_minutes(self) -> tuple[int, ...]:
        """The minute of each stage. Every start and every deadline that can arise is among them."""
        situation = self.situation
        starts = frozenset(each.start for each in self.schedules)
        last = max(starts) + situation.patience
        if not situation.essential:
            last = max(last, REMIND_UNTIL)
        named = frozenset(named_minutes(situation.constraints))
        return _stage_minutes(starts, situation.patience, named, last, situation.settings.step_minutes)

    def cell(self, state: State) -> tuple[int, ...]:
        stage = max(bisect_right(self.stage_minutes, state.minute) - 1, 0)
        return stage, _question_of(state), _whereabouts_of(state), self.schedules.index(self.schedule_of(state))

    def schedule_of(self, state: State) -> Schedule:
        if state.released and not self.situation.essential:
            return RELEASED
        return Schedule(state.delays, state.delayed_by)

    def has(self, state: State) -> bool:
        return self.schedule_of(state) in self.schedules

    def comes_by(self, place: Place, now: float, minute: float) -> float:
        return plan_belief(self.situation.evidence).comes_between(place, now, minute)

    def ages(self, state: State) -> bool:
        return state.asked in ("desk", "phone") or state.is_on_the_way

    def _builder(self) -> Builder:
        return Builder(self.axes(), self._openings, user_model(self.situation, self.stage_minutes))

    @property
    def _openings(self) -> Openings:
        return _openings(self._layout(_at_any_stakes(self.situation)), self.lengths)

    def _layout(self, situation: Situation) -> _Layout:
        return _Layout(situation, self.stage_minutes, tuple(self.schedules))

    @property
    def _delays_can_pay(self) -> bool:
        """For an optional person no delay can, unless a minute of theirs is worth more than the others' sitting."""
        situation = self.situation
        rewards = Rewards(situation)
        least_cost = SITTING * situation.settings.wait_cost * rewards.others
        may_have_to_wait = situation.essential or bool(self.constraints) or self.always_delays
        return may_have_to_wait or rewards.r_user / situation.minutes > least_cost


_USUAL_ANSWER_TIMES = {key: value for key, value in Settings() if key.endswith("_answer_minutes")}
_SETTINGS_BY_GUESSES = {guesses: Settings(guesses=guesses) for guesses in (False, True)}


@lru_cache(maxsize=32)
def _schedules(lengths: tuple[int, ...], most_delays: int, latest: float) -> tuple[Schedule, ...]:
    found = [Schedule(0, 0)]
    for made in range(most_delays):
        starts = {each.start + length for each in found if each.delays == made for length in lengths}
        found += [Schedule(made + 1, start) for start in sorted(starts) if start <= latest]
    return tuple(found)


@lru_cache(maxsize=32)
def _stage_minutes(
    starts: frozenset[int], patience: int, named: frozenset[float], last: int, step: float
) -> tuple[int, ...]:
    """`named` has the minutes to the start that constraints speak of."""
    deadlines = (start + patience for start in starts)
    steps = np.ceil(np.arange(-LEAD, last, step))
    changes = (ceil(start - to_go) for start in starts for to_go in named)
    minutes = {*starts, *deadlines, *map(int, steps), *EVERY_MINUTE, *changes, last}
    return tuple(sorted(minute for minute in minutes if -LEAD <= minute <= last))


def _for_anyone(situation: Situation) -> Situation:
    """Without what Friday has learned of its person, or whether it may ask them."""
    settings = situation.settings.model_copy(update=_USUAL_ANSWER_TIMES)
    return replace(
        situation, evidence=NO_EVIDENCE, settings=settings, promised=False, may_ask=True, is_missed=False, quiet=()
    )


def _at_any_stakes(situation: Situation) -> Situation:
    """Without what Friday has learned, or what only the rewards depend on. A constraint may speak of the stakes."""
    if not situation.constraints:
        situation = replace(situation, attendees=1, importance="normal")
    return replace(
        situation,
        settings=_SETTINGS_BY_GUESSES[situation.settings.guesses],
        evidence=NO_EVIDENCE,
        minutes=min(situation.minutes, REMIND_UNTIL),
        overdue=0,
        slack=0,
        downstream=0,
        absent=0,
        latecomers=0,
    )


@cached_part(alone=2, more=20)
def _payoffs(layout: _Layout, lengths: tuple[int, ...]) -> Payoffs:
    return payoffs(Axes(*layout), lengths)


@cached_part(alone=0, more=4)
def _openings(layout: _Layout, lengths: tuple[int, ...]) -> Openings:
    return Openings(Axes(*layout), lengths)


def _question_of(state: State) -> int:
    if state.asked == "no":
        return NO_QUESTION
    if state.asked == "undelivered":
        return UNDELIVERED
    span = max(bisect_right(AGES, state.minute - state.asked_at) - 1, 0)
    return span + (DESK if state.asked == "desk" else PHONE)


def _whereabouts_of(state: State) -> int:
    if state.is_on_the_way:
        return ANNOUNCED if state.said_attending else ON_THE_WAY
    return PLACES.index(state.place)
