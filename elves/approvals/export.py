"""Ended requests as a table, one row each, for a spreadsheet or an auditor. The JSON form has every step."""

from collections.abc import Sequence

from elves.approvals.approval import Approval, iso_time
from elves.approvals.request import Request, Step
from elves.formats.spreadsheet import as_csv

COLUMNS = (
    "key", "caller", "kind", "opened", "ended", "status", "decision", "by", "via", "os_user", "reason", "question",
    "action", "edited_action", "to", "approvers", "answers", "for_says_the_caller", "claimed",
)  # fmt: skip


def requests_as_csv(requests: Sequence[Request]) -> bytes:
    return as_csv([dict(zip(COLUMNS, _row(request), strict=True)) for request in requests], COLUMNS)


def _row(request: Request) -> list[object]:
    terms, ending, claim = request.terms, request.ending, request.first("claimed")
    assert ending
    answers = [step for step in request.steps if step.what in ("approved", "answered", "outdated", "late")]
    return [
        terms.key,
        terms.caller,
        terms.kind,
        iso_time(request.opened),
        iso_time(ending.time),
        request.status,
        request.decision,
        Approval.of(request).by,
        ending.via,
        ending.user,
        ending.reason,
        terms.question,
        terms.action,
        request.action if request.is_edited else None,
        "; ".join(person.id for person in request.people),
        terms.approvers,
        "\n".join(map(_answer, answers)),
        terms.on_behalf_of,
        iso_time(claim.time) if claim else None,
    ]


def _answer(step: Step) -> str:
    """Such as `ana: approve (via command, OS user root, late)`."""
    notes = [
        step.via and f"via {step.via}",
        step.user and f"OS user {step.user}",
        step.edit and "with an edit",
        step.what if step.what in ("late", "outdated") else None,
    ]
    how = ", ".join(filter(None, notes))
    return f"{step.who}: {step.detail}" + (f" ({how})" if how else "")
