"""Keeps requests in one SQLite file, which any number of processes on a machine may share.

`tables` has the layout, and `database` opens the file. A write waits for any other writer, so code that runs on an
event loop must make it on a thread.
"""

import json
import sqlite3
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from elves.approvals.planning.acceptance import NO_RECORD, Record
from elves.approvals.planning.answer_times import PERSON_WINDOW, POOL_WINDOW, Waits
from elves.approvals.planning.autonomy import Outlook, Standing
from elves.approvals.rules import lifecycle, outbox, silence
from elves.approvals.rules.request import Request, Status
from elves.approvals.rules.terms import Terms
from elves.approvals.storage import safeguards, standings, tables
from elves.approvals.storage.attempts import Attempts
from elves.approvals.storage.database import connected, create, damage, transaction
from elves.approvals.storage.locks import has_stopped
from elves.errors import BadInputError
from elves.formats.names import fold

FILE = "approvals.sqlite"
LOCK_SECONDS = 30


class UnknownKeyError(BadInputError):
    pass


class Filter(NamedTuple):
    """Which ended requests to list. Times are those of their endings."""

    since: float | None = None
    until: float | None = None
    caller: str | None = None
    kind: str | None = None
    status: Status | None = None
    who: str | None = None
    limit: int | None = None


class Tally(NamedTuple):
    """Counts of all the requests about one subject."""

    latest_key: str
    requests: int
    accepted: int
    rejected: int
    decided_alone: int


