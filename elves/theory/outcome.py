"""What comes of carrying out a strategy."""

import pickle
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

T = TypeVar("T")

What = Literal["asked", "answered", "withdrawn", "delayed", "decided", "failed", "late"]


@dataclass(frozen=True)
class Event:
    """One thing that happened during `carry_out`: when, `what`, and to whom. A failure has its `error`."""

    time: float
    """The time since the start, in the problem's units."""
    what: What
    who: str
    """An entity, A or D."""
    error: Exception | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Many libraries' errors cannot be unpickled. Such an error is kept as its text."""
        error = self.error
        try:
            pickle.loads(pickle.dumps(error))
        except Exception:
            error = RuntimeError(text_of(error))
        return Event, (self.time, self.what, self.who, error)


@dataclass(frozen=True)
class Outcome(Generic[T]):
    """What `carry_out` returns: the `decision`, who it was made `by`, and the events that led to it, in `steps`."""

    decision: T
    by: str
    """An entity's name, or A for the agent."""
    steps: tuple[Event, ...]

    def as_dict(self) -> dict[str, Any]:
        """The outcome as JSON data, if the decision is. An error is given as its text."""
        steps = [vars(each) | {"error": text_of(each.error)} for each in self.steps]
        return {"decision": self.decision, "by": self.by, "steps": steps}


class NoDecisionError(Exception):
    """Nobody answered, and `carry_out` was not allowed to decide alone. `steps` has what happened."""

    def __init__(self, message: str, steps: tuple[Event, ...] = ()) -> None:
        super().__init__(message)
        self.steps = steps


def text_of(error: BaseException | None) -> str | None:
    return None if error is None else f"{type(error).__name__}: {error}"
