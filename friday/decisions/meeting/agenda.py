"""All of a person's open meetings: which one they are in, and how each affects the others."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from friday.decisions.base import OpenDecision
from friday.decisions.meeting.decision import Attendance
from friday.decisions.meeting.policy import knock_on_for
from friday.decisions.meeting.situation import Place
from friday.messages import Located
from team.activity import Activity
from team.meeting import KnockOn, Meeting
from team.timing import MINUTE, RUN_UP


@dataclass(slots=True)
class Agenda:
    attendances: list[Attendance]
    located: Located

    @classmethod
    def of(cls, open_decisions: Iterable[OpenDecision], located: Located) -> Self:
        attendances = [each for each in open_decisions if isinstance(each, Attendance) and not each.activity.called_off]
        return cls(attendances, located)

    def rooms_open(self, now: datetime) -> list[Attendance]:
        """If the person is in a meeting room, the meetings that they could be there for."""
        if self.located.location != "room":
            return []
        return [
            each
            for each in self.attendances
            if self.located.subject in (None, each.subject)
            and each.subject not in self.located.missed
            and (each.activity.booking.start - RUN_UP <= now or each.told == "present")
            and now < each.activity.end(now)
        ]

    def current_meeting(self, now: datetime) -> Attendance | None:
        """The one meeting that the person is in: a meeting under way with them present, or else the earliest due."""
        rooms = self.rooms_open(now)
        if not rooms:
            return None

        def precedence(attendance: Attendance) -> tuple[bool, datetime, bool, str]:
            meeting = attendance.activity
            taking_part = bool(meeting.began) and attendance.told == "present"
            return not taking_part, meeting.start, attendance.user not in meeting.booking.essential, attendance.subject

        return min((each for each in rooms if not each.declined), key=precedence, default=None)

    def whereabouts(self, now: datetime, apart_from: object, other: Attendance | None) -> tuple[Place, datetime | None]:
        """The person's place for the decision `apart_from`, and when they will be free if they are in another meeting.

        `other` is the result of `current_meeting`.
        """
        if other and other is not apart_from:
            return "other_meeting", self._free_for(apart_from, now, other)
        is_by_call = isinstance(apart_from, Attendance) and not apart_from.activity.booking.expects_in_a_room(
            apart_from.user
        )
        if self.located.presumed or is_by_call:
            return "unknown", None
        if self.located.location == "room":
            return "department", None
        return self.located.location, None

    def _free_for(self, decision: object, now: datetime, current: Attendance) -> datetime:
        """When the person will be free for the meeting that is being decided.

        That is the end of `current`, plus any meetings in between that follow without a gap and need the person.
        """
        free = current.activity.end(now)
        if not isinstance(decision, Attendance):
            return free
        for each in sorted(self.attendances, key=lambda each: each.activity.booking.start):
            meeting = each.activity
            comes_between = each is not current and meeting.booking.start < decision.activity.booking.start
            will_be_held = not (meeting.began or meeting.over or meeting.lacks or each.declined)
            if comes_between and will_be_held and meeting.needs(each.user) and meeting.start <= free:
                free += meeting.booking.minutes * MINUTE
        return free

    def knock_on(self, decision: OpenDecision) -> KnockOn | None:
        """The effect on the person's later meetings if the decision's meeting ends late."""
        if not isinstance(decision, Attendance):
            return None
        going_to = (each.activity for each in self.attendances if not each.declined)
        return knock_on_for(decision.user, decision.activity, going_to)

    def see_move(self, now: datetime) -> None:
        """Someone who walks into a meeting that they had declined has changed their mind."""
        is_seen_in_a_room = self.located.location == "room" and not self.located.presumed
        if is_seen_in_a_room and self.current_meeting(now) is None:
            for attendance in self.rooms_open(now):
                attendance.declined = False

    def follow(self, now: datetime, before: Activity | None, meeting: Activity) -> None:
        """If a meeting that the person attends now runs into a later one, reopen the decision about the later one."""
        if not isinstance(meeting, Meeting) or not isinstance(before, Meeting):
            return
        if not any(each.activity is meeting and not each.declined for each in self.attendances):
            return
        was_free = max(before.start + before.booking.minutes * MINUTE, meeting.start + MINUTE)
        for later in self.attendances:
            if was_free <= later.activity.start < meeting.end(now):
                later.overtaken()
