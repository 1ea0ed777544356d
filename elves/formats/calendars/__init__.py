"""Reads iCalendar files, including the ways in which real calendar services depart from the standard.

`blocks` cuts a file into events, so that a fault in one event does not affect the others. `zones` resolves each TZID to
a time zone, `entries` parses the events with icalendar, `rules` and `series` work out their occurrences, and `merging`
combines the copies of a meeting from several people's calendars. `editing` changes one occurrence, on the
`verbatim` lines of its resource, and `itip` words that change for the attendees' calendars.
"""

from elves.errors import require


def require_readers() -> None:
    for module in ("icalendar", "recurring_ical_events"):
        require(module, f"reading a calendar needs {module}", "calendars")
