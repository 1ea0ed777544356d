"""The part of a real group's archived log that is still needed, so that the archive itself is never read.

The file is gzip, for its checksum. It holds one line of JSON, the `Extent`, and then an excerpt of the archived log.
"""

import gzip
import json
import os
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

from pydantic import AwareDatetime

from broker.journal import RefusedJournalError
from team.agent import Record

FORMAT = 1


class Extent(Record):
    """How much of the log has been archived."""

    format: Literal[1] = 1
    length: int = 0
    """The bytes archived, including any files that have since been removed from the archive."""
    last_file_began: AwareDatetime | None = None


@dataclass(frozen=True)
class Checkpoint:
    extent: Extent
    excerpt: bytes = b""

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read a checkpoint. A missing file means that nothing has been archived. Raises RefusedJournalError."""
        if not path.exists():
            return cls(Extent())
        try:
            heading, _, excerpt = gzip.decompress(path.read_bytes()).partition(b"\n")
            if (version := json.loads(heading)["format"]) > FORMAT:
                cause = f"a newer Friday wrote this checkpoint (format {version}, not {FORMAT})"
                raise RefusedJournalError(path, cause, is_foreign=True)
            return cls(Extent.model_validate_json(heading, extra="forbid"), excerpt)
        except (OSError, EOFError, zlib.error, ValueError, KeyError, TypeError):
            raise RefusedJournalError(path, "the log's checkpoint is damaged") from None

    def write(self, path: Path) -> None:
        """Write the checkpoint, and return once it has been synced to disk."""
        content = self.extent.model_dump_json().encode() + b"\n" + self.excerpt
        path.touch(mode=0o600)
        with path.open("wb") as file:
            file.write(gzip.compress(content, compresslevel=1))
            file.flush()
            os.fsync(file.fileno())
