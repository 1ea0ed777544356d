"""Moves one occurrence of an event, and leaves everything else in its resource as it is."""

from collections.abc import Collection
from copy import deepcopy
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any, NamedTuple

import icalendar

from elves.formats.calendars.blocks import cut
from elves.formats.calendars.entries import read
from elves.formats.calendars.model import Entry

_NEAR = timedelta(days=2)
_OF_THE_SERIES = "RRULE", "RDATE", "EXDATE"


class UnchangeableError(ValueError):
    """The event cannot be moved, for the reason in the message."""


class Edit(NamedTuple):
    resource: str | None
    """The whole edited resource, or None if the occurrence already has the new start."""
    update: str
    """The moved occurrence alone, as an iTIP request for its attendees."""


def moved(resource: str, entry: Entry, start: datetime, expected: Collection[datetime], floating: tzinfo) -> Edit:
    """Move one occurrence to `start`.

    Raises UnchangeableError if its current start is not among `expected`, or if it cannot be edited safely.
    """
    found = _occurrence(resource, entry.key, start, floating)
    if found is None or found.cancelled or found.start not in (*expected, start):
        raise UnchangeableError("someone has changed the event meanwhile")
    calendar: Any = icalendar.Calendar.from_ical(resource)
    event = _component_of(calendar, found, floating)
    if found.start == start:
        return Edit(None, _request(calendar, event))

    _set_time(event, "DTSTART", start, floating)
    if "DTEND" in event:
        _set_time(event, "DTEND", start + (found.end - found.start), floating)
    event["SEQUENCE"] = found.sequence + 1
    for name in ("DTSTAMP", "LAST-MODIFIED"):
        if name == "DTSTAMP" or name in event:
            event[name] = icalendar.vDDDTypes(datetime.now(UTC))
    edited = calendar.to_ical(sorted=False).decode()
    written = _occurrence(edited, entry.key, start, floating)
    if written is None or written.start != start:  # Parse the result to check it before it is sent anywhere.
        raise UnchangeableError("the event is in a form that Friday cannot change safely")
    return Edit(edited, _request(calendar, event))


def update_from(entry: Entry, start: datetime, sequence: int) -> str:
    """An iTIP request from only what Friday keeps of an event, for when it cannot read the event itself."""
    event: Any = icalendar.Event()
    times = {"dtstart": start, "dtend": start + (entry.end - entry.start), "dtstamp": datetime.now(UTC)}
    optional = {"recurrence-id": entry.original, "location": entry.call}
    facts = {"uid": entry.uid, "summary": entry.title, "sequence": sequence, "organizer": f"mailto:{entry.organizer}"}
    for name, value in (facts | times | {name: value for name, value in optional.items() if value}).items():
        event.add(name, value)
    for each in entry.invitees:
        role = "OPT-PARTICIPANT" if each.optional else "REQ-PARTICIPANT"
        event.add("attendee", f"mailto:{each.address}", parameters={"ROLE": role})
    return _request(icalendar.Calendar(), event)


def _occurrence(resource: str, key: str, near: datetime, floating: tzinfo) -> Entry | None:
    entries = read(cut(resource.encode()), near - _NEAR, near + _NEAR, floating).entries
    return next((each for each in entries if each.key == key), None)


def _component_of(calendar: Any, entry: Entry, floating: tzinfo) -> Any:
    """The VEVENT for this occurrence alone. If its series has none yet, one is added to the calendar."""
    for event in calendar.events:
        repeats = any(name in event for name in ("RRULE", "RDATE")) and "RECURRENCE-ID" not in event
        changes_the_rest = "RANGE" in getattr(event.get("RECURRENCE-ID"), "params", ())
        if _instant(event["DTSTART"].dt, floating) == entry.start and not repeats:
            if changes_the_rest:
                break
            return event
    masters = [each for each in calendar.events if "RECURRENCE-ID" not in each]
    if len(masters) != 1 or entry.original != entry.start:
        raise UnchangeableError("the event is in a form that Friday cannot change safely")
    event = deepcopy(masters[0])
    for name in _OF_THE_SERIES:
        event.pop(name, None)
    event["RECURRENCE-ID"] = deepcopy(event["DTSTART"])
    _set_time(event, "RECURRENCE-ID", entry.start, floating)
    calendar.add_component(event)
    return event


def _set_time(event: Any, name: str, time: datetime, floating: tzinfo) -> None:
    """Set a time property, keeping the time zone that it already uses."""
    zone = event[name].dt.tzinfo
    local = time.astimezone(zone or floating)
    event[name].dt = local if zone else local.replace(tzinfo=None)


def _instant(mark: Any, floating: tzinfo) -> datetime | None:
    if not isinstance(mark, datetime):
        return None
    return mark if mark.tzinfo else mark.replace(tzinfo=floating)


def _request(calendar: Any, event: Any) -> str:
    """An iTIP request for the event, without the organizer's alarms."""
    request = icalendar.Calendar(version="2.0", prodid="-//Friday//Friday//EN", method="REQUEST")
    sent = deepcopy(event)
    sent.subcomponents = []
    for each in (*calendar.timezones, sent):
        request.add_component(each)
    return str(request.to_ical(sorted=False).decode())
