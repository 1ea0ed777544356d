"""Applies the rule of earned autonomy to stored requests, and notes who must be told of a change.

Each function runs inside the transaction that writes the request. So a rejection stops the very next decision in any
process, a request that is refused uses up no spot check, and a change is never stored without its notice.
"""

import json
import sqlite3
from collections.abc import Collection
from random import SystemRandom
from typing import NamedTuple

import numpy as np

from elves.approvals.planning import acceptance, autonomy
from elves.approvals.planning.acceptance import Answers, Record
from elves.approvals.planning.autonomy import Outlook, Standing
from elves.approvals.rules.request import Request, Step
from elves.approvals.rules.terms import Terms
from elves.approvals.rules.verdicts import Subject, verdict_of
from elves.approvals.storage.tables import Summary
from elves.approvals.views import autonomy_wording
from elves.formats.names import fold

OF_SUBJECT = "caller IS ? AND kind IS ? AND proposal = ?"


class _Row(NamedTuple):
    standing: Standing = Standing()
    told: frozenset[str] = frozenset()
    """The people whose latest notice says that Friday decides alone."""
    notice_key: str | None = None
    """The request that carries the latest notice."""


def record_of(database: sqlite3.Connection, terms: Terms) -> Record:
    query = f"""
        SELECT is_rejected, took, answerer IN ({", ".join("?" * len(terms.to))}) FROM summaries
        WHERE {OF_SUBJECT} AND answered IS NOT NULL ORDER BY answered DESC, rowid DESC LIMIT ?
    """
    rows = database.execute(query, (*map(fold, terms.to), *Subject.of(terms), acceptance.WINDOW)).fetchall()
    rejected, ages, is_theirs = np.array(rows, dtype=float).reshape(-1, 3).T
    return acceptance.learn(Answers(rejected.astype(bool), ages, is_theirs.astype(bool)))


def standing_of(database: sqlite3.Connection, terms: Terms) -> Standing:
    return _read(database, terms).standing


def review_at_opening(database: sqlite3.Connection, request: Request, outlook: Outlook | None) -> None:
    """Decide a new request alone if that has been earned. `outlook` is None unless its kind has `autonomy: earned`."""
    row = _read(database, request.terms)
    if outlook:
        record = record_of(database, request.terms)
        choice = autonomy.weigh(outlook, record)
        standing = row.standing.reviewed(record, choice)
        why = autonomy_wording.why(record, choice, standing.is_earned)
        if request.terms.autonomy == "earned":
            standing = _decide_or_ask(database, request, standing, why)
    else:
        standing, why = Standing(), autonomy_wording.NOT_ALLOWED
    _change(database, request, row, standing, why, request.opened)


def review_after_change(database: sqlite3.Connection, request: Request, now: float) -> None:
    """A rejection takes autonomy back at once. If a spot check is withdrawn, the next request takes its place."""
    query = "SELECT status, is_rejected FROM summaries WHERE key = ?"
    status, was_rejected = database.execute(query, (request.terms.key,)).fetchone() or (None, None)
    verdict = verdict_of(request)
    if verdict and verdict.is_rejection and not was_rejected:
        _change(database, request, _read(database, request.terms), Standing(), autonomy_wording.REJECTED, now)
    elif (status, request.status) == ("open", "withdrawn") and request.terms.autonomy == "earned":
        database.execute(f"UPDATE standings SET until_spot_check = 0 WHERE {OF_SUBJECT}", Subject.of(request.terms))


def forget(database: sqlite3.Connection, ids: Collection[str]) -> None:
    """Remove these people from the lists of those who have been told."""
    for row, told in database.execute("SELECT rowid, told FROM standings").fetchall():
        others = sorted(set(json.loads(told)) - set(map(fold, ids)))
        database.execute("UPDATE standings SET told = ? WHERE rowid = ?", (json.dumps(others), row))


def _decide_or_ask(database: sqlite3.Connection, request: Request, standing: Standing, why: str) -> Standing:
    if not standing.decides_alone:
        request.plan += f" {autonomy_wording.SPOT_CHECK if standing.is_earned else autonomy_wording.not_earned(why)}"
        return standing.after_asking(SystemRandom())
    if request.first("needs_answer") or _was_not_let_through(database, request):
        request.plan += f" {autonomy_wording.ASKED_BEFORE}"
        return standing
    for person in request.people:
        person.turn = None
    request.plan = autonomy_wording.plan_to_decide(request.terms, why)
    request.steps.append(Step(time=request.opened, what="decided", detail=request.terms.proposal))
    return standing.after_deciding()


def _was_not_let_through(database: sqlite3.Connection, request: Request) -> bool:
    """Whether this very action was last asked about under another key, and that request did not end as this would."""
    query = """
        SELECT status IN ('answered', 'decided') AND is_rejected IS NOT 1 AND proposal = ? FROM summaries
        WHERE action = ? AND caller IS ? AND kind IS ? ORDER BY opened DESC, rowid DESC LIMIT 1
    """
    summary = Summary.of(request)
    latest = database.execute(query, (summary.proposal, summary.action, summary.caller, summary.kind)).fetchone()
    return latest is not None and not latest[0]


def _change(
    database: sqlite3.Connection, request: Request, row: _Row, standing: Standing, why: str, now: float
) -> None:
    """Store the standing, and add a notice for each of the request's people who has last heard otherwise."""
    untold = [each.id for each in request.people if (fold(each.id) in row.told) != standing.is_earned]
    notice = autonomy_wording.notice(request.terms, standing.is_earned, why) if untold else None
    request.steps += [Step(time=now, what="autonomy", who=who, detail=notice) for who in untold]
    if not untold and standing == row.standing:
        return
    subject = Subject.of(request.terms)
    told = json.dumps(sorted(row.told ^ set(map(fold, untold))))
    notice_key = request.terms.key if untold else row.notice_key
    database.execute(f"DELETE FROM standings WHERE {OF_SUBJECT}", subject)
    database.execute("INSERT INTO standings VALUES (?, ?, ?, ?, ?, ?, ?)", (*subject, *standing, told, notice_key))


def _read(database: sqlite3.Connection, terms: Terms) -> _Row:
    query = f"SELECT is_earned, until_spot_check, told, notice_key FROM standings WHERE {OF_SUBJECT}"
    found = database.execute(query, Subject.of(terms)).fetchone()
    if not found:
        return _Row()
    is_earned, until_spot_check, told, notice_key = found
    return _Row(Standing(bool(is_earned), until_spot_check), frozenset(json.loads(told)), notice_key)
