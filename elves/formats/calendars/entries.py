"""Reads a calendar's occurrences between two times. Each series is read separately, to contain any fault."""

import re
import signal
import threading
import time as clock
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from copy import deepcopy
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from hashlib import sha256
from typing import Any

import icalendar

from elves.formats.calendars import rules
from elves.formats.calendars.away import AwayTitle, away_title
from elves.formats.calendars.blocks import NEXTCLOUD_ABSENCE, TIMES, Block, Blocks, UnreadableError
from elves.formats.calendars.calls import HAS_ROOM
from elves.formats.calendars.model import Absence, BadEventError, Contents, Entry, Fault, Invitee
from elves.formats.calendars.series import all_of, occurrences, sequence_of
from elves.formats.calendars.zones import Zones

MOST_OCCURRENCES = 50_000
MOST_LATER = 500
FURTHEST_MOVE = timedelta(days=730)
SECONDS_FOR_A_SERIES = 3
SECONDS_FOR_ALL = 60

_ZONE = "X-ZONE"
_LINE_NUMBER = "X-LINE-NUMBER"
_WRAPPED_UID = re.compile(r"040000008200E000\w*?7643616C2D55696401000000((?:\w\w)+?)(?:00)*", re.IGNORECASE)


def read(blocks: Blocks, since: datetime, until: datetime, floating: tzinfo) -> Contents:
    """The occurrences that start from `since` up to `until`, in order.

    Cancelled ones are marked, and all-day ones left out. `floating` is the zone of times for which the file gives none.
    """
    reader = EventReader(blocks, floating)
    entries: list[Entry] = []
    absences: list[Absence] = []
    faults: list[Fault] = []
    give_up = clock.process_time() + SECONDS_FOR_ALL
    for uid, series in _series(blocks.events).items():
        if not any(_may_fall_between(each, since, until) for each in series):
            continue
        events = []
        for block in series:
            with _recording_faults(faults, block):
                events.append(reader.event(block))
        with _recording_faults(faults, series[0]), _time_limit(SECONDS_FOR_A_SERIES):
            found = list(reader.expand(uid, events, since, until))
            entries += [each for each in found if isinstance(each, Entry) and since <= each.start < until]
            absences += [each for each in found if isinstance(each, Absence)]
        if len(entries) > MOST_OCCURRENCES:
            raise UnreadableError(f"it has more than the limit of {MOST_OCCURRENCES:,} meetings in those days")
        if clock.process_time() > give_up:
            raise UnreadableError(f"its repeats take more than the limit of {SECONDS_FOR_ALL} seconds to work out")
    return Contents(sorted(entries, key=lambda each: (each.start, each.title, each.key)), faults, absences)


def read_later(blocks: Blocks, since: datetime, floating: tzinfo) -> list[Entry]:
    """The first events from `since` on that do not repeat, and the occurrences of a series that were moved there."""
    until = since + FURTHEST_MOVE
    single = [each for each in blocks.events if not each.has("RRULE") and not each.has("RDATE")]
    later = [each for each in single if _may_fall_between(each, since, until)]
    first = sorted(later, key=lambda each: each.value("DTSTART"))[:MOST_LATER]
    return read(replace(blocks, events=first), since, until, floating).entries


