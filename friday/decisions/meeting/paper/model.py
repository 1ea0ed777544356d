"""The paper's delay MDP, as the solver and the executor see it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations_with_replacement
from math import floor, inf
from typing import Self

from friday.actions import Action
from friday.decisions.meeting.axes import Schedule
from friday.decisions.meeting.constraints import describe, fixed_facts
from friday.decisions.meeting.meeting_model import MeetingModel
from friday.decisions.meeting.paper.grid import EARLIEST, FRIDAY, LENGTHS, PERSON, Grid, minutes_of
from friday.decisions.meeting.paper.guesses import Guesses
from friday.decisions.meeting.paper.mdp import Equations
from friday.decisions.meeting.paper.places import chain_of
from friday.decisions.meeting.paper.reasons import why
from friday.decisions.meeting.situation import LEAD, PLACES, Place, Situation, State
from friday.evidence import NO_EVIDENCE
from friday.solvers.constraints import ACTION, Constraint
from friday.solvers.staged.hits import Description
from friday.solvers.staged.mdp import Mdp
from team.meeting import MOST_DELAYS

STARTS = range(0, MOST_DELAYS * max(LENGTHS) + 1, min(LENGTHS))
"""The minutes by which Friday's own delays can put off the start."""
IN_THE_STATE = {ACTION, "delay_minutes", "minutes_to_start", "location", "delays", "asked", "said_attending"}
"""The features of constraints that the paper's state is enough for."""


@dataclass(frozen=True)
class PaperModel(MeetingModel):
    guesses: Guesses = field(default_factory=Guesses)

    final = "attending", "not_attending", "cancel"

    @classmethod
    def of(cls, situation: Situation) -> Self:
        """It knows nothing of habits or of other meetings, and every delay is in its state. So one policy lasts."""
        alone = replace(situation, minutes=60, slack=0, downstream=0, free_at=0, delays_used=0, overdue=0)
        return cls(replace(alone, evidence=NO_EVIDENCE, promised=False, is_missed=False))

    @classmethod
    def own_state(cls, situation: Situation, state: State) -> State:
        return replace(state, delays=min(situation.delays_used + state.delays, MOST_DELAYS), on_the_way_until=-inf)

    def under(self, constraints: tuple[Constraint, ...]) -> Self:
        return replace(self, situation=replace(self.situation, constraints=constraints))

    def build(self) -> Mdp:
        return Equations(self._grid(), self.guesses).mdp()

    def describe(self) -> Description:
        return describe(self._grid(), LENGTHS)

    @cached_property
    def stage_minutes(self) -> tuple[int, ...]:
        return tuple(range(-LEAD, STARTS[-1] + self.situation.patience + 1))

    @cached_property
    def schedules(self) -> list[Schedule]:
        series = (each for count in range(MOST_DELAYS + 1) for each in combinations_with_replacement(LENGTHS, count))
        return sorted({Schedule(len(each), sum(each)) for each in series if sum(each) <= self.situation.leeway})

    def has(self, state: State) -> bool:
        return state.delayed_by in STARTS

    def cell(self, state: State) -> tuple[int, ...]:
        minutes = minutes_of(self.situation)
        late = min(max(floor(state.minute - state.delayed_by), EARLIEST), minutes[-1])
        if state.released and not self.situation.essential:  # The team has gone on, which ends the decision.
            late = minutes[-1]
        stage = state.delays * len(minutes) + minutes.index(late)
        control = FRIDAY if state.asked == "no" else PERSON
        start = STARTS.index(state.delayed_by) if self._needs_the_wall_clock else 0
        return stage, control, PLACES.index(state.place), start

    def comes_by(self, place: Place, now: float, minute: float) -> float:
        return float(chain_of(self.guesses.moves).comes_within(floor(minute - now))[PLACES.index(place)])

    def next_stage_minute(self, state: State) -> int:
        return floor(state.minute) + 1

    def ages(self, state: State) -> bool:
        return True

    def own_reason(self, user: str, action: Action, state: State) -> str:
        return why(user, action, self.situation, state, chain_of(self.guesses.moves))

    def _grid(self) -> Grid:
        return Grid(self.situation, STARTS if self._needs_the_wall_clock else (0,))

    @cached_property
    def _needs_the_wall_clock(self) -> bool:
        """The paper's state hides how far the start has moved, which `forbid meeting_time > 15:00` must know."""
        known = IN_THE_STATE | fixed_facts(self.situation).keys()
        return self.situation.leeway < inf or any(not each.features <= known for each in self.constraints)
