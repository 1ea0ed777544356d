"""A person's meetings as they now stand, for their calendar program to subscribe to."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta

import icalendar

from elves.formats.calendars.merging import MergedEvent
from elves.live.desired_bookings import name_of, occurrence_id
from team.activity import listed, speaker
from team.meeting import Meeting
from team.timing import MINUTE

REFRESH = timedelta(minutes=5)


def feed(who: str, merged_events: Sequence[MergedEvent], meetings: Mapping[str, Meeting]) -> bytes:
    calendar = icalendar.Calendar(version="2.0", prodid="-//Friday//Friday//EN", method="PUBLISH")
    calendar.add("x-wr-calname", "Friday")
    calendar.add("x-published-ttl", icalendar.vDuration(REFRESH))
    calendar.add("refresh-interval", icalendar.vDuration(REFRESH), parameters={"VALUE": "DURATION"})
    for merged in (each for each in merged_events if who in each.members):
        calendar.add_component(_event(merged, meetings.get(occurrence_id(merged))))
    return bytes(calendar.to_ical())


def _event(merged: MergedEvent, meeting: Meeting | None) -> icalendar.Event:
    start, event, notes = meeting.start if meeting else merged.start, icalendar.Event(), []
    is_off = bool(meeting and (meeting.status == "cancelled" or meeting.lacks))
    if meeting:
        for delay in meeting.delays:
            notes.append(f"{speaker(delay.who, delay.by)} delayed it to {meeting.booking.clock(delay.start)}.")
        notes += [f"{listed(meeting.absent)} will not attend."] if meeting.absent else []
        notes += [f"Cancelled: {meeting.why}."] if meeting.why else []
    late = round((start - merged.start) / MINUTE)
    event.add("uid", f"{name_of(merged.key)}@friday")
    event.add("dtstamp", datetime.now(UTC))
    event.add("dtstart", start)
    event.add("dtend", start + merged.minutes * MINUTE)
    event.add("summary", merged.title + (" (cancelled)" if is_off else f" ({late} min late)" * bool(late)))
    event.add("status", "CANCELLED" if is_off else "CONFIRMED")
    event.add("transp", "TRANSPARENT")  # It is a second copy, so it makes nobody busy, and is no meeting to Friday.
    if notes:
        event.add("description", " ".join(notes))
    return event
