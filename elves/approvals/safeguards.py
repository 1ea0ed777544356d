"""The checks on a request that need more than its own audit trail. Each runs in the transaction that writes it."""

import sqlite3

from elves.approvals import outbox, silence
from elves.approvals.attempts import Attempts
from elves.approvals.request import Request
from elves.errors import BadInputError, RunError
from elves.formats.names import fold

MOST_A_MINUTE = 30
"""The rate limit: how many of one caller's new requests in a minute may be sent to the same person."""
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


def review_silence(database: sqlite3.Connection, request: Request, attempts: Attempts, now: float) -> None:
    """Note whatever has kept people from answering. Call this before a request ends unanswered."""
    silence.note_downtime(request, _spans_served(database, request.opened), now)
    for who in attempts.unrecorded(request):
        silence.note_turned_away(request, who, "the answer was not stored before the wait ended", now)


def _spans_served(database: sqlite3.Connection, after: float) -> list[tuple[float, float]]:
    query = "SELECT substr(name, 8) + 0.0, value + ? AS until FROM notes WHERE name GLOB 'served *' AND until >= ?"
    return database.execute(query, (2 * HEARTBEAT_SECONDS, after)).fetchall()
