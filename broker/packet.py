"""What goes over the wire. A topic names its sender and its audience, so that a broker can police both:

elves/<group>/<role>/<name>/to/<role>/<name>/<kind>
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal
from urllib.parse import quote, unquote

from pydantic import BaseModel, Field, ValidationError

ROOT = "elves"
ANY = "+"
MOST_BYTES = 1_000_000


class Payload(BaseModel):
    v: Literal[1] = 1
    run: str = Field(max_length=64)
    seq: int = Field(default=0, ge=0)
    """Counts the letters from this sender to this audience. 0 where there is no letter, only an `ack`."""
    ack: int = Field(default=0, ge=0)
    """How many letters in the other direction are safely recorded."""
    body: dict[str, Any] = Field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Packet:
    sender: str
    recipient: str
    kind: str
    payload: Payload

    def encode(self, group: str) -> tuple[str, bytes]:
        topic = f"{ROOT}/{level(group)}/{_levels(self.sender)}/to/{_levels(self.recipient)}/{self.kind}"
        return topic, self.payload.model_dump_json().encode()

    @classmethod
    def decode(cls, topic: str, data: bytes) -> "Packet":
        """Raises ValueError, with the cause, for anything that is not a packet."""
        if len(data) > MOST_BYTES:
            raise ValueError(f"{len(data):,} bytes are more than the limit of {MOST_BYTES:,}")
        match topic.split("/"):
            case [_, _, role, name, "to", to_role, to_name, kind]:
                payload = Payload.model_validate_json(data)
                return cls(f"{role}/{unquote(name)}", f"{to_role}/{unquote(to_name)}", kind, payload)
        raise ValueError("the topic does not name a sender and an audience")


def cause_of(error: ValueError) -> str:
    """In one line, and without the message's content."""
    if not isinstance(error, ValidationError):
        return str(error)[:200]
    first = error.errors()[0]
    return f"{'.'.join(map(str, first['loc']))}: {first['msg']}".removeprefix(": ")[:200]


@lru_cache(maxsize=8192)
def level(name: str) -> str:
    """Any name as one level of a topic, or as a file's name. It can hold no wildcard or separator."""
    return quote(name, safe="").replace(".", "%2E")


def topic_filter(group: str = ANY, sender: str = "+/+", recipient: str = "+/+") -> str:
    """The arguments are whole levels, each `+` or already passed through `level`."""
    return f"{ROOT}/{group}/{sender}/to/{recipient}/+"


def _levels(address: str) -> str:
    role, _, name = address.partition("/")
    return f"{role}/{level(name)}"
