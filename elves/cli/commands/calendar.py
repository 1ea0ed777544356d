"""`friday calendar`: the meetings in an iCalendar file, as Friday reads them."""

import asyncio
import json
import sys
from argparse import Namespace
from datetime import date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from elves.errors import BadInputError, printable, require
from elves.formats.calendars import require_readers
from elves.formats.calendars.blocks import UnreadableError, cut, read_file
from elves.formats.calendars.model import Entry
from elves.formats.spelling.addresses import read_addresses
from elves.formats.spelling.times import read_day
from elves.formats.spelling.zones import local_zone, note_on_zone, read_zone

MOST_DAYS = 3660
MOST_NAMED = 6
"""How many of a meeting's invitees are listed by address."""


def main(args: Namespace) -> None:
    require_readers()
    from elves.formats.calendars.entries import read

    try:
        zone = ZoneInfo(read_zone(args.timezone) if args.timezone else local_zone())
        first = read_day(args.first) if args.first else datetime.now(zone).date()
        last = read_day(args.last) if args.last else first + timedelta(days=7)
    except ValueError as error:
        raise BadInputError(str(error)) from None
    try:
        addresses = tuple(address for each in args.addresses for address in read_addresses(each))
    except ValueError as error:
        raise BadInputError(f"--as {error}") from None
    if not 0 < (last - first).days <= MOST_DAYS:
        raise BadInputError(f"--to must be from 1 to {MOST_DAYS:,} days after --from: its own day is left out")

    name = "the calendar" if "://" in args.file else args.file  # An address is a secret.
    try:
        blocks = cut(_content(args.file, args.user_agent))
        contents = read(blocks, datetime.combine(first, time(), zone), datetime.combine(last, time(), zone), zone)
    except UnreadableError as error:
        raise BadInputError(f"{name}: {error}") from None
    warnings = [f"{name}:{fault.line}: {fault.cause}" for fault in contents.faults]
    if args.timezone and (note := note_on_zone(zone.key)):
        warnings.append(note)
    if not blocks.is_whole:
        warnings.append(f"{name}: it is cut short, so meetings may be missing")
    for warning in warnings:
        print(printable(warning), file=sys.stderr)

    entries = [each for each in contents.entries if not each.cancelled and not each.declined_by(addresses)]
    if args.json:
        print(json.dumps([_as_json(each, zone) for each in entries]))
    else:
        _show(entries, zone, first, last)


def _content(source: str, user_agent: str | None) -> bytes:
    if "://" not in source:
        return read_file(Path(source))
    require("httpx", "fetching a calendar needs httpx", "live")
    from elves.calendars.fetching import Fetcher

    return asyncio.run(Fetcher(source, user_agent=user_agent).fetch()) or b""


def _as_json(entry: Entry, zone: ZoneInfo) -> dict[str, object]:
    times = {"start": entry.start.astimezone(zone).isoformat(), "end": entry.end.astimezone(zone).isoformat()}
    return {**times, "title": entry.title, "attendees": entry.attendees}


def _show(entries: list[Entry], zone: ZoneInfo, first: date, last: date) -> None:
    for entry in entries:
        start = entry.start.astimezone(zone)
        end = entry.end.astimezone(zone)
        invitees = [each for each in entry.invitees if not each.declined]
        details = [f"{each.address} (optional)" if each.optional else each.address for each in invitees[:MOST_NAMED]]
        if len(invitees) > MOST_NAMED:
            details.append(f"{len(invitees) - MOST_NAMED} more")
        if entry.free:
            details.append("marked free")
        print(printable(f"{start:%a %Y-%m-%d %H:%M}-{end:%H:%M}  {entry.title}  {', '.join(details)}".rstrip()))
    events = "event" if len(entries) == 1 else "events"
    print(f"{len(entries):,} timed {events} from {first} up to {last}, in {zone.key}")