class EventReader:
    def __init__(self, blocks: Blocks, floating: tzinfo) -> None:
        self.zones = Zones(blocks.zones)
        self.floating = floating
        self.is_cancellation = blocks.heading.value("METHOD").upper() == "CANCEL"
        self.home: tzinfo | None = None
        with suppress(BadEventError, ValueError):
            self.home = self.zones[blocks.heading.value("X-WR-TIMEZONE")]

    def event(self, block: Block) -> Any:
        """The parsed event, with a zone on each of its times. Raises BadEventError, or whatever icalendar does."""
        if block.count("DTSTART") > 1:
            raise BadEventError("it has two starts, so it may be two events with no END and BEGIN between them")
        event: Any = icalendar.Event.from_ical(str(Block(block.kind, block.line_number, list(_tidy_lines(block)))))
        for name, _ in event.errors:
            if name in (*TIMES, "DURATION", "RRULE"):
                raise BadEventError(f"its {name} cannot be read")
        if "DTSTART" not in event and "RECURRENCE-ID" in event:  # A cancellation need not repeat the start.
            event["DTSTART"] = deepcopy(event["RECURRENCE-ID"])
        if not isinstance(getattr(event.get("DTSTART"), "dt", None), date):
            raise BadEventError("it has no start")
        usual = self.home or self.floating
        for name in TIMES:
            for each in all_of(event, name):
                zone = usual
                if _ZONE in each.params and _is_local(each):
                    zone = self.zones[each.params.pop(_ZONE)]
                if name == "DTSTART":
                    usual = zone
                for value in getattr(each, "dts", [each]):
                    value.dt = self._with_zone(value.dt, zone)
        event[_LINE_NUMBER] = block.line_number
        _time_the_added_days(event)
        for rule in all_of(event, "RRULE"):
            rules.check(rule, event["DTSTART"].dt)
        return event

    def expand(self, uid: str, events: list[Any], since: datetime, until: datetime) -> Iterator[Entry | Absence]:
        for event, original, is_cancelled in occurrences(events, since, until):
            start, end = event["DTSTART"].dt, event["DTEND"].dt
            organizer = next(map(_address, all_of(event, "ORGANIZER")), "")
            about = _about_an_absence(event)
            may_be_a_meeting = _may_be_a_meeting(event)
            if about is not None and not is_cancelled:
                invitees = _invitees(event, organizer) if may_be_a_meeting else ()
                attendees = tuple(each.address for each in invitees if not each.declined)
                yield Absence(self._instant(start), self._instant(end), organizer, may_be_a_meeting, attendees, *about)
            is_an_absence = about is not None and not about.subject and not may_be_a_meeting
            if not isinstance(start, datetime) or _upper_value(event, "X-MICROSOFT-CDO-ALLDAYEVENT") == "TRUE":
                continue
            yield Entry(
                key=f"{uid} {original}" if original else uid,
                title=_title(event),
                start=start.astimezone(UTC),
                end=max(start, end).astimezone(UTC),
                invitees=_invitees(event, organizer),
                organizer=organizer,
                sequence=sequence_of(event),
                cancelled=self.is_cancellation or is_cancelled,
                free=_upper_value(event, "TRANSP") == "TRANSPARENT" or is_an_absence,
                tentative=_upper_value(event, "X-MICROSOFT-CDO-BUSYSTATUS") == "TENTATIVE",
                call=str(event["CONFERENCE"]).removeprefix("tel:") if "CONFERENCE" in event else None,
                has_room=HAS_ROOM in event or any(map(_is_a_room, all_of(event, "ATTENDEE"))),
                uid=uid,
                original=original if isinstance(original, datetime) else None,
                status=_upper_value(event, "STATUS"),
                line_number=event[_LINE_NUMBER],
            )

    def _instant(self, mark: date) -> datetime:
        return mark if isinstance(mark, datetime) else datetime.combine(mark, time(), self.home or self.floating)

    def _with_zone(self, value: Any, zone: tzinfo) -> Any:
        if isinstance(value, tuple):
            return tuple(self._with_zone(each, zone) for each in value)
        if not isinstance(value, datetime):
            return value
        # Google writes some repeats in UTC, but means them to follow the calendar's own time zone.
        return value.astimezone(self.home or UTC) if value.tzinfo else value.replace(tzinfo=zone)


def _time_the_added_days(event: Any) -> None:
    """Give each RDATE that has only a date the event's usual time of day."""
    start = event["DTSTART"].dt
    for value in (value for each in all_of(event, "RDATE") for value in each.dts):
        if isinstance(start, datetime) and type(value.dt) is date:
            value.dt = datetime.combine(value.dt, start.timetz())


def _series(events: list[Block]) -> dict[str, list[Block]]:
    found = defaultdict(list)
    for event in events:
        uid = event.value("UID") or sha256(str(event).encode()).hexdigest()
        # Outlook wraps the UID of an invitation from elsewhere in one of its own.
        if wrapped := _WRAPPED_UID.fullmatch(uid):
            with suppress(ValueError):
                uid = bytes.fromhex(wrapped[1]).decode()
        found[uid].append(event)
    return found


def _may_fall_between(event: Block, since: datetime, until: datetime) -> bool:
    """A quick check on the raw text, to avoid parsing the many events that are long past."""
    margin = timedelta(days=2)
    with suppress(ValueError):
        day = date.fromisoformat(event.value("DTSTART")[:8])
        last_day = date.fromisoformat(event.value("DTEND")[:8]) if event.has("DTEND") else day
        lasts_days = re.match(r"P\d", event.value("DURATION"))
        is_past = max(day, last_day) < since.date() - margin and not event.has("RRULE") and not lasts_days
        return event.has("RDATE") or event.count("DTSTART") > 1 or not (is_past or day > until.date() + margin)
    return True


def _without_tzid(line: str) -> str:
    """Hide a TZID from icalendar, and quote it: some writers leave the quotes off a name with a colon in it."""
    return re.sub(r';\s*TZID=(?:"([^"]*)"|(.*?))(?=;[\w-]+=|:[^:]*$)', rf';{_ZONE}="\1\2"', line, flags=re.IGNORECASE)


def _is_local(times: Any) -> bool:
    values = (each.dt[0] if isinstance(each.dt, tuple) else each.dt for each in getattr(times, "dts", [times]))
    return any(isinstance(each, datetime) and not each.tzinfo for each in values)


