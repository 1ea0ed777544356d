"""A weekly meeting on the budget, as a CalDAV server holds it."""

from datetime import UTC, timedelta
from zoneinfo import ZoneInfo

from elves.formats.calendars.blocks import cut
from elves.formats.calendars.entries import read
from tests.ical import calendar, event

CALL = "https://meet.jit.si/budget"
PARIS = ZoneInfo("Europe/Paris")
ALARM = "BEGIN:VALARM", "ACTION:DISPLAY", "DESCRIPTION:Soon", "TRIGGER:-PT5M", "END:VALARM"


def series(start):
    """It began a week before `start`."""
    first = f";TZID=Europe/Paris:{start.astimezone(PARIS) - timedelta(days=7):%Y%m%dT%H%M%S}"
    more = "RRULE:FREQ=WEEKLY", f"DESCRIPTION:The secret agenda.\\nJoin: {CALL}", "X-COLOUR:teal"
    people = ["ana", "ben;PARTSTAT=ACCEPTED", "pat;CN=Pat Doe"]
    return calendar(
        event(first, *more, title="Budget", people=people, minutes=30).replace(
            "END:VEVENT", "\r\n".join([*ALARM, "END:VEVENT"])
        )
    )


def entries(resource, near):
    return read(cut(resource.encode()), near - timedelta(days=1), near + timedelta(days=8), UTC).entries


def starts(dav, near):
    return [each.start for each in entries(dav.get(), near)]
