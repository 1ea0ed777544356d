"""Changes many files of a state folder so that, after a crash at any moment, either all or none have changed.

The new files are written to a staging folder. Then a list of the changes is written there, which commits them. Making
the changes can be repeated, so whoever next finds the list finishes the work.
"""

import os
import shutil
from pathlib import Path
from typing import Literal

from broker.access import write_private
from elves.errors import BadInputError
from elves.runtime.state import StateDirectory
from team.agent import Record

STAGING = "staging"
_CHANGES = "changes.json"
_SQLITE_SUFFIXES = "-wal", "-shm", "-journal"


class Changes(Record):
    """The paths are relative to the state folder."""

    format: Literal[1] = 1
    replaced: list[Path] = []
    removed: list[Path] = []


class Staging:
    """Only the process that has the state folder's lock may use one."""

    def __init__(self, state: StateDirectory) -> None:
        self.root = state.path
        self.folder = state.path / STAGING
        self._changes = Changes()

    @property
    def is_committed(self) -> bool:
        return (self.folder / _CHANGES).exists()

    def replacement_of(self, path: Path) -> Path:
        """An empty file, which is to take the place of `path`."""
        relative = path.relative_to(self.root)
        self._changes.replaced.append(relative)
        staged = self.folder / relative
        self.folder.mkdir(mode=0o700, exist_ok=True)
        staged.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        staged.touch(mode=0o600)
        return staged

    def remove(self, path: Path) -> None:
        """Have a file or a folder removed."""
        self._changes.removed.append(path.relative_to(self.root))

    def commit(self) -> None:
        draft = self.folder / f"{_CHANGES}.draft"
        write_private(draft, self._changes.model_dump_json())
        for path in self.folder.rglob("*"):
            sync(path)
        draft.replace(self.folder / _CHANGES)
        sync(self.folder)
        sync(self.root)
        self.settle()

    def settle(self) -> None:
        """Make the changes if they have been committed, and otherwise discard them."""
        if self.is_committed:
            try:
                changes = Changes.model_validate_json((self.folder / _CHANGES).read_bytes(), extra="forbid")
            except ValueError:
                raise BadInputError(f"{self.folder / _CHANGES}: this is damaged; restore from a backup") from None
            self._make(changes)
            (self.folder / _CHANGES).unlink()
        _delete(self.folder)

    def _make(self, changes: Changes) -> None:
        for relative in changes.replaced:
            staged, target = self.folder / relative, self.root / relative
            if staged.exists():
                for suffix in _SQLITE_SUFFIXES:  # They belong to the old database, and would damage the new one.
                    Path(f"{target}{suffix}").unlink(missing_ok=True)
                target.parent.mkdir(mode=0o700, exist_ok=True)
                staged.replace(target)
                sync(target.parent)
        for relative in changes.removed:
            _delete(self.root / relative)
        sync(self.root)


def sync(path: Path) -> None:
    """Sync a file, or a folder so that the files created or renamed in it survive a power cut."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _delete(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
