"""The arrays of the delay MDP: each action's reward, and what the passing of each stage is worth.

A delay moves the person's own plans too: whoever has not set out then aims for the new start, and their staying put
tells Friday nothing until that comes. So the model lets them be *ready* as their plan has it, charges the others'
sitting up to the new start, and gives Friday no choice in between.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial, reduce
from typing import Any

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
from friday.decisions.meeting.constraints import forbidden_where, state_facts
from friday.decisions.meeting.payoffs import Payoffs
from friday.decisions.meeting.rewards import Rewards
from friday.decisions.meeting.situation import DELAYS
from friday.decisions.meeting.user_model import (
    ABSENT,
    ANNOUNCED,
    COMES,
    DESK,
    NO_QUESTION,
    ON_THE_WAY,
    PHONE,
    UserModel,
    arrival_minutes,
)
from friday.solvers.staged.mdp import END, ActionModel, Bools, Floats, Ints, Mdp

REMIND_UNTIL = 30
"""How many minutes into a meeting Friday may still remind its person."""


class Builder:
    def __init__(self, axes: Axes, lengths: Sequence[int], person: UserModel) -> None:
        self.axes = axes
        self.lengths = lengths
        self.person = person
        self.situation = axes.situation
        self.rewards = Rewards(axes.situation)
        self.asking_margin, self.guessing_margin = guard_rails.margins(axes.situation)
        self._barred: dict[str, Bools] = {}

    def build(self, payoffs: Payoffs) -> Mdp:
        return self._mdp(self._stage_reward(payoffs), self._worth_of_going_on(payoffs))

    def outline(self) -> Mdp:
        """Without what comes of the person's arriving or answering."""
        return self._mdp(np.zeros(()), np.zeros(()))

    def _mdp(self, stage_reward: Floats, going_on: Floats) -> Mdp:
        axes = self.axes
        in_time = np.where(
            axes.released,
            axes.now < min(self.situation.minutes, REMIND_UNTIL),
            axes.now < axes.start + self.situation.patience,
        )
        return Mdp(
            shape=axes.shape,
            actions=self._actions(going_on),
            transition=self.person.transition,
            stage_reward=stage_reward,
            nonterminal=in_time & (axes.now < axes.now.max()),
            final=np.where(axes.released, 0, going_on),
        )

    # What Friday can do

    def _actions(self, going_on: Floats) -> tuple[ActionModel, ...]:
        axes = self.axes
        rewards = self.rewards
        stays = self._effect({})
        ends = np.full_like(stays, END)
        # Between a delay and the new start there is nothing to learn, and so nothing to do.
        has_a_choice = (axes.start == 0) | (axes.now >= axes.start)
        team_waits = has_a_choice & ~axes.released

        ask = self._ask(has_a_choice)
        wait = self._action(WAIT, 0, True, stays)
        wait = ActionModel(wait.name, wait.reward, wait.allowed | ~ask.allowed | self._cannot_ask, wait.effect)

        is_late = axes.now >= axes.start
        announces = self._effect({WHEREABOUTS_AXIS: ANNOUNCED})
        attending = self._action(
            ATTENDING, -rewards.claim_of_coming(), team_waits & (axes.whereabouts == ON_THE_WAY), announces
        )

        if self.situation.essential:
            start_without = self._action(START_WITHOUT, 0, False, ends)
            without_them = -rewards.wasted_trip(axes.now, axes.start)
        else:
            releases = self._effect({SCHEDULE_AXIS: axes.schedules.index(RELEASED)})
            start_without = self._action(START_WITHOUT, going_on, team_waits & is_late, releases)
            without_them = going_on

        def says_absent() -> Floats:
            return without_them - rewards.claim_of_absence(axes.now, axes.start, self._chance_of(COMES))

        return (
            wait,
            ask,
            *(self._delay(length, team_waits) for length in self.lengths),
            attending,
            start_without,
            self._action(NOT_ATTENDING, says_absent, team_waits, ends),
            self._action(CANCEL, -rewards.wasted_trip(axes.now, axes.start), team_waits, ends),
        )

    def _ask(self, has_a_choice: Bools) -> ActionModel:
        """Friday asks first at the desk, if the person is there, and then by phone."""
        axes = self.axes
        at_the_desk = axes.at("office") & (axes.question == NO_QUESTION)
        possible = (
            has_a_choice & (axes.question < PHONE) & self.situation.may_ask & ~is_quiet(self.situation.quiet, axes.now)
        )
        effect = self._effect({QUESTION_AXIS: np.where(at_the_desk, DESK, PHONE)})
        return self._action(ASK, -(1 + self.asking_margin) * self.rewards.ask(at_the_desk), possible, effect)

    def _delay(self, length: int, team_waits: Bools) -> ActionModel:
        axes = self.axes
        new_start = axes.start + length
        goals = [Schedule(each.delays + 1, each.start + length) for each in axes.schedules]
        is_reachable = along(SCHEDULE_AXIS, [goal in axes.schedules for goal in goals])
        goal = along(SCHEDULE_AXIS, [axes.schedules.index(each) if each in axes.schedules else 0 for each in goals])

        still_held = axes.at("other_meeting") & (axes.start < self.situation.free_at) & ~axes.released
        has_a_choice = team_waits | still_held if length in DELAYS else still_held
        ends_in_future = new_start > axes.now

        def reward() -> Floats:
            cost = self.rewards.repair(axes.now, axes.start, new_start, axes.delays)
            cost = cost + self.rewards.overrun(axes.now, axes.start, new_start)
            cost = cost + self.guessing_margin * ~axes.at("other_meeting")
            # Nobody would have sat through the delay if the person turns out to decline.
            return self.rewards.notice(axes.now, axes.start, new_start) * (1 - self._chance_of(ABSENT)) - cost

        possible = has_a_choice & is_reachable & ends_in_future & ~axes.on_the_way
        return self._action(Action.delay(length), reward, possible, self._effect({SCHEDULE_AXIS: goal}))

    def _action(
        self, action: Action, reward: Callable[[], Floats] | Floats | float, possible: Bools | bool, effect: Ints
    ) -> ActionModel:
        verb = action.verb
        if verb not in self._barred:
            move = guard_rails.Move(verb, self.axes, self._chance_of(ABSENT), self._trouble, self._cannot_ask)
            self._barred[verb] = guard_rails.barred(move)
        worth = reward if callable(reward) else partial(np.asarray, reward, dtype=float)
        return ActionModel(str(action), worth, possible & ~self._barred[verb], effect)

    @cached_property
    def _cannot_ask(self) -> Bools:
        """A guard rail may insist on a question, but a person's own constraint comes first."""
        found = forbidden_where(self.situation, "ask", 0, state_facts(self.axes), answered=False)
        return reduce(np.logical_or, (where for _, where in found), is_quiet(self.situation.quiet, self.axes.now))

    def _effect(self, changes: dict[int, Any]) -> Ints:
        """Where an action leads from each state, given the new values on the axes that it changes."""
        _, *features = self.axes.shape
        flat = np.zeros((1, *features), dtype=np.int32)
        for axis, size in enumerate(features, start=1):
            flat *= size
            flat += changes[axis] if axis in changes else along(axis, range(size))
        return flat.ravel()

    # What comes of it

    def _stage_reward(self, payoffs: Payoffs) -> Floats:
        """The others sit or wait, and the person may arrive or answer."""
        person = self.person
        names_a_time = _over_arrivals(np.roll(person.arrival, -1, axis=0), payoffs.names_a_time)
        ways = names_a_time, payoffs.is_reminded, payoffs.declines, payoffs.arrives, -payoffs.waiting

        # (stage, whereabouts, question, way) times (stage, whereabouts, way, schedule).
        arrives = person.arrives[..., None]
        chances = np.concatenate([person.answers, arrives, np.ones_like(arrives)], axis=3).swapaxes(1, 2)
        worths = np.stack(np.broadcast_arrays(*ways), axis=3)[:, 0]
        return np.asarray((chances @ worths).swapaxes(1, 2))

    def _worth_of_going_on(self, payoffs: Payoffs) -> Floats:
        if self.situation.essential:
            return np.zeros(())
        if_they_come = _over_arrivals(self.person.arrival, payoffs.joins_later)
        return self._chance_of(COMES) * (if_they_come - payoffs.never_joins) + payoffs.never_joins

    @cached_property
    def _trouble(self) -> Floats:
        in_time = arrival_minutes(self.situation) <= guard_rails.TRUST
        return 1 - self._chance_of(COMES) * (self.person.arrival @ in_time)[:, None, :, None]

    def _chance_of(self, fate: int) -> Floats:
        return self.person.belief[..., fate, None]


def _over_arrivals(chances: Floats, worth: Floats) -> Floats:
    """The mean of a payoff by arrival, for someone who comes, from each whereabouts."""
    return np.asarray(chances @ worth[:, 0])[:, None]
