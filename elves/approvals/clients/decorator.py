"""`Approvals.gate`: a function that runs only once people have approved its arguments."""

import hashlib
import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, TypedDict

from pydantic import PydanticUserError, TypeAdapter, ValidationError
from pydantic_core import PydanticSerializationError, to_jsonable_python

from elves.approvals.backend import Backend
from elves.approvals.rules.actions import canonical, is_same_action, read_action
from elves.approvals.rules.claims import NotClaimableError
from elves.approvals.views.approval import Approval
from elves.errors import BadInputError

Template = str | Callable[..., str]
"""Text such as `refund-{order}`, or a function that takes the arguments by name."""


class GateTerms(TypedDict, total=False):
    kind: str
    to: str | Sequence[str]
    within: str | timedelta
    approvers: int
    on_behalf_of: Template
    options: Sequence[str]
    proposal: str
    confidence: float
    cost_if_wrong: float
    cost_per_hour: float
    on_silence: str


@dataclass
class Gate:
    backend: Backend
    function: Callable[..., Any]
    question: Template | None
    key: Template | None
    ignore: Collection[str]
    terms: GateTerms

    def __post_init__(self) -> None:
        self.signature = inspect.signature(self.function)
        if unknown := [name for name in self.ignore if name not in self.signature.parameters]:
            raise BadInputError(f"ignore: {self.function.__name__} has no parameter {unknown[0]!r}")
        if inspect.isasyncgenfunction(self.function):
            raise BadInputError(f"{self.function.__name__} is an async generator, which cannot be gated")
        instance = [name for name in list(self.signature.parameters)[:1] if name in ("self", "cls")]
        self.shown = [name for name in self.signature.parameters if name not in (*instance, *self.ignore)]

    async def approved(self, given: Sequence[Any], named: Mapping[str, Any]) -> inspect.BoundArguments:
        """Ask, wait and claim, and return the arguments to run with. Raises NotClaimableError."""
        call = self.signature.bind(*given, **named)
        call.apply_defaults()
        action = self._action_of(call)
        question = _filled(self.question, call) if self.question else f"Run {self.function.__name__}?"
        asked = {**self.terms, "key": self._key(call, action), "action": action}
        if "on_behalf_of" in self.terms:
            asked["on_behalf_of"] = _filled(self.terms["on_behalf_of"], call)
        approval = await self.backend.ask(question, asked)
        if approval.decision != approval.options[0]:
            raise self._refusal(approval.summary)
        if self._action_of(call) != action:
            raise self._refusal("Its arguments changed while it waited for the approval.")
        if approval.edited:
            call.arguments.update(self._edits(approval, action))
        await self.backend.claim(approval.key, approval.action if approval.edited else action)
        return call

    def _action_of(self, call: inspect.BoundArguments) -> dict[str, Any]:
        action = {}
        for name in self.shown:
            value = call.arguments[name]
            try:
                action[name] = to_jsonable_python(value)
                can_be_shown = action[name] == to_jsonable_python(value)  # To show an iterator uses it up.
            except (PydanticSerializationError, ValueError):
                can_be_shown = False
            if not can_be_shown:
                cause = f"its {name!r}, a {type(value).__name__}, cannot be shown as JSON"
                raise BadInputError(f"{self.function.__name__}: {cause}; name it in `ignore`")
        return action

    def _key(self, call: inspect.BoundArguments, action: dict[str, Any]) -> str | None:
        """The key ends in a digest of the call, so that other arguments make a new request."""
        if self.key is None:
            return None
        digest = hashlib.sha256(f"{self.function.__name__} {canonical(read_action(action))}".encode()).hexdigest()
        return f"{_filled(self.key, call)}-{digest[:8]}"

    def _edits(self, approval: Approval, action: dict[str, Any]) -> dict[str, Any]:
        """The arguments that the approver changed, each as the type that its parameter declares."""
        if not isinstance(approval.action, dict) or approval.action.keys() != action.keys():
            raise self._refusal(f"The edit should have just these arguments: {', '.join(action)}.")
        edits = {}
        for name, value in approval.action.items():
            if not is_same_action(read_action(value), read_action(action[name])):
                try:
                    edits[name] = TypeAdapter(self._type_of(name)).validate_json(read_action(value), strict=True)
                except (ValidationError, PydanticUserError, NameError):
                    raise self._refusal(f"The edited {name!r} is not of the type that it takes.") from None
        return edits

    def _type_of(self, name: str) -> Any:
        parameter = self.signature.parameters[name]
        declared: Any = Any if parameter.annotation is parameter.empty else parameter.annotation
        if isinstance(declared, str):
            declared = inspect.signature(self.function, eval_str=True).parameters[name].annotation
        if parameter.kind is parameter.VAR_POSITIONAL:
            return tuple[declared, ...]
        return dict[str, declared] if parameter.kind is parameter.VAR_KEYWORD else declared

    def _refusal(self, cause: str) -> NotClaimableError:
        return NotClaimableError(f"{self.function.__name__} was not run. {cause}")


def _filled(template: Template, call: inspect.BoundArguments) -> str:
    return template.format(**call.arguments) if isinstance(template, str) else template(**call.arguments)
