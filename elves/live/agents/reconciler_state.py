"""What the real group's calendar agent keeps in the journal."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated

from elves.live.agents.ledger import Ledger
from elves.live.agents.migration import ledger_from
from elves.live.agents.moves import Move
from elves.live.agents.own_writes import OwnWrite
from elves.live.desired_bookings import (
    DesiredBooking,
)
from elves.live.wording.accounts import Listing
from team.agent import stored_as
from team.meeting import Meeting
from team.messages import AnyPlan


@dataclass
class ReconcilerState:
    """Each dictionary is keyed by occurrence id."""

    desired: Annotated[dict[str, DesiredBooking], stored_as("wishes")] = field(default_factory=dict)
    listings: list[Listing] = field(default_factory=list)
    posted: dict[str, AnyPlan] = field(default_factory=dict)
    meetings: dict[str, Meeting] = field(default_factory=dict)
    """Each meeting as it stood in the last update."""
    count: int = 0
    """How many bookings have been posted. It numbers their ids."""
    feed_versions: dict[str, tuple[str, int]] = field(default_factory=dict)
    """By the UID of an event in the feeds: a digest of it as it was last served, and its SEQUENCE."""
    moves: dict[str, Move] = field(default_factory=dict)
    replaced: dict[str, tuple[str, datetime]] = field(default_factory=dict)
    """The id of a booking that is being cancelled for a new one, and until when to wait for its last update."""
    ledger: Ledger = field(default_factory=Ledger)
    writes: dict[str, OwnWrite] = field(default_factory=dict)
    """By the event's key: what Friday has written to its organizer's calendar."""

    # Earlier releases stored these two fields. `migration.py` moves them into the ledger.
    unannounced: dict[str, tuple[datetime, Meeting]] = field(default_factory=dict)
    off: dict[str, tuple[str, datetime]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.listings and not self.ledger.histories:
            self.ledger = ledger_from(self.desired, self.meetings, self.moves, self.unannounced, self.off)
        self.unannounced = {}
        self.off = {}
