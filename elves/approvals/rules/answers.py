"""The rules for an answer: who may give it, and whether it ends the request.

With `approvers: 2`, Ana's approval is an `approved` step, and Ben's is the `answered` step that ends the request. Any
other answer ends it at once. An edit approves the edited action, and sets earlier approvals aside.
"""

from typing import Any, Literal, NamedTuple

from elves.approvals.rules.actions import is_same_action, read_action
from elves.approvals.rules.lifecycle import advance
from elves.approvals.rules.origin import Origin
from elves.approvals.rules.request import Person, Request, Step, What
from elves.approvals.rules.terms import option_among, read_reason
from elves.errors import BadInputError, suggestion
from elves.formats.names import fold

Effect = Literal["decided", "counted", "outdated", "late"]
"""An answer `decided` the request, was `counted` towards the number of approvers, came too `late`, or is `outdated`
because it approves an action that has since been edited."""


class Answer(NamedTuple):
    by: str
    """The person's id or e-mail address."""
    option: str
    origin: Origin
    reason: str | None = None
    edit: Any = None
    """The action to approve in place of the present one, as a Python value."""
    revision: int | None = None
    """The request's `revision` when it was shown to this person. None means the present one."""


def take_answer(request: Request, answer: Answer, now: float) -> Effect:
    """Record an answer. A repeat is recorded once, and has the same effect. Raises BadInputError."""
    person = _who_answers(request, answer.by)
    option = option_among(request.terms.options, answer.option, "the answer")
    reason = read_reason(answer.reason)
    edit = _read_edit(request, option, answer.edit)
    advance(request, now)

    def record(what: What) -> None:
        step = Step.by(answer.origin, now, what, who=person.id, detail=option, reason=reason, edit=edit)
        request.steps.append(step)

    def is_a_repeat(what: What) -> bool:
        theirs = (step for step in request.steps_since_edit() if (step.what, step.who) == (what, person.id))
        return any(step.detail == option for step in theirs)

    approves = option == request.terms.options[0]
    is_outdated = approves and answer.edit is None and answer.revision not in (None, request.revision)
    has_approved = approves and edit is None and person.id in request.approved_by()
    if request.ending:
        if has_approved and request.decision == option:
            return "decided"
        if not approves and is_a_repeat("answered"):
            return "decided"
        if not is_a_repeat("late"):
            record("late")
        return "late"
    if has_approved:
        return "counted"
    if is_outdated:
        if not is_a_repeat("outdated"):
            record("outdated")
        return "outdated"
    others = request.approved_by() if edit is None else []
    if not approves or len(others) + 1 >= request.terms.approvers:
        record("answered")
        return "decided"
    set_aside = [who for who in request.approved_by() if edit is not None and who != person.id]
    record("approved")
    request.steps += [Step(time=now, what="asked", who=who) for who in set_aside]
    return "counted"


def _who_answers(request: Request, name: str) -> Person:
    person = request.person(name)
    if person and person in request.eligible:
        return person
    if person:
        raise BadInputError(f"the people file has changed, and {person.name} may no longer answer this")
    if fold(name) == fold(request.terms.on_behalf_of or ""):
        raise BadInputError(f"this was asked on behalf of {name[:80]!r}, who therefore may not answer it")
    ids = [each.id for each in request.people]
    hint = suggestion(name, ids) or f"; it was put to {', '.join(ids)}"
    raise BadInputError(f"{name[:80]!r} was not asked this question{hint}")


def _read_edit(request: Request, option: str, given: Any) -> str | None:
    """The edited action, or None if the answer leaves the action as it is."""
    if given is None:
        return None
    if request.action is None:
        raise BadInputError("this request has no action, so there is nothing to edit")
    if option != request.terms.options[0]:
        raise BadInputError(f"an edit approves the edited action, so it goes with {request.terms.options[0]!r}")
    edit = read_action(given, "the edit")
    return None if is_same_action(edit, request.action) else edit
