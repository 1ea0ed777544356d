"""Keeps requests in one SQLite file, which any number of processes on a machine may share.

A request is stored as JSON in one row, with a checksum. The row's other columns and the `people` table are only indexes
derived from that JSON. Each transaction opens its own connection, so a store may be used from any thread, and after a
fork.
"""

import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any
from zlib import crc32

import numpy as np

from elves.approvals import lifecycle
from elves.approvals.answer_times import PERSON_WINDOW, POOL_WINDOW, Waits
from elves.approvals.request import Request
from elves.errors import BadInputError, RunError
from elves.formats.names import fold

FILE = "approvals.sqlite"
FORMAT = 1
APPLICATION = int.from_bytes(b"FrAp")
LOCK_SECONDS = 30
MOST_A_MINUTE = 30
"""The rate limit: how many new requests in a minute may name the same person, if that person has `notify`."""
HEARTBEAT_SECONDS = 1.0
"""How often a server of links records that it is up. It is assumed to have stayed up for two more such intervals."""

_SCHEMA = f"""
PRAGMA application_id = {APPLICATION};
PRAGMA user_version = {FORMAT};
CREATE TABLE requests (key TEXT PRIMARY KEY, is_open INTEGER NOT NULL, due REAL, json TEXT NOT NULL, crc INTEGER);
CREATE INDEX by_due ON requests (due) WHERE due IS NOT NULL;
CREATE INDEX by_openness ON requests (is_open) WHERE is_open;
CREATE TABLE people (
    key TEXT, person TEXT, opened REAL NOT NULL, reached REAL, until REAL NOT NULL, answered INTEGER NOT NULL,
    PRIMARY KEY (key, person)
);
CREATE INDEX by_opening ON people (person, opened);
CREATE INDEX by_arrival ON people (reached) WHERE reached IS NOT NULL;
CREATE INDEX by_own_arrival ON people (person, reached) WHERE reached IS NOT NULL;
CREATE TABLE notes (name TEXT PRIMARY KEY, value TEXT NOT NULL);
"""
_NOT_DAMAGE = "BUSY", "LOCKED", "FULL", "IOERR", "READONLY", "CANTOPEN", "PERM"


class UnknownKeyError(BadInputError):
    pass


class TooManyError(BadInputError):
    pass


class DamagedStoreError(BadInputError):
    pass


