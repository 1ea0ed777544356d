"""`friday serve --check`: reads the calendars once, tries each login for writing, and lists the coming meetings."""

import asyncio
from contextlib import closing
from datetime import UTC, datetime
from functools import partial
from zoneinfo import ZoneInfo

import structlog

from elves.calendars.write_back import UNREACHABLE, probe
from elves.errors import BadInputError, printable
from elves.group.load import Group
from elves.live.adapters.sources import Calendars
from elves.workers import in_a_thread

log = structlog.get_logger()


async def check(group: Group) -> None:
    with closing(Calendars(group, None)) as calendars:
        await asyncio.gather(*map(calendars.refresh, calendars.sources))
    coming = [each for each in calendars.merged_events if each.start > datetime.now(UTC)]
    for each in coming:
        people = [f"{who}*" if who in each.essential else who for who in each.members]
        if each.outsiders:
            people.append(f"{each.outsiders} from outside")
        if each.is_online:
            people.append("online")
        start = each.start.astimezone(ZoneInfo(group.file.timezone))
        print(printable(f"{start:%a %Y-%m-%d %H:%M}  {each.title}  {', '.join(people)}"))
    print(f"{len(coming)} {'meeting' if len(coming) == 1 else 'meetings'} in the next 15 days.", end=" ")
    print(
        "A star marks someone whom it needs." if coming else "An event is one if it lists others, or with `unlisted`."
    )
    for who, member in group.people.items():
        entries = [
            entry for each in calendars.sources if each.who == who and each.contents for entry in each.contents.entries
        ]
        invited = {each.address for entry in entries for each in entry.invitees}
        if invited and invited.isdisjoint(member.email):
            log.warning("email_never_invited", agent=who)
    for source in calendars.sources:
        for fault in source.faults.values():
            log.warning("calendar_event_skipped", calendar=source.name, cause=fault, agent=source.who)
    unusable = [f"{each.who}: {each.trouble}" for each in calendars.sources if not each.contents]
    if faults := [*unusable, *await _try_write_backs(group)]:
        raise BadInputError(*faults)


async def _try_write_backs(group: Group) -> list[str]:
    """Say which logins work, and return a fault for each of the others."""
    targets = {who: member.write_back.address for who, member in group.people.items() if member.write_back}
    results = await asyncio.gather(*(in_a_thread(partial(probe, each), UNREACHABLE) for each in targets.values()))
    faults = []
    for who, result in zip(targets, results, strict=True):
        if result.failure:
            faults.append(f"{who}: Friday could not write to the calendar in 'write_back': {result.failure}.")
        else:
            updates = "sends" if result.is_scheduling else "does not send"
            print(printable(f"{who}: the login in 'write_back' works. Its server {updates} updates to attendees."))
    return faults
