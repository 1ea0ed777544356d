"""The log: JSON Lines, written as the run goes, and continued from the same place when a run is resumed."""

import json
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from io import BufferedIOBase
from pathlib import Path

from broker.journal import JournalWriteError, RefusedJournalError
from elves.errors import BadInputError
from team.agent import Line

FORMAT = 1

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

    def write(self, lines: list[Line]) -> None:
        if not lines:
            return
        if self._files:
            text = "".join(encode(line) + "\n" for line in lines)
            data = (text if text.isascii() else text.translate(_LINE_BREAKS)).encode()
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


def _read(path: Path, length: int) -> tuple[bytes, list[Line]]:
    with suppress(OSError, ValueError):
        data = path.read_bytes()[:length]
        if len(data) == length:
            return data, [json.loads(line) for line in data.splitlines()]
    raise RefusedJournalError(path, "the log is missing, damaged, or shorter than the journal beside it says")
