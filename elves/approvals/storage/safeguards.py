"""The checks on a request that need more than its own audit trail. Each runs in the transaction that writes it."""

import sqlite3
from pathlib import Path

from elves.approvals.rules import outbox, silence
from elves.approvals.rules.request import Request
from elves.approvals.rules.terms import Terms
from elves.approvals.rules.verdicts import was_refused
from elves.approvals.storage import tables
from elves.approvals.storage.attempts import Attempts
from elves.errors import BadInputError, RunError
from elves.formats.names import fold

MOST_A_MINUTE = 30
"""The rate limit: how many of one caller's new requests in a minute may be sent to the same person."""
LEAST_FLOOD = 60
SECONDS_TO_READ = 30
"""A person is flooded by more than 60 unanswered questions that came faster than one in 30 seconds."""
LEAD_SECONDS = 300
"""A flood is counted from this long before a request was opened."""
REFUSED_BEFORE = "people refused this action when they last answered about it"
HEARTBEAT_SECONDS = 1.0
"""How often a server of links records that it is up. It is assumed to have stayed up for two more such intervals."""


class TooManyError(RunError, BadInputError):
    """A rate limit. It is a failure along the way, but released code catches it as BadInputError."""


def check_rate(database: sqlite3.Connection, request: Request, per_minute: int | None) -> None:
    """Each caller is counted apart, so that one caller's flood does not shut the others out."""
    caller = request.terms.caller
    minute = request.opened - 60, request.opened + 60
    if per_minute is not None:
        query = "SELECT count(*) FROM summaries WHERE caller = ? AND opened BETWEEN ? AND ?"
        if database.execute(query, (caller, *minute)).fetchone()[0] >= per_minute:
            raise TooManyError(f"{caller} has reached its limit of {per_minute} a minute for new requests")
        return
    query = """
        SELECT count(*) FROM people CROSS JOIN summaries USING (key)
        WHERE person = ? AND people.opened BETWEEN ? AND ? AND is_messaged AND caller IS ?
    """
    for who in sorted(outbox.people_messaged(request)):
        if database.execute(query, (fold(who), *minute, caller)).fetchone()[0] >= MOST_A_MINUTE:
            raise TooManyError(f"{who} has had {MOST_A_MINUTE} requests in a minute, which is the limit")


def is_asked_again(database: sqlite3.Connection, path: Path, terms: Terms) -> bool:
    """Whether silence could approve an action that people have refused to this caller, under this kind."""
    if not terms.kind or not terms.silence_can_approve:
        return False
    query = """
        SELECT key, json, crc FROM summaries CROSS JOIN requests USING (key)
        WHERE action = ? AND caller IS ? AND kind = ? AND answered IS NOT NULL ORDER BY answered DESC LIMIT 1
    """
    latest = database.execute(query, (tables.digest_of_action(terms.action), terms.caller, terms.kind)).fetchone()
    return latest is not None and was_refused(tables.parsed(path, *latest))


def review_silence(database: sqlite3.Connection, path: Path, request: Request, attempts: Attempts, now: float) -> None:
    """Note whatever keeps silence from meaning consent. Call this when a request's wait has run out."""
    if is_asked_again(database, path, request.terms):
        silence.note_needs_answer(request, REFUSED_BEFORE, now)
    if who := _flooded(database, request):
        silence.note_needs_answer(request, f"{request.name_of(who)} had more questions than anyone could read", now)
    if now < silence.end_of(request):
        return
    silence.note_downtime(request, _spans_served(database, request.opened), now)
    for who in attempts.unrecorded(request):
        silence.note_turned_away(request, who, "the answer was not stored before the wait ended", now)


def _flooded(database: sqlite3.Connection, request: Request) -> str | None:
    """Someone who had this question among too many others, from any caller. This applies only under a kind."""
    if not request.terms.kind or not request.terms.silence_can_approve:
        return None
    since, until = request.opened - LEAD_SECONDS, silence.end_of(request)
    most = max(LEAST_FLOOD, int((until - since) / SECONDS_TO_READ))
    query = """
        SELECT 1 FROM people WHERE person = ? AND opened BETWEEN ? AND ? AND is_messaged AND NOT answered
        LIMIT 1 OFFSET ?
    """
    reached = (person.id for person in request.people if request.reached(person.id) is not None)
    return next((who for who in reached if database.execute(query, (fold(who), since, until, most)).fetchone()), None)


def _spans_served(database: sqlite3.Connection, after: float) -> list[tuple[float, float]]:
    query = "SELECT substr(name, 8) + 0.0, value + ? AS until FROM notes WHERE name GLOB 'served *' AND until >= ?"
    return database.execute(query, (2 * HEARTBEAT_SECONDS, after)).fetchall()
