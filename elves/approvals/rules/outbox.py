"""Which messages a request still has to send, and when each is tried next. This is worked out from its audit trail."""

from collections.abc import Callable, Iterator
from math import inf
from typing import NamedTuple

from elves.approvals.rules.request import MessageKind, Person, Request, Step
from elves.formats.spelling.spans import HOUR, WEEK
from elves.notify.retry import RetryPolicy, doubling_pauses

LONGEST_TRY = 90
"""Seconds after which a send with no recorded result counts as cut off, even if its sender seems to be running."""
SENDER_CHECK_SECONDS = 3
"""How often a request with a send under way is looked at, to see whether the sender has stopped."""
MOST_PROMPT_REPEATS = 5
"""A send that was cut off is repeated at once, this many times. After that it waits, like one that failed."""
AFTER_A_PERMANENT_REFUSAL = RetryPolicy(doubling_pauses(first=60, longest=HOUR), most_unconfirmed=4)
"""Somebody has to mend a login or an address first. They may well do so before the deadline."""
WEBHOOK_RETRIES = RetryPolicy(doubling_pauses(first=1, longest=600), most_unconfirmed=200)
"""A program can ignore a repeat, so a webhook is tried for all of FOLLOW_UP_SECONDS."""
FOLLOW_UP_SECONDS = 86_400
"""Seconds after which Friday stops trying to tell someone of an outcome or a dissent."""
NOTICE_RETRIES = RetryPolicy(doubling_pauses(first=2, longest=HOUR), most_unconfirmed=4)
NOTICE_SECONDS = WEEK
"""A change in autonomy still matters long after the request that brought it, so its notice is tried for longer."""


class Message(NamedTuple):
    due: float
    person: Person | None
    """None for the webhook."""
    kind: MessageKind

    @property
    def who(self) -> str | None:
        return self.person.id if self.person else None


def messages(request: Request, now: float) -> Iterator[Message]:
    """The messages that are still to be sent, each with the time of its next try."""
    under_way = {(step.who, step.message) for step in tries_under_way(request)}
    for person, kind, since in _required_messages(request):
        tries = tries_of(request, person, kind)
        results = [step.what for step in tries if step.what != "sending"]
        needs_no_try = (person.id if person else None, kind) in under_way or (bool(tries) and tries[-1].what == "sent")
        is_stale = kind != "question" and now >= since + (NOTICE_SECONDS if kind == "autonomy" else FOLLOW_UP_SECONDS)
        policy = _retry_policy(request, kind)
        if needs_no_try or is_stale or not policy.allows_another(len(results), results.count("unconfirmed")):
            continue
        due = tries[-1].time + _pause_after(tries, policy) if tries else since
        free = person.free_from(max(due, now)) if person else now
        yield Message(due if free <= now else free, person, kind)


def note_cut_off(request: Request, has_stopped: Callable[[str], bool], now: float) -> None:
    """Record each send whose result will never be known. It has reached nobody, as far as Friday knows."""
    for step in tries_under_way(request):
        if now >= step.time + LONGEST_TRY or (step.sender and has_stopped(step.sender)):
            request.steps.append(Step(time=now, what="cut_off", who=step.who, message=step.message))


def note_revoked(request: Request, person: Person, now: float) -> None:
    if not request.ending and request.first("sending", who=person.id):
        request.steps.append(Step(time=now, what="revoked", who=person.id))


def people_messaged(request: Request) -> set[str]:
    """Who has been sent the question, or is to have it first. A backup is not among them until their turn comes."""
    if request.is_decided_alone:
        return set()
    first_turn = min((each.turn for each in request.people if each.turn is not None), default=inf)
    asked = {step.who for step in request.steps if step.what == "asked"}
    return {each.id for each in request.people if each.has_notify and (each.id in asked or each.turn == first_turn)}


def first_dissent(request: Request) -> Step | None:
    """The first late answer that disagrees with the teammate who decided."""
    ending = request.first("answered")
    late = (step for step in request.steps if step.what == "late")
    return next((step for step in late if ending and step.detail != ending.detail and step.who != ending.who), None)


def tries_of(request: Request, person: Person | None, kind: MessageKind) -> list[Step]:
    """The steps of sending this message. An edit changes the question, so that is then sent afresh."""
    who = person.id if person else None
    tries: list[Step] = []
    is_edited = False
    for step in request.current_steps():
        if kind == "question" and step.changes_the_action:
            tries, is_edited = [], True
        elif (step.who, step.message) == (who, kind) and (tries or not is_edited or step.what == "sending"):
            tries.append(step)
    return tries


def tries_under_way(request: Request) -> list[Step]:
    latest = {(step.who, step.message): step for step in request.steps if step.message}
    return [step for step in latest.values() if step.what == "sending"]


def _required_messages(request: Request) -> Iterator[tuple[Person | None, MessageKind, float]]:
    ending = request.ending
    if ending and request.has_webhook:
        yield None, "webhook", ending.time
    approved_by = request.approved_by()
    for person in request.eligible:
        if not person.has_notify:
            continue
        theirs = (
            step for step in request.current_steps() if step.who == person.id and step.message in (None, "question")
        )
        may_have_it = any(step.what in ("sent", "unconfirmed", "cut_off", "approved") for step in theirs)
        if not ending and person.id not in approved_by and (asked := request.first("asked", who=person.id)):
            yield person, "question", asked.time
        elif ending and person.id != ending.who and may_have_it:
            yield person, "outcome", ending.time
        elif ending and person.id == ending.who and (dissent := first_dissent(request)):
            yield person, "dissent", dissent.time
        if notice := request.notice_for(person.id):
            yield person, "autonomy", notice.time


def _retry_policy(request: Request, kind: MessageKind) -> RetryPolicy:
    """A question is tried until the request ends. A short deadline shortens the pauses, to leave room for 50 tries."""
    if kind == "webhook":
        return WEBHOOK_RETRIES
    if kind == "autonomy":
        return NOTICE_RETRIES
    pauses = doubling_pauses(first=2, longest=max(request.terms.within / 50, 1))
    return RetryPolicy(pauses, most_unconfirmed=4, most_tries=inf if kind == "question" else 8)


def _pause_after(tries: list[Step], policy: RetryPolicy) -> float:
    results = [step.what for step in tries if step.what != "sending"]
    if results[-1] == "cut_off" and results.count("cut_off") <= MOST_PROMPT_REPEATS:
        return 0
    if tries[-1].is_permanent:
        return AFTER_A_PERMANENT_REFUSAL.pause_after(sum(bool(step.is_permanent) for step in tries))
    return policy.pause_after(len(results))
