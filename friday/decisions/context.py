"""What a decision is told of the world outside it, each time that it is evaluated."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import datetime
from operator import attrgetter

from friday.decisions.auction_guesses import AuctionGuesses
from friday.decisions.meeting.meeting_model import MeetingModel
from friday.decisions.meeting.model import DelayModel
from friday.decisions.meeting.situation import Place
from friday.evidence import NO_EVIDENCE, Evidence
from friday.messages import Taste
from friday.settings import Settings
from team.meeting import KnockOn
from team.quiet_hours import QuietHours


@dataclass
class RoleHistory:
    """How often the person has bid willing and unwilling, and who has held each role."""

    willing: int = 0
    unwilling: int = 0
    holders: dict[str, list[str]] = field(default_factory=dict)
    """For each role, who has lately held it, the latest last."""

    def count(self, willing: bool, change: int) -> None:
        if willing:
            self.willing += change
        else:
            self.unwilling += change


@dataclass(frozen=True)
class Planning:
    """How Friday's planner is set. The defaults are Friday's own, and some baselines change them."""

    may_ask: bool = True
    acts_once: bool = False
    """Whether each action is valued as if no other could follow it."""
    acts_on_a_named_time: bool = True
    """Whether Friday passes on a time that its person names, and then weighs a delay."""
    lifted: tuple[str, ...] = ()
    """The guard rails that are switched off, to measure what they cost."""
    meeting_model: type[MeetingModel] = DelayModel
    solves_at_booking: bool = False
    """Whether a meeting's policy is solved as soon as Friday hears of the meeting, and not when it is first needed."""
    auction_guesses: AuctionGuesses = field(default_factory=AuctionGuesses)
    heeds_teammates: bool = True
    """Whether a step is planned with what is known of the other proxies' questions and delays."""


@dataclass(slots=True)  # Not frozen, which would make each of the many in a run five times as slow to create.
class DecisionContext:
    """What one decision needs to know from outside itself: the person's preferences, place and other meetings."""

    settings: Settings
    """The person's settings, with the cost of asking raised by any recent interruptions."""
    place: Place
    constraints: tuple[str, ...]
    taste: Taste
    role_history: RoleHistory
    busy_until: datetime | None = None
    knock_on: KnockOn | None = None
    """What it would upset in the person's own calendar if the meeting ended late."""
    pressing: tuple[str, datetime] | None = None
    """The title of a more urgent question that has just been asked, and until when it holds back others."""
    planning: Planning = Planning()
    place_since: datetime | None = None
    evidence: Evidence = NO_EVIDENCE
    """What Friday has learned of the person around meetings."""
    is_missed: bool = False
    """Whether a teammate has said that the person is being waited for."""
    is_there: bool = False
    """Whether the person is at the activity that the decision is about."""
    timezone: str | None = None
    """The person's own time zone, if it is known."""
    quiet: QuietHours | None = None
    """The person's quiet hours, if they bind this decision."""
    is_presumed: bool = False
    """Whether the person's place is only assumed, because no sensor says otherwise."""
    names: Mapping[str, str] = field(default_factory=dict)
    """What to call people in a question, by id."""

    def planned_by(self, planning: Planning) -> "DecisionContext":
        """A copy with another planning. One is made each time that a policy is asked, and `replace` is slow."""
        copy = DecisionContext(*_values_of(self))
        copy.planning = planning
        return copy


_values_of = attrgetter(*(each.name for each in fields(DecisionContext)))
