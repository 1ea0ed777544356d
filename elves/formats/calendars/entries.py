"""The occurrences in a calendar between two times. Each series is read on its own, so that one fault costs one."""

import re
import signal
import threading
import time as clock
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from hashlib import sha256
from math import prod
from typing import Any

import icalendar
import recurring_ical_events

from elves.formats.calendars.blocks import TIMES, Block, Blocks, UnreadableError
from elves.formats.calendars.model import Contents, Entry, Fault, Invitee
from elves.formats.calendars.zones import Zones

MOST_OCCURRENCES = 50_000
MOST_A_DAY = 24
"""Of one rule."""
SECONDS_FOR_A_SERIES, SECONDS_FOR_ALL = 3, 60

_ZONE = "X-ZONE"
_WRAPPED_UID = re.compile(r"040000008200E000\w*?7643616C2D55696401000000((?:\w\w)+?)(?:00)*", re.IGNORECASE)


def read(blocks: Blocks, since: datetime, until: datetime, floating: tzinfo) -> Contents:
    """Those that start from `since` up to `until`, in order. Cancelled ones are marked, and all-day ones left out."""
    reader, entries, faults = _Reader(blocks, floating), list[Entry](), list[Fault]()
    give_up = clock.process_time() + SECONDS_FOR_ALL
    for uid, series in _series(blocks.events).items():
        if not any(_may_fall(each, since, until) for each in series):
            continue
        events = []
        for block in series:
            with _noting(faults, block):
                events.append(reader.event(block))
        with _noting(faults, series[0]), _at_most(SECONDS_FOR_A_SERIES):
            entries += [each for each in reader.expand(uid, events, since, until) if since <= each.start < until]
        if len(entries) > MOST_OCCURRENCES:
            raise UnreadableError(f"it has more than the limit of {MOST_OCCURRENCES:,} meetings in those days")
        if clock.process_time() > give_up:
            raise UnreadableError(f"its repeats take more than the limit of {SECONDS_FOR_ALL} seconds to work out")
    return Contents(sorted(entries, key=lambda each: (each.start, each.title, each.key)), faults)


class _Reader:
    def __init__(self, blocks: Blocks, floating: tzinfo) -> None:
        self.zones, self.floating = Zones(blocks.zones), floating
        self.is_cancellation = blocks.heading.value("METHOD").upper() == "CANCEL"
        self.home: tzinfo | None = None
        with suppress(ValueError):
            self.home = self.zones[blocks.heading.value("X-WR-TIMEZONE")]

    def event(self, block: Block) -> Any:
        """Parsed, and with a zone on each of its times. Raises ValueError."""
        lines = [(name, _without_tzid(line) if name in TIMES else line) for name, line in block.lines]
        lines = [(name, line) for name, line in lines if not (name in (*TIMES, "RRULE") and line.endswith(":"))]
        event: Any = icalendar.Event.from_ical(str(Block(block.kind, block.number, lines)))
        for name, _ in event.errors:
            if name in (*TIMES, "DURATION", "RRULE"):
                raise ValueError(f"its {name} cannot be read")
        if not isinstance(getattr(event.get("DTSTART"), "dt", None), date):
            raise ValueError("it has no start")
        usual = self.home or self.floating
        for name in TIMES:
            for each in _all(event, name):
                zone = self.zones[each.params.pop(_ZONE)] if _ZONE in each.params and _is_local(each) else usual
                usual = zone if name == "DTSTART" else usual
                for value in getattr(each, "dts", [each]):
                    value.dt = self._placed(value.dt, zone)
        for rule in _all(event, "RRULE"):
            _tame(rule, event["DTSTART"].dt)
        return event

    def expand(self, uid: str, events: list[Any], since: datetime, until: datetime) -> Iterator[Entry]:
        calendar = icalendar.Calendar()
        repeats = any(name in each for each in events for name in ("RRULE", "RDATE", "RECURRENCE-ID"))
        for event in events:
            event["UID"] = uid
            calendar.add_component(event)
        for event in recurring_ical_events.of(calendar).between(since, until):
            start, end = event["DTSTART"].dt, event["DTEND"].dt
            if not isinstance(start, datetime) or _word(event, "X-MICROSOFT-CDO-ALLDAYEVENT") == "TRUE":
                continue
            first = event["RECURRENCE-ID"].dt
            organizer = next(map(_address, _all(event, "ORGANIZER")), "")
            yield Entry(
                key=f"{uid} {first.astimezone(UTC) if isinstance(first, datetime) else first}" if repeats else uid,
                title=" ".join(str(next(iter(_all(event, "SUMMARY")), "")).split())[:180] or "(no title)",
                start=start.astimezone(UTC),
                end=max(start, end).astimezone(UTC),
                invitees=_invitees(event, organizer),
                organizer=organizer,
                sequence=int(event.get("SEQUENCE", 0)),
                cancelled=self.is_cancellation or _word(event, "STATUS") in ("CANCELLED", "CANCELED"),
                free=_word(event, "TRANSP") == "TRANSPARENT",
            )

    def _placed(self, value: Any, zone: tzinfo) -> Any:
        if isinstance(value, tuple):
            return tuple(self._placed(each, zone) for each in value)
        if not isinstance(value, datetime):
            return value
        # Google writes some repeats in UTC, and means them to follow the calendar's own clock.
        return value.astimezone(self.home or UTC) if value.tzinfo else value.replace(tzinfo=zone)


