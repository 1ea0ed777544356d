"""A real group's log on disk: the archive, the current file, and the checkpoint that stands in for the archive.

A line is never copied from one file of the log to another. The current file is renamed into the archive, so at every
instant each line is in exactly one of them. Archiving has four steps:

1. Write the next checkpoint, beside the one in force.
2. Rename the current file into the archive.
3. Rename the next checkpoint over the one in force.
4. Begin a new current file.

So after a crash, a next checkpoint counts if the current file is gone, and is discarded if that is still there.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from io import BytesIO
from itertools import chain
from pathlib import Path

from broker.journal import JournalWriteError, RefusedJournalError
from elves.formats.log_excerpt import backwards, excerpt, times_in
from elves.live.state.checkpoint import Checkpoint, Extent
from elves.live.state.staging import sync
from elves.runtime.state import StateDirectory


class LogFiles:
    def __init__(self, state: StateDirectory) -> None:
        self.current = state.log
        self.archive = state.log.with_name("archive")
        self._checkpoint = state.log.with_name("checkpoint.gz")
        self._next_checkpoint = state.log.with_name("checkpoint.gz.next")
        self.checkpoints = self._checkpoint, self._next_checkpoint

    # Reading

    @property
    def checkpoint(self) -> Path:
        """The checkpoint in force. After a crash between steps 2 and 3, this is the next checkpoint."""
        is_half_done = self._next_checkpoint.exists() and not self.current.exists()
        return self._next_checkpoint if is_half_done else self._checkpoint

    def extent(self) -> Extent:
        return Checkpoint.read(self.checkpoint).extent

    def damage(self) -> str:
        """Why the checkpoint cannot be read, or "". Raises RefusedJournalError if it is a newer Friday's."""
        try:
            self.extent()
        except RefusedJournalError as error:
            if error.is_foreign:
                raise
            return f"{self.checkpoint}: {error.cause}"
        return ""

    def length(self) -> int:
        """The length of the whole log in bytes, including the archive."""
        return self.extent().length + self.size()

    def size(self) -> int:
        """The size of the current file in bytes."""
        return self.current.stat().st_size if self.current.exists() else 0

    def began(self) -> datetime | None:
        """The time of the current file's first line."""
        return _first_time(self.current)

    def repeats_the_archive(self) -> bool:
        """Whether the current file has already been archived, as happens if it is restored from an older backup."""
        began = self.began()
        archived = self.extent().last_file_began
        return began is not None and archived is not None and began <= archived

    def archived(self) -> list[Path]:
        """The files that the user has left in the archive, oldest first."""
        return sorted(self.archive.glob("log-*.jsonl"))

    def excerpt(self, now: datetime) -> bytes:
        """The lines of the whole log that still matter, from the checkpoint and the current file."""
        archived = BytesIO(Checkpoint.read(self.checkpoint).excerpt)
        return excerpt(chain(_backwards([self.current]), backwards(archived)), now)

    def count_lines(self) -> int:
        """The number of lines in the current file."""
        return sum(len(block.splitlines()) for block in _backwards([self.current]))

    # Writing. Only the process that holds the world's journal may call these.

    def archive_current(self, kept: bytes, now: datetime) -> None:
        """Steps 1 and 2, which `settle` must follow. Raises OSError if the log could not be moved.

        The current file must be on the disk, and `kept` must be the excerpt up to its end.
        """
        began = self.began()
        assert began
        target = self.archive / f"log-{began.astimezone(UTC):%Y-%m-%d}-to-{now.astimezone(UTC):%Y-%m-%d}.jsonl"
        if target.exists():
            raise OSError(f"{target} is in the way")
        extent = Extent(length=self.length(), last_file_began=began)
        self.archive.mkdir(mode=0o700, exist_ok=True)
        Checkpoint(extent, kept).write(self._next_checkpoint)
        sync(self.current.parent)
        self.current.rename(target)

    def settle(self) -> None:
        """Finish an archiving that has got past step 2, or else undo it. Afterwards there is a current file."""
        folder = self.current.parent
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if self.checkpoint == self._next_checkpoint:
                with suppress(FileNotFoundError):
                    sync(self.archive)
                self._next_checkpoint.replace(self._checkpoint)
                sync(folder)
            self._next_checkpoint.unlink(missing_ok=True)
            if not self.current.exists():
                self.current.touch()
                sync(folder)
        except OSError as error:
            raise JournalWriteError(self.current, error) from None

    def rebuild_checkpoint(self, now: datetime) -> None:
        """Rebuild the checkpoint from the files left in the archive. There must be at least one."""
        files = self.archived()
        extent = Extent(length=sum(each.stat().st_size for each in files), last_file_began=_first_time(files[-1]))
        try:
            Checkpoint(extent, excerpt(_backwards(files), now)).write(self._checkpoint)
        except OSError as error:
            raise JournalWriteError(self._checkpoint, error) from None


def _backwards(paths: Sequence[Path]) -> Iterator[bytes]:
    for path in filter(Path.exists, reversed(paths)):
        with path.open("rb") as file:
            yield from backwards(file)


def _first_time(path: Path) -> datetime | None:
    if not path.exists():
        return None
    with path.open("rb") as file:
        return next(times_in(file), None)
