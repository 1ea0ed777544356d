"""The delays that the team has made, set against what the calendar shows.

A calendar may come to show a delay, because Friday wrote it there or someone moved the event to match. That is still
the same occurrence, and must not be booked, and delayed, afresh.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from elves.formats.calendars.merging import MergedEvent
from elves.live.desired_bookings import occurrence_id


@dataclass
class Move:
    booked: datetime
    start: datetime
    """As the team has it."""
    published: datetime
    """The last start that was passed on to the calendar and the guests, or that Friday has given up passing on."""
    ours: list[datetime] = field(default_factory=list)
    """The starts that a copy of the calendar may show because of the team, and no other reason."""
    is_shown: bool = False
    """Whether the calendar has shown the delay."""
    news: str = ""
    """What the guests are to be told with the new start."""
    author: str = ""
    """The person by whom, or for whom, it was last moved."""
    count: int = 0
    """How often a new start has been published."""

    def go_to(self, start: datetime) -> None:
        self.start = start
        self.ours.append(start)

    def see(self, shown: datetime) -> bool:
        """Take in the start that the calendar shows. Returns whether someone has put it back by hand."""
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
