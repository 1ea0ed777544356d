"""What a request says about whether people accept its proposal. Each request counts at most once.

Only a person's answer is evidence, in time or late. Silence and Friday's own decisions are not. One other answer or one
edit makes the request a rejection, whoever else agreed. A withdrawn request can count as a rejection, but never as an
acceptance, so a caller gains nothing by withdrawing.
"""

from typing import NamedTuple

from elves.approvals.rules.duty import time_on_duty
from elves.approvals.rules.request import Request, Step
from elves.approvals.rules.silence import waiting_since
from elves.approvals.rules.terms import Terms
from elves.formats.names import fold


class Subject(NamedTuple):
    """What one record is about. Each proposal has its own, so that agreeing to deny earns no right to approve."""

    caller: str | None
    kind: str | None
    proposal: str

    @classmethod
    def of(cls, terms: Terms) -> "Subject":
        return cls(terms.caller, terms.kind, fold(terms.proposal or terms.fallback or terms.options[0]))


class Verdict(NamedTuple):
    time: float
    who: str
    took: float
    """Seconds on duty."""
    is_rejection: bool


def verdict_of(request: Request) -> Verdict | None:
    proposal = Subject.of(request.terms).proposal
    rejection = _first_answer_against(request, proposal)
    step = rejection or (None if request.status == "withdrawn" else request.first("answered", "late"))
    person = request.person(step.who or "") if step else None
    if not step or not person:
        return None
    took = time_on_duty(person, waiting_since(request, person) or request.opened, step.time)
    return Verdict(step.time, fold(person.id), took, rejection is not None)


def was_refused(request: Request) -> bool:
    """Whether anyone would not let the action go ahead as it was asked for, whatever the proposal was."""
    return _first_answer_against(request, request.terms.options[0]) is not None


def _first_answer_against(request: Request, option: str) -> Step | None:
    answers = (step for step in request.steps if step.what in ("approved", "outdated", "answered", "late"))
    return next((step for step in answers if step.edit or fold(step.detail or "") != fold(option)), None)