class Store:
    """Every method raises BadInputError if the file is damaged, and RunError if it cannot be used just now."""

    def __init__(self, folder: Path) -> None:
        self.path = folder.absolute() / FILE
        self.attempts = Attempts(self.path.parent)

    def find(self, key: str) -> Request | None:
        if not self.path.exists():
            return None
        with self._connection() as database:
            return tables.read(database, self.path, key)

    def current(self, key: str) -> Request:
        """The request, ended first if its time has run out. Only that takes the lock, so polling delays no answer."""
        request = self.find(key)
        if request and (request.ending or time.time() < silence.end_of(request)):
            return request
        with self.changing(key) as (request, _):
            return request

    def add(self, request: Request, per_minute: int | None = None, outlook: Outlook | None = None) -> Request:
        """Start the request and return it. If another process has just used this key, return its request instead.

        Raises TooManyError past the rate limit. `per_minute` is the caller's own limit, if it has one. With an
        `outlook`, its kind may earn autonomy, and so it may end at once.
        """
        self._create()
        with self._transaction() as database:
            if earlier := tables.read(database, self.path, request.terms.key):
                return earlier
            standings.review_at_opening(database, request, outlook)
            lifecycle.advance(request, request.opened)
            safeguards.check_rate(database, request, per_minute)
            tables.write(database, request, request.opened)
        return request

    @contextmanager
    def changing(self, key: str) -> Iterator[tuple[Request, float]]:
        """Yields the up-to-date request and the time, and then saves any new steps. Other writers wait meanwhile."""
        unknown = UnknownKeyError(f"no request has the key {key[:200]!r} in {self.path.parent}")
        if not self.path.exists():
            raise unknown
        with self._transaction() as database:
            request = tables.read(database, self.path, key)
            if not request:
                raise unknown
            now = time.time()
            steps = len(request.steps)
            outbox.note_cut_off(request, partial(has_stopped, self.path.parent), now)
            if not request.ending and now >= silence.end_of(request):
                safeguards.review_silence(database, self.path, request, self.attempts, now)
            lifecycle.advance(request, now)
            yield request, now
            lifecycle.advance(request, now)
            if len(request.steps) > steps:
                standings.review_after_change(database, request, now)
                tables.write(database, request, now)
            else:  # Even with no new step, a message may have been postponed or have expired.
                due = lifecycle.next_due(request, now)
                database.execute("UPDATE requests SET due = ? WHERE key = ? AND due IS NOT ?", (due, key, due))

    def verify(self) -> None:
        """Read the whole store, and raise DamagedStoreError if any of it is damaged. This changes nothing."""
        if not self.path.exists():
            return
        with connected(self.path, LOCK_SECONDS) as database:
            tables.format_of(database, self.path)
            if self.path.stat().st_size % database.execute("PRAGMA page_size").fetchone()[0]:
                raise damage(self.path, "it is cut short")
            if database.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
                raise damage(self.path, "it fails SQLite's integrity check")
            for (key,) in database.execute("SELECT key FROM requests UNION SELECT key FROM people"):
                tables.read(database, self.path, key)

    def due_keys(self, now: float) -> list[str]:
        return [key for (key,) in self._rows("SELECT key FROM requests WHERE due <= ? ORDER BY due", now)]

    def open_among(self, keys: Iterable[str]) -> set[str]:
        query = "SELECT key FROM requests WHERE key IN (SELECT value FROM json_each(?)) AND +is_open"
        return {key for (key,) in self._rows(query, json.dumps(list(keys)))}

    def open_requests(self, who: str | None = None) -> list[Request]:
        """Oldest first: all of them, or those put to the person with this id."""
        query = "SELECT key, json, crc FROM requests WHERE is_open"
        theirs = "EXISTS (SELECT 1 FROM people WHERE people.key = requests.key AND person = ?)"
        rows = self._rows(query) if who is None else self._rows(f"{query} AND {theirs}", fold(who))
        return sorted((tables.parsed(self.path, *row) for row in rows), key=lambda request: request.opened)

    def ended_requests(self, wanted: Filter) -> list[Request]:
        """In the order in which they ended. With a limit, these are the latest."""
        conditions = {
            "ended >= ?": wanted.since or 0,
            "ended < ?": wanted.until,
            "caller = ? COLLATE NOCASE": wanted.caller,
            "kind = ? COLLATE NOCASE": wanted.kind,
            "status = ?": wanted.status,
            "EXISTS (SELECT 1 FROM people WHERE people.key = summaries.key AND person = ?)": (
                wanted.who and fold(wanted.who)
            ),
        }
        given = {condition: value for condition, value in conditions.items() if value is not None}
        query = f"SELECT key, json, crc FROM summaries JOIN requests USING (key) WHERE {' AND '.join(given)}"
        rows = self._rows(f"{query} ORDER BY ended DESC, opened DESC LIMIT ?", *given.values(), wanted.limit or -1)
        return [tables.parsed(self.path, *row) for row in reversed(rows)]

    def record(self, terms: Terms) -> Record:
        """What people have made of this caller's proposals of this kind."""
        if not self.path.exists():
            return NO_RECORD
        with self._connection() as database:
            return standings.record_of(database, terms)

    def is_asked_again(self, terms: Terms) -> bool:
        if not self.path.exists():
            return False
        with self._connection() as database:
            return safeguards.is_asked_again(database, self.path, terms)

    def standing(self, terms: Terms) -> Standing:
        if not self.path.exists():
            return Standing()
        with self._connection() as database:
            return standings.standing_of(database, terms)

    def tallies(self) -> list[Tally]:
        query = """
            SELECT key, count(*), sum(is_rejected IS 0), sum(is_rejected IS 1),
                sum(status = 'decided' AND NOT was_asked), max(opened)
            FROM summaries GROUP BY caller, kind, proposal
        """  # Beside max(), SQLite takes `key` from the row that has the maximum.
        return [Tally(*row[:-1]) for row in self._rows(query)]

    def keys_with_due_notices(self, now: float) -> list[str]:
        query = "SELECT key FROM standings CROSS JOIN requests ON key = notice_key WHERE due <= ?"
        return [key for (key,) in self._rows(query, now)]

    def waits(self, now: float, who: str | None = None) -> Waits:
        """How long the latest questions waited: this person's, or everyone's."""
        query = "SELECT min(until, ?) - reached, answered FROM people WHERE reached IS NOT NULL"
        if who is None:
            rows = self._rows(f"{query} ORDER BY reached DESC LIMIT ?", now, POOL_WINDOW)
        else:
            rows = self._rows(f"{query} AND person = ? ORDER BY reached DESC LIMIT ?", now, fold(who), PERSON_WINDOW)
        ages, answered = np.array(rows, dtype=float).reshape(-1, 2).T
        return Waits(ages, answered.astype(bool))

    def count_by_status(self) -> dict[Status, int]:
        return dict(self._rows("SELECT status, count(*) FROM summaries GROUP BY status"))

    def erase(self, ids: Collection[str], change: Callable[[Request], None]) -> int:
        """`change` takes a person out of a request. No earlier version stays in the file. Returns how many changed."""
        if not self.path.exists():
            return 0
        changed = 0
        with self._transaction() as database:
            standings.forget(database, ids)
            for row in database.execute("SELECT key, json, crc FROM requests").fetchall():
                request = tables.parsed(self.path, *row)
                change(request)
                if request != tables.parsed(self.path, *row):
                    changed += 1
                    database.execute("DELETE FROM people WHERE key = ?", (request.terms.key,))
                    tables.write(database, request, time.time())
        with self._connection() as database:
            database.executescript("VACUUM; PRAGMA wal_checkpoint(TRUNCATE);")
        return changed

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
                    outbox.note_revoked(request, person, now)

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
                    request = tables.parsed(self.path, *row)
                    for person in request.people:
                        outbox.note_revoked(request, person, now)
                    tables.write(database, request, now)
            database.execute("REPLACE INTO notes VALUES ('signature', ?)", (signature,))

    def _rows(self, query: str, *given: object) -> list[tuple[Any, ...]]:
        if not self.path.exists():
            return []
        with self._connection() as database:
            return database.execute(query, given).fetchall()

    def _create(self) -> None:
        create(self.path, tables.FORMAT_1 + tables.FORMAT_2, LOCK_SECONDS)

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._connection() as database, transaction(database):
            yield database

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        with connected(self.path, LOCK_SECONDS) as database:
            tables.migrate(database, self.path)
            yield database
