"""The messages between the clock and each `AgentRunner`."""

from datetime import datetime, timedelta
from typing import Annotated, Any, Protocol

from pydantic import AwareDatetime, BeforeValidator, Field, GetPydanticSchema

from team.activity import Instant, Zone
from team.agent import Address, Envelope, Message, Record, stored_as
from team.events import Line

CLOCK: Address = "world/clock"
PRESENCE = "presence"
"""The kind of a `Presence`, which is neither numbered nor handed to an agent."""

CarriedLine = Annotated[Line, GetPydanticSchema(lambda _, handler: handler(dict[str, Any]))]
"""A log line in a message or a journal. Pydantic treats it as a plain dict, so its fields and their order are kept."""


class Start(Message, kind="start"):
    """Clock to agent: a run begins. In lock-step it needs no report."""

    scenario: str
    timezone: Zone
    begins: Instant
    speed: float | None = Field(default=None, gt=0)
    """How many times faster than real time a free-running clock goes. None in lock-step."""
    wall: float = 0
    """The Unix time at which a free-running clock showed `begins`."""
    timeout_scale: Annotated[float, stored_as("slack")] = Field(default=1, ge=1, le=1000)
    """Multiplies the timers of `ReliableDelivery`."""

    def time_at(self, wall: float) -> datetime:
        return self.begins + timedelta(seconds=(wall - self.wall) * (self.speed or 0))

    def wall_at(self, time: datetime) -> float:
        return self.wall + (time - self.begins).total_seconds() / (self.speed or 1)


class Tick(Message, kind="tick"):
    """Tells an agent to handle this many messages from each sender, and then its alarm if that is due."""

    now: AwareDatetime
    """The simulated time of this round."""
    mail: dict[Address, int]
    """How many messages to handle, by the sender's address, such as `friday/ana`."""


def _as_mapping(line: object) -> object:
    """One faulty line must not cost a round its report. The clock leaves out a line that is empty."""
    return line if isinstance(line, dict) else {}


class Report(Message, kind="report"):
    """Agent to clock: what it did in a round."""

    lines: list[Annotated[CarriedLine, BeforeValidator(_as_mapping)]]
    """What it adds to the log."""
    sent: dict[Address, int]
    """How many messages it sent, by the recipient's address. Those to the clock are not counted."""
    handled: dict[Address, int] = {}
    """How many messages were handled, by sender. A free-running clock uses it to tell when none is in transit."""
    wake: Instant | None = None
    """When it next wants a tick, even with no mail. It replaces any earlier alarm, and null leaves none."""
    done: bool = False
    """Whether this completes the answer to a Tick or a Stop."""


class Stop(Message, kind="stop"):
    """Clock to agent: the run is over."""


class Malformed(Message, kind="malformed"):
    """Nobody sends this. It takes the place of a malformed message that its sender keeps repeating."""

    meant_as: str
    """The kind that the topic named."""


class Presence(Record):
    """Friday to clock: it is online or, as its last will, is not. The clock asks for one with an empty body."""

    online: bool = False
    connection: str = ""
    """Differs for each connection, so that an old one's last will is not taken for the new one's."""


class Hosted(Protocol):
    """What an `AgentPool` holds: a runner or a clock. Unlike an agent, it knows the wall time, in Unix seconds."""

    address: Address

    @property
    def due(self) -> float:
        """When `wake` should be called: infinity for never."""

    def receive(self, wall: float, envelope: Envelope) -> list[Envelope]: ...

    def wake(self, wall: float) -> list[Envelope]: ...

    def save(self) -> bytes: ...

    def restore(self, saved: bytes, wall: float) -> None: ...
