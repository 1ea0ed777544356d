"""Matches the team's delays and cancellations against what the calendar shows.

Suppose that the team delays a 12:00 meeting to 12:10, and the calendar then shows 12:10, because Friday wrote that
there or someone moved the event to match. This is still the 12:00 occurrence, so it must not be booked as a new meeting
and delayed again.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from elves.formats.calendars.itip import update_from
from elves.formats.calendars.merging import MergedEvent
from elves.formats.calendars.model import Entry
from elves.live.agents.own_writes import OwnWrite
from elves.live.desired_bookings import Undone, occurrence_id


@dataclass
class Move:
    booked: datetime
    start: datetime
    """The team's current start, with its delays."""
    published: datetime
    """The last start that was passed on to the calendar and the guests, or that Friday has given up passing on."""
    ours: list[datetime] = field(default_factory=list)
    """The starts that the team has set. A calendar that shows one of these is showing a delay, and not a move."""
    is_shown: bool = False
    """Whether the calendar has shown the delay."""
    update: str = ""
    """The calendar update for the guests, as of `published`."""
    is_off: bool = False
    """Whether the calendar is to show the meeting as cancelled."""
    published_off: bool = False
    """`is_off` as of `published`."""
    has_failed: bool = False
    """Whether what was last published could not be written to the calendar."""
    count: int = 0
    """By how much an earlier release raised the SEQUENCE in the guests' updates."""

    # Earlier releases stored these fields, which are no longer used.
    news: str = ""
    author: str = ""

    @property
    def is_pending(self) -> bool:
        return (self.start, self.is_off) != (self.published, self.published_off)

    def go_to(self, start: datetime) -> None:
        self.start = start
        self.ours.append(start)

    def update_without_writing(self, entry: Entry, start: datetime) -> str:
        """A guest's calendar would ignore an update with a lower SEQUENCE than one that it already has."""
        return update_from(replace(entry, sequence=entry.sequence + self.count), start)

    def forget_cancellation(self) -> None:
        self.is_off = self.published_off = False
        self.update = ""

    def undone_in(self, entry: Entry, write: OwnWrite) -> Undone | None:
        """What the organizer has undone by hand since Friday's last write, even if Friday never read that back."""
        if self.is_pending or self.has_failed or entry.sequence < write.sequence:
            return None
        if self.is_off and (write.cancelled_in is None or entry.sequence > write.cancelled_in):
            return "cancellation"
        return "delay" if entry.start == self.booked != self.start else None

    def see(self, shown: datetime) -> bool:
        """Record the start that the calendar shows. Returns whether someone has removed the delay by hand."""
        if shown == self.start == self.published:
            self.ours = [shown]
            self.is_shown = shown != self.booked
        return self.is_shown and shown not in self.ours


def as_booked(merged_events: Sequence[MergedEvent], moves: Mapping[str, Move]) -> list[MergedEvent]:
    """The events, with each one that shows a delay put back to its start as booked."""

    def original(merged: MergedEvent) -> MergedEvent:
        for move in (each for each in moves.values() if merged.start in each.ours):
            candidate = replace(merged, start=move.booked)
            if moves.get(occurrence_id(candidate)) is move:
                return candidate
        return merged

    return [original(each) for each in merged_events]