class Store:
    """Every method raises BadInputError if the file is damaged, and RunError if it cannot be used just now."""

    def __init__(self, folder: Path) -> None:
        self.path = folder.absolute() / FILE

    def find(self, key: str) -> Request | None:
        if not self.path.exists():
            return None
        with self._connection() as database:
            return self._read(database, key)

    def add(self, request: Request) -> Request:
        """Store the request and return it. If another process has just used this key, return its request instead."""
        self._create()
        with self._transaction() as database:
            if earlier := self._read(database, request.terms.key):
                return earlier
            for person in request.people:
                query = "SELECT count(*) FROM people WHERE person = ? AND opened BETWEEN ? - 60 AND ? + 60"
                given = fold(person.id), request.opened, request.opened
                if person.has_notify and database.execute(query, given).fetchone()[0] >= MOST_A_MINUTE:
                    raise TooManyError(f"{person.id} has had {MOST_A_MINUTE} requests in a minute, which is the limit")
            _write(database, request, request.opened)
        return request

    @contextmanager
    def changing(self, key: str) -> Iterator[tuple[Request, float]]:
        """Yields the up-to-date request and the time, and then saves any new steps. Other writers wait meanwhile."""
        unknown = UnknownKeyError(f"no request has the key {key[:200]!r} in {self.path.parent}")
        if not self.path.exists():
            raise unknown
        with self._transaction() as database:
            request = self._read(database, key)
            if not request:
                raise unknown
            now = time.time()
            steps = len(request.steps)
            if not request.ending and now >= lifecycle.end_of(request):
                lifecycle.note_downtime(request, _spans_served(database, request.opened), now)
            lifecycle.advance(request, now)
            yield request, now
            lifecycle.advance(request, now)
            if len(request.steps) > steps:
                _write(database, request, now)
            else:  # Even with no new step, a message may have been postponed or have expired.
                due = lifecycle.next_due(request, now)
                database.execute("UPDATE requests SET due = ? WHERE key = ? AND due IS NOT ?", (due, key, due))

    def due_keys(self, now: float) -> list[str]:
        return [key for (key,) in self._rows("SELECT key FROM requests WHERE due <= ? ORDER BY due", now)]

    def open_requests(self) -> list[Request]:
        rows = self._rows("SELECT key, json, crc FROM requests WHERE is_open")
        return sorted((self._parsed(*row) for row in rows), key=lambda request: request.opened)

    def waits(self, now: float, who: str | None = None) -> Waits:
        """How long the latest questions waited: this person's, or everyone's."""
        query = "SELECT min(until, ?) - reached, answered FROM people WHERE reached IS NOT NULL"
        if who is None:
            rows = self._rows(f"{query} ORDER BY reached DESC LIMIT ?", now, POOL_WINDOW)
        else:
            rows = self._rows(f"{query} AND person = ? ORDER BY reached DESC LIMIT ?", now, fold(who), PERSON_WINDOW)
        ages, answered = np.array(rows, dtype=float).reshape(-1, 2).T
        return Waits(ages, answered.astype(bool))

    def note(self, name: str) -> str | None:
        return next((value for (value,) in self._rows("SELECT value FROM notes WHERE name = ?", name)), None)

    def set_note(self, name: str, value: str) -> None:
        self._create()
        with self._transaction() as database:
            database.execute("REPLACE INTO notes VALUES (?, ?)", (name, value))

    def note_links_served(self, since: float, now: float) -> None:
        """Record that the links were served from `since` until `now`. This is skipped while no request is open."""
        if self._rows("SELECT 1 FROM requests WHERE is_open LIMIT 1"):
            self.set_note(f"served {since}", str(now))

    def revoke(self, who: str) -> None:
        """Record that this person's links were revoked, so that their open questions are sent again with new links."""
        for key in [each.terms.key for each in self.open_requests() if each.person(who)]:
            with self.changing(key) as (request, now):
                if person := request.person(who):
                    lifecycle.note_revoked(request, person, now)

    def note_signature(self, signature: str, assumed_before: str) -> None:
        """Record which secret signs the links. If it has changed, every link that was sent has been revoked."""
        if self.note("signature") == signature:
            return
        self._create()
        with self._transaction() as database:
            noted = database.execute("SELECT value FROM notes WHERE name = 'signature'").fetchone()
            if signature != (noted[0] if noted else assumed_before):
                now = time.time()
                for row in database.execute("SELECT key, json, crc FROM requests WHERE is_open").fetchall():
                    request = self._parsed(*row)
                    for person in request.people:
                        lifecycle.note_revoked(request, person, now)
                    _write(database, request, now)
            database.execute("REPLACE INTO notes VALUES ('signature', ?)", (signature,))

    def _rows(self, query: str, *given: object) -> list[tuple[Any, ...]]:
        if not self.path.exists():
            return []
        with self._connection() as database:
            return database.execute(query, given).fetchall()

    def _read(self, database: sqlite3.Connection, key: str) -> Request | None:
        row = database.execute("SELECT key, json, crc FROM requests WHERE key = ?", (key,)).fetchone()
        if not row and database.execute("SELECT 1 FROM people WHERE key = ?", (key,)).fetchone():
            raise self._damage(f"the request {key!r} is missing from it")
        return self._parsed(*row) if row else None

    def _parsed(self, key: str, text: object, crc: int) -> Request:
        with suppress(ValueError):
            if isinstance(text, str) and crc32(text.encode()) == crc:
                request = Request.model_validate_json(text)
                if request.terms.key == key:
                    return request
        raise self._damage(f"the request {key!r} is not as it was written")

    def _create(self) -> None:
        """Create the file atomically, if it is missing. An empty file is therefore always a damaged one."""
        if self.path.exists():
            return
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft = self.path.with_name(f".{FILE}-{secrets.token_hex(4)}")
        draft.touch()  # If SQLite created the file, it would not be group-writable, whatever the umask.
        with closing(sqlite3.connect(draft)) as database:
            database.executescript(f"BEGIN; {_SCHEMA} COMMIT;")
        with suppress(OSError):  # Another process was quicker, or the file system has no links.
            self.path.hardlink_to(draft)
        if not self.path.exists():
            draft.replace(self.path)
        draft.unlink(missing_ok=True)

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._connection() as database:
            database.execute("BEGIN IMMEDIATE")
            yield database
            database.execute("COMMIT")

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        try:
            uri = f"{self.path.as_uri()}?mode=rw"
            with closing(sqlite3.connect(uri, LOCK_SECONDS, isolation_level=None, uri=True)) as database:
                query = "SELECT * FROM pragma_application_id, pragma_user_version"
                application, version = database.execute(query).fetchone()
                if application != APPLICATION:
                    raise self._damage("it is empty, or is another program's")
                if version != FORMAT:
                    raise DamagedStoreError(
                        f"{self.path}: this Friday reads format {FORMAT}, not {version}; upgrade it"
                    )
                yield database
        except (sqlite3.Error, UnicodeDecodeError) as error:
            if any(word in getattr(error, "sqlite_errorname", "") for word in _NOT_DAMAGE):
                raise RunError(f"{self.path}: {error}") from None
            raise self._damage(str(error)[:100]) from None

    def _damage(self, cause: str) -> DamagedStoreError:
        remedy = "Nothing was changed. Restore it from a backup, or move it aside to begin with no requests"
        return DamagedStoreError(f"{self.path}: the store of approvals is damaged ({cause}). {remedy}")


def _spans_served(database: sqlite3.Connection, after: float) -> list[tuple[float, float]]:
    query = "SELECT substr(name, 8) + 0.0, value + ? AS until FROM notes WHERE name GLOB 'served *' AND until >= ?"
    return database.execute(query, (2 * HEARTBEAT_SECONDS, after)).fetchall()


def _write(database: sqlite3.Connection, request: Request, now: float) -> None:
    key = request.terms.key
    text = request.model_dump_json()
    row = key, not request.ending, lifecycle.next_due(request, now), text, crc32(text.encode())
    database.execute("REPLACE INTO requests VALUES (?, ?, ?, ?, ?)", row)
    for person in request.people:
        answer = request.first("answered", "late", who=person.id)
        end = lifecycle.end_of(request)
        until = answer.time if answer else min(request.ending.time, end) if request.ending else end
        theirs = key, fold(person.id), request.opened, lifecycle.waiting_since(request, person), until, bool(answer)
        database.execute("REPLACE INTO people VALUES (?, ?, ?, ?, ?, ?)", theirs)
