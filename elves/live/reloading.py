"""Serves a group, and reloads its file when it changes. If the new version is faulty, the last good one stays."""

import asyncio
import re
from collections.abc import Callable, Coroutine, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import structlog

from broker.address import BrokerError
from broker.supervisor import SupervisionError
from elves.errors import BadInputError, RunError
from elves.group.load import Group, load_group
from elves.runtime.health import Health
from elves.runtime.host import first_of

POLL = 1
"""Seconds between checks. A file is read only once it has not changed for this long, to avoid half-saved files."""
ON_TRIAL = 40
"""A failure within this many seconds of a reload is blamed on the new file. Connecting to a broker can take 30."""
_MAY_HOLD_A_SECRET = re.compile(rb"(?i)pass|://")
_QUOTED = re.compile(r"""(?<!\w)['"].*['"]|\*\S+""")

log = structlog.get_logger()


class GroupFileWatcher:
    """Reloads the group file by stopping the service and starting it again. All lasting state is in the journals."""

    def __init__(self, path: Path, group: Group, health: Health) -> None:
        self.path = path
        self.group = group
        self.health = health
        self._read = self._content()

    async def serve(self, serve: Callable[[Group], Coroutine[Any, Any, None]]) -> None:
        """Runs until cancelled."""
        loop = asyncio.get_running_loop()
        last_good = None
        self.health.note("group_file", "")
        while True:
            serving = self.group
            began = loop.time()
            try:
                await first_of(serve(serving), self._next_version())
            except (RunError, BrokerError, SupervisionError) as error:
                if last_good is None or loop.time() > began + ON_TRIAL:
                    raise
                self._refuse([f"{self.path}: {error}"])
                self.group = last_good
                last_good = None
            else:
                last_good = serving

    async def _next_version(self) -> None:
        """Wait until the file has changed and is valid, and store the result in `group`."""
        seen = self._read
        while True:
            await asyncio.sleep(POLL)
            before, seen = seen, self._content()
            if seen != before or seen == self._read:
                continue
            self._read = seen
            try:
                self.group = await asyncio.to_thread(load_group, self.path)
            except BadInputError as error:
                self._refuse(list(error.args))
                continue
            for note in self.group.notes:
                log.warning("file_note", note=note)
            self.health.note("group_file", "")
            log.info("group_file_reloaded", path=str(self.path))
            return

    def _content(self) -> tuple[int, ...]:
        with suppress(OSError):
            status = self.path.stat()
            return status.st_ino, status.st_size, status.st_mtime_ns
        return ()

    def _refuse(self, faults: list[str]) -> None:
        for fault in faults:
            log.error("group_file_fault", cause=fault)
        self.health.note(
            "group_file", f"Friday goes on with the last good version. {without_secrets(self.path, faults)}"
        )
        log.warning("group_file_refused", path=str(self.path))


def without_secrets(path: Path, faults: Iterable[str]) -> str:
    """The faults as one cause for `--status`. A fault may quote its line, as in "unknown key 'password swordfish'"."""
    lines: list[bytes] = []
    with suppress(OSError):
        lines = path.read_bytes().replace(b"\0", b"").splitlines()  # UTF-16 pads each letter with a zero.
    risky = tuple(f"{path}:{number}:" for number, line in enumerate(lines, start=1) if _MAY_HOLD_A_SECRET.search(line))
    return "; ".join(_QUOTED.sub("…", each) if each.startswith(risky) else each for each in faults)
