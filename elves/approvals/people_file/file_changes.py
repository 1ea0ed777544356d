"""Holds a request to the people file as it is now. A file that has become stricter applies, and a looser one does not.

Suppose that the owner takes Ana off the kind `deploy` while a request is open. She can no longer answer it, her earlier
approval stops counting, and silence no longer approves it. An approval that she has already given cannot be claimed.
"""

from typing import TYPE_CHECKING

from elves.approvals.people_file import gates
from elves.approvals.rules.origin import Origin
from elves.approvals.rules.request import Request, Step
from elves.approvals.rules.silence import note_needs_answer
from elves.approvals.rules.terms import Terms
from elves.errors import BadInputError

if TYPE_CHECKING:
    from elves.approvals.people_file.directory import Directory

_STRICTER = "the people file has become stricter"


def tighten(request: Request, directory: "Directory", now: float) -> None:
    """Apply to an open request whatever is stricter in the file."""
    if request.ending:
        return
    terms = request.terms
    present = _present_terms(terms, directory)
    for person in request.eligible:
        has_left = person.has_notify and person.id not in directory.group.people
        if has_left or (present and person.id not in present.to):
            request.steps.append(Step(time=now, what="removed", who=person.id))
            note_needs_answer(request, f"{person.name} may no longer answer", now)
    if present and present.approvers > terms.approvers:
        terms.approvers = present.approvers
        note_needs_answer(request, f"the people file now asks for {present.approvers} approvers", now)
    if terms.kind and terms.silence_can_approve and not _may_silence_approve(terms, present):
        note_needs_answer(request, _STRICTER, now)


def why_not_claimable(request: Request, directory: "Directory | None") -> str | None:
    """Why the file would no longer give this approval, or None if it would."""
    terms = request.terms
    if not directory or not terms.kind:
        return None
    present = _present_terms(terms, directory)
    if not present:
        return f"the people file no longer allows this request of the kind {terms.kind!r}"
    if request.status == "answered":
        still_holds = len(set(request.approved_by()) & set(present.to)) >= present.approvers
    else:
        may_decide_alone = present.autonomy == "earned"
        still_holds = _may_silence_approve(terms, present) and (may_decide_alone or not request.is_decided_alone)
    return None if still_holds else f"{_STRICTER} since it was approved"


def _present_terms(terms: Terms, directory: "Directory") -> Terms | None:
    """What the same caller would get now for the same kind. None if there is no kind, or the caller may not use it."""
    if not terms.kind:
        return None
    try:
        return gates.terms_for(terms.question, {"kind": terms.kind}, Origin("python", terms.caller), directory)
    except BadInputError:
        return None


def _may_silence_approve(terms: Terms, present: Terms | None) -> bool:
    if not present or not present.silence_can_approve or present.options[0] != terms.options[0]:
        return False
    return terms.looseness_beside(present) is None
