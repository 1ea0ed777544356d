"""The tables of the store of approvals, and how requests are read from them and written to them.

A request is one row of `requests`, as JSON with a checksum. That row's other columns, and the tables `people` and
`summaries`, are only indexes derived from the JSON. `standings` says where autonomy has been earned.
"""

import sqlite3
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

from elves.approvals.rules import lifecycle, outbox, silence
from elves.approvals.rules.actions import canonical
from elves.approvals.rules.duty import time_on_duty
from elves.approvals.rules.request import Request, Status
from elves.approvals.rules.verdicts import Subject, verdict_of
from elves.approvals.storage.database import DamagedStoreError, damage, transaction
from elves.formats.names import fold

FORMAT = 2
APPLICATION = int.from_bytes(b"FrAp")

FORMAT_1 = f"""
PRAGMA application_id = {APPLICATION};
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
FORMAT_2 = """
ALTER TABLE people ADD COLUMN is_messaged INTEGER NOT NULL DEFAULT 0;
CREATE TABLE summaries (
    key TEXT PRIMARY KEY, caller TEXT, kind TEXT, opened REAL NOT NULL, ended REAL, status TEXT NOT NULL,
    proposal TEXT NOT NULL, action TEXT, was_asked INTEGER NOT NULL,
    answered REAL, answerer TEXT, took REAL, is_rejected INTEGER
);
CREATE INDEX by_caller ON summaries (caller, opened);
CREATE INDEX by_caller_and_kind ON summaries (caller, kind, opened);
CREATE INDEX by_ending ON summaries (ended) WHERE ended IS NOT NULL;
CREATE INDEX by_answer ON summaries (caller, kind, proposal, answered) WHERE answered IS NOT NULL;
CREATE INDEX by_action ON summaries (action, caller, kind, opened) WHERE action IS NOT NULL;
CREATE INDEX by_answered_action ON summaries (action, caller, kind, answered)
    WHERE action IS NOT NULL AND answered IS NOT NULL;
CREATE TABLE standings (
    caller TEXT, kind TEXT NOT NULL, proposal TEXT NOT NULL, is_earned INTEGER NOT NULL,
    until_spot_check INTEGER NOT NULL, told TEXT NOT NULL, notice_key TEXT, UNIQUE (caller, kind, proposal)
);
PRAGMA user_version = 2;
"""
"""What format 2 adds. A new store is made from both scripts, so that it is just like a migrated one."""


class Summary(NamedTuple):
    """A row of `summaries`: how one request went, for whatever reads many of them."""

    key: str
    caller: str | None
    kind: str | None
    opened: float
    ended: float | None
    status: Status
    proposal: str
    """That of the request's `Subject`."""
    action: str | None
    """A digest of the action as it was asked for."""
    was_asked: bool
    answered: float | None
    answerer: str | None
    took: float | None
    is_rejected: bool | None
    """These four are the request's `Verdict`, if it has one."""

    @classmethod
    def of(cls, request: Request) -> "Summary":
        terms = request.terms
        answered, answerer, took, is_rejected = verdict_of(request) or (None, None, None, None)
        return cls(
            key=terms.key,
            caller=terms.caller,
            kind=terms.kind,
            opened=request.opened,
            ended=request.ending.time if request.ending else None,
            status=request.status,
            proposal=Subject.of(terms).proposal,
            action=digest_of_action(terms.action),
            was_asked=bool(request.first("asked", "listed")),
            answered=answered,
            answerer=answerer,
            took=took,
            is_rejected=is_rejected,
        )


def digest_of_action(action: str | None) -> str | None:
    text = canonical(action)
    return None if text is None else sha256(text.encode()).hexdigest()


def format_of(database: sqlite3.Connection, path: Path) -> int:
    """Raises DamagedStoreError unless this is a store that we can read. `path` is for the error's text."""
    application, version = database.execute("SELECT * FROM pragma_application_id, pragma_user_version").fetchone()
    if application != APPLICATION:
        raise damage(path, "it is empty, or is another program's")
    if version not in (1, FORMAT):
        raise DamagedStoreError(f"{path}: this Friday reads format {FORMAT}, not {version}; upgrade it")
    return int(version)


def migrate(database: sqlite3.Connection, path: Path) -> None:
    """Go from format 1 to 2 in one transaction, so that a crash leaves format 1. No request's JSON is touched."""
    if format_of(database, path) == FORMAT:
        return
    with transaction(database):
        if format_of(database, path) == 1:  # Another process may have been quicker.
            for statement in FORMAT_2.split(";"):
                database.execute(statement)
            for row in database.execute("SELECT key, json, crc FROM requests"):
                with suppress(DamagedStoreError):  # A damaged request is reported when it is read.
                    write_indexes(database, parsed(path, *row))


def read(database: sqlite3.Connection, path: Path, key: str) -> Request | None:
    row = database.execute("SELECT key, json, crc FROM requests WHERE key = ?", (key,)).fetchone()
    if not row and database.execute("SELECT 1 FROM people WHERE key = ?", (key,)).fetchone():
        raise damage(path, f"the request {key!r} is missing from it")
    return parsed(path, *row) if row else None


def parsed(path: Path, key: str, text: object, crc: int) -> Request:
    with suppress(ValueError):
        if isinstance(text, str) and crc32(text.encode()) == crc:
            request = Request.model_validate_json(text)
            if request.terms.key == key:
                return request
    raise damage(path, f"the request {key!r} is not as it was written")


def write(database: sqlite3.Connection, request: Request, now: float) -> None:
    text = request.model_dump_json()
    row = request.terms.key, not request.ending, lifecycle.next_due(request, now), text, crc32(text.encode())
    database.execute("REPLACE INTO requests VALUES (?, ?, ?, ?, ?)", row)
    write_indexes(database, request)


def write_indexes(database: sqlite3.Connection, request: Request) -> None:
    summary = Summary.of(request)
    database.execute(f"REPLACE INTO summaries VALUES ({', '.join('?' * len(summary))})", summary)
    messaged = outbox.people_messaged(request)
    end = silence.end_of(request)
    for person in request.people:
        answer = request.first("approved", "outdated", "answered", "late", who=person.id)
        until = answer.time if answer else min(request.ending.time, end) if request.ending else end
        since = silence.waiting_since(request, person)
        if since is not None:  # Plans count time on duty, so the learned times to answer must too.
            until = since + time_on_duty(person, since, until)
        wait = since, until, bool(answer)
        row = request.terms.key, fold(person.id), request.opened, *wait, person.id in messaged
        database.execute("REPLACE INTO people VALUES (?, ?, ?, ?, ?, ?, ?)", row)
