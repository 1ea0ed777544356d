"""The format of an MQTT message. Its topic names the sender and the recipient, so that a broker can check both.

A topic is `elves/<group>/<role>/<name>/to/<role>/<name>/<kind>`, such as `elves/main/person/ana/to/friday/ana/word`.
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
    """The version of this format."""
    run: str = Field(max_length=64)
    """The run's id, which the clock's `start` gives. It is empty in `presence`, and to and from the page."""
    seq: int = Field(default=0, ge=0)
    """The message's number among those from this sender to this recipient. 0 in a bare acknowledgement."""
    ack: int = Field(default=0, ge=0)
    """How many messages in the other direction the sender has recorded in its journal."""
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
    """An error's cause in one line, without the content of the message that caused it."""
    if not isinstance(error, ValidationError):
        return str(error)[:200]
    first = error.errors()[0]
    return f"{'.'.join(map(str, first['loc']))}: {first['msg']}".removeprefix(": ")[:200]


@lru_cache(maxsize=65_536)
def level(name: str) -> str:
    """Escape a name for use as one level of a topic or as a file name, so that it has no wildcard or separator."""
    return quote(name, safe="").replace(".", "%2E")


def topic_filter(group: str = ANY, sender: str = "+/+", recipient: str = "+/+") -> str:
    """An MQTT subscription filter. Each level in the arguments must be `+` or already escaped by `level`."""
    return f"{ROOT}/{group}/{sender}/to/{recipient}/+"


def _levels(address: str) -> str:
    role, _, name = address.partition("/")
    return f"{role}/{level(name)}"
