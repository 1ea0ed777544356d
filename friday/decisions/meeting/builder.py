"""The arrays of the delay MDP: each action's reward, and what the passing of each stage is worth.

A delay moves the person's own plans too: whoever has not set out then aims for the new start, and their staying put
tells Friday nothing until that comes. So the model lets them be *ready* as their plan has it, charges the others'
sitting up to the new start, and gives Friday no choice in between.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from friday.actions import ASK, ATTENDING, CANCEL, NOT_ATTENDING, START_WITHOUT, WAIT, Action
from friday.decisions.meeting import guard_rails
from friday.decisions.meeting.axes import Axes
from friday.decisions.meeting.openings import Openings
from friday.decisions.meeting.payoffs import Payoffs
from friday.decisions.meeting.rewards import Rewards
from friday.decisions.meeting.user_model import ABSENT, COMES, UserModel, arrival_minutes
from friday.solvers.staged.mdp import ActionModel, Bools, Floats, Mdp

Reward = Callable[[], Floats] | Floats | float
"""A large array is given as a function, so that it is built only if the action is ever allowed."""
_NOTHING = np.zeros(())


class Builder:
    def __init__(self, axes: Axes, openings: Openings, person: UserModel) -> None:
        self.axes = axes
        self.openings = openings
        self.person = person
        self.situation = axes.situation
        self._founded: dict[str, Bools] = {}

    def build(self, payoffs: Payoffs) -> Mdp:
        going_on = self._worth_of_going_on(payoffs)
        return self._mdp(self._rewards(payoffs, going_on), self._stage_reward(payoffs), going_on)

    def outline(self) -> Mdp:
        """With no rewards."""
        return self._mdp(dict.fromkeys(self.openings.by_action, _NOTHING), _NOTHING, _NOTHING)

    def _mdp(self, rewards: Mapping[Action, Reward], stage_reward: Floats, going_on: Floats) -> Mdp:
        wait, ask, *others = (self._action(action, rewards[action]) for action in self.openings.by_action)
        return Mdp(
            shape=self.axes.shape,
            actions=(replace(wait, allowed=wait.allowed | ~ask.allowed), ask, *others),
            transition=self.person.transition,
            stage_reward=stage_reward,
            nonterminal=self.openings.nonterminal,
            final=going_on if self.situation.essential else np.where(self.axes.released, 0, going_on),
        )

    # What Friday can do

    def _rewards(self, payoffs: Payoffs, going_on: Floats) -> dict[Action, Reward]:
        axes = self.axes
        rewards = Rewards(self.situation)
        asking_margin, guessing_margin = guard_rails.margins(self.situation)
        without_them = payoffs.calls_it_off if self.situation.essential else going_on

        def delays(length: int) -> Floats:
            saved, cost = payoffs.delays[length]
            cost = cost + guessing_margin * ~axes.at("other_meeting")
            # Nobody would have sat through the delay if the person turns out to decline.
            worth = saved * (1 - self._chance_of(ABSENT))
            worth -= cost
            return np.asarray(worth)

        def says_absent() -> Floats:
            return without_them - rewards.claim_of_absence(axes.now, axes.start, self._chance_of(COMES))

        return {
            WAIT: _NOTHING,
            ASK: -(1 + asking_margin) * rewards.ask(axes.asks_at_the_desk),
            **{Action.delay(length): partial(delays, length) for length in payoffs.delays},
            ATTENDING: -rewards.claim_of_coming(),
            START_WITHOUT: going_on,
            NOT_ATTENDING: says_absent,
            CANCEL: payoffs.calls_it_off,
        }

    def _action(self, action: Action, reward: Reward) -> ActionModel:
        verb = action.verb
        where, effect = self.openings.by_action[action]
        if verb not in self._founded:
            self._founded[verb] = ~guard_rails.unfounded(guard_rails.Move(verb, self.axes), self._belief)
        allowed = where if self._founded[verb].all() else where & self._founded[verb]
        worth = reward if callable(reward) else partial(np.asarray, reward, dtype=float)
        return ActionModel(str(action), worth, allowed, effect)

    # What comes of it

    def _stage_reward(self, payoffs: Payoffs) -> Floats:
        """The others sit or wait, and the person may arrive or answer."""
        person = self.person
        names_a_time = _over_arrivals(np.roll(person.arrival, -1, axis=0), payoffs.names_a_time)
        ways = names_a_time, payoffs.is_reminded, payoffs.declines, payoffs.arrives, -payoffs.waiting

        stages, _, whereabouts, schedules = self.axes.shape
        worths = np.empty((stages, whereabouts, len(ways), schedules))
        for number, way in enumerate(ways):
            worths[:, :, number] = way[:, 0]
        # (stage, whereabouts, question, way) times (stage, whereabouts, way, schedule).
        arrives = person.arrives[..., None]
        chances = np.concatenate([person.answers, arrives, np.ones_like(arrives)], axis=3).swapaxes(1, 2)
        reward = np.empty(self.axes.shape)
        np.matmul(chances, worths, out=reward.swapaxes(1, 2))
        return reward

    def _worth_of_going_on(self, payoffs: Payoffs) -> Floats:
        if self.situation.essential:
            return _NOTHING
        if_they_come = _over_arrivals(self.person.arrival, payoffs.joins_later)
        return self._chance_of(COMES) * (if_they_come - payoffs.never_joins) + payoffs.never_joins

    @cached_property
    def _belief(self) -> guard_rails.Belief:
        in_time = arrival_minutes(self.situation.free_at) <= guard_rails.TRUST
        trouble = 1 - self._chance_of(COMES) * (self.person.arrival @ in_time)[:, None, :, None]
        return guard_rails.Belief(self._chance_of(ABSENT), trouble)

    def _chance_of(self, fate: int) -> Floats:
        return self.person.belief[..., fate, None]


def _over_arrivals(chances: Floats, worth: Floats) -> Floats:
    """The mean of a payoff by arrival, for someone who comes, from each whereabouts."""
    return np.asarray(chances @ worth[:, 0])[:, None]
