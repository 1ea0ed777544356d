"""The rules that take a request from opened to ended: whom to ask next, what to send, and what silence means.

They depend only on the request's audit trail and the time, so any process can resume a request that another began.
"""

from collections.abc import Callable, Iterable, Iterator
from math import inf
from typing import NamedTuple

from elves.approvals.duty import REAL_CHANCE, has_an_unread_calendar, time_on_duty
from elves.approvals.request import WITH_A_LINK, MessageKind, Person, Request, Step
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
FAIR_SHARE = 0.5
"""If Ana was to have an hour, she must have had the question for 30 minutes before her silence lets Friday decide."""
HALF_A_WORKING_DAY = 4 * HOUR
MOST_DOWNTIME = 0.1
"""If the links in messages were down for more than this share of the wait, silence does not let Friday decide."""


class Message(NamedTuple):
    due: float
    person: Person | None
    """None for the webhook."""
    kind: MessageKind

    @property
    def who(self) -> str | None:
        return self.person.id if self.person else None


def advance(request: Request, now: float) -> None:
    """Add the steps that are due by now: ask the next people, or end the request."""
    if request.ending:
        return
    if now >= end_of(request):
        request.steps.append(_conclusion(request, now))
        return
    while (turn := _next_turn(request, now)) and turn[0] <= now:
        request.steps.append(Step(time=now, what="asked", who=turn[1].id))


def note_cut_off(request: Request, has_stopped: Callable[[str], bool], now: float) -> None:
    """Record each send whose result will never be known. It has reached nobody, as far as Friday knows."""
    for step in _tries_under_way(request):
        if now >= step.time + LONGEST_TRY or (step.sender and has_stopped(step.sender)):
            request.steps.append(Step(time=now, what="cut_off", who=step.who, message=step.message))


def note_downtime(request: Request, served: Iterable[tuple[float, float]], now: float) -> None:
    """Add a `links_down` step if the links were down for too long. Call this before a request ends unanswered.

    `served` has the start and end of each period in which some process served the links.
    """
    first = next((step for step in request.arrivals() if step.detail == WITH_A_LINK), None)
    if not first:
        return
    end = end_of(request)
    covered_until = first.time
    down = 0.0
    for since, until in sorted(served):
        down += max(min(since, end) - covered_until, 0)
        covered_until = max(covered_until, until)
    down += max(end - covered_until, 0)
    if down > MOST_DOWNTIME * max(end - first.time, 0):
        request.steps.append(Step(time=now, what="links_down"))


def note_turned_away(request: Request, who: str, cause: str, now: float) -> None:
    """Record, once for each person, that their link did not take their answer."""
    if not request.first("links_down", who=who):
        request.steps.append(Step(time=now, what="links_down", who=who, detail=cause))


def note_revoked(request: Request, person: Person, now: float) -> None:
    if not request.ending and request.first("sending", who=person.id):
        request.steps.append(Step(time=now, what="revoked", who=person.id))


def is_a_fair_chance(request: Request, person: Person, since: float, end: float) -> bool:
    if has_an_unread_calendar(request, person):
        return False
    return time_on_duty(person, since, end) >= _time_needed(request, person)


def anyone_had_a_fair_chance(request: Request) -> bool:
    arrivals = ((person, request.reached(person.id)) for person in request.people)
    end = end_of(request)
    return any(is_a_fair_chance(request, person, since, end) for person, since in arrivals if since is not None)


def people_messaged(request: Request) -> set[str]:
    """Who has been sent the question, or is to have it first. A backup is not among them until their turn comes."""
    if request.is_decided_alone:
        return set()
    first_turn = min((each.turn for each in request.people if each.turn is not None), default=inf)
    asked = {step.who for step in request.steps if step.what == "asked"}
    return {each.id for each in request.people if each.has_notify and (each.id in asked or each.turn == first_turn)}


def waiting_since(request: Request, person: Person) -> float | None:
    """The time from which this person's time to answer is measured.

    That is when the question reached them. For someone with no `notify` it is when their turn came, since the time that
    they take to run `friday pending` is part of the wait.
    """
    if person.has_notify:
        return request.reached(person.id)
    asked = request.first("asked", who=person.id)
    return asked.time if asked else None


def end_of(request: Request) -> float:
    """When Friday stops waiting. Its wait begins only once the question has reached someone."""
    reached = request.reached()
    return request.deadline if reached is None else min(reached + request.wait, request.deadline)


def expected_end(request: Request, now: float) -> float:
    """When Friday stops waiting, supposing that the question reaches someone now if it has not yet."""
    return min(end_of(request), (request.reached() or now) + request.wait)


def next_due(request: Request, now: float) -> float | None:
    """The next time at which something is due for this request, if nobody answers before then."""
    times = [message.due for message in messages(request, now)]
    if _tries_under_way(request):
        times.append(now + SENDER_CHECK_SECONDS)
    if not request.ending:
        turn = _next_turn(request, now)
        times += [end_of(request), turn[0] if turn else inf]
    return min(times, default=None)


