"""Lets only one process at a time serve a state folder or erase from it, and shows others that one does."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from broker.journal import Journal
from elves.errors import BadInputError, RunError
from elves.live.state.staging import Staging
from elves.runtime.state import StateDirectory

LOCK = "lock"
"""An empty file. SQLite locks it, since that works on every platform, and ends with the process however that ends."""
WAIT_SECONDS = 1


@contextmanager
def locked(state: StateDirectory) -> Iterator[None]:
    """Take the lock, and settle what its last holder had staged. Raises BadInputError if another process has it."""
    path = state.path / LOCK
    state.path.mkdir(mode=0o700, parents=True, exist_ok=True)
    path.touch(mode=0o600)
    with closing(sqlite3.connect(path, WAIT_SECONDS, isolation_level=None)) as database:
        try:
            database.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE;")
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise BadInputError(f"{state.path}: another process is using this folder; stop it first") from None
            raise RunError(f"{path}: this cannot be locked ({error}); it should be an empty file") from None
        Staging(state).settle()
        yield


def finish_interrupted_changes(state: StateDirectory) -> None:
    """Call this before reading a folder without its lock. Half-made changes would look like damage."""
    if Staging(state).is_committed:
        with locked(state):
            pass


def is_locked(state: StateDirectory) -> bool:
    return Journal.is_in_use(state.path / LOCK)
