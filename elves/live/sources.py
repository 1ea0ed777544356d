"""Keeps each calendar fresh, and falls back on its last good copy whenever it cannot be fetched or read."""

import asyncio
import os
import re
import time
from collections.abc import Callable
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta
from hashlib import sha256
from pathlib import Path
from zoneinfo import ZoneInfo

from broker.access import write_private
from elves.formats.calendars.blocks import UnreadableError, cut, read_file
from elves.formats.calendars.entries import read
from elves.formats.calendars.fetching import fetch
from elves.formats.calendars.merging import MergedEvent, Owner, merge_copies
from elves.formats.calendars.model import Contents
from elves.live.desired_bookings import digest_of
from elves.live.group import Group
from elves.runtime.host import LONGEST_NAP
from elves.workers import workers

BEHIND = timedelta(days=1)
AHEAD = timedelta(days=15)
REREAD = 6 * 3600
"""Seconds after which a calendar that has not changed is read again, for the days that have come into view."""
FILE_POLL_SECONDS = 5
MOST_NAMED = 5
"""How many of a calendar's faults are described to its owner."""


class Source:
    def __init__(self, who: str, address: str, name: str, group: Group, folder: Path | None) -> None:
        self.who = who
        self.name = name
        self._address = address
        self.path = None if "://" in address else group.folder / Path(address).expanduser()
        self.copy = folder / f"{digest_of(who, address)}.ics" if folder else None
        self.contents: Contents | None = None
        self.trouble = ""
        self.digest = ""
        self.read_at = 0.0
        self._seen: object = None

    async def fetch(self) -> bytes:
        if not self.path:
            return await fetch(self._address)
        return await asyncio.to_thread(read_file, self.path)

    def is_due_for_rereading(self) -> bool:
        """True also if the clock has been set back since the last reading."""
        return not 0 <= time.time() - self.read_at < REREAD

    def is_untouched(self) -> bool:
        """Whether this is a file that has not changed since the last call."""
        with suppress(OSError):
            if self.path:
                status = self.path.stat()
                before = self._seen
                self._seen = status.st_ino, status.st_size, status.st_mtime_ns
                return before == self._seen
        self._seen = None
        return False


class Calendars:
    def __init__(self, group: Group, folder: Path | None) -> None:
        """`folder` keeps the last good copies."""
        self.group = group
        self.merged_events: list[MergedEvent] = []
        self.sources: list[Source] = []
        for who, member in group.people.items():
            for number, address in enumerate(member.calendar, start=1):
                name = f"calendar {number}" if len(member.calendar) > 1 else "calendar"
                self.sources.append(Source(who, address.get_secret_value(), name, group, folder))
        self._stack = ExitStack()
        self._pool = self._stack.enter_context(workers(1, _lower_priority))

    def close(self) -> None:
        self._stack.close()

    async def load_copies(self) -> None:
        """Begin from the last good copies, which takes no network."""
        for source in self.sources:
            await self._fall_back(source)
        self._merge()

    async def keep_fresh(self, source: Source, report: Callable[[Source], None]) -> None:
        every = self.group.file.refresh_minutes * 60
        every = min(every, FILE_POLL_SECONDS) if source.path else every
        while True:
            began = time.time()
            if not source.is_untouched() or source.is_due_for_rereading():
                await self.refresh(source)
                report(source)
            await _sleep(began, every)

    async def refresh(self, source: Source) -> None:
        before = source.contents
        try:
            data = await source.fetch()
            digest = await asyncio.to_thread(_digest, data)
            if digest != source.digest or source.is_due_for_rereading():
                source.contents = await self._read(data, source.copy)
                source.digest = digest
                source.read_at = time.time()
            assert source.contents
            source.trouble = _describe_faults(source.name, source.contents)
        except UnreadableError as error:
            if source.is_due_for_rereading():
                await self._fall_back(source)
            then = "Friday goes on with the last good copy" if source.contents else "Friday has no earlier copy of it"
            source.trouble = f"Your {source.name} cannot be used: {error}. {then}."
        if source.contents != before:
            self._merge()

    async def _fall_back(self, source: Source) -> None:
        source.read_at = time.time()
        with suppress(UnreadableError):
            if source.copy and source.copy.exists():
                source.contents = await self._read(await asyncio.to_thread(read_file, source.copy), None)

    async def _read(self, data: bytes, copy: Path | None) -> Contents:
        try:
            return await asyncio.wrap_future(self._pool.submit(_read, data, self.group.file.timezone, copy))
        except BrokenProcessPool:
            self._stack.close()
            self._pool = self._stack.enter_context(workers(1, _lower_priority))
            raise UnreadableError("the process that was reading it was killed") from None

    def _merge(self) -> None:
        owners = {}
        for who, member in self.group.people.items():
            read = [each.contents for each in self.sources if each.who == who and each.contents]
            entries = [entry for each in read for entry in each.entries] if read else None
            owners[who] = Owner(tuple(member.email), entries, member.unlisted)
        self.merged_events = merge_copies(owners)


def _describe_faults(name: str, contents: Contents) -> str:
    if not contents.faults:
        return ""
    sentences = [f"On line {each.line}, {each.cause}." for each in contents.faults[:MOST_NAMED]]
    if len(contents.faults) > MOST_NAMED:
        sentences.append(f"So are {len(contents.faults) - MOST_NAMED} more.")
    return f"Your {name} has a fault, and the rest of it is in use. {' '.join(sentences)}"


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


def _read(data: bytes, zone: str, copy: Path | None) -> Contents:
    """This runs in a process of its own, so that no decision waits for it."""
    blocks = cut(data)
    now = datetime.now(UTC)
    if not blocks.is_whole:
        raise UnreadableError("it is cut short")
    contents = read(blocks, now - BEHIND, now + AHEAD, ZoneInfo(zone))
    if copy:
        try:
            write_private(copy, str(blocks))
        except OSError as error:
            raise UnreadableError(f"a copy of it cannot be kept ({error.strerror})") from None
    return contents
