"""What an agent is: a state machine that is told the time and handed one message, and does no I/O."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, ClassVar, Literal, NamedTuple, Protocol

from pydantic import BaseModel, ConfigDict, Field

from team.events import Line
from team.events.runs import IgnoredLine

Address = str
"""A role and a name, such as `friday/ana`."""

CALENDAR: Address = "world/calendar"
REGISTRAR: Address = "world/registrar"
RESTAURANT: Address = "world/restaurant"
WATCH: Address = "world/watch"
"""Switches Fridays off and on, as a script says."""
PRESENCE: Address = "world/presence"
"""Reports the Fridays' MQTT last wills. The registrar hears from it only on a free-running clock."""
ORACLE: Address = "world/oracle"
"""Tells clairvoyant Fridays what to do. It exists only in a simulation."""


def friday_of(user: str) -> Address:
    return f"friday/{user}"


def person(user: str) -> Address:
    return f"person/{user}"


def name_in(address: Address) -> str:
    return address.partition("/")[2]


def stored_as(key: str) -> Any:
    """Annotates a field whose key in journals and messages differs from its name. A released key never changes."""
    return Field(alias=key)


class Record(BaseModel):
    """The base class for data that is sent or stored.

    An unknown field in a message is ignored, so that a later release can add one. In a journal it is an error.
    """

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, defer_build=True, validate_by_name=True, serialize_by_alias=True
    )


class Message(Record):
    """The content of an envelope. A subclass names the last level of its topic: `class M(Message, kind="m")`."""

    kind: ClassVar[str]
    kinds: ClassVar[dict[str, type["Message"]]] = {}

    def __init_subclass__(cls, kind: str) -> None:
        super().__init_subclass__()
        if kind in Message.kinds:
            raise TypeError(f"{Message.kinds[kind].__name__} is already the message of the kind {kind!r}")
        cls.kind = kind
        Message.kinds[kind] = cls

    @staticmethod
    def read(kind: str, body: object, extra: Literal["forbid"] | None = None) -> "Message":
        """Raises ValueError unless `body` is a message of this kind. `extra` says what to do with unknown fields."""
        if kind not in Message.kinds:
            raise ValueError(f"there is no message of the kind {kind!r}")
        return Message.kinds[kind].model_validate(body, extra=extra)


class Envelope(NamedTuple):
    sender: Address
    recipient: Address
    message: Message


@dataclass(slots=True)
class Reaction:
    """What an agent wants done after one event: messages to send, lines to log, and when to be woken."""

    sends: list[tuple[Address, Message]] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    wake: datetime | None = None
    """When to call the agent with no message. It replaces any earlier alarm."""

    def send(self, recipient: Address, message: Message) -> None:
        self.sends.append((recipient, message))

    def log(self, line: Line) -> None:
        """Add a line to the log. The code that runs the agent adds the timestamp."""
        self.lines.append(line)

    def ignore(self, envelope: Envelope) -> None:
        why = f"{envelope.recipient} takes no {envelope.message.kind} from {envelope.sender}"
        self.log(IgnoredLine(event="ignored", why=why))

    def wake_by(self, *times: datetime | None) -> None:
        for time in times:
            if time is not None and (self.wake is None or time < self.wake):
                self.wake = time


class Agent(Protocol):
    address: Address
    state: Any
    """A dataclass holding everything that must survive a restart."""

    def handle(self, now: datetime, envelope: Envelope | None) -> Reaction:
        """React to a message or, given None, to the alarm that the last reaction set. Times are in UTC."""
