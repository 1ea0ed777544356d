"""What the calendar, the keepers, the other Fridays and the registrar tell each other.

These carry conclusions ("start at 12:05") and never the evidence for them.
"""

from typing import Literal

from team.agent import Message
from team.meeting import Booking, By, Instant, Meeting, Stance

Proposed = Literal["delay", "cancel"] | Stance


class Booked(Message, kind="booked"):
    """Calendar to keeper: a meeting is new, moved or cancelled."""

    booking: Booking


class Update(Message, kind="meeting"):
    """Keeper to attendees: the meeting as it now stands."""

    meeting: Meeting


class Proposal(Message, kind="proposal"):
    """Attendee to keeper. `epoch` and `revision` say which keeper and which booking it had in mind."""

    subject: str
    epoch: int
    revision: int
    by: By
    action: Proposed
    start: Instant | None = None
    """For a delay: the new start. It is no increment, so two delays at once merge to the later."""


class Refusal(Message, kind="refusal"):
    """Keeper to attendee: a proposal came too late, or would break a rule."""

    proposal: Proposal
    why: str


class Claim(Message, kind="claim"):
    """Friday to registrar: make me the keeper, in place of whoever holds the epoch `after` (0: nobody)."""

    subject: str
    after: int


class Settle(Message, kind="settle"):
    """Keeper to registrar: record this outcome."""

    subject: str
    epoch: int
    outcome: str


class Entry(Message, kind="entry"):
    """Registrar to whoever claimed or settled: what the register now says, in their favour or not."""

    subject: str
    keeper: str
    epoch: int
    outcome: str | None = None
