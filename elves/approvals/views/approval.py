"""The view of a request that its caller gets."""

from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from typing import Any, Self

from pydantic import ValidationError

from elves.approvals.rules.actions import parse_json, write_json
from elves.approvals.rules.request import Request, Status, Step
from elves.approvals.views.wording import ending_in_words


@dataclass(frozen=True)
class Approval:
    """The present state of a request.

    `if approval:` passes only if the first option, such as `approve`, was chosen, and the action was not edited.
    """

    key: str
    status: Status
    """`open`, `answered` by a person, `decided` by Friday, `expired`, or `withdrawn` by the caller."""
    decision: str | None
    by: str | None
    """The id of the person who answered, or `friday`."""
    plan: str
    """Who is asked when, and why."""
    summary: str
    """How it ended, in a sentence."""
    question: str
    options: tuple[str, ...]
    to: tuple[str, ...]
    deadline: str
    steps: tuple[dict[str, str], ...]
    """The audit trail. Each step has its `time` and `what`, and may have more, such as `who` and `via`."""
    reason: str | None = None
    """The reason that was given with the deciding answer, or with the withdrawal."""
    action: Any = None
    """What is to be done, after any edit."""
    edited: bool = False
    claimed: bool = False
    caller: str | None = None
    kind: str | None = None
    on_behalf_of: str | None = None
    """The person for whom the caller says that it asks."""
    approvers: int = 1
    approved_by: tuple[str, ...] = ()
    original_action: Any = None
    """The action as the caller gave it."""
    names: dict[str, str] = field(default_factory=dict)
    """The name of each person in `to`."""

    def __bool__(self) -> bool:
        return self.decision == self.options[0] and not self.edited

    def as_dict(self) -> dict[str, Any]:
        """The request as JSON data."""
        return {name: list(value) if isinstance(value, tuple) else value for name, value in asdict(self).items()}

    def as_json(self) -> str:
        """Unlike `json.dumps`, this keeps every digit of the numbers in the action."""
        return write_json(self.as_dict(), indent="  ")

    @classmethod
    def of(cls, request: Request, caller: str | None = None) -> Self:
        """A `caller` sees its own key, such as `v3`, where everyone else sees `ci/v3`."""
        terms = request.terms
        answer = request.first("answered")
        return cls(
            key=terms.key if caller is None else terms.key.removeprefix(f"{caller}/"),
            status=request.status,
            decision=request.decision,
            by=answer.who if answer else "friday" if request.status == "decided" else None,
            plan=request.plan,
            summary=ending_in_words(request),
            question=terms.question,
            options=terms.options,
            to=tuple(person.id for person in request.people),
            deadline=iso_time(request.deadline),
            steps=tuple(map(_step_as_dict, request.steps)),
            reason=request.ending.reason if request.ending else None,
            action=None if request.action is None else parse_json(request.action),
            edited=request.is_edited,
            claimed=bool(request.first("claimed")),
            caller=terms.caller,
            kind=terms.kind,
            on_behalf_of=terms.on_behalf_of,
            approvers=terms.approvers,
            approved_by=tuple(request.approved_by()),
            original_action=None if terms.action is None else parse_json(terms.action),
            names={person.id: person.name for person in request.people},
        )


def steps_of(approval: Approval) -> list[Step]:
    """The audit trail, typed. What only a later version of the server knows is left out."""
    steps = []
    for step in approval.steps:
        fields = {name: value for name, value in step.items() if name in Step.model_fields}
        with suppress(ValidationError):
            steps.append(Step.model_validate(fields | {"time": datetime.fromisoformat(step["time"]).timestamp()}))
    return steps


def ending_of(approval: Approval) -> Step:
    """The step that ended a request which is no longer open."""
    return next(step for step in steps_of(approval) if step.what == approval.status)


def _step_as_dict(step: Step) -> dict[str, str]:
    """The id of a claim's attempt is left out, since whoever knows it can repeat the claim."""
    fields = step.model_dump(exclude_none=True, exclude={"attempt", "sender", "is_permanent"})
    return fields | {"time": iso_time(step.time)}


def iso_time(time: float) -> str:
    return datetime.fromtimestamp(time, UTC).isoformat(timespec="milliseconds")
