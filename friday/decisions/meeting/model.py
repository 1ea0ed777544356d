"""Friday's own delay MDP, which plans over a belief: its stages and states. `builder.py` has its arrays."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import ceil
from typing import Self

import numpy as np

from friday.decisions.meeting.answers import AGES
from friday.decisions.meeting.axes import RELEASED, Axes, Schedule
from friday.decisions.meeting.builder import REMIND_UNTIL, Builder
from friday.decisions.meeting.constraints import describe, named_minutes
from friday.decisions.meeting.guard_rails import latest_start
from friday.decisions.meeting.meeting_model import MeetingModel
from friday.decisions.meeting.payoffs import Payoffs, payoffs
from friday.decisions.meeting.plans import plan_belief
from friday.decisions.meeting.rewards import SITTING, Rewards, delay_for
from friday.decisions.meeting.situation import DELAYS, LEAD, PLACES, Place, State
from friday.decisions.meeting.user_model import ANNOUNCED, DESK, NO_QUESTION, ON_THE_WAY, PHONE, UNDELIVERED, user_model
from friday.evidence import NO_EVIDENCE
from friday.settings import Settings
from friday.solvers.constraints import Constraint
from friday.solvers.staged.hits import Description
from friday.solvers.staged.mdp import Mdp
from team.meeting import MOST_DELAYS

EVERY_MINUTE = range(-5, 6)
"""Around the start, where most is learned and decided, the stages are a minute long."""


@dataclass(frozen=True)
class DelayModel(MeetingModel):
    always_delays: bool = False
    """Whether it has the states after a delay even where none can pay, to match a model that has constraints."""

    final = "not_attending", "cancel"

    def under(self, constraints: tuple[Constraint, ...]) -> Self:
        situation = replace(self.situation, constraints=constraints) if constraints else self.situation.unconstrained()
        return replace(self, situation=situation, always_delays=not situation.essential)

    def build(self) -> Mdp:
        return self._builder().build(_payoffs(self._for_anyone()))

    def outline(self) -> Mdp:
        return self._builder().outline()

    def describe(self) -> Description:
        return describe(self.axes(), self.lengths)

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
        found = [Schedule(0, 0)]
        for made in range(MOST_DELAYS - situation.delays_used):
            starts = {each.start + length for each in found if each.delays == made for length in self.lengths}
            found += [Schedule(made + 1, start) for start in sorted(starts) if start <= latest_start(situation)]
        if not situation.essential:
            found.append(RELEASED)
        return found

    @cached_property
    def stage_minutes(self) -> tuple[int, ...]:
        """The minute of each stage. Every start and every deadline that can arise is among them."""
        situation = self.situation
        starts = {each.start for each in self.schedules}
        deadlines = {start + situation.patience for start in starts}
        last = max(deadlines) if situation.essential else max(*deadlines, REMIND_UNTIL)
        steps = np.ceil(np.arange(-LEAD, last, situation.settings.step_minutes))
        named = {ceil(start - to_go) for start in starts for to_go in named_minutes(situation.constraints)}
        minutes = {*starts, *deadlines, *map(int, steps), *EVERY_MINUTE, *named, last}
        return tuple(sorted(minute for minute in minutes if -LEAD <= minute <= last))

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
        of_the_person = _last_user_model if self.constraints else user_model
        return Builder(self.axes(), self.lengths, of_the_person(self.situation.unconstrained(), self.stage_minutes))

    def _for_anyone(self) -> Self:
        """The same model without what Friday has learned of its person."""
        settings = self.situation.settings.model_copy(update=_USUAL_ANSWER_TIMES)
        return replace(self, situation=replace(self.situation, evidence=NO_EVIDENCE, settings=settings))

    @property
    def _delays_can_pay(self) -> bool:
        """For an optional person no delay can, unless a minute of theirs is worth more than the others' sitting."""
        situation = self.situation
        rewards = Rewards(situation)
        least_cost = SITTING * situation.settings.wait_cost * rewards.others
        may_have_to_wait = situation.essential or bool(self.constraints) or self.always_delays
        return may_have_to_wait or rewards.r_user / situation.minutes > least_cost


_USUAL_ANSWER_TIMES = {key: value for key, value in Settings() if key.endswith("_answer_minutes")}


@lru_cache(maxsize=8)
def _payoffs(model: DelayModel) -> Payoffs:
    return payoffs(model.axes())


_last_user_model = lru_cache(maxsize=1)(user_model)
"""The search for a conflict builds one model under many sets of constraints."""


def forget_builds() -> None:
    """Makes the next build start from nothing, so that it can be timed."""
    _payoffs.cache_clear()
    _last_user_model.cache_clear()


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
