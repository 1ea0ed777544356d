"""The vocabulary of the delay MDP: what is fixed about one decision, and what changes during it."""

from dataclasses import dataclass
from typing import Literal, get_args

from friday.decisions.policy import Position
from friday.settings import Settings
from friday.solvers.constraints import Constraint
from team.meeting import Importance

LEAD = 30
"""The decision opens this many minutes before a meeting."""


DELAYS = (5, 10, 15, 30)
LONGEST_DELAY = 60
"""The most minutes that Friday's own delays may add up to. People may ask for more."""

Place = Literal["office", "department", "away", "out_of_town", "unknown", "other_meeting"]
"""Where a person can be until they are in the room, which ends the decision."""
PLACES: tuple[Place, ...] = get_args(Place)
UNSEEN = "unknown", "other_meeting"
"""Where someone who shares no location can seem to be."""

Asked = Literal["no", "desk", "phone", "undelivered"]

Steps = tuple[tuple[int, str, str, float], ...]
"""For a band of time and two places: how many minutes a person has begun in the one and ended in the other."""


@dataclass(frozen=True)
class Situation:
    """Everything that a policy depends on, and so the key under which it is cached."""

    settings: Settings
    attendees: int
    essential: bool
    importance: Importance = "normal"
    minutes: int = 60
    patience: int = 20
    delays_used: int = 0
    """How many delays had been made before this decision's origin was set."""
    slack: int = LONGEST_DELAY
    """Minutes from this meeting's end to the person's next one."""
    free_at: int = 0
    """Minutes after the start at which another meeting lets the person go."""
    constraints: tuple[Constraint, ...] = ()
    time_of_day: int = 0
    """The start in minutes since midnight, if a constraint speaks of it, and otherwise 0."""
    steps: Steps = ()
    overdue: int = 0
    """Minutes by which the start is later than the one for which people set out."""
    may_ask: bool = True
    absent: int = 0
    """How many more were invited, but are not expected. A delay upsets their plans too."""


@dataclass(frozen=True)
class State(Position):
    """What changes during the decision. `minute` counts from the start before this Friday's own delays."""

    place: Place
    delays: int = 0
    delayed_by: int = 0
    said_attending: bool = False
    asked: Asked = "no"
