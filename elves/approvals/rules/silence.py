"""When the wait for an answer ends, and whether silence then lets Friday decide."""

from collections.abc import Iterable

from elves.approvals.rules.duty import REAL_CHANCE, has_an_unread_calendar, time_on_duty
from elves.approvals.rules.outbox import tries_of
from elves.approvals.rules.request import WITH_A_LINK, Person, Request, Step
from elves.formats.spelling.spans import HOUR

FAIR_SHARE = 0.5
"""If Ana was to have an hour, she must have had the question for 30 minutes before her silence lets Friday decide."""
HALF_A_WORKING_DAY = 4 * HOUR
MOST_DOWNTIME = 0.1
"""If the links in messages were down for more than this share of the wait, silence does not let Friday decide."""


def end_of(request: Request) -> float:
    """When Friday stops waiting. Its wait begins only once the question has reached someone."""
    reached = request.reached()
    return request.deadline if reached is None else _end_of_a_wait_from(request, reached)


def expected_end(request: Request, now: float) -> float:
    """When Friday stops waiting, supposing that the question reaches someone now if it has not yet."""
    return _end_of_a_wait_from(request, request.reached() or now)


def waiting_since(request: Request, person: Person) -> float | None:
    """The time from which this person's time to answer is measured.

    That is when the question reached them. For someone with no `notify` it is when their turn came, since the time that
    they take to run `friday pending` is part of the wait.
    """
    if person.has_notify:
        return request.reached(person.id)
    asked = request.first("asked", who=person.id)
    return asked.time if asked else None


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


def note_needs_answer(request: Request, cause: str, now: float) -> None:
    """From now on silence decides nothing, and Friday waits until the deadline. Each cause is recorded once."""
    if not any((step.what, step.detail) == ("needs_answer", cause) for step in request.steps):
        request.steps.append(Step(time=now, what="needs_answer", detail=cause))


def is_a_fair_chance(request: Request, person: Person, since: float, end: float) -> bool:
    if has_an_unread_calendar(request, person):
        return False
    return time_on_duty(person, since, end) >= _time_needed(request, person)


def anyone_had_a_fair_chance(request: Request) -> bool:
    arrivals = ((person, request.reached(person.id)) for person in request.people)
    end = end_of(request)
    return any(is_a_fair_chance(request, person, since, end) for person, since in arrivals if since is not None)


def conclusion(request: Request, now: float) -> Step:
    if cause := _why_silence_decides_nothing(request):
        return Step(time=now, what="expired", detail=cause)
    return Step(time=now, what="decided", detail=request.terms.choice_on_silence)


def _end_of_a_wait_from(request: Request, start: float) -> float:
    return request.deadline if request.first("needs_answer") else min(start + request.wait, request.deadline)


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
    if need := request.first("needs_answer"):
        return f"nobody answered, and {need.detail}"
    if not anyone_had_a_fair_chance(request):
        return _why_nobody_had_a_fair_chance(request)
    for person in request.people:
        had_a_turn = person.turn is not None and person.free_from(person.turn) < end_of(request)
        tries = tries_of(request, person, "question")
        if had_a_turn and person.has_notify and (not tries or tries[-1].what == "cut_off"):
            return f"nothing was running when it was {person.name}'s turn, so they were never asked"
    return None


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
