"""Erases a person from the store of approvals.

The trail must show how each request was decided, so their steps stay, under a pseudonym. What a program wrote,
which is the key, the question, the options and the action, is not altered: other people have approved those very words.
"""

import time
from collections.abc import Callable, Collection

from elves.approvals.rules import outbox
from elves.approvals.rules.request import Person, Request, Step
from elves.approvals.storage.store import Filter, Store
from elves.formats.names import fold


def people_in(store: Store) -> list[Person]:
    """Everyone whom a request names, once for each request."""
    return [each for request in (*store.ended_requests(Filter()), *store.open_requests()) for each in request.people]


def erase_from(store: Store, names: Collection[str], pseudonym: str, in_text: Callable[[str], str]) -> int:
    """Returns how many requests have changed. `names` are the person's id and e-mail addresses."""
    theirs = set(map(fold, names))

    def renamed(who: str) -> str:
        return pseudonym if fold(who) in theirs else who

    def in_step(step: Step, request: Request) -> None:
        step.who = step.who and renamed(step.who)
        step.user = step.user and renamed(step.user)
        step.reason = step.reason and (None if step.who == pseudonym else in_text(step.reason))
        if step.detail and step.detail not in request.terms.options:
            step.detail = in_text(step.detail)

    def in_request(request: Request) -> None:
        terms = request.terms
        terms.to = tuple(map(renamed, terms.to))
        terms.on_behalf_of = terms.on_behalf_of and renamed(terms.on_behalf_of)
        request.plan = in_text(request.plan)
        for step in request.steps:
            in_step(step, request)
        for person in (each for each in request.people if fold(each.id) in theirs):
            person.id = person.name = pseudonym
            person.emails = ()
            if request.ending:  # An open request needs their absences, or it could take their silence for consent.
                person.away = ()
            outbox.note_revoked(request, person, time.time())

    return store.erase(names, in_request)
