"""Ended requests as a table, one row each, for a spreadsheet or an auditor. The JSON form has every step."""

from collections.abc import Sequence

from elves.approvals.rules.actions import write_json
from elves.approvals.rules.request import Step
from elves.approvals.views.approval import Approval, ending_of, iso_time, steps_of
from elves.formats.spreadsheet import as_csv

COLUMNS = (
    "key", "caller", "kind", "opened", "ended", "status", "decision", "by", "via", "os_user", "reason", "question",
    "action", "edited_action", "to", "approvers", "answers", "for_says_the_caller", "claimed",
)  # fmt: skip


def approvals_as_csv(approvals: Sequence[Approval]) -> bytes:
    return as_csv([dict(zip(COLUMNS, _row(approval), strict=True)) for approval in approvals], COLUMNS)


def _row(approval: Approval) -> list[object]:
    steps, ending = steps_of(approval), ending_of(approval)
    answers = [step for step in steps if step.what in ("approved", "answered", "outdated", "late")]
    return [
        approval.key,
        approval.caller,
        approval.kind,
        iso_time(steps[0].time),
        iso_time(ending.time),
        approval.status,
        approval.decision,
        approval.by,
        ending.via,
        ending.user,
        approval.reason,
        approval.question,
        None if approval.original_action is None else write_json(approval.original_action),
        write_json(approval.action) if approval.edited else None,
        "; ".join(approval.to),
        approval.approvers,
        "\n".join(map(_answer, answers)),
        approval.on_behalf_of,
        next((iso_time(step.time) for step in steps if step.what == "claimed"), None),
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
