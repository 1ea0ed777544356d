"""Copies a state folder as it was at one instant, even while it is being served.

The journals must agree with each other and with the log, and the service keeps them locked against SQLite's own backup.
So the files are copied, and any that have changed are copied again, until a whole pass finds no change. The copy is
then what a crash at that instant would have left, and Friday resumes from that. The store of approvals depends on no
other file, and is copied by SQLite.
"""

import os
import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from tempfile import mkdtemp

from broker.journal import Journal, RefusedJournalError
from elves.errors import BadInputError, RunError
from elves.live.state.lock import LOCK
from elves.live.state.log_files import LogFiles
from elves.live.state.staging import Staging, sync
from elves.live.state.status import STATUS
from elves.runtime.state import StateDirectory

PATIENCE = 60
"""For how many seconds to try for a pass that finds no change."""


def back_up(state: StateDirectory, target: Path, databases: list[Path]) -> None:
    """Create the folder `target`, whole or not at all. `databases` are the files that SQLite is to copy."""
    if not state.world.exists():
        raise BadInputError(f"{state.path}: no group has been served from this folder; is --state right?")
    if target.exists():
        raise BadInputError(f"--backup: {target} exists; name a new folder")
    if target.resolve().is_relative_to(state.path.resolve()):
        raise BadInputError(f"--backup: {target} is inside the state folder")
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = StateDirectory(Path(mkdtemp(prefix=f"{target.name}.partial-", dir=target.parent)))
    try:
        _copy_until_still(state, draft, databases)
        if Staging(draft).is_committed:
            raise RunError(f"{state.path}: an erasure is under way; run it again, or start the service, to finish it")
        for journal in draft.path.glob(f"*/{state.world.name}"):
            _close(journal, state.path / journal.relative_to(draft.path))
        for database in filter(Path.exists, databases):
            _copy_database(database, draft.path / database.name)
        for path in draft.path.rglob("*"):
            sync(path)
        draft.path.rename(target)
        sync(target.parent)
    finally:
        shutil.rmtree(draft.path, ignore_errors=True)


def _copy_until_still(state: StateDirectory, draft: StateDirectory, databases: list[Path]) -> None:
    left_out = LOCK, STATUS, ".", *(each.name for each in databases)
    archive = LogFiles(state).archive.relative_to(state.path)
    give_up_at = time.monotonic() + PATIENCE
    copied: set[Path] = set()
    while time.monotonic() < give_up_at:
        with suppress(FileNotFoundError):  # A file was renamed or deleted during the pass.
            names = set(_files_in(state.path, left_out))
            for name in copied - names:
                (draft.path / name).unlink(missing_ok=True)
            is_still = names == copied
            before, copied = copied, names
            for name in names:
                is_archived = name.parent == archive and name in before and (draft.path / name).exists()
                if not is_archived and _copy_if_changed(state.path / name, draft.path / name):
                    is_still = False
            if is_still:
                return
    raise RunError(f"{state.path} did not stop changing for long enough to be copied; try again, or stop the service")


def _files_in(folder: Path, left_out: tuple[str, ...]) -> Iterator[Path]:
    """Those whose names begin with none of `left_out`."""
    for parent, _, names in os.walk(folder, onerror=_raise, followlinks=True):
        yield from (Path(parent, name).relative_to(folder) for name in names if not name.startswith(left_out))


def _raise(error: OSError) -> None:
    raise error


def _copy_if_changed(source: Path, copy: Path) -> bool:
    """The bytes are compared, since a file can change twice within one tick of its modification time."""
    content = source.read_bytes()
    if copy.exists() and copy.read_bytes() == content:
        return False
    copy.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    copy.touch(mode=0o600)
    copy.write_bytes(content)
    return True


def _close(copy: Path, original: Path) -> None:
    """Check a journal's copy, and fold its write-ahead log into it."""
    try:
        Journal(copy).close()
    except RefusedJournalError as error:
        raise RefusedJournalError(original, error.cause) from None


def _copy_database(source: Path, copy: Path) -> None:
    copy.touch(mode=0o600)
    try:
        with closing(sqlite3.connect(source, PATIENCE)) as database, closing(sqlite3.connect(copy)) as target:
            database.backup(target)
            [verdict] = target.execute("PRAGMA integrity_check(1)").fetchone()
    except sqlite3.Error as error:
        verdict = str(error)
    if verdict != "ok":
        raise RunError(f"{source} cannot be backed up ({verdict})")
