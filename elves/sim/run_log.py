"""The log of a run that has a state folder. The file there gets a line only once the journal has committed it.

One commit takes three steps:

1. The file, with the lines of earlier commits, is synced to the disk.
2. The journal commits the new state, the log's new length, and the lines that were held back since the last commit.
3. Those lines are appended to the file.

So a crash may leave the file short of the last commit's lines, and the journal then supplies them. It never leaves the
file with a line that the resumed run might contradict.
"""

import os
from contextlib import suppress
from itertools import count
from pathlib import Path

import structlog

from broker.journal import JournalWriteError, RefusedJournalError
from elves.formats.log import EventLog, read_lines
from elves.runtime.clocks import ClockState
from elves.runtime.state import StateDirectory
from team.events import Line

log = structlog.get_logger()


class RunLog(EventLog):
    _kept: Path | None = None
    """The path of the log file in the state folder."""

    def open(self, state: StateDirectory | None, copy: Path | None, clock: ClockState, starts_over: bool) -> list[Line]:
        """Start writing to the log in the state folder, and to `copy`, the user's own file.

        Lines go to `copy` at once, without waiting for a commit. Returns the lines that have been committed so far.
        """
        committed = b""
        lines: list[Line] = []
        if state:
            found = b"" if starts_over else _bytes_in(state.log)
            last_lines = clock.last_lines.encode()
            self._synced = clock.logged - len(last_lines)
            committed = found[: self._synced] + last_lines
            lines = _checked(state.log, committed, clock.logged)
            if tail := found[clock.logged :]:
                _set_aside(tail, state.log)
            self._open(state.log, "ab").truncate(self._synced)
            self._append(state.log, last_lines)
            self._kept = state.log
            self._durable = state.log if state.durable else None
        if copy and not (state and copy.resolve() == state.log.resolve()):
            self._open(copy, "wb")
            self._append(copy, committed)
        self.length = len(committed)
        return lines

    def release(self) -> None:
        """Append the held-back lines to the file. Call this after each commit."""
        if self._kept and self.held_back:
            self._append(self._kept, self.held_back)
            self.held_back = b""

    def _store(self, path: Path, data: bytes) -> None:
        if path == self._kept:
            self.held_back += data
        else:
            super()._store(path, data)


def _bytes_in(path: Path) -> bytes:
    with suppress(OSError):
        return path.read_bytes()
    return b""


def _checked(path: Path, data: bytes, length: int) -> list[Line]:
    if len(data) < length:
        raise RefusedJournalError(path, "the log is missing, or shorter than the journal beside it says")
    lines, damaged = read_lines(data)
    if damaged:
        raise RefusedJournalError(path, f"line {damaged[0]:,} of the log is damaged")
    return lines


def _set_aside(tail: bytes, kept: Path) -> None:
    """Move lines that the journal does not know of to a new file. Older releases wrote lines before committing."""
    names = (kept.with_name(f"log-replaced-{number}.jsonl") for number in count(1))
    path = next(each for each in names if not each.exists())
    try:
        with path.open("xb") as file:
            file.write(tail)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise JournalWriteError(path, error) from None
    log.warning(
        "log_tail_replaced",
        lines=len(tail.splitlines()),
        file=str(path),
    )
