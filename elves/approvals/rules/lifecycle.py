"""The rules that take a request from opened to ended: whom to ask next, and when something is next due.

Like those of `outbox` and `silence`, they depend only on the request's audit trail and the time. So any process can
resume a request that another began.
"""

from math import inf

from elves.approvals.rules.outbox import SENDER_CHECK_SECONDS, messages, tries_under_way
from elves.approvals.rules.request import Person, Request, Step
from elves.approvals.rules.silence import conclusion, end_of


def advance(request: Request, now: float) -> None:
    """Add the steps that are due by now: ask the next people, or end the request."""
    if request.ending:
        return
    if now >= end_of(request):
        request.steps.append(conclusion(request, now))
        return
    while (turn := _next_turn(request, now)) and turn[0] <= now:
        request.steps.append(Step(time=now, what="asked", who=turn[1].id))


def next_due(request: Request, now: float) -> float | None:
    """The next time at which something is due for this request, if nobody answers before then."""
    times = [message.due for message in messages(request, now)]
    if tries_under_way(request):
        times.append(now + SENDER_CHECK_SECONDS)
    if not request.ending:
        turn = _next_turn(request, now)
        times += [end_of(request), turn[0] if turn else inf]
    return min(times, default=None)


def _next_turn(request: Request, now: float) -> tuple[float, Person] | None:
    """Who is asked next, and when.

    The next is asked at once if the last person asked could not be reached, or if too few have the question to make up
    the number of approvers.
    """
    asked = [step.who for step in request.steps if step.what == "asked"]
    failed = {who for who in asked if request.first("failed", "unconfirmed", "cut_off", who=who)}
    unreached = {who for who in failed if request.reached(who) is None}
    approved_by = request.approved_by()
    able = ({person.id for person in request.eligible if person.id in asked} - unreached) | set(approved_by)
    needs_a_substitute = bool(asked) and (asked[-1] in unreached or len(able) < request.terms.approvers)
    turns = []
    for person in request.eligible:
        turn = now if needs_a_substitute else person.turn
        if turn is not None and person.id not in (*asked, *approved_by):
            turns.append((person.free_from(max(turn, now)), person))
    return min(turns, key=lambda each: each[0], default=None)
