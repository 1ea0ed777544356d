"""A person's meetings as they now stand, for their calendar program to subscribe to."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta

import icalendar

from elves.formats.calendars.merging import MergedEvent
from elves.live.desired_bookings import digest_of, occurrence_id
from team.activity import listed, speaker
from team.meeting import Meeting
from team.timing import MINUTE

REFRESH = timedelta(minutes=5)


def feed(who: str, merged_events: Sequence[MergedEvent], meetings: Mapping[str, Meeting]) -> bytes:
    calendar = icalendar.Calendar(version="2.0", prodid="-//Friday//Friday//EN", method="PUBLISH")
    calendar.add("x-wr-calname", "Friday")
    calendar.add("x-published-ttl", icalendar.vDuration(REFRESH))
    calendar.add("refresh-interval", icalendar.vDuration(REFRESH), parameters={"VALUE": "DURATION"})
    for merged in merged_events:
        if who in merged.members:
            calendar.add_component(_event(merged, meetings.get(occurrence_id(merged))))
    return bytes(calendar.to_ical())


def _event(merged: MergedEvent, meeting: Meeting | None) -> icalendar.Event:
    start = meeting.start if meeting else merged.start
    is_off = meeting is not None and (meeting.status == "cancelled" or bool(meeting.lacks))
    late = round((start - merged.start) / MINUTE)
    summary = merged.title
    if is_off:
        summary += " (cancelled)"
    elif late:
        summary += f" ({late} min late)"

    event = icalendar.Event()
    event.add("uid", f"{digest_of(merged.key)}@friday")
    event.add("dtstamp", datetime.now(UTC))
    event.add("dtstart", start)
    event.add("dtend", start + merged.minutes * MINUTE)
    event.add("summary", summary)
    event.add("status", "CANCELLED" if is_off else "CONFIRMED")
    # The event is a second copy, so it must make nobody busy, and Friday must not read it back as a meeting.
    event.add("transp", "TRANSPARENT")
    if meeting and (description := _description(meeting)):
        event.add("description", description)
    return event


def _description(meeting: Meeting) -> str:
    sentences = [
        f"{speaker(delay.who, delay.by)} delayed it to {meeting.booking.clock(delay.start)}."
        for delay in meeting.delays
    ]
    for who, said in meeting.said.items():
        if said.arrival and said.arrival > meeting.booking.start:
            sentences.append(f"{who} expects to be there at {meeting.booking.clock(said.arrival)}.")
    if meeting.not_awaited:
        sentences.append(f"Do not wait for {listed(list(meeting.not_awaited))}.")
    if meeting.absent:
        sentences.append(f"{listed(meeting.absent)} will not attend.")
    if meeting.why:
        sentences.append(f"Cancelled: {meeting.why}.")
    return " ".join(sentences)
