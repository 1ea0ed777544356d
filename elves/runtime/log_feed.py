"""The world's side of the page: it copies the log to the web server, and executes the server's commands.

None of this goes through `ReliableDelivery` or a journal, so the run never waits for a page. The server asks again for
lines that it lacks, and retries a command until it has the reply.
"""

import secrets
import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterable
from math import inf
from typing import Annotated, Literal, Protocol

from pydantic import Field

from broker.packet import Packet, Payload
from elves.formats.log import encode
from elves.formats.user_input import UserInput
from elves.runtime.launcher import Missing
from team.agent import Address, Message, Record, stored_as
from team.events import Line

LOG_FEED: Address = "world/window"
PAGE: Address = "web/page"

LEASE = 10
"""Seconds for which the log is copied after the server last asked."""
BATCH = 100_000
"""Characters of log in one packet."""
STATUS_EVERY = 0.1
"""The least seconds between two packets that carry only a status."""
MOST_RESULTS = 1000
"""The results of this many commands are kept, so that a repeated command is not executed twice."""


class Status(Record):
    now: str
    finished: bool = False
    live: bool = False
    """Whether the people are real."""
    pace: float | None = None
    """Seconds for each minute. None where the clock cannot be controlled."""
    paused: bool = False
    slowed: bool = False
    missing: Missing | None = None


class LogRequest(Message, kind="want"):
    """From the web server: how many lines of this copy of the log it has, and whether it knows that the run is over."""

    copy_id: str
    has: int = Field(ge=0)
    finished: bool = False


class LogLines(Message, kind="news"):
    """Log feed to the web server: the next lines of the log, and how the run stands."""

    copy_id: str
    """Identifies this process's copy of the log. After a crash, unrecorded lines may come again in another order."""
    first: int
    lines: list[str]
    total: int
    status: Status
    source: str = ""
    """The scenario file, compressed. It is sent only with the log's first line."""


class RunRefused(Message, kind="faults"):
    """From a world that cannot begin its run."""

    faults: list[str]
    remedy: str


class Command(Message, kind="command"):
    """Web server to the log feed: something done for a person, or to the clock."""

    id: str = Field(max_length=200)
    who: str | None = None
    user_input: Annotated[UserInput | None, stored_as("deed")] = None
    clock: Literal["pause", "play", "step"] | None = None
    pace: float | None = Field(default=None, ge=0, le=60)


class CommandResult(Message, kind="reply"):
    """Log feed to the web server: a command was carried out, or why it was refused."""

    id: str
    refusal: str = ""


class Controls(Protocol):
    """What the page controls: a simulation, or a real group."""

    def status(self, wall: float) -> Status: ...

    def execute(self, wall: float, command: Command) -> None:
        """Raises ValueError, with the reason, if the command is refused."""


def packet_of(sender: Address, recipient: Address, message: Message) -> Packet:
    return Packet(sender, recipient, message.kind, Payload(run="", body=message.model_dump(mode="json")))


def unpacked(source: str) -> str:
    return zlib.decompress(b64decode(source)).decode()


class LogFeed:
    def __init__(self, controls: Controls, source: str = "") -> None:
        self.controls = controls
        self._lines: list[str] = []
        self._forgotten = 0
        self.missing: Missing | None = None
        self._id = secrets.token_hex(4)
        self._source = b64encode(zlib.compress(source.encode())).decode()
        self._request = LogRequest(copy_id="", has=0)
        self._asked_at = self._sent_at = -inf
        self._sent = 0
        self._status: Status | None = None
        self._results: dict[str, CommandResult] = {}
        self._unsent: list[Message] = []
        self.due = inf

    @property
    def count(self) -> int:
        """How many lines have been read."""
        return self._forgotten + len(self._lines)

    def read(self, lines: Iterable[Line]) -> None:
        self._lines += map(encode, lines)

    def forget(self, count: int) -> None:
        """Drop the log's first `count` lines. This is safe only if the web server is in this process."""
        del self._lines[: count - self._forgotten]
        self._forgotten = count

    def is_awaited(self, wall: float) -> bool:
        """Whether a server is listening that has yet to hear how the run ended."""
        knows_the_end = self._request.finished and self._request.copy_id == self._id
        return wall < self._asked_at + LEASE and not knows_the_end

    def take(self, wall: float, packet: Packet) -> None:
        """Raises ValueError for a packet that is to be skipped."""
        match Message.read(packet.kind, packet.payload.body) if packet.sender == PAGE else None:
            case LogRequest() as request:
                self._request = request
                self._asked_at = wall
                self._status = None
                self._sent = min(request.has, self.count) if request.copy_id == self._id else 0
            case Command(id=id) as command:
                if id not in self._results:
                    self._results[id] = self._execute(wall, command)
                self._unsent.append(self._results[id])
                if len(self._results) > MOST_RESULTS:
                    del self._results[next(iter(self._results))]
            case _:
                raise ValueError(f"the log feed takes no {packet.kind} from {packet.sender}")

    def depart(self, wall: float) -> list[Packet]:
        messages = self._unsent
        self._unsent = []
        self.due = inf
        if wall < self._asked_at + LEASE:
            messages += self._next_batch(wall)
        return [packet_of(LOG_FEED, PAGE, each) for each in messages]

    def _next_batch(self, wall: float) -> list[LogLines]:
        """At most one message, with the next lines or a changed status. Sets `due` if more remains to be sent."""
        status = self.controls.status(wall)
        if self.missing:
            status = status.model_copy(update={"missing": self.missing})
        first = self._sent
        lines = []
        size = 0
        while self._sent < self.count and size < BATCH:
            lines.append(self._lines[self._sent - self._forgotten])
            size += len(lines[-1])
            self._sent += 1
        batch = []
        status_is_due = status != self._status and wall >= self._sent_at + STATUS_EVERY
        if size or status_is_due:
            self._status = status
            self._sent_at = wall
            batch.append(
                LogLines(
                    copy_id=self._id,
                    first=first,
                    lines=lines,
                    total=self.count,
                    status=status,
                    source=self._source if first == 0 else "",
                )
            )
        if self._sent < self.count or status != self._status:
            self.due = wall if size else self._sent_at + STATUS_EVERY
        return batch

    def _execute(self, wall: float, command: Command) -> CommandResult:
        try:
            self.controls.execute(wall, command)
        except ValueError as error:
            return CommandResult(id=command.id, refusal=str(error))
        return CommandResult(id=command.id)
