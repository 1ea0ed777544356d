"""The people of a group file: what they are called, where their messages go, and when they are away."""

import asyncio
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

from elves.approvals.rules.duty import UNREAD_CALENDAR
from elves.approvals.rules.request import Away, Person
from elves.calendars.absences import may_be_theirs
from elves.calendars.source import Source
from elves.errors import BadInputError, suggestion
from elves.formats.calendars.blocks import UnreadableError, cut, read_file
from elves.formats.calendars.entries import read
from elves.formats.calendars.model import Absence
from elves.formats.names import fold
from elves.group.load import Group
from elves.group.names import names_for
from elves.workers import on_its_own_thread

CALENDAR_SECONDS = 10
"""A question waits no longer than this for a calendar."""


class Directory:
    def __init__(self, group: Group, state: Path) -> None:
        self.group = group
        self.copies = state / "calendars"

    def id_of(self, name: str) -> str:
        """A person may be named by their id or by any of their e-mail addresses. Raises BadInputError."""
        for who, member in self.group.people.items():
            if fold(name) in (fold(who), *member.email):
                return who
        hint = suggestion(name, self.group.people) or f"; the people file has {', '.join(self.group.people)}"
        raise BadInputError(f"unknown person {name[:80]!r}{hint}")

    def urls(self, who: str) -> list[str]:
        member = self.group.people.get(who)
        return [url.get_secret_value() for url in member.notify] if member else []

    async def person(self, who: str, within: float) -> tuple[Person, list[str]]:
        """The `Person` to store with a request, and a sentence on each of their calendars that could not be read."""
        member = self.group.people[who]
        zone = self.group.zone_of(who)
        now = datetime.now(UTC)
        until = now + timedelta(seconds=within, days=1)
        quiet_hours = self.group.quiet_hours_of(who)
        nights = quiet_hours.periods(now, until) if quiet_hours else []
        away = [Away(start=start.timestamp(), end=end.timestamp(), why="asleep") for start, end in nights]
        troubles = []
        for address in member.calendar:
            absences, trouble = await _absences(Source(who, address, "calendar", self.copies), zone, now, until)
            theirs = (each for each in absences if may_be_theirs(each, member.email, names_for(self.group, who)))
            away += [
                Away(start=each.start.timestamp(), end=each.end.timestamp(), why="out of office") for each in theirs
            ]
            troubles += [f"{UNREAD_CALENDAR}: {trouble}"] if trouble else []
        person = Person(
            id=who,
            name=self.group.voice("").name(who),
            emails=tuple(member.email),
            has_notify=bool(member.notify),
            away=tuple(sorted(away, key=lambda each: each.start)),
        )
        return person, troubles


async def _absences(source: Source, zone: ZoneInfo, since: datetime, until: datetime) -> tuple[list[Absence], str]:
    """The calendar's absences, and why some may be missing, if so.

    If the calendar cannot be fetched, the absences are those in `friday serve`'s last good copy.
    """

    def in_calendar(data: bytes) -> tuple[list[Absence], str]:
        blocks = cut(data)
        contents = read(blocks, since, until, zone)
        if not blocks.is_whole:
            return contents.absences, "it stops before its end"
        return contents.absences, next((each.cause for each in contents.faults if each.may_be_an_absence), "")

    try:
        async with asyncio.timeout(CALENDAR_SECONDS):
            return await on_its_own_thread(partial(in_calendar, await source.fetch() or b""))
    except (UnreadableError, TimeoutError) as error:
        trouble = str(error) or f"it took more than {CALENDAR_SECONDS} seconds"
    with suppress(UnreadableError):
        if source.copy:
            absences, _ = await on_its_own_thread(partial(in_calendar, read_file(source.copy)))
            return absences, trouble
    return [], trouble
