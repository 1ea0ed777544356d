"""A person's meetings as they now stand, for their calendar program to subscribe to."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import icalendar

from elves.formats.calendars.merging import MergedEvent
from elves.formats.names import digest_of
from elves.group.voice import Voice, sentences
from elves.live.desired_bookings import occurrence_id
from elves.live.wording.changes import as_booked, changes
from team.meeting import Meeting
from team.timing import MINUTE

REFRESH = timedelta(minutes=5)
EPOCH = datetime(2026, 1, 1, tzinfo=UTC)
NO_ORGANIZER = "friday@friday.invalid"
"""The iCalendar standard requires an organizer for every published event."""

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")

_ANYONE = Voice("", ZoneInfo("UTC"), {})

Versions = dict[str, tuple[str, int]]


def feed(
    voice: Voice,
    merged_events: Sequence[MergedEvent],
    meetings: Mapping[str, Meeting],
    versions: Versions,
    join_link: Callable[[str], str],
) -> bytes:
    """The iCalendar feed for the voice's reader. Call `renumber` on `versions` first."""
    calendar = icalendar.Calendar(version="2.0", prodid="-//Friday//Friday//EN", method="PUBLISH")
    calendar.add("x-wr-calname", "Friday")
    calendar.add("x-published-ttl", icalendar.vDuration(REFRESH))
    calendar.add("refresh-interval", icalendar.vDuration(REFRESH), parameters={"VALUE": "DURATION"})
    for merged in merged_events:
        if voice.reader in merged.members:
            _, sequence = versions[_uid(merged)]
            properties = {"uid": _uid(merged), "dtstamp": datetime.now(UTC), "sequence": sequence}
            if merged.is_online:
                properties |= dict.fromkeys(("url", "location"), join_link(digest_of(merged.key)))
            event = icalendar.Event()
            for name, value in (properties | _properties(voice, merged, meetings)).items():
                event.add(name, _CONTROL.sub("", value) if isinstance(value, str) else value)
            calendar.add_component(event)
    return bytes(calendar.to_ical())


def renumber(versions: Versions, merged_events: Sequence[MergedEvent], meetings: Mapping[str, Meeting]) -> bool:
    """Raise the SEQUENCE of each event that has changed, and return whether any has.

    A new SEQUENCE is at least the number of minutes since `EPOCH`, so it still rises for an event that was dropped from
    `versions` and comes back.
    """
    minutes = (datetime.now(UTC) - EPOCH) // MINUTE
    latest = {}
    for merged in merged_events:
        digest = digest_of(*_properties(_ANYONE, merged, meetings).values())
        known, sequence = versions.get(_uid(merged), ("", -1))
        latest[_uid(merged)] = digest, sequence if digest == known else max(sequence + 1, minutes)
    latest |= {uid: each for uid, each in versions.items() if uid not in latest and each[1] >= minutes}
    has_changed = latest != versions
    versions.clear()
    versions.update(latest)
    return has_changed


def _uid(merged: MergedEvent) -> str:
    return f"{digest_of(merged.key)}@friday"


def _properties(voice: Voice, merged: MergedEvent, meetings: Mapping[str, Meeting]) -> dict[str, object]:
    meeting = meetings.get(occurrence_id(merged))
    start = meeting.start if meeting else merged.start
    is_off = meeting is not None and (meeting.status == "cancelled" or bool(meeting.lacks))
    late = round((start - merged.start) / MINUTE)
    summary = merged.title
    if is_off:
        summary += " (cancelled)"
    elif late:
        summary += f" ({late} min late)"

    properties: dict[str, object] = {
        "dtstart": start,
        "dtend": start + merged.minutes * MINUTE,
        "summary": summary,
        "organizer": f"mailto:{merged.organizer if '@' in merged.organizer else NO_ORGANIZER}",
        "status": "CANCELLED" if is_off else "CONFIRMED",
        # The event duplicates one in the person's own calendar. So it must not mark them as busy, and Friday must not
        # read it back as a meeting.
        "transp": "TRANSPARENT",
    }
    if meeting and (description := _description(voice, meeting)):
        properties["description"] = description
    return properties


def _description(voice: Voice, meeting: Meeting) -> str:
    """Describe everything that has changed since the meeting was booked."""
    return sentences(changes(voice, meeting.start, as_booked(meeting), meeting))
