"""What the asker may do with a request after opening it: use its approval up, or withdraw it."""

from elves.approvals.rules.actions import is_same_action
from elves.approvals.rules.origin import Origin
from elves.approvals.rules.request import Request, Step
from elves.approvals.rules.terms import span

RETRY_SECONDS = 300
"""How long a claim may be sent again. Without a limit, a client that always sent one id would win again and again."""


class NotClaimableError(Exception):
    """There is no approval to use, so the action must not be carried out. Exit 4."""


def take_claim(
    request: Request, action: str | None, origin: Origin, now: float, attempt: str | None, objection: str | None = None
) -> str | None:
    """Use the approval up and return None, or return why that cannot be done. Each cause goes in the trail once.

    `attempt` is a random id. A client that lost the reply sends the same id again, and is again told that it won.
    `objection` is a cause, found outside the request, to refuse a claim that is otherwise good.
    """
    claim = request.first("claimed")
    is_a_retry = claim and attempt is not None and claim.attempt == attempt and now <= claim.time + RETRY_SECONDS
    if is_a_retry and not _mismatch(request, action):
        return None
    cause = _why_there_is_no_approval(request, now) or _mismatch(request, action) or objection
    if not cause:
        request.steps.append(Step.by(origin, now, "claimed", attempt=attempt))
    elif not any((step.what, step.detail) == ("claim_refused", cause) for step in request.steps):
        request.steps.append(Step.by(origin, now, "claim_refused", detail=cause))
    return cause


def withdraw(request: Request, reason: str | None, origin: Origin, now: float) -> None:
    """End the request, unless it has ended."""
    if not request.ending:
        request.steps.append(Step.by(origin, now, "withdrawn", reason=reason))


def _why_there_is_no_approval(request: Request, now: float) -> str | None:
    ending = request.ending
    if not ending:
        return "it is still open"
    if ending.what == "withdrawn":
        return "it was withdrawn"
    if request.decision is None:
        return "it expired with no decision"
    if request.decision != request.terms.options[0]:
        return f"the decision was {request.decision!r}"
    if request.first("claimed"):
        return "it has been claimed already"
    if now - ending.time > request.terms.within:
        return f"it was approved more than {span(request.terms.within)} ago"
    return None


def _mismatch(request: Request, action: str | None) -> str | None:
    if action is None:
        return "the action was edited, so a claim must give the edited action" if request.is_edited else None
    if is_same_action(action, request.action):
        return None
    return "that is not the action that was approved" + (", which was edited" if request.is_edited else "")
