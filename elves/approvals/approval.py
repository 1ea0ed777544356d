"""The view of a request that its caller gets."""

from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from typing import Any, Self

from elves.approvals.request import Request, Status
from elves.approvals.wording import ending_in_words


@dataclass(frozen=True)
class Approval:
    """The present state of a request. `if approval:` passes only if the first option, such as `approve`, was chosen."""

    key: str
    status: Status
    """`open`, `answered` by a person, `decided` by Friday, or `expired`."""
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
    """The audit trail. Each step has its `time` and `what`, and may have `who`, `message` and `detail`."""

    def __bool__(self) -> bool:
        return self.decision == self.options[0]

    def as_dict(self) -> dict[str, Any]:
        """The request as JSON data."""
        return {name: list(value) if isinstance(value, tuple) else value for name, value in asdict(self).items()}

    @classmethod
    def of(cls, request: Request) -> Self:
        answer = request.first("answered")
        return cls(
            key=request.terms.key,
            status=request.status,
            decision=request.decision,
            by=answer.who if answer else "friday" if request.status == "decided" else None,
            plan=request.plan,
            summary=ending_in_words(request),
            question=request.terms.question,
            options=request.terms.options,
            to=tuple(person.id for person in request.people),
            deadline=_iso(request.deadline),
            steps=tuple(step.model_dump(exclude_none=True) | {"time": _iso(step.time)} for step in request.steps),
        )


def _iso(time: float) -> str:
    return datetime.fromtimestamp(time, UTC).isoformat(timespec="milliseconds")
