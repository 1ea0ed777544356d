"""The rewards and transitions of the paper's delay MDP. Equation 10, with f21 and f22 merged as in section 4.3, is

R = EQ·response − λ1·f1 − λ2·f2 + λ3·f3 − λ4·f4
"""

from functools import partial

import numpy as np

from friday.actions import ASK, ATTENDING, CANCEL, NOT_ATTENDING, WAIT, Action
from friday.decisions.meeting.paper.grid import EARLIEST, FRIDAY, LENGTHS, PERSON, Grid
from friday.decisions.meeting.paper.guesses import Guesses
from friday.decisions.meeting.paper.places import HORIZON, chain_of
from friday.decisions.meeting.rewards import Number, Rewards, delay_for
from friday.solvers.staged.mdp import END, ActionModel, Bools, Floats, Ints, Mdp, Transition
from team.meeting import MOST_DELAYS


class Equations:
    """Each term comes with its weight. `late` is the minutes since the start as now scheduled."""

    def __init__(self, grid: Grid, guesses: Guesses) -> None:
        self.grid = grid
        self.guesses = guesses
        self.settings = grid.situation.settings
        self.others = grid.situation.attendees - 1
        self.chain = chain_of(guesses.moves)

    def f1(self, delays: Number, length: Number) -> Floats:
        """Equation 12: what it costs to delay the meeting once more. A fourth delay is out of the question."""
        guesses = self.guesses
        g = self.others * (guesses.upset * 2**delays + guesses.per_minute_of_delay * length)
        return np.where(delays < MOST_DELAYS, self.settings.repair_cost * g, np.inf)

    def f2(self, late: Number) -> Floats:
        """Equation 13: all that the others' waiting has cost by now."""
        h = self.others * self.guesses.per_minute_of_waiting * late * (1 + late / self.guesses.impatience)
        return np.where(late > 0, self.settings.wait_cost * h, 0)

    def f3(self, attends: bool) -> float:
        """Equation 14: r_α + r_user, or r_α alone, or nothing if the meeting cannot take place without the person."""
        situation = self.grid.situation
        worth = Rewards(situation).worth
        if attends:
            return worth
        return 0 if situation.essential else self.settings.value_without_user * worth

    def f4(self) -> Floats:
        """Equation 11: what a question costs, by the device that shows it."""
        return Rewards(self.grid.situation).ask(self.grid.at("office").astype(float))

    def quality_of_an_answer(self) -> Floats:
        """EQ, a minute from now. The person knows when they will come, and names the delay that fits or stays away."""
        grid = self.grid
        delays = np.arange(MOST_DELAYS + 1, dtype=float)[:, None, None]
        now = np.array(grid.minutes)[:, None] + 1
        arrival = now + np.arange(1, HORIZON + 1)
        repair = np.where(arrival > 0, self.f1(delays, delay_for(arrival)), 0)
        better_than_absence = np.maximum(self.f3(attends=True) - self.f3(attends=False) - repair, 0)
        return self._by_state(self.f3(attends=False) + better_than_absence @ self.chain.arrives)

    def quality_of_saying_attending(self) -> Floats:
        """The others then wait until the person comes, or until the deadline."""
        deadline = self.grid.minutes[-1]
        now = np.array(self.grid.minutes)[:, None]
        arrival = now + np.arange(1, HORIZON + 1)
        false_word = self.settings.wait_cost * self.others * self.guesses.false_word
        never = self.f3(attends=False) - self.f2(deadline) - false_word
        gain = np.where(arrival <= deadline, self.f3(attends=True) - self.f2(arrival) - never, 0)
        return self._by_state(np.tile(self.f2(now) + never + gain @ self.chain.arrives, (MOST_DELAYS + 1, 1)))

    def mdp(self) -> Mdp:
        """In each minute the person may arrive or move. If they have not arrived, and have control, they may answer."""
        grid = self.grid
        settings = self.settings
        arrives = self.chain.arrives[0][:, None]
        mean_minutes = np.where(grid.at("office"), settings.desk_answer_minutes, settings.phone_answer_minutes)
        answers = (grid.question == PERSON) * -np.expm1(-1 / mean_minutes)
        waiting = (1 + self.guesses.suspense) * (self.f2(grid.late + 1) - self.f2(grid.late))
        answered = answers * (self.chain.moves @ self.quality_of_an_answer())
        stages = grid.shape[0]
        moves = np.broadcast_to((1 - answers) * self.chain.moves, (*grid.shape[:3], grid.shape[2]))
        return Mdp(
            shape=grid.shape,
            actions=self._actions(),
            transition=Transition(np.broadcast_to(np.eye(2), (stages, 2, 2)), moves),
            stage_reward=arrives * self.f3(attends=True) + answered - waiting,
            nonterminal=grid.late < grid.minutes[-1],
            final=np.array(self.f3(attends=False)),
        )

    def _actions(self) -> tuple[ActionModel, ...]:
        grid = self.grid
        states = np.arange(np.prod(grid.shape[1:])).reshape(grid.shape[1:])
        ends = np.full_like(states, END)

        def delay(length: int) -> ActionModel:
            puts_off = np.minimum(np.searchsorted(grid.start.ravel(), grid.start.ravel() + length), grid.shape[3] - 1)
            is_in_range = (grid.late - length >= EARLIEST) & (grid.late < length)
            possible = (grid.delays < MOST_DELAYS) & is_in_range & (grid.start + length <= grid.situation.leeway)
            cost = self.f1(grid.delays, length)
            return _action(Action.delay(length), -cost, states[..., puts_off], possible, len(grid.minutes) - length)

        return (
            _action(WAIT, 0, states),
            _action(ASK, -self.f4(), states[[PERSON, PERSON]], (grid.question == FRIDAY) & grid.situation.may_ask),
            *map(delay, LENGTHS),
            _action(ATTENDING, self.quality_of_saying_attending(), ends),
            _action(NOT_ATTENDING, self.f3(attends=False), ends),
            _action(CANCEL, 0, ends),
        )

    def _by_state(self, by_stage_and_place: Floats) -> Floats:
        return by_stage_and_place.reshape(self.grid.shape[0], 1, -1, 1)


def _action(action: Action, reward: Number, effect: Ints, possible: Bools | bool = True, skips: int = 0) -> ActionModel:
    worth = partial(np.asarray, reward, dtype=float)
    return ActionModel(str(action), worth, np.asarray(possible), effect.ravel(), skips)
