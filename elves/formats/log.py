"""The log: JSON Lines, written as the run goes."""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from io import BufferedIOBase
from pathlib import Path

from broker.journal import JournalWriteError
from elves.errors import BadInputError
from elves.formats.log_lines import checked
from team.events import Line

FORMAT = 1
HEADINGS = "run", "resumed"

Reader = Callable[[list[Line]], None]

encode = json.JSONEncoder(ensure_ascii=False).encode
_LINE_BREAKS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}  # Some readers split at these.


class EventLog:
    def __init__(self, readers: Sequence[Reader] = ()) -> None:
        self.readers = list(readers)
        self._files: dict[Path, BufferedIOBase] = {}
        self._durable: Path | None = None
        self.length = 0
        """In bytes."""
        self.held_back = b""
        """The end of the log, if that waits for the journal's next commit before it goes into the state folder."""
        self._synced = 0

    def append_to(self, path: Path, elsewhere: int) -> None:
        """Write from now on only to the end of `path`. The log's first `elsewhere` bytes are in other files."""
        self.close()
        self._files = {}
        self._durable = path
        file = self._open(path, "a+b")
        if size := file.seek(0, os.SEEK_END):
            file.seek(size - 1)
            if file.read() != b"\n":  # A crash cut the last line short.
                self._append(path, b"\n")
        self.length = elsewhere + path.stat().st_size

    def write(self, lines: list[Line]) -> None:
        if not lines:
            return
        if self._files:
            data = as_file(map(encode, self._unwritten(lines)))
            self.length += len(data)
            for path in self._files:
                self._store(path, data)
        for reader in self.readers:
            reader(lines)

    def secure(self) -> int:
        """Sync a durable log to disk, so that a journal may count on it. Returns the log's length in bytes."""
        written = self.length - len(self.held_back)
        if self._durable and self._synced < written:
            with self._writing(self._durable) as file:
                os.fsync(file.fileno())
        self._synced = written
        return self.length

    def close(self) -> None:
        for file in self._files.values():
            with suppress(OSError):  # Everything was flushed, or its failure reported, when it was written.
                file.close()

    def _unwritten(self, lines: list[Line]) -> Iterable[Line]:
        """Those that the file lacks."""
        return lines

    def _store(self, path: Path, data: bytes) -> None:
        """Give one of the files the log's new lines."""
        self._append(path, data)

    def _append(self, path: Path, data: bytes) -> None:
        with self._writing(path) as file:
            file.write(data)

    def _open(self, path: Path, mode: str) -> BufferedIOBase:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            file = path.open(mode)
        except OSError as error:
            raise BadInputError(f"{path}: the log cannot be written here: {error.strerror}") from None
        assert isinstance(file, BufferedIOBase)
        self._files[path] = file
        return file

    @contextmanager
    def _writing(self, path: Path) -> Iterator[BufferedIOBase]:
        try:
            yield self._files[path]
            self._files[path].flush()
        except OSError as error:
            raise JournalWriteError(path, error) from None


def as_file(encoded: Iterable[str]) -> bytes:
    text = "".join(line + "\n" for line in encoded)
    return (text if text.isascii() else text.translate(_LINE_BREAKS)).encode()


def read_lines(data: bytes) -> tuple[list[Line], list[int]]:
    """The sound lines of a log, and the number of each that is damaged."""
    lines = []
    damaged = []
    for number, text in enumerate(data.splitlines(), start=1):
        try:
            lines.append(checked(json.loads(text)))
        except (ValueError, RecursionError):
            damaged.append(number)
    return lines, damaged