def _series(events: list[Block]) -> dict[str, list[Block]]:
    found = defaultdict(list)
    for event in events:
        uid = event.value("UID") or sha256(str(event).encode()).hexdigest()
        with suppress(ValueError):  # Outlook wraps the UID of an invitation from elsewhere in one of its own.
            uid = bytes.fromhex(wrapped[1]).decode() if (wrapped := _WRAPPED_UID.fullmatch(uid)) else uid
        found[uid].append(event)
    return found


def _may_fall(event: Block, since: datetime, until: datetime) -> bool:
    """Most of a calendar is long past, and need not be parsed."""
    with suppress(ValueError):
        day, margin = date.fromisoformat(event.value("DTSTART")[:8]), timedelta(days=2)
        is_past = day < since.date() - margin and not event.has("RRULE")
        return event.has("RDATE") or not (is_past or day > until.date() + margin)
    return True


def _without_tzid(line: str) -> str:
    """Some writers leave the quotes off a zone's name, though it has a colon in it."""
    return re.sub(r';\s*TZID=(?:"([^"]*)"|(.*?))(?=;[\w-]+=|:[^:]*$)', rf';{_ZONE}="\1\2"', line, flags=re.IGNORECASE)


def _is_local(times: Any) -> bool:
    values = (each.dt[0] if isinstance(each.dt, tuple) else each.dt for each in getattr(times, "dts", [times]))
    return any(isinstance(each, datetime) and not each.tzinfo for each in values)


def _tame(rule: Any, start: date) -> None:
    """Refuse a rule that would never be done, and make its end a true instant."""
    frequency = str(rule.get("FREQ", [""])[0]).upper()
    a_day = {"SECONDLY": 86_400, "MINUTELY": 1440, "HOURLY": 24}.get(frequency, len(rule.get("BYHOUR", [0])))
    interval = int(rule.get("INTERVAL", [1])[0])
    if not frequency or interval < 1:
        raise ValueError("its RRULE cannot be read")
    if a_day * prod(len(rule.get(part, [0])) for part in ("BYMINUTE", "BYSECOND")) > MOST_A_DAY * min(interval, 1440):
        raise ValueError(f"it repeats more often than the limit of {MOST_A_DAY} times a day")
    if isinstance(start, datetime) and (last := rule.get("UNTIL", [None])[0]):
        last = last if isinstance(last, datetime) else datetime.combine(last, time(23, 59, 59))
        last = last.replace(year=2999, day=1) if last.year > 2999 else last
        rule["UNTIL"] = [last.replace(tzinfo=last.tzinfo or start.tzinfo).astimezone(UTC)]


def _invitees(event: Any, organizer: str) -> tuple[Invitee, ...]:
    found = {}
    for each in _all(event, "ATTENDEE"):
        kind, role, status = (str(each.params.get(name, "")).upper() for name in ("CUTYPE", "ROLE", "PARTSTAT"))
        address = _address(each)
        is_a_thing = kind in ("ROOM", "RESOURCE") or address.endswith(".calendar.google.com")
        if address and not is_a_thing and role != "NON-PARTICIPANT":
            found[address] = Invitee(address, role == "OPT-PARTICIPANT", status in ("DECLINED", "DELEGATED"))
    if found and organizer and not organizer.endswith(".calendar.google.com"):
        found.setdefault(organizer, Invitee(organizer))  # Outlook does not list them.
    return tuple(found.values())


def _address(person: Any) -> str:
    """iCloud gives an id of its own, and the address beside it."""
    value = str(person).strip().casefold()
    return value.removeprefix("mailto:") if "@" in value else str(person.params.get("EMAIL", value)).casefold()


def _all(event: Any, name: str) -> list[Any]:
    found = event.get(name, [])
    return found if isinstance(found, list) else [found]


def _word(event: Any, name: str) -> str:
    return str(event.get(name, "")).strip().upper()


@contextmanager
def _noting(faults: list[Fault], event: Block) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # The libraries raise all kinds, and none should cost the other events.
        cause = str(error) if str(error).startswith(("it ", "its ")) else "its times or repeats make no sense"
        faults.append(Fault(event.number, f"the event {event.value('SUMMARY')[:80]!r} is left out: {cause}"))


@contextmanager
def _at_most(seconds: float) -> Iterator[None]:
    """Of the processor's time. A rule for every 30 February would be searched until the year 9999."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return

    def stop(*_: object) -> None:
        raise RuntimeError(f"its repeats take more than the limit of {seconds} seconds to work out")

    signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
