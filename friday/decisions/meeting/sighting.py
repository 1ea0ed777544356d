"""What Friday saw of its person around one meeting, and what that says about the plan that they had."""

from dataclasses import dataclass
from datetime import datetime
from math import inf

import numpy as np

from friday.decisions.meeting.plans import ABSENT, ARRIVES, CLASS_OF_COURSE, FORGOT, LATEST, LEAVES, SETS_OUT
from friday.decisions.meeting.situation import Place
from friday.solvers.staged.mdp import Floats
from team.meeting import Meeting
from team.timing import MINUTE, minutes

AFTER_A_REMINDER = 5
"""Someone who had forgotten comes within this many minutes of answering."""
MISJUDGES_BY = 3
"""A person is ready no more than this many minutes before the time that they name."""
BACK_TO_BACK = 3 * MINUTE
"""If the previous meeting ends less than this before the start, Friday cannot tell when the person meant to leave."""


@dataclass
class Sighting:
    place: Place | None = None
    """Where the person was first seen to stay."""
    set_out: datetime | None = None
    """When they were first seen on the way."""
    arrived: datetime | None = None
    held_until: datetime | None = None
    """When the person's previous meeting ended, if that was too late for them to come early."""
    answered: datetime | None = None
    named: datetime | None = None
    """When they said that they would come."""
    spoke_unasked: bool = False

    def see(self, now: datetime, place: Place, is_on_the_way: bool) -> None:
        if self.arrived:
            return
        if is_on_the_way:
            self.set_out = self.set_out or now
            return
        self.set_out = None
        self.place = self.place or place

    def see_held(self, until: datetime, meeting: Meeting) -> None:
        if until > meeting.booking.start - BACK_TO_BACK and not self.arrived:
            self.held_until = until
            self.place = "other_meeting"

    def was_seen_on_the_way(self, meeting: Meeting) -> bool | None:
        """Whether the person was seen on the way before arriving late. None if they did not arrive late."""
        if self.arrived and self.arrived > max(meeting.start, self.held_until or meeting.start) + MINUTE / 2:
            return self.set_out is not None
        return None

    def likelihood(self, now: datetime, meeting: Meeting, declined: bool) -> Floats | None:
        """The likelihood of what Friday saw under each course in `plans`, or None if the meeting tells it nothing.

        Meetings about which the person spoke up before being asked are left out, since they needed no help then.
        """
        if self.place is None or self.spoke_unasked:
            return None
        if self.arrived:
            found = self._having_come(self.arrived, meeting)
        elif declined:
            found = (CLASS_OF_COURSE == ABSENT).astype(float)
        else:
            found = self._not_having_come(now, meeting)
        return found if 0 < np.count_nonzero(found) < len(found) else None

    def _having_come(self, arrived: datetime, meeting: Meeting) -> Floats:
        def minute(time: datetime) -> int:
            return round(minutes(meeting.booking.start, time))

        late = minute(arrived)
        left = minute(self.set_out or arrived)
        watched_until = self._watched_until(meeting)
        if left > watched_until and late <= self._excused_until(meeting):
            # The person came for a delayed start, or as soon as they were free. They may have been ready much earlier.
            earliest = min(minute(self.named), late) - MISJUDGES_BY if self.named else -inf
            found = ((max(late, 0) >= ARRIVES) & (watched_until < LEAVES)).astype(float)
            if earliest > 0:
                found[earliest > ARRIVES] = 0
            came_at = minute(self.named or arrived)
        elif late > 0:
            found = (min(late, LATEST) == ARRIVES).astype(float)
            came_at = late
        else:
            return np.asarray((ARRIVES <= 0) & (max(left, min(SETS_OUT)) == LEAVES), dtype=float)

        if self.answered and came_at - minute(self.answered) <= AFTER_A_REMINDER:
            found[CLASS_OF_COURSE == FORGOT] = len(np.unique(ARRIVES[found > 0])) / AFTER_A_REMINDER
        return np.asarray(np.minimum(found, 1))

    def _not_having_come(self, now: datetime, meeting: Meeting) -> Floats:
        still_there = minutes(meeting.booking.start, self.set_out or now)
        if still_there <= self._excused_until(meeting):
            still_there = min(still_there, self._watched_until(meeting))
        found: Floats = (still_there <= LEAVES).astype(float)
        if self.named:
            found[CLASS_OF_COURSE == FORGOT] = 0
        return found

    def _excused_until(self, meeting: Meeting) -> float:
        """The minute by which a punctual person would have come, given delays and any earlier meeting."""
        return minutes(meeting.booking.start, max(meeting.start, self.held_until or meeting.start))

    def _watched_until(self, meeting: Meeting) -> float:
        """The minute until which the person's movements reflect their own plan, and not a delay or another meeting."""
        if self.held_until:
            return -inf
        return min((minutes(meeting.booking.start, each.at) for each in meeting.delays), default=inf)
