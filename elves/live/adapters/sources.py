"""Keeps each calendar fresh, and falls back on its last good copy whenever it cannot be fetched or read."""

import asyncio
import os
import re
import time
from collections.abc import Callable
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from hashlib import sha256
from pathlib import Path
from zoneinfo import ZoneInfo

from broker.access import write_private
from elves.calendars.absences import is_surely_theirs
from elves.calendars.source import Source
from elves.formats.calendars.blocks import UnreadableError, cut, read_file
from elves.formats.calendars.entries import read, read_later
from elves.formats.calendars.merging import MergedEvent, Owner
from elves.formats.calendars.model import Absence, Contents, Entry
from elves.group.load import Group
from elves.group.names import names_for
from elves.live.agents.own_writes import OwnWrite, OwnWrites
from elves.runtime.host import LONGEST_NAP
from elves.workers import workers

BEHIND = timedelta(days=1)
AHEAD = timedelta(days=15)
FILE_POLL_SECONDS = 5
LASTING_REFRESHES = 6
"""A calendar's owner is told of a failure once it has lasted this many refreshes, or `LONGEST_UNTOLD` seconds."""
LONGEST_UNTOLD = 3600


class Calendars:
    def __init__(self, group: Group, folder: Path | None, writes: dict[str, OwnWrite] | None = None) -> None:
        """`folder` keeps the last good copies, and `writes` what Friday has written to the calendars."""
        self.group = group
        self.own_writes = OwnWrites({} if writes is None else writes)
        self.merged_events: list[MergedEvent] = []
        self.later_events: list[MergedEvent] = []
        """Those after the days ahead. They show that a meeting was put off, and not cancelled."""
        self.sources: list[Source] = []
        for who, member in group.people.items():
            for number, address in enumerate(member.calendar, start=1):
                name = f"calendar {number}" if len(member.calendar) > 1 else "calendar"
                self.sources.append(Source(who, address, name, folder))
        self._refreshing = {source: asyncio.Lock() for source in self.sources}
        self._stack = ExitStack()
        self._pool = self._stack.enter_context(workers(1, _lower_priority))

    def close(self) -> None:
        self._stack.close()

    async def load_copies(self) -> None:
        """Load the last good copies from disk, without using the network."""
        for source in self.sources:
            await self._fall_back(source)
        self.merge()

    async def keep_fresh(self, source: Source, report: Callable[[Source], None]) -> None:
        every = self.group.file.refresh_minutes * 60
        every = min(every, FILE_POLL_SECONDS) if source.path else every
        while True:
            began = time.time()
            if not source.is_untouched() or source.is_due_for_rereading() or source.trouble:
                await self.refresh(source)
                report(source)
            await _sleep(began, max(every, source.fetcher.not_before - began))

    def has_lasted(self, source: Source) -> bool:
        """Whether a calendar has been failing for long enough to tell its owner. Brief outages are common."""
        if source.failing_since is None:
            return False
        lasting = min(LASTING_REFRESHES * self.group.file.refresh_minutes * 60, LONGEST_UNTOLD)
        return source.contents is None or time.time() - source.failing_since >= lasting

    async def refresh(self, source: Source) -> None:
        async with self._refreshing[source]:  # Otherwise a slow download could replace a newer one.
            await self._refresh(source)

    async def _refresh(self, source: Source) -> None:
        before = source.contents
        try:
            if (data := await source.fetch()) is not None:
                await self._take(source, data)
            source.cause = ""
            source.failing_since = None
        except UnreadableError as error:
            if source.is_due_for_rereading():
                await self._fall_back(source)
            source.cause = str(error)
            source.failing_since = source.failing_since or time.time()
        if source.contents != before:
            self.merge()

    async def _take(self, source: Source, data: bytes) -> None:
        digest = await asyncio.to_thread(_digest, data)
        if digest == source.refused[0]:  # Parsing the same bad data again could take another minute.
            raise UnreadableError(source.refused[1])
        if digest != source.digest or source.is_due_for_rereading():
            try:
                source.contents = await self._read(source, data, source.copy)
            except UnreadableError as error:
                source.refused = digest, str(error)
                raise
            source.digest = digest
            source.read_at = time.time()

    async def _fall_back(self, source: Source) -> None:
        source.read_at = time.time()
        source.refused = "", ""
        with suppress(UnreadableError):
            if source.copy and source.copy.exists():
                source.contents = await self._read(source, await asyncio.to_thread(read_file, source.copy), None)

    async def _read(self, source: Source, data: bytes, copy: Path | None) -> Contents:
        zone = self.group.zone_of(source.who).key
        try:
            return await asyncio.wrap_future(self._pool.submit(_read, data, datetime.now(UTC), zone, copy))
        except BrokenProcessPool:
            self._stack.close()
            self._pool = self._stack.enter_context(workers(1, _lower_priority))
            raise UnreadableError("the process that was reading it was killed") from None
        except UnreadableError:
            raise
        except Exception as error:  # No calendar may stop the service.
            raise UnreadableError(f"it could not be read ({type(error).__name__})") from None

    def merge(self) -> None:
        owners = {}
        for who, member in self.group.people.items():
            read = [each for each in self.sources if each.who == who and each.contents]
            entries = [entry for each in read for entry in self._own_entries(each)] if read else None
            absences = [absence for each in read for absence in self._own_absences(each)]
            owners[who] = Owner(tuple(member.email), entries, member.unlisted, absences)
        now = datetime.now(UTC)
        merged = self.own_writes.merge(owners, now)
        self.merged_events = [each for each in merged if each.start < now + AHEAD]
        self.later_events = merged[len(self.merged_events) :]

    def _own_entries(self, source: Source) -> list[Entry]:
        """The events that count as this person's. In a shared calendar, an event that leaves them out does not."""
        entries = source.contents.entries + source.contents.later if source.contents else []
        is_shared = self._is_shared(source)
        addresses = tuple(self.group.people[source.who].email)
        return [each for each in entries if not (is_shared and each.leaves_out(addresses))]

    def _own_absences(self, source: Source) -> list[Absence]:
        absences = source.contents.absences if source.contents else []
        addresses = self.group.people[source.who].email
        names = names_for(self.group, source.who)
        return [each for each in absences if is_surely_theirs(each, addresses, self._is_shared(source), names)]

    def _is_shared(self, source: Source) -> bool:
        return any(each.place == source.place and each.who != source.who for each in self.sources)


async def _sleep(since: float, seconds: float) -> None:
    """Sleep by the wall clock which, unlike asyncio's, goes on while the machine is suspended."""
    while 0 <= (waited := time.time() - since) < seconds:  # noqa: ASYNC110
        await asyncio.sleep(min(seconds - waited, LONGEST_NAP))


def _lower_priority() -> None:
    if hasattr(os, "nice"):
        os.nice(5)


def _digest(data: bytes) -> str:
    """A digest without the DTSTAMP lines, since Google stamps every event with the time of the download."""
    return sha256(re.sub(rb"\nDTSTAMP:\w+", b"", data)).hexdigest()


def _read(data: bytes, now: datetime, zone: str, copy: Path | None) -> Contents:
    """This runs in a process of its own, so that no decision waits for it."""
    blocks = cut(data)
    if not blocks.is_whole:
        raise UnreadableError("it is cut short")
    contents = read(blocks, now - BEHIND, now + AHEAD, ZoneInfo(zone))
    contents = replace(contents, later=read_later(blocks, now + AHEAD, ZoneInfo(zone)))
    if copy:
        try:
            write_private(copy, str(blocks))
        except OSError as error:
            raise UnreadableError(f"a copy of it cannot be kept ({error.strerror})") from None
    return contents
