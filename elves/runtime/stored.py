"""How an agent's state is written to a journal and read back."""

from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter, ValidationError

from broker.packet import cause_of

T = TypeVar("T")


class StoredFormat(Generic[T]):
    """The JSON form of one type of state."""

    def __init__(self, state_type: type[T]) -> None:
        self._adapter = TypeAdapter(state_type)

    def dump(self, state: T) -> bytes:
        return self._adapter.dump_json(state, by_alias=True)

    def load(self, saved: bytes) -> T:
        """Raises ValueError for a key that the type lacks, since ignoring the key would lose its data."""
        return self._adapter.validate_json(saved, extra="forbid")

    def schema(self) -> dict[str, Any]:
        return self._adapter.json_schema()


def unreadable(error: ValueError) -> str:
    """Why a journal is refused, given the error from loading one of its records."""
    if isinstance(error, ValidationError):
        for detail in error.errors():
            if detail["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
                return unknown_key(".".join(step for step in detail["loc"] if isinstance(step, str)))
    return f"the journal is damaged ({cause_of(error)})"


def unknown_key(key: str) -> str:
    return f"the journal holds {key[:200]!r}, which this Friday does not know; a newer Friday may have written it"
