"""Keeps each calendar fresh, and its last good copy in use whenever it cannot be had."""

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
from elves.live.desired_bookings import name_of
from elves.live.group import Group
from elves.runtime.host import LONGEST_NAP
from elves.workers import workers

BEHIND, AHEAD = timedelta(days=1), timedelta(days=15)
REREAD = 6 * 3600
"""Seconds after which a calendar that has not changed is read again, for the days that have come into view."""
LOOK_AT_FILES = 5
MOST_NAMED = 5


class Source:
    def __init__(self, who: str, address: str, name: str, group: Group, folder: Path | None) -> None:
        self.who, self.name, self._address = who, name, address
        self.path = None if "://" in address else group.folder / Path(address).expanduser()
        self.copy = folder / f"{name_of(who, address)}.ics" if folder else None
        self.contents: Contents | None = None
        self.trouble = ""
        self.digest, self.read_at = "", 0.0
        self._seen: object = None

    async def fetch(self) -> bytes:
        if not self.path:
            return await fetch(self._address)
        return await asyncio.to_thread(read_file, self.path)

    def is_untouched(self) -> bool:
        with suppress(OSError):
            if self.path and (status := self.path.stat()):
                before, self._seen = self._seen, (status.st_ino, status.st_size, status.st_mtime_ns)
                return before == self._seen
        self._seen = None
        return False


class Calendars:
    def __init__(self, group: Group, folder: Path | None) -> None:
        """`folder` keeps the last good copies."""
        self.group, self.merged_events = group, list[MergedEvent]()
        self.sources = [
            Source(who, each.get_secret_value(), "calendar" + f" {number}" * (len(member.calendar) > 1), group, folder)
            for who, member in group.people.items()
            for number, each in enumerate(member.calendar, start=1)
        ]
        self._stack = ExitStack()
        self._pool = self._stack.enter_context(workers(1, _stand_back))

    def close(self) -> None:
        self._stack.close()

    async def recall(self) -> None:
        """Begin from the last good copies, which takes no network."""
        for source in self.sources:
            await self._fall_back(source)
        self._gather()

    async def keep_fresh(self, source: Source, report: Callable[[Source], None]) -> None:
        every = self.group.file.refresh_minutes * 60
        every = min(every, LOOK_AT_FILES) if source.path else every
        while True:
            began = time.time()
            if not source.is_untouched() or not 0 <= began - source.read_at < REREAD:
                await self.refresh(source)
                report(source)
            await _nap(began, every)

    async def refresh(self, source: Source) -> None:
        before = source.contents
        try:
            data = await source.fetch()
            digest = await asyncio.to_thread(_digest, data)
            if digest != source.digest or not 0 <= time.time() - source.read_at < REREAD:
                source.contents = await self._read(data, source.copy)
                source.digest, source.read_at = digest, time.time()
            assert source.contents
            faults = [f"On line {each.line}, {each.cause}." for each in source.contents.faults]
            faults[MOST_NAMED:] = [f"So are {len(faults) - MOST_NAMED} more."] * (len(faults) > MOST_NAMED)
            source.trouble = f"Your {source.name} has a fault, and the rest of it is in use. {' '.join(faults)}" * bool(
                faults
            )
        except UnreadableError as error:
            if not 0 <= time.time() - source.read_at < REREAD:
                await self._fall_back(source)
            then = "Friday goes on with the last good copy" if source.contents else "Friday has no earlier copy of it"
            source.trouble = f"Your {source.name} cannot be used: {error}. {then}."
        if source.contents != before:
            self._gather()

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
            self._pool = self._stack.enter_context(workers(1, _stand_back))
            raise UnreadableError("the process that was reading it was killed") from None

    def _gather(self) -> None:
        owners = {}
        for who, member in self.group.people.items():
            read = [each.contents for each in self.sources if each.who == who and each.contents]
            entries = [entry for each in read for entry in each.entries] if read else None
            owners[who] = Owner(tuple(member.email), entries, member.unlisted)
        self.merged_events = merge_copies(owners)


async def _nap(since: float, seconds: float) -> None:
    """By the wall's clock, which goes on while the machine sleeps."""
    while 0 <= (waited := time.time() - since) < seconds:  # noqa: ASYNC110
        await asyncio.sleep(min(seconds - waited, LONGEST_NAP))


def _stand_back() -> None:
    if hasattr(os, "nice"):
        os.nice(5)


def _digest(data: bytes) -> str:
    """Google stamps every event with the time of the download."""
    return sha256(re.sub(rb"\nDTSTAMP:\w+", b"", data)).hexdigest()


def _read(data: bytes, zone: str, copy: Path | None) -> Contents:
    """This runs in a process of its own, so that no decision waits for it."""
    blocks, now = cut(data), datetime.now(UTC)
    if not blocks.is_whole:
        raise UnreadableError("it is cut short")
    contents = read(blocks, now - BEHIND, now + AHEAD, ZoneInfo(zone))
    if copy:
        try:
            write_private(copy, str(blocks))
        except OSError as error:
            raise UnreadableError(f"a copy of it cannot be kept ({error.strerror})") from None
    return contents