def _tidy_lines(block: Block) -> Iterator[tuple[str, str]]:
    """The lines in a form that icalendar accepts. Times and rules with no value, and a bad SEQUENCE, are dropped."""
    start_day = block.value("DTSTART")[6:8]
    for name, line in block.lines:
        value = line.partition(":")[2].strip()
        if name in (*TIMES, "RRULE", "EXRULE", "DURATION") and line.endswith(":"):
            continue
        if name == "EXRULE":
            raise BadEventError("it has an EXRULE, which Friday cannot follow")
        if name in TIMES:
            yield name, _without_tzid(re.sub(r"(?<=[0-9Z])\s*,\s*(?=[0-9])|(?<=[0-9Z]),$", _comma_between, line))
        elif name == "RRULE":
            yield name, f"RRULE:{rules.tidied(value, int(start_day) if start_day.isdecimal() else 1)}"
        elif name != "SEQUENCE" or re.fullmatch(r"[0-9]{1,9}", value):
            yield name, line


def _comma_between(found: re.Match[str]) -> str:
    return "," if found.end() < len(found.string) else ""


def _title(event: Any) -> str:
    summary = " ".join(str(next(iter(all_of(event, "SUMMARY")), "")).split())
    return summary[:180] or "(no title)"


def _about_an_absence(event: Any) -> AwayTitle | None:
    """None unless the event says "out of office", by its title, Outlook's OOF status or Nextcloud's mark."""
    title = away_title(_title(event))
    if NEXTCLOUD_ABSENCE in event or _upper_value(event, "X-MICROSOFT-CDO-BUSYSTATUS") == "OOF":
        return AwayTitle("", title.subject or title.remark if title else "")  # "Summer vacation" needs no name now.
    return title


def _may_be_a_meeting(event: Any) -> bool:
    """Whether an event that says "out of office" takes up its invitees' time, as Outlook's off-site meetings do."""
    if NEXTCLOUD_ABSENCE in event or "ATTENDEE" not in event:
        return False
    return _upper_value(event, "TRANSP") != "TRANSPARENT" or away_title(_title(event)) is None


def _invitees(event: Any, organizer: str) -> tuple[Invitee, ...]:
    found = {}
    for each in all_of(event, "ATTENDEE"):
        kind, role, status = (str(each.params.get(name, "")).upper() for name in ("CUTYPE", "ROLE", "PARTSTAT"))
        address = _address(each)
        is_resource = kind in ("ROOM", "RESOURCE") or address.endswith(".calendar.google.com")
        if address and not is_resource and role != "NON-PARTICIPANT":
            found[address] = Invitee(
                address,
                optional=role == "OPT-PARTICIPANT",
                declined=status in ("DECLINED", "DELEGATED"),
                unsure=status in ("TENTATIVE", "NEEDS-ACTION"),
                name=" ".join(str(each.params.get("CN", "")).split())[:80],
                is_awaited=status == "NEEDS-ACTION",
            )
    if found and organizer and not organizer.endswith(".calendar.google.com"):
        found.setdefault(organizer, Invitee(organizer))  # Outlook does not list the organizer.
    return tuple(found.values())


def _is_a_room(attendee: Any) -> bool:
    """Whether a room has been invited, and has not declined. Google lists its rooms as resources."""
    kind, status = (str(attendee.params.get(name, "")).upper() for name in ("CUTYPE", "PARTSTAT"))
    return (kind == "ROOM" or _address(attendee).endswith("@resource.calendar.google.com")) and status != "DECLINED"


def _address(person: Any) -> str:
    """A person's e-mail address. iCloud gives an id of its own as the value, and the address in a parameter."""
    value = str(person).strip().casefold()
    return value.removeprefix("mailto:") if "@" in value else str(person.params.get("EMAIL", value)).casefold()


def _upper_value(event: Any, name: str) -> str:
    return str(event.get(name, "")).strip().upper()


@contextmanager
def _recording_faults(faults: list[Fault], event: Block) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # The libraries raise many types, and one bad event must not lose the rest.
        cause = str(error) if isinstance(error, BadEventError) else "its times or repeats make no sense"
        sentence = f"the event {event.value('SUMMARY')[:80]!r} is left out: {cause}"
        unparsed = {name: event.value(name) for name in {name for name, _ in event.lines}}
        faults.append(Fault(event.line_number, sentence, event.value("UID"), _about_an_absence(unparsed) is not None))


@contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    """Limit the processor time of a block. A rule for every 30 February would be searched until the year 9999."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return

    def stop(*_: object) -> None:
        raise BadEventError(f"its repeats take more than the limit of {seconds} seconds to work out")

    signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
