"""The messages that update one occurrence in an attendee's calendar (iTIP, RFC 5546)."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

import icalendar

from elves.formats.calendars.model import Entry, Invitee
from elves.formats.calendars.verbatim import Component, parse

_SERVERS_PARAMETER = re.compile(r"SCHEDULE-.*|X-DTSTAMP|X-SEQUENCE|X-CALENDARSERVER-.*")
"""RFC 6638 forbids its parameters in a message. With the others, Cyrus and Apple's server keep track of replies."""
_PRIVATE_PROPERTY = re.compile(r"X-MOZ-(LASTACK|SNOOZE-TIME.*)|X-CALENDARSERVER-.*|X-APPLE-TRAVEL-.*")
"""What the organizer did with their alarms, what attendees told only them, and where they set out from."""


def stamp() -> str:
    return f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}"


def message(event: Component, zones: Iterable[Component] = ()) -> str:
    """A CANCEL if the event is cancelled, and otherwise a REQUEST. It has none of the organizer's alarms."""
    public = (each for each in event.lines() if not _PRIVATE_PROPERTY.fullmatch(each.name))
    sent = Component(
        event.begin, 0, [each.without_parameters(_SERVERS_PARAMETER.fullmatch) for each in public], event.end
    )
    sent.set(f"DTSTAMP:{stamp()}")
    method = "CANCEL" if any(each.value.upper() == "CANCELLED" for each in event.lines("STATUS")) else "REQUEST"
    sent.remove("REQUEST-STATUS")  # It belongs in a reply.
    heading = f"BEGIN:VCALENDAR\nVERSION:2.0\nPRODID:-//Friday//Friday//EN\nMETHOD:{method}\n"
    components = "".join(each.written for each in (*zones, sent))
    return re.sub(r"\r?\n", "\r\n", f"{heading}{components}END:VCALENDAR\n")


def update_from(entry: Entry, start: datetime) -> str:
    """A message from only what Friday keeps of an event, for when it cannot change the organizer's calendar.

    It has the organizer's own SEQUENCE. With a higher one, guests' calendars would drop the organizer's next change.
    Among messages with the same SEQUENCE, the one with the latest DTSTAMP applies (RFC 5546, 2.1.5).
    """
    event: Any = icalendar.Event()
    facts = {"uid": entry.uid, "summary": entry.title, "organizer": f"mailto:{entry.organizer}"}
    times = {"sequence": entry.sequence, "dtstart": start, "dtend": start + (entry.end - entry.start)}
    optional = {"recurrence-id": entry.original, "location": entry.call}
    for name, value in (facts | times | {name: value for name, value in optional.items() if value}).items():
        event.add(name, value)
    for each in entry.invitees:
        role = "OPT-PARTICIPANT" if each.optional else "REQ-PARTICIPANT"
        event.add("attendee", f"mailto:{each.address}", parameters={"ROLE": role, "PARTSTAT": _answer_of(each)})
    return message(parse(event.to_ical().decode()).components("VEVENT")[0])


def _answer_of(invitee: Invitee) -> str:
    if invitee.is_awaited:
        return "NEEDS-ACTION"
    if invitee.declined:
        return "DECLINED"
    return "TENTATIVE" if invitee.unsure else "ACCEPTED"
