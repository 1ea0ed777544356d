"""Moves, cancels or reinstates one occurrence of an event, and leaves every other line of its resource as it is."""

from collections.abc import Collection
from dataclasses import replace
from datetime import UTC, datetime, timedelta, tzinfo
from typing import NamedTuple

from elves.formats.calendars import itip
from elves.formats.calendars.blocks import cut
from elves.formats.calendars.entries import EventReader, read
from elves.formats.calendars.model import Entry
from elves.formats.calendars.verbatim import Component, MalformedError, parse

_NEAR = timedelta(days=2)
_OF_THE_SERIES = "RRULE", "RDATE", "EXDATE"
_UNSAFE = "the event is in a form that Friday cannot change safely"


class UnchangeableError(ValueError):
    """The event cannot be changed, for the reason in the message."""


class CancelledError(UnchangeableError):
    """Someone other than Friday has cancelled the event."""


class Edit(NamedTuple):
    resource: str | None
    """The whole edited resource, or None if the occurrence is already as it should be."""
    update: str
    """The occurrence alone, as an iTIP message for its attendees."""
    entry: Entry
    """The occurrence after the edit."""
    is_left_to_the_client: bool
    """Whether even a scheduling server may not tell every attendee of this edit."""


def moved(
    resource: str,
    entry: Entry,
    start: datetime,
    expected: Collection[datetime],
    floating: tzinfo,
    is_cancelled: bool | None = None,
    cancelled_in: Collection[int] = (),
) -> Edit:
    """Move one occurrence to `start`. With `is_cancelled`, also cancel it, or give it back the STATUS of `entry`.

    `cancelled_in` has each SEQUENCE with which Friday may have cancelled it. Raises CancelledError if it is cancelled
    with any other, and UnchangeableError if its current start is not among `expected` or it cannot be edited safely.
    """
    found = _occurrence(resource, entry.key, start, floating)
    if found is None or found.start not in (*expected, start):
        raise UnchangeableError("someone has changed the event meanwhile")
    if found.cancelled and found.sequence not in cancelled_in:
        raise CancelledError("someone has cancelled the event meanwhile")
    wanted = replace(found, start=start, end=start + (found.end - found.start), cancelled=bool(is_cancelled))
    try:
        whole = parse(resource)
    except MalformedError:
        raise UnchangeableError(_UNSAFE) from None
    zones = _zones_of(resource, found, floating)
    calendar, event = _component_of(whole, found, zones)
    edited = None
    if wanted != found:
        if start != found.start:
            _set_times(event, wanted, zones)
        if wanted.cancelled != found.cancelled:
            _set_status(event, "CANCELLED" if is_cancelled else entry.status.replace("CANCELLED", "CONFIRMED"))
        _revise(event, found.sequence + 1)
        edited = whole.written
    # Parse the result to check it before it is sent anywhere.
    result = _occurrence(whole.written, entry.key, start, floating)
    if result is None or replace(result, sequence=wanted.sequence, status=wanted.status) != wanted:
        raise UnchangeableError(_UNSAFE)
    agents = {each.parameter("SCHEDULE-AGENT").upper() or "SERVER" for each in event.lines("ATTENDEE")}
    # Cyrus 3.6 tells nobody when one occurrence of a series is cancelled or reinstated in this way.
    cancels_in_a_series = found.original is not None and (found.cancelled or wanted.cancelled)
    update = itip.message(event, calendar.components("VTIMEZONE"))
    return Edit(edited, update, result, bool(agents - {"SERVER"}) or cancels_in_a_series)


def _occurrence(resource: str, key: str, near: datetime, floating: tzinfo) -> Entry | None:
    entries = read(cut(resource.encode()), near - _NEAR, near + _NEAR, floating).entries
    return next((each for each in entries if each.key == key), None)


def _zones_of(resource: str, entry: Entry, floating: tzinfo) -> dict[str, tzinfo]:
    """The time zones in which the occurrence's DTSTART and DTEND are read."""
    blocks = cut(resource.encode())
    [block] = (each for each in blocks.events if each.line_number == entry.line_number)
    event = EventReader(blocks, floating).event(block)
    times = {name: event[name].dt for name in ("DTSTART", "DTEND") if name in event}
    return {name: getattr(time, "tzinfo", floating) for name, time in times.items()}


def _component_of(whole: Component, entry: Entry, zones: dict[str, tzinfo]) -> tuple[Component, Component]:
    """The calendar, and its VEVENT for this occurrence alone. If the series has none yet, one is added."""
    for calendar in whole.components("VCALENDAR"):
        for event in calendar.components("VEVENT"):
            marks = event.lines("RECURRENCE-ID")
            changes_the_rest = any(each.parameter("RANGE") for each in marks)
            if event.line_number != entry.line_number or changes_the_rest or not event.lines("DTSTART"):
                continue
            if marks or not (event.lines("RRULE") or event.lines("RDATE")):
                return calendar, event
            exception = event.without(*_OF_THE_SERIES)
            _set_times(exception, entry, zones)
            exception.set("RECURRENCE-ID" + exception.lines("DTSTART")[0].text[len("DTSTART") :])
            calendar.parts.append(exception)
            return calendar, exception
    raise UnchangeableError(_UNSAFE)


def _set_times(event: Component, entry: Entry, zones: dict[str, tzinfo]) -> None:
    """Set the start and the end, each in the time zone that it already uses."""
    for name, time in (("DTSTART", entry.start), ("DTEND", entry.end)):
        if name in zones:
            line = event.lines(name)[0]
            head, _, value = line.text.rpartition(":")  # Some writers leave the quotes off a TZID with a colon in it.
            zone, suffix = (UTC, "Z") if value.upper().endswith("Z") else (zones[name], "")
            event.set(f"{head}:{time.astimezone(zone):%Y%m%dT%H%M%S}{suffix}")


def _set_status(event: Component, status: str) -> None:
    if status:
        event.set(f"STATUS:{status}")
    else:
        event.remove("STATUS")


def _revise(event: Component, sequence: int) -> None:
    event.set(f"SEQUENCE:{sequence}")
    event.set(f"DTSTAMP:{itip.stamp()}")
    if event.lines("LAST-MODIFIED"):
        event.set(f"LAST-MODIFIED:{itip.stamp()}")
