"""Takes a scenario's meetings from its people's calendars, by writing them out as if they had been in the file."""

import re
from datetime import datetime, time
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from elves.formats.calendars import require_readers
from elves.formats.calendars.blocks import UnreadableError, cut, read_file
from elves.formats.calendars.merging import MergedEvent, Owner, merge_copies
from elves.formats.calendars.model import Entry
from elves.formats.document import Document, keyword
from elves.formats.scenario.schema import DaysSection, PersonSection, TypedZone
from elves.formats.validation import Section, validate


class _Heading(Section):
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
    heading = validate(_Heading, {key: parts[key] for key in _Heading.keys() if key in parts}, document)  # noqa: SIM118
    document.raise_faults()
    assert heading
    notes: list[str] = []
    owners = {
        who: Owner(tuple(each.email), _entries(document, heading, who, notes) if each.calendar else None, each.unlisted)
        for who, each in heading.people.items()
    }
    document.raise_faults()
    meetings: dict[str, dict[str, Any]] = {}
    for merged in merge_copies(owners):
        meeting = _written(merged, ZoneInfo(heading.timezone), meetings)
        meetings[meeting["id"]] = meeting
    if not meetings:
        cause = "they have no meeting in those days; an event that lists nobody else is one only with 'unlisted: true'"
        raise document.refusal(("calendars",), f"calendars: {cause}")
    people = {
        who: {key: value for key, value in (each or {}).items() if keyword(key) != "calendar"}
        for who, each in parts["people"].items()
    }
    return parts | {"calendars": None, "people": people, "meetings": [*heading.meetings, *meetings.values()]}, notes


def _entries(document: Document, heading: _Heading, who: str, notes: list[str]) -> list[Entry]:
    from elves.formats.calendars.entries import read

    zone, entries = ZoneInfo(heading.timezone), []
    since, until = (datetime.combine(day, time(), zone) for day in (heading.calendars.first, heading.calendars.last))
    for name in heading.people[who].calendar:
        try:
            if "://" in name:
                name = "this URL"
                raise UnreadableError("a replay must not change, so download the calendar and name the file")
            contents = read(cut(read_file(document.path.parent / Path(name).expanduser())), since, until, zone)
            entries += contents.entries
            notes += [f"{name}:{each.line}: {each.cause}" for each in contents.faults]
        except UnreadableError as error:
            document.fault(("people", who, "calendar"), f"{name}: {error}")
    return entries


def _written(merged: MergedEvent, zone: ZoneInfo, taken: dict[str, Any]) -> dict[str, Any]:
    """Its id is such as `group-meeting-2026-03-05`, so that a script can speak of it."""
    start = merged.start.astimezone(zone)
    words = "-".join(re.findall(r"\w+", merged.title.lower())).encode()[:40].decode(errors="ignore")
    name = f"{words or 'meeting'}-{start.date()}"
    id = next(each for number in range(1, len(taken) + 2) if (each := name + f"-{number}" * (number > 1)) not in taken)
    return {
        "id": id,
        "title": merged.title,
        "start": start.isoformat(),
        "minutes": str(merged.minutes),
        "attendees": list(merged.members),
        "essential": list(merged.essential),
        "outsiders": str(merged.outsiders),
    }
