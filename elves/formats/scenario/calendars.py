"""Takes a scenario's meetings from its people's calendars, by writing them out as if they had been in the file."""

import re
from datetime import datetime, time
from typing import Any
from zoneinfo import ZoneInfo

from elves.formats.calendars import require_readers
from elves.formats.calendars.blocks import UnreadableError, cut, read_file
from elves.formats.calendars.merging import MergedEvent, Owner, merge_copies
from elves.formats.calendars.model import Entry
from elves.formats.document import Document, keyword
from elves.formats.scenario.schema import DaysSection, PersonSection, TypedZone
from elves.formats.spelling.addresses import read_path
from elves.formats.validation import Section, validate


class _CalendarKeys(Section):
    """The keys of a scenario that are needed to read its calendars."""

    timezone: TypedZone
    calendars: DaysSection
    people: dict[str, PersonSection]
    meetings: list[Any] = []


def with_calendars(document: Document, given: Any) -> tuple[Any, list[str]]:
    """The same scenario with no `calendars`, and a note of each event that had to be left out."""
    parts = {keyword(key): value for key, value in given.items()} if isinstance(given, dict) else {}
    if not parts.get("calendars"):
        return given, []
    require_readers()
    keys = validate(_CalendarKeys, {key: parts[key] for key in _CalendarKeys.keys() if key in parts}, document)  # noqa: SIM118
    document.raise_faults()
    assert keys
    notes: list[str] = []
    owners = {}
    for who, person in keys.people.items():
        entries = _entries(document, keys, who, notes) if person.calendar else None
        owners[who] = Owner(tuple(person.email), entries, person.unlisted)
    document.raise_faults()
    meetings: dict[str, dict[str, Any]] = {}
    for merged in merge_copies(owners):
        meeting = _as_section(merged, ZoneInfo(keys.timezone), meetings)
        meetings[meeting["id"]] = meeting
    if not meetings:
        cause = "they have no meeting in those days; an event that lists nobody else is one only with 'unlisted: true'"
        raise document.refusal(("calendars",), f"calendars: {cause}")
    people = {
        who: {key: value for key, value in (each or {}).items() if keyword(key) != "calendar"}
        for who, each in parts["people"].items()
    }
    return parts | {"calendars": None, "people": people, "meetings": [*keys.meetings, *meetings.values()]}, notes


def _entries(document: Document, keys: _CalendarKeys, who: str, notes: list[str]) -> list[Entry]:
    from elves.formats.calendars.entries import read

    zone = ZoneInfo(keys.timezone)
    entries = []
    since, until = (datetime.combine(day, time(), zone) for day in (keys.calendars.first, keys.calendars.last))
    for name in keys.people[who].calendar:
        try:
            if "://" in name:
                name = "this URL"
                raise UnreadableError("a replay must not change, so download the calendar and name the file")
            contents = read(cut(read_file(read_path(name, document.path.parent))), since, until, zone)
            entries += contents.entries
            notes += [f"{name}:{each.line}: {each.cause}" for each in contents.faults]
        except ValueError as error:
            document.fault(("people", who, "calendar"), f"{name}: {error}")
    return entries


def _as_section(merged: MergedEvent, zone: ZoneInfo, taken: dict[str, Any]) -> dict[str, Any]:
    """The meeting as a file would give it. Its id, such as `group-meeting-2026-03-05`, is one that a script can use."""
    start = merged.start.astimezone(zone)
    words = "-".join(re.findall(r"\w+", merged.title.lower())).encode()[:40].decode(errors="ignore")
    name = f"{words or 'meeting'}-{start.date()}"
    id = name
    number = 1
    while id in taken:
        number += 1
        id = f"{name}-{number}"
    return {
        "id": id,
        "title": merged.title,
        "start": start.isoformat(),
        "minutes": str(merged.minutes),
        "attendees": list(merged.members),
        "essential": list(merged.essential),
        "outsiders": str(merged.outsiders),
    } | ({"online": "true"} if merged.is_online else {})
