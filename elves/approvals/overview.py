"""Each caller's record for each kind, and what Friday would do with its next request."""

import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Literal, NamedTuple

from elves.approvals.planning import autonomy
from elves.approvals.planning.acceptance import NEUTRAL_DOUBT
from elves.approvals.rules.origin import Origin
from elves.approvals.rules.request import Person
from elves.approvals.rules.terms import Terms
from elves.approvals.rules.verdicts import Subject
from elves.approvals.service import ApprovalService
from elves.approvals.storage.store import Tally
from elves.approvals.views import autonomy_wording
from elves.errors import BadInputError
from elves.formats.names import fold


class Entry(NamedTuple):
    caller: str | None
    kind: str | None
    proposal: str
    requests: int
    accepted: int
    rejected: int
    decided_alone: int
    chance_accepted: float
    """The learned chance, from a neutral prior."""
    autonomy: Literal["never", "earned"]
    """What the terms allow."""
    would: Literal["ask", "decide"]
    """Whether the next request is a spot check is never shown."""
    wait: float
    """The seconds for which Friday would wait if it asked, with everyone on duty."""
    why: str


def overview(service: ApprovalService) -> list[Entry]:
    """There is an entry for everything that has been asked, and for the people file's kinds that have not."""
    tallies = service.store.tallies()
    entries = [_entry(service, _present_terms(service, tally), tally) for tally in tallies]
    asked = {(entry.caller, entry.kind) for entry in entries}
    for caller, kind in _kinds_in_the_file(service, {entry.kind for entry in entries}):
        if (caller, kind) not in asked:
            entries.append(_entry(service, _terms_of(service, caller, kind), Tally("", 0, 0, 0, 0)))
    return sorted(entries, key=lambda entry: (entry.caller or "", entry.kind or "", entry.proposal))


def _kinds_in_the_file(service: ApprovalService, in_use: set[str | None]) -> Iterator[tuple[str | None, str]]:
    if service.directory:
        file = service.directory.group.file
        for kind in file.kinds:
            callers = [name for name, caller in file.callers.items() if fold(kind) in map(fold, caller.kinds)]
            yield from ((caller, kind) for caller in callers)
            if not callers and kind not in in_use:
                yield None, kind


def _present_terms(service: ApprovalService, tally: Tally) -> Terms:
    """The terms that the people file now gives, or else those of the latest request."""
    terms = service.find(tally.latest_key).terms
    if not terms.kind or not service.directory:
        return terms
    with suppress(BadInputError):
        return _terms_of(service, terms.caller, terms.kind, terms.proposal)
    return terms.model_copy(update={"stakes": None})  # The caller may no longer ask this, so nothing is earned.


def _terms_of(service: ApprovalService, caller: str | None, kind: str, proposal: str | None = None) -> Terms:
    return service.acting_for(Origin("command", caller)).terms("?", kind=kind, proposal=proposal)


def _entry(service: ApprovalService, terms: Terms, tally: Tally) -> Entry:
    now = time.time()
    record = service.store.record(terms)
    people = [Person(id=who, name=who) for who in terms.to]
    is_earned, why = False, autonomy_wording.NOT_ALLOWED if terms.kind else autonomy_wording.NO_KIND
    if outlook := service.outlook(terms, now):
        choice = autonomy.weigh(outlook, record)
        is_earned = service.store.standing(terms).reviewed(record, choice).is_earned
        why = autonomy_wording.why(record, choice, is_earned)
    return Entry(
        *Subject.of(terms),
        requests=tally.requests,
        accepted=tally.accepted,
        rejected=tally.rejected,
        decided_alone=tally.decided_alone,
        chance_accepted=1 - record.doubt(NEUTRAL_DOUBT),
        autonomy="earned" if outlook else "never",
        would="decide" if is_earned else "ask",
        wait=service.plan(terms, people, now).end,
        why=why,
    )
