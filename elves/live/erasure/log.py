"""Erases a person from a group's log: the archive, the checkpoint and the current file."""

import gzip
import json
import zlib
from dataclasses import replace
from pathlib import Path

from elves.formats.log import as_file, encode
from elves.live.erasure.pseudonym import Pseudonym
from elves.live.state.checkpoint import Checkpoint
from elves.live.state.log_files import LogFiles
from elves.live.state.staging import Staging


class LogEraser:
    def __init__(self, files: LogFiles, pseudonym: Pseudonym, staging: Staging) -> None:
        self.files = files
        self.pseudonym = pseudonym
        self.staging = staging
        self.removed = 0
        """How many lines have been removed. Those of the checkpoint are copies, and do not count."""
        self.unread: list[Path] = []
        """The files in the archive that could not be read."""
        self._private: set[str] = set()
        """The subjects in which nobody else had a part."""

    def stage(self, recorded: int) -> int:
        """Stage the new files. Takes the log's length according to the journal, and returns what that now is."""
        files = self.files
        files.settle()  # The service may have been killed while it was archiving.
        checkpoint = Checkpoint.read(files.checkpoint)
        recorded_in_current = recorded - checkpoint.extent.length
        shrinkage = sum(map(self._stage_archived, sorted(files.archive.glob("*"))))
        archived = max(checkpoint.extent.length - shrinkage, 0)
        if files.checkpoint.exists():
            removed = self.removed
            excerpt = self._kept(checkpoint.excerpt)
            self.removed = removed
            extent = checkpoint.extent.model_copy(update={"length": archived})
            replace(checkpoint, extent=extent, excerpt=excerpt).write(self.staging.replacement_of(files.checkpoint))
        current = files.current.read_bytes()
        cut = current.rfind(b"\n", 0, max(recorded_in_current, 0)) + 1
        known = self._kept(current[:cut])
        self.staging.replacement_of(files.current).write_bytes(known + self._kept(current[cut:]))
        return archived + len(known)

    def _stage_archived(self, path: Path) -> int:
        """Returns by how many bytes the file's lines have shrunk. The operator may have compressed it."""
        is_gzipped = path.name.endswith(".jsonl.gz")
        try:
            if not is_gzipped and path.suffix != ".jsonl":
                raise OSError
            before = gzip.decompress(path.read_bytes()) if is_gzipped else path.read_bytes()
        except (OSError, EOFError, zlib.error):
            self.unread.append(path)
            return 0
        after = self._kept(before)
        if after != before:
            self.staging.replacement_of(path).write_bytes(gzip.compress(after) if is_gzipped else after)
        return len(before) - len(after)

    def _kept(self, log: bytes) -> bytes:
        lines = [self._without_them(text) for text in log.splitlines(keepends=True)]
        self.removed += lines.count(b"")
        return b"".join(lines)

    def _without_them(self, text: bytes) -> bytes:
        """A line that has nothing of them stays as it is, byte for byte. A damaged one that names them is removed."""
        pseudonym = self.pseudonym
        try:
            line = json.loads(text)
            if [pseudonym.who] in (line.get("attendees"), line.get("party")):
                self._private.add(line["subject"])
            if pseudonym.owns(line) or ("agent" not in line and line.get("subject") in self._private):
                return b""
            changed = pseudonym.in_line(line)
        except (ValueError, RecursionError, AttributeError, KeyError, TypeError):
            return b"" if pseudonym.is_in(text.decode(errors="replace")) else text
        return text if changed == line else as_file([encode(changed)])
