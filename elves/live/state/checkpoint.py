"""What a real group still needs of its archived log, so that the archive itself is never read.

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
    """How far the archive goes."""

    format: Literal[1] = 1
    length: int = 0
    """In bytes, with those of any file that has since been taken away."""
    last_file_began: AwareDatetime | None = None


@dataclass(frozen=True)
class Checkpoint:
    extent: Extent
    excerpt: bytes = b""

    @classmethod
    def read(cls, path: Path) -> Self:
        """Raises RefusedJournalError. With no file, nothing has been archived."""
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
        """Returns once it is on the disk."""
        content = self.extent.model_dump_json().encode() + b"\n" + self.excerpt
        path.touch(mode=0o600)
        with path.open("wb") as file:
            file.write(gzip.compress(content, compresslevel=1))
            file.flush()
            os.fsync(file.fileno())
