"""What is fixed about one meeting decision, and what changes during it."""

from dataclasses import dataclass, replace
from math import inf
from typing import Literal, Self, get_args

from friday.decisions.clock import (
    Periods,
)
from friday.decisions.policy import Position
from friday.evidence import NO_EVIDENCE, Evidence
from friday.settings import Settings
from friday.solvers.constraints import Constraint
from team.meeting import Importance
from team.timing import MINUTE, RUN_UP

LEAD = RUN_UP // MINUTE
"""Friday starts to think this many minutes before a meeting."""

DELAYS = (5, 10, 15, 20)
"""The lengths of the delays that Friday makes without knowing when its person will come."""
LONGEST_DELAY = 60
"""Minutes in all, as far as the model looks. A named time or another meeting can call for more."""

LATECOMERS = 0.2
"""The share of the others who come late, in a team of which nothing is known."""

Place = Literal["office", "department", "away", "out_of_town", "unknown", "other_meeting"]
"""Where a person can be until they are in the room, which ends the decision."""
PLACES: tuple[Place, ...] = get_args(Place)
UNSEEN: tuple[Place, ...] = "unknown", "other_meeting"
"""Where someone who shares no location can seem to be."""

Asked = Literal["no", "desk", "phone", "undelivered"]


@dataclass(frozen=True)
class Situation:
    """Everything that a policy depends on, and so the key under which it is cached. Minute 0 is the start."""

    settings: Settings
    attendees: int
    essential: bool
    importance: Importance = "normal"
    minutes: int = 60
    patience: int = 20
    delays_used: int = 0
    """How often the meeting had been delayed when minute 0 was set."""
    overdue: int = 0
    """The minutes by which those delays have put minute 0 past the start as booked."""
    slack: int = 0
    """The minutes from this meeting's end until an attendee is due elsewhere."""
    downstream: int = 0
    """How many people would be kept waiting if it ran on past that."""
    free_at: int = 0
    """The minute at which another meeting lets the person go."""
    absent: int = 0
    """How many more were invited, but are not expected. A delay upsets their plans too."""
    latecomers: float = LATECOMERS
    """The share of the others who come, but after the start."""
    evidence: Evidence = NO_EVIDENCE
    """What Friday has learned of the person."""
    promised: bool = False
    """Whether the person has named a time, and missed it."""
    may_ask: bool = True
    is_missed: bool = False
    """Whether a teammate has said that the person is being waited for."""
    leeway: float = inf
    """The latest minute to which Friday may put the start."""
    must_ask: bool = False
    """Whether the keeper takes a guess only once the person has had a fair chance to answer."""
    hybrid: bool = False
    """Whether the meeting has a call as well as a room."""
    may_cancel: bool = True
    constraints: tuple[Constraint, ...] = ()
    time_of_day: int = 0
    """The start in minutes since midnight, if a constraint speaks of it."""
    minute_of_week: int = 0
    """The start by the person's own clock, if a constraint speaks of that."""
    quiet: Periods = ()
    """When the person may not be asked."""
    lifted: tuple[str, ...] = ()
    """The guard rails that are switched off, to measure what they cost."""

    def unconstrained(self) -> Self:
        """Without the constraints, or the facts that only they read, so that it shares its policy with others."""
        return replace(self, constraints=(), time_of_day=0, minute_of_week=0)


@dataclass(frozen=True)
class State(Position):
    """Its minutes count from the start as it was before this Friday's own delays."""

    place: Place
    delays: int = 0
    delayed_by: int = 0
    said_attending: bool = False
    asked: Asked = "no"
    asked_at: float = 0
    """The minute at which the open question was put."""
    on_the_way_until: float = -inf
    """The minute from which being in the department no longer shows that the person is walking to the meeting."""
    released: bool = False
    """Whether the team has ceased to wait for the person. All that is then left to decide is a reminder."""

    @property
    def is_on_the_way(self) -> bool:
        return self.place == "department" and self.minute < self.on_the_way_until
