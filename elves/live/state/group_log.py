"""A real group's log. It continues across restarts, is never truncated, and is archived as it grows."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta

import structlog

from broker.journal import RefusedJournalError
from elves.formats.log import HEADINGS, EventLog, encode, read_lines
from elves.live.state.log_files import LogFiles
from team.events import Line

ARCHIVED_AFTER = timedelta(days=7)
LEAST_ARCHIVED = 1_000_000
"""The current file is archived once it is `ARCHIVED_AFTER` old and has at least this many bytes."""
RETRY_AFTER = timedelta(hours=1)

log = structlog.get_logger()


class GroupLog(EventLog):
    def __init__(self, files: LogFiles) -> None:
        super().__init__()
        self.files = files
        self._archived = 0
        """How many of the log's bytes are not in the current file."""
        self._not_archived_before: datetime | None = None
        self._already_written = Counter[str]()
        """Lines that reached the file before a crash, but not the journal. They are skipped when they come again."""

    def open_current(self) -> None:
        self.files.settle()
        self._archived = self.files.extent().length
        self._not_archived_before = None
        self.append_to(self.files.current, self._archived)

    def resume(self, recorded: int, now: datetime) -> list[Line]:
        """Reopen the log, and return the lines that still matter among its first `recorded` bytes.

        `recorded` is the length of the log according to the journal.
        """
        self.open_current()
        excerpt = self.files.excerpt(now)
        cut = max(len(excerpt) - (self.length - recorded), 0)
        lines, damaged = read_lines(excerpt[:cut])
        unrecorded, _ = read_lines(excerpt[cut:])
        self._already_written.update(_identity(line) for line in unrecorded if line["event"] not in HEADINGS)
        if damaged:
            self._report(damaged, len(excerpt.splitlines()))
        self.archive_if_due(now, excerpt)
        return lines

    def archive_if_due(self, now: datetime, excerpt: bytes | None = None) -> bool:
        """Archive the current file if it is due, and return whether a new file has begun.

        A failure loses nothing, so it is only logged, and retried after `RETRY_AFTER`.
        """
        if not self._is_due(now):
            return False
        self.secure()
        try:
            if self.files.length() != self.length:
                raise OSError("another program has changed it")
            self.files.archive_current(excerpt or self.files.excerpt(now), now)
        except (OSError, RefusedJournalError) as error:
            cause = getattr(error, "strerror", None) or error
            log.warning("log_archive_failed", path=str(self.files.current), cause=str(cause))
            self.files.settle()
            self._not_archived_before = now + RETRY_AFTER
            return False
        self.open_current()
        return True

    def _is_due(self, now: datetime) -> bool:
        if self.length - self._archived < LEAST_ARCHIVED:
            return False
        if not self._not_archived_before:
            self._not_archived_before = (self.files.began() or now) + ARCHIVED_AFTER
        return now >= self._not_archived_before

    def _report(self, damaged: list[int], lines_in_excerpt: int) -> None:
        """Warn of damaged lines in the current file, and ignore any from before it.

        `damaged` numbers the lines of the excerpt, which ends with the same line as the current file.
        """
        shift = self.files.count_lines() - lines_in_excerpt
        if numbers := [each + shift for each in damaged if each + shift > 0]:
            log.warning("log_damaged", path=str(self.files.current), line=numbers[0], damaged_lines=len(numbers))

    def _unwritten(self, lines: list[Line]) -> Iterable[Line]:
        for line in lines:
            if self._already_written and _identity(line) in self._already_written:
                self._already_written -= Counter([_identity(line)])
            else:
                yield line


def _identity(line: Line) -> str:
    """A line without its times, since a line that comes again after a crash has a new time."""
    return encode({key: value for key, value in line.items() if key not in ("time", "occurred")})
