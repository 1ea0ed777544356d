"""File locks, by which the processes that share a store see what the others are doing.

The kernel releases a lock when its holder dies, and never because the holder is slow. A heartbeat could not tell the
two apart. The locks are taken through SQLite, which makes them work alike on every system and between threads.
"""

import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

_SENDER = ".sender-"
_SECONDS_TO_LOCK = 60
"""A file that is newer than this may belong to a sender that is about to lock it."""


class LockTakenError(OSError):
    pass


@contextmanager
def locked(path: Path, seconds: float = 0) -> Iterator[None]:
    """Lock an empty file, which is created if need be. Raises LockTakenError after `seconds`, or OSError."""
    with suppress(FileExistsError):  # Opening it again, other than through SQLite, would release our own lock on it.
        path.touch(exist_ok=False)
    with ExitStack() as stack:
        try:
            lock = stack.enter_context(closing(sqlite3.connect(path, seconds, check_same_thread=False)))
            lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            raise (LockTakenError if error.sqlite_errorname == "SQLITE_BUSY" else OSError)(str(error)) from None
        yield


@contextmanager
def registered_sender(folder: Path) -> Iterator[str | None]:
    """Yield a new id, for which `has_stopped` is false until this block ends or the process dies.

    The id is None if no file can be made, as on a full disk.
    """
    sender = secrets.token_hex(8)
    path = folder / f"{_SENDER}{sender}"
    with ExitStack() as stack:
        is_registered = False
        with suppress(OSError):
            stack.callback(path.unlink, missing_ok=True)
            stack.enter_context(locked(path))
            is_registered = True
            _remove_stopped_senders(folder)
        yield sender if is_registered else None


def has_stopped(folder: Path, sender: str) -> bool:
    """Whether this sender is known to have stopped. If it has left its file behind, that is removed."""
    path = folder / f"{_SENDER}{sender}"
    try:
        if path.exists():
            with locked(path):
                pass
    except OSError:
        return False
    with suppress(OSError):
        path.unlink()
    return True


def _remove_stopped_senders(folder: Path) -> None:
    for path in folder.glob(f"{_SENDER}*"):
        if path.stat().st_mtime < time.time() - _SECONDS_TO_LOCK:
            has_stopped(folder, path.name.removeprefix(_SENDER))
