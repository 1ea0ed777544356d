"""What every MDP of a meeting has in common. `model.py` has Friday's own, and `paper/` has the paper's."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from friday.actions import ASK, ATTENDING, START_WITHOUT, Action
from friday.decisions.clock import is_quiet
from friday.decisions.meeting.axes import Schedule
from friday.decisions.meeting.constraints import facts_of, forbidden_where
from friday.decisions.meeting.situation import Place, Situation, State
from friday.decisions.policy import Model
from friday.solvers.constraints import Constraint


@dataclass(frozen=True)
class MeetingModel(Model[State]):
    situation: Situation

    @classmethod
    def of(cls, situation: Situation) -> Self:
        """The model that decides this situation. It may leave out what makes no difference to it."""
        return cls(situation)

    @classmethod
    def own_state(cls, situation: Situation, state: State) -> State:
        """A state of this situation, as the model `of` it sees that."""
        return state

    @cached_property
    @abstractmethod
    def schedules(self) -> list[Schedule]:
        """Each schedule that Friday's own actions can lead to."""

    @abstractmethod
    def has(self, state: State) -> bool:
        """Whether the state's schedule is one that the model knows."""

    @abstractmethod
    def comes_by(self, place: Place, now: float, minute: float) -> float:
        """The chance that someone who is at this place now will be in the room by that minute."""

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return self.situation.constraints

    def after(self, state: State, action: Action) -> State:
        if action == ASK:
            at_the_desk = state.place == "office" and state.asked == "no"
            return replace(state, asked="desk" if at_the_desk else "phone", asked_at=state.minute)
        if action == ATTENDING:
            return replace(state, said_attending=True)
        if action == START_WITHOUT:
            return replace(state, released=True)
        if action.is_delay:
            return replace(state, delays=state.delays + 1, delayed_by=state.delayed_by + int(action.minutes))
        return state

    def external_state(self, state: State) -> str:
        return state.place

    def forbids_just_now(self, state: State, action: Action) -> bool:
        if action == ASK and is_quiet(self.situation.quiet, state.minute):
            return True
        return bool(self.constraints) and state.minute not in self.stage_minutes and self.forbids(state, action)

    def forbids(self, state: State, action: Action) -> bool:
        """Whether the action breaks a constraint at once. It need not be one that the model has."""
        facts = facts_of(self.situation, state)
        found = forbidden_where(self.situation, action.verb, action.minutes, facts, answered=False)
        return any(forbidden for _, forbidden in found)

    def own_reason(self, user: str, action: Action, state: State) -> str:
        """What tipped the balance in this model's own terms, or "" for the usual words of `reasons.explain`."""
        return ""
