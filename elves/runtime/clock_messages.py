"""The messages between the clock and each `AgentRunner`."""

from datetime import datetime, timedelta
from typing import Annotated, Any, Protocol

from pydantic import AwareDatetime, Field, GetPydanticSchema

from team.activity import Instant, Zone
from team.agent import Address, Envelope, Message, stored_as
from team.events import Line

CLOCK: Address = "world/clock"

CarriedLine = Annotated[Line, GetPydanticSchema(lambda _, handler: handler(dict[str, Any]))]
"""A log line in a message or a journal. Pydantic treats it as a plain dict, so its fields and their order are kept."""


class Start(Message, kind="start"):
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
    mail: dict[Address, int]


class Report(Message, kind="report"):
    lines: list[CarriedLine]
    sent: dict[Address, int]
    handled: dict[Address, int] = {}
    """How many messages were handled, by sender. A free-running clock uses it to tell when none is in transit."""
    wake: AwareDatetime | None = None
    done: bool = False
    """Whether this completes the answer to a Tick or a Stop."""


class Stop(Message, kind="stop"):
    pass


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
