"""Creates and opens the SQLite file of the store of approvals, so that a commit survives a power cut.

The file is in WAL mode, in which a reader holds up no writer. Each transaction opens its own connection, so a store
may be used from any thread, and after a fork.
"""

import errno
import os
import shutil
import sqlite3
import stat
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from elves.approvals.storage.locks import locked
from elves.errors import BadInputError, RunError

_NOT_DAMAGE = "BUSY", "LOCKED", "PROTOCOL", "FULL", "IOERR", "READONLY", "CANTOPEN", "PERM", "NOMEM"
_SIDE_FILES = "-wal", "-shm", "-journal"
_LITTLE_SPACE = 1 << 17
"""With fewer bytes free than this, an I/O error is put down to a full disk."""
_PAUSES_FOR_ACCESS = 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2


class DamagedStoreError(BadInputError):
    pass


def damage(path: Path, cause: str) -> DamagedStoreError:
    remedy = "Nothing was changed. Restore it from a backup, or move it aside to begin with no requests"
    return DamagedStoreError(f"{path}: the store of approvals is damaged ({cause}). {remedy}")


def create(path: Path, schema: str, lock_seconds: float) -> None:
    """Create the file atomically, if it is missing. An empty file is therefore always a damaged one."""
    if path.exists():
        return
    with _errors_explained(path):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = path.with_name(f".{path.name}-lock")
        with locked(lock, lock_seconds):
            if not path.exists():
                _write_new(path, schema)
        lock.unlink(missing_ok=True)


@contextmanager
def connected(path: Path, lock_seconds: float) -> Iterator[sqlite3.Connection]:
    """Raises DamagedStoreError if SQLite finds damage, and RunError if the file cannot be used just now."""
    with _errors_explained(path), closing(_open(path, lock_seconds)) as database:
        yield database


@contextmanager
def transaction(database: sqlite3.Connection) -> Iterator[None]:
    """Other writers wait for the end of this block. If it raises, closing the connection rolls it back."""
    _switch_to_wal(database)
    database.execute("BEGIN IMMEDIATE")
    yield
    database.execute("COMMIT")


def _write_new(path: Path, schema: str) -> None:
    draft = path.with_name(f".{path.name}-draft")
    _remove(draft)
    try:
        draft.touch()  # If SQLite created the file, it would not be group-writable, whatever the umask.
        with closing(sqlite3.connect(draft)) as database:
            database.executescript(f"PRAGMA synchronous = EXTRA; BEGIN; {schema} COMMIT; PRAGMA journal_mode = WAL;")
        for stale in _side_files(path):  # SQLite would apply the log of a store that was moved aside to the new one.
            with suppress(FileNotFoundError):
                stale.replace(f"{stale}.old")
        draft.replace(path)
    finally:
        _remove(draft)
    for folder in path.parents:  # Any of them may be new.
        _sync(folder)


def _open(path: Path, lock_seconds: float) -> sqlite3.Connection:
    """Another account's process may have created the side files a moment ago, and not yet shared them."""
    is_shared = path.stat().st_mode & stat.S_IWGRP and os.access(path, os.W_OK)
    for pause in _PAUSES_FOR_ACCESS if is_shared else ():
        try:
            return _open_once(path, lock_seconds, must_be_writable=True)
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY")):
                raise
        time.sleep(pause)
    return _open_once(path, lock_seconds, must_be_writable=False)


def _open_once(path: Path, lock_seconds: float, must_be_writable: bool) -> sqlite3.Connection:
    with ExitStack() as if_it_fails:
        database = sqlite3.connect(f"{path.as_uri()}?mode=rw", lock_seconds, isolation_level=None, uri=True)
        if_it_fails.callback(database.close)
        database.execute("PRAGMA synchronous = EXTRA")  # This reads the schema, and so creates the side files.
        database.execute("PRAGMA fullfsync = ON")  # A plain fsync does not reach the disk on macOS.
        _share_side_files(path)
        if must_be_writable:
            _try_to_write(database, lock_seconds)
        if_it_fails.pop_all()
    return database


def _try_to_write(database: sqlite3.Connection, lock_seconds: float) -> None:
    """SQLite opens a file for reading if it may not write to it, and says so only now. This waits for no writer."""
    try:
        database.executescript("PRAGMA busy_timeout = 0; BEGIN IMMEDIATE; ROLLBACK")
    except sqlite3.OperationalError as error:
        if not error.sqlite_errorname.startswith("SQLITE_BUSY"):
            raise
    database.execute(f"PRAGMA busy_timeout = {lock_seconds * 1000:.0f}")


def _switch_to_wal(database: sqlite3.Connection) -> None:
    """Convert a store that an earlier release made. If it is in use just now, a later transaction does so."""
    if database.execute("PRAGMA journal_mode").fetchone()[0] != "wal":
        with suppress(sqlite3.OperationalError):
            database.execute("PRAGMA journal_mode = WAL")


def _share_side_files(path: Path) -> None:
    """SQLite gives them the store's permissions, but not its group."""
    for each in _side_files(path):
        with suppress(OSError):
            if each.stat().st_gid != (group := path.stat().st_gid):
                os.chown(each, -1, group, follow_symlinks=False)


def _side_files(path: Path) -> list[Path]:
    return [path.with_name(path.name + suffix) for suffix in _SIDE_FILES]


def _remove(path: Path) -> None:
    for each in (path, *_side_files(path)):
        each.unlink(missing_ok=True)


def _sync(folder: Path) -> None:
    """Some file systems cannot sync a folder, and a folder further up may not be readable."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def _errors_explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, UnicodeDecodeError) as error:
        if not any(word in getattr(error, "sqlite_errorname", "") for word in _NOT_DAMAGE):
            raise damage(path, str(error)[:100]) from None
        raise _unusable(path, str(error)) from None
    except OSError as error:
        raise _unusable(path, error.strerror or str(error)) from None


def _unusable(path: Path, cause: str) -> RunError:
    with suppress(OSError):
        if "I/O error" in cause and shutil.disk_usage(path.parent).free < _LITTLE_SPACE:
            cause = os.strerror(errno.ENOSPC)
    return RunError(f"{path}: the store of approvals cannot be used ({cause})")
