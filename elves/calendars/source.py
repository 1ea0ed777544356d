"""One calendar of one person: how to fetch it, and what is known of its last reading."""

import asyncio
import os
import time
from contextlib import suppress
from pathlib import Path

from elves.calendars.address import CalendarAddress
from elves.calendars.fetching import Fetcher
from elves.formats.calendars.blocks import read_file
from elves.formats.calendars.model import Contents
from elves.formats.names import digest_of

REREAD = 6 * 3600
"""Seconds after which an unchanged calendar is read again, because the range of days that Friday reads has moved on."""
MOST_FAULTS = 200


class Source:
    def __init__(self, who: str, address: CalendarAddress, name: str, folder: Path | None) -> None:
        self.who = who
        self.name = name
        self.address = address.text
        self.path = address.path
        self.place = os.path.realpath(address.path) if address.path else address.text
        """The real path or the URL. Two people share a calendar if their sources have the same `place`."""
        self.fetcher = Fetcher(address.text, address.login, address.user_agent)
        self.copy = folder / f"{digest_of(who, address.text)}.ics" if folder else None
        self.contents: Contents | None = None
        self.cause = ""
        """Why the calendar cannot be used just now, if it cannot."""
        self.failing_since: float | None = None
        self.digest = ""
        self.refused = "", ""
        """The digest of the last download that could not be read, and why not."""
        self.read_at = 0.0
        self._seen: object = None

    @property
    def trouble(self) -> str:
        """The `cause` in words for the calendar's owner, or ""."""
        then = "Friday goes on with the last good copy" if self.contents else "Friday has no earlier copy of it"
        return f"{self.unusable}: {self.cause}. {then}." if self.cause else ""

    @property
    def unusable(self) -> str:
        """How `trouble` begins, whatever the cause."""
        return f"Your {self.name} cannot be used"

    @property
    def faults(self) -> dict[str, str]:
        """A sentence about each event that could not be read, under a key that does not depend on its line number."""
        faults = self.contents.faults[:MOST_FAULTS] if self.contents else []
        return {digest_of(self.name, each.uid, each.cause): f"On line {each.line}, {each.cause}." for each in faults}

    async def fetch(self) -> bytes | None:
        """The calendar's bytes, or None if the server says that nothing has changed."""
        if self.path:
            return await asyncio.to_thread(read_file, self.path)
        return await self.fetcher.fetch(only_if_changed=not (self.trouble or self.is_due_for_rereading()))

    def is_due_for_rereading(self) -> bool:
        """Whether the last reading is too old, or is in the future because the clock has been set back."""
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
