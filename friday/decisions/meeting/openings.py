"""Where each of the delay MDP's actions is open to Friday, and which state it leads to.

None of this depends on the stakes, or on what Friday believes of its person, so many meetings share it.
"""

from collections.abc import Sequence
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from friday.actions import ASK, ATTENDING, CANCEL, NOT_ATTENDING, START_WITHOUT, WAIT, Action
from friday.decisions.clock import is_quiet
from friday.decisions.meeting import guard_rails
from friday.decisions.meeting.axes import (
    QUESTION_AXIS,
    RELEASED,
    SCHEDULE_AXIS,
    WHEREABOUTS_AXIS,
    Axes,
    Schedule,
    along,
)
from friday.decisions.meeting.constraints import describe, forbidden_where, state_facts
from friday.decisions.meeting.situation import DELAYS
from friday.decisions.meeting.user_model import ANNOUNCED, DESK, ON_THE_WAY, PHONE
from friday.solvers.staged.hits import Description
from friday.solvers.staged.mdp import END, Bools, Ints

REMIND_UNTIL = 30
"""How many minutes into a meeting Friday may still remind its person."""


class Opening(NamedTuple):
    where: Bools
    """Where the action makes sense, and no guard rail bars it whatever Friday believes."""
    effect: Ints


class Openings:
    def __init__(self, axes: Axes, lengths: Sequence[int]) -> None:
        self.axes = axes
        self.lengths = lengths
        situation = axes.situation
        in_time = np.where(
            axes.released,
            axes.now < min(situation.minutes, REMIND_UNTIL),
            axes.now < axes.start + situation.patience,
        )
        self.nonterminal: Bools = in_time & (axes.now < axes.now.max())
        self._is_quiet = is_quiet(situation.quiet, axes.now)
        self._cannot_ask = reduce(np.logical_or, self._forbidden_questions(), self._is_quiet)
        self.by_action = self._by_action()

    @cached_property
    def description(self) -> Description:
        return describe(self.axes, self.lengths)

    def _by_action(self) -> dict[Action, Opening]:
        axes = self.axes
        stays = self._effect({})
        ends = np.full_like(stays, END)
        # Between a delay and the new start there is nothing to learn, and so nothing to do.
        has_a_choice = (axes.start == 0) | (axes.now >= axes.start)
        team_waits = has_a_choice & ~axes.released

        is_coming = team_waits & (axes.whereabouts == ON_THE_WAY)
        announces = self._effect({WHEREABOUTS_AXIS: ANNOUNCED})
        if axes.situation.essential:
            start_without = Opening(np.array(False), ends)
        else:
            releases = self._effect({SCHEDULE_AXIS: axes.schedules.index(RELEASED)})
            start_without = Opening(team_waits & (axes.now >= axes.start) & self._unbarred("start_without"), releases)

        may_delay = ~axes.on_the_way & self._unbarred("delay")
        return {
            # A guard rail may insist on a question, but a person's own constraint comes first.
            WAIT: Opening(self._unbarred("wait") | self._cannot_ask, stays),
            ASK: self._ask(has_a_choice),
            **{Action.delay(length): self._delay(length, team_waits, may_delay) for length in self.lengths},
            ATTENDING: Opening(is_coming & self._unbarred("attending"), announces),
            START_WITHOUT: start_without,
            NOT_ATTENDING: Opening(team_waits & self._unbarred("not_attending"), ends),
            CANCEL: Opening(team_waits & self._unbarred("cancel"), ends),
        }

    def _ask(self, has_a_choice: Bools) -> Opening:
        """Friday asks first at the desk, if the person is there, and then by phone."""
        axes = self.axes
        possible = has_a_choice & (axes.question < PHONE) & axes.situation.may_ask & ~self._is_quiet
        effect = self._effect({QUESTION_AXIS: np.where(axes.asks_at_the_desk, DESK, PHONE)})
        return Opening(possible & self._unbarred("ask"), effect)

    def _delay(self, length: int, team_waits: Bools, may_delay: Bools) -> Opening:
        axes = self.axes
        goals = [Schedule(each.delays + 1, each.start + length) for each in axes.schedules]
        is_reachable = along(SCHEDULE_AXIS, [goal in axes.schedules for goal in goals])
        goal = along(SCHEDULE_AXIS, [axes.schedules.index(each) if each in axes.schedules else 0 for each in goals])

        still_held = axes.at("other_meeting") & (axes.start < axes.situation.free_at) & ~axes.released
        has_a_choice = team_waits | still_held if length in DELAYS else still_held
        ends_in_future = axes.start + length > axes.now
        return Opening(has_a_choice & is_reachable & ends_in_future & may_delay, self._effect({SCHEDULE_AXIS: goal}))

    def _unbarred(self, verb: str) -> Bools:
        return ~guard_rails.barred(guard_rails.Move(verb, self.axes, self._cannot_ask))

    def _forbidden_questions(self) -> list[Bools]:
        situation = self.axes.situation
        return [where for _, where in forbidden_where(situation, "ask", 0, state_facts(self.axes), answered=False)]

    def _effect(self, changes: dict[int, Any]) -> Ints:
        """Where an action leads from each state, given the new values on the axes that it changes."""
        _, *features = self.axes.shape
        flat = np.zeros((1, *features), dtype=np.int32)
        for axis, size in enumerate(features, start=1):
            flat *= size
            flat += changes[axis] if axis in changes else along(axis, range(size))
        return flat.ravel()
