"""The log: JSON Lines, written as the run goes, and continued from the same place when a run is resumed."""

import json
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from io import BufferedIOBase
from pathlib import Path

from broker.journal import JournalWriteError, RefusedJournalError
from elves.errors import BadInputError
from elves.formats.log_lines import checked
from team.agent import Line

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
        self._length = 0
        self._synced = 0
        self._already_written = Counter[str]()
        """The lines that reached the file before a crash, but not the journal. They will come again."""

    def open(self, kept: Path | None, copy: Path | None, length: int = 0, durable: bool = False) -> list[Line]:
        """Write from now on to `kept`, the log in the state folder, and to `copy`, the one that the user asked for.

        The first `length` bytes of `kept` stay, and their lines are returned.
        """
        earlier = b""
        lines: list[Line] = []
        if kept and length:
            earlier, lines = _read(kept, length)
        self._length = self._synced = length
        self._durable = kept if durable else None
        if copy and not (kept and copy.resolve() == kept.resolve()):
            self._open(copy, "wb")
            with self._writing(copy) as file:
                file.write(earlier)
        if kept:
            self._open(kept, "ab").truncate(length)  # What follows was not recorded, and will come again.
        return lines

    def append_to(self, path: Path, recorded: int) -> tuple[list[Line], list[int]]:
        """Go on with a log that must never be shortened. The journal knows of its first `recorded` bytes.

        Returns the lines among those, and the number of each damaged one, which stays in the file.
        """
        data = path.read_bytes() if path.exists() else b""
        unrecorded, _ = read_lines(data[recorded:])
        self._already_written.update(_identity(line) for line in unrecorded if line["event"] not in HEADINGS)
        self._durable = path
        self._open(path, "ab")
        if data and not data.endswith(b"\n"):
            with self._writing(path) as file:
                file.write(b"\n")
        self._length = path.stat().st_size
        return read_lines(data[:recorded])

    def write(self, lines: list[Line]) -> None:
        if not lines:
            return
        if self._files:
            data = as_file(encode(line) for line in lines if not self._was_written(line))
            self._length += len(data)
            for path in self._files:
                with self._writing(path) as file:
                    file.write(data)
        for reader in self.readers:
            reader(lines)

    def secure(self) -> int:
        """Sync a durable log to disk, so that a journal may count on it. Returns the log's length in bytes."""
        if self._durable and self._synced < self._length:
            with self._writing(self._durable) as file:
                os.fsync(file.fileno())
        self._synced = self._length
        return self._length

    def close(self) -> None:
        for file in self._files.values():
            with suppress(OSError):  # Everything was flushed, or its failure reported, when it was written.
                file.close()

    def _was_written(self, line: Line) -> bool:
        if not self._already_written or _identity(line) not in self._already_written:
            return False
        self._already_written -= Counter([_identity(line)])
        return True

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


def _read(path: Path, length: int) -> tuple[bytes, list[Line]]:
    data = b""
    with suppress(OSError):
        data = path.read_bytes()[:length]
    if len(data) < length:
        raise RefusedJournalError(path, "the log is missing, or shorter than the journal beside it says")
    lines, damaged = read_lines(data)
    if damaged:
        raise RefusedJournalError(path, f"line {damaged[0]:,} of the log is damaged")
    return data, lines


def _identity(line: Line) -> str:
    """A line that comes again has another time."""
    return encode({key: value for key, value in line.items() if key not in ("time", "occurred")})
