"""Reads iCalendar files as the calendar services really write them.

`blocks` cuts a file into events, so that a fault in one spoils no other. `zones` says what each TZID means, `entries`
has icalendar parse them, `rules` and `series` work out their occurrences, and `merging` makes one meeting of its
copies.
"""

from elves.errors import require


def require_readers() -> None:
    for module in ("icalendar", "recurring_ical_events"):
        require(module, f"reading a calendar needs {module}", "calendars")