def messages(request: Request, now: float) -> Iterator[Message]:
    """The messages that are still to be sent, each with the time of its next try."""
    for person, kind, since in _required_messages(request):
        tries = _tries(request, person, kind)
        results = [step.what for step in tries if step.what != "sending"]
        needs_no_try = bool(tries) and tries[-1].what in ("sending", "sent")
        is_stale = kind != "question" and now >= since + (NOTICE_SECONDS if kind == "autonomy" else FOLLOW_UP_SECONDS)
        policy = _retry_policy(request, kind)
        if needs_no_try or is_stale or not policy.allows_another(len(results), results.count("unconfirmed")):
            continue
        due = tries[-1].time + _pause_after(tries, policy) if tries else since
        free = person.free_from(max(due, now)) if person else now
        yield Message(due if free <= now else free, person, kind)


def first_dissent(request: Request) -> Step | None:
    """The first late answer that disagrees with the teammate who decided."""
    ending = request.first("answered")
    late = (step for step in request.steps if step.what == "late")
    return next((step for step in late if ending and step.detail != ending.detail and step.who != ending.who), None)


def _required_messages(request: Request) -> Iterator[tuple[Person | None, MessageKind, float]]:
    ending = request.ending
    if ending and request.has_webhook:
        yield None, "webhook", ending.time
    approved_by = request.approved_by()
    for person in request.people:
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


def _tries(request: Request, person: Person | None, kind: MessageKind) -> list[Step]:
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


def _tries_under_way(request: Request) -> list[Step]:
    latest = {(step.who, step.message): step for step in request.steps if step.message}
    return [step for step in latest.values() if step.what == "sending"]


def _next_turn(request: Request, now: float) -> tuple[float, Person] | None:
    """Who is asked next, and when.

    The next is asked at once if the last person asked could not be reached, or if too few have the question to make up
    the number of approvers.
    """
    asked = [step.who for step in request.steps if step.what == "asked"]
    failed = {who for who in asked if request.first("failed", "unconfirmed", "cut_off", who=who)}
    unreached = {who for who in failed if request.reached(who) is None}
    approved_by = request.approved_by()
    able = (set(asked) - unreached) | set(approved_by)
    needs_a_substitute = bool(asked) and (asked[-1] in unreached or len(able) < request.terms.approvers)
    turns = []
    for person in request.people:
        turn = now if needs_a_substitute else person.turn
        if turn is not None and person.id not in (*asked, *approved_by):
            turns.append((person.free_from(max(turn, now)), person))
    return min(turns, key=lambda each: each[0], default=None)


def _time_needed(request: Request, person: Person) -> float:
    """How long this person must have had the question, on duty, for their silence to count.

    It is a fair share of the time planned for them. Nights would put that out of reach in a wait of three days, so
    past half a working day it is a fair share of their planned time on duty. A plan with stakes has already weighed
    their time away, so there the same holds past `REAL_CHANCE`.
    """
    first_turn = min((each.turn for each in request.people if each.turn is not None), default=request.opened)
    turn = first_turn if person.turn is None else person.turn
    end = first_turn + request.wait
    enough = REAL_CHANCE if request.terms.stakes else HALF_A_WORKING_DAY
    return max(min(FAIR_SHARE * (end - turn), enough), FAIR_SHARE * time_on_duty(person, turn, end))


def _why_nobody_had_a_fair_chance(request: Request) -> str:
    end = end_of(request)
    for person in request.people:
        since = request.reached(person.id)
        if since is None:
            continue
        if has_an_unread_calendar(request, person):
            return f"{person.name}'s calendar could not be read, so they may be away"
        if end - since >= _time_needed(request, person):
            return f"{person.name} was not on duty for long enough for silence to mean anything"
    return "the question arrived too late for silence to mean anything"


def _conclusion(request: Request, now: float) -> Step:
    if cause := _why_silence_decides_nothing(request):
        return Step(time=now, what="expired", detail=cause)
    return Step(time=now, what="decided", detail=request.terms.choice_on_silence)


def _why_silence_decides_nothing(request: Request) -> str | None:
    if approved_by := request.approved_by():
        return f"only {len(approved_by)} of the {request.terms.approvers} people needed approved"
    reached = request.reached()
    if reached is None or reached > request.deadline:
        return "the question is not known to have reached anyone"
    if down := request.first("links_down"):
        if down.who:
            return f"{request.name_of(down.who)} tried to answer, and was turned away"
        return "the link in the question did not work for part of the wait"
    if request.terms.choice_on_silence is None:
        return "nobody answered"
    if not anyone_had_a_fair_chance(request):
        return _why_nobody_had_a_fair_chance(request)
    for person in request.people:
        had_a_turn = person.turn is not None and person.free_from(person.turn) < end_of(request)
        tries = _tries(request, person, "question")
        if had_a_turn and person.has_notify and (not tries or tries[-1].what == "cut_off"):
            return f"nothing was running when it was {person.name}'s turn, so they were never asked"
    return None
