"""A process's durable state: a few named records in SQLite, replaced in one transaction at a time.

A record is overwritten, never appended to, so a journal is as large as the state that it holds.
"""

import errno
import shutil
import sqlite3
import tempfile
import zlib
from contextlib import closing
from pathlib import Path

FORMAT = 1
APPLICATION_ID = int.from_bytes(b"Frdy")

_NO_ROOM = errno.ENOSPC, errno.EDQUOT, errno.EFBIG
_OVERWRITE = """
INSERT INTO records VALUES (?, ?, ?) ON CONFLICT (key) DO UPDATE SET value = excluded.value, crc = excluded.crc
"""
"""An upsert, because REPLACE would also rewrite a page of the index."""

Records = dict[str, bytes]


class RefusedJournalError(Exception):
    """A journal is damaged, too new, in use, or someone else's. It has not been changed."""

    def __init__(self, path: Path | None, cause: str, is_foreign: bool = False) -> None:
        """`is_foreign` means that the journal may be undamaged, but is not for this program, as when it is too new."""
        self.cause = cause
        self.is_foreign = is_foreign
        super().__init__(f"{path or 'the journal'}: {cause}; it was left untouched")


class JournalWriteError(Exception):
    """A write to the journal failed, so the messages that depend on it must not be sent."""

    def __init__(self, path: Path | None, error: Exception) -> None:
        cause = getattr(error, "strerror", None) or str(error)
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        is_full = code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR) or getattr(error, "errno", None) in _NO_ROOM
        question, remedy = ("; is the disk full?", "make room") if is_full else (".", "mend that")
        super().__init__(
            f"cannot write {path} ({cause}){question} Nothing unrecorded was sent: "
            f"{remedy}, and start again with the same state to go on"
        )


class Journal:
    def __init__(self, path: Path | None, durable: bool = True) -> None:
        """Open or create the journal. With no path it is kept in memory.

        With `durable=False` it survives a killed process, but not a power cut. SQLite's checkpoints are then cheap, so
        they are made often. That keeps the write-ahead log small, which matters with thousands of journals.
        """
        self.path = path
        if path:
            inspect(path)
        try:
            if path:
                path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
                if not path.exists():
                    path.touch(mode=0o600)
            self._db = sqlite3.connect(path or ":memory:", isolation_level=None, timeout=1)
            self._db.executescript(f"""
                PRAGMA locking_mode = EXCLUSIVE;
                PRAGMA synchronous = {"FULL" if durable else "OFF"};
                PRAGMA journal_mode = WAL;
                PRAGMA wal_autocheckpoint = {64 if durable else 12};
                BEGIN IMMEDIATE;
            """)
            if not self._db.execute("PRAGMA user_version").fetchone()[0]:
                self._db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
                self._db.execute(f"PRAGMA user_version = {FORMAT}")
                self._db.execute("CREATE TABLE records (key TEXT PRIMARY KEY, value BLOB, crc INTEGER)")
            self._db.execute("COMMIT")
        except (sqlite3.Error, OSError) as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise RefusedJournalError(path, "another process is using this journal") from None
            raise JournalWriteError(path, error) from None

    @staticmethod
    def is_in_use(path: Path) -> bool:
        """Whether another process has this journal open. It may be damaged, so it is opened for reading only."""
        try:
            with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True, timeout=0.1)) as db:
                db.execute("PRAGMA user_version")
        except sqlite3.Error as error:
            return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
        return False

    def read(self) -> Records:
        return _records(self._db, self.path)

    def commit(self, records: Records, start_over: bool = False) -> None:
        rows = [(key, value, _crc(key, value)) for key, value in records.items()]
        try:
            with self._db:
                self._db.execute("BEGIN")
                if start_over:
                    self._db.execute("DELETE FROM records")
                self._db.executemany(_OVERWRITE, rows)
        except sqlite3.Error as error:
            raise JournalWriteError(self.path, error) from None

    def close(self) -> None:
        self._db.close()


def inspect(path: Path) -> Records:
    """Read and check a journal's records. This works on a copy, since SQLite may write to any file that it opens."""
    if not path.exists():
        return {}
    with tempfile.TemporaryDirectory(prefix="friday-") as scratch:
        copy = Path(scratch, "journal")
        try:
            for suffix in ("", "-wal", "-journal"):
                if Path(f"{path}{suffix}").exists():
                    shutil.copyfile(f"{path}{suffix}", f"{copy}{suffix}")
            with closing(sqlite3.connect(copy)) as db:
                return _checked(db, path)
        except (sqlite3.Error, UnicodeDecodeError) as error:
            raise RefusedJournalError(path, f"the journal is damaged ({error})") from None
        except OSError as error:
            raise RefusedJournalError(path, f"the journal cannot be read ({error.strerror})") from None


def _checked(db: sqlite3.Connection, path: Path) -> Records:
    application = db.execute("PRAGMA application_id").fetchone()[0]
    version = db.execute("PRAGMA user_version").fetchone()[0]
    tables = db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]
    if (application, version, tables) == (0, 0, 0):
        return {}  # Its owner died while creating it.
    if application != APPLICATION_ID or version < 1:
        raise RefusedJournalError(path, "this is not one of Friday's journals")
    if version > FORMAT:
        raise RefusedJournalError(
            path, f"a newer Friday wrote this journal (format {version}, not {FORMAT})", is_foreign=True
        )
    verdict = db.execute("PRAGMA integrity_check(1)").fetchone()[0]
    if verdict != "ok":
        raise RefusedJournalError(path, f"the journal is damaged ({' '.join(verdict.split())})")
    return _records(db, path)


def _records(db: sqlite3.Connection, path: Path | None) -> Records:
    records = {}
    for key, value, crc in db.execute("SELECT key, value, crc FROM records"):
        if not isinstance(value, bytes) or crc != _crc(key, value):
            raise RefusedJournalError(path, f"the journal is damaged (the record {key!r} fails its checksum)")
        records[key] = value
    return records


def _crc(key: object, value: bytes) -> int:
    return zlib.crc32(value, zlib.crc32(str(key).encode()))
