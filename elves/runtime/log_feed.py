"""The world's side of the page: it copies the log to the web server, and takes its commands.

None of this goes through a courier or a journal, so the run never waits for a page. The server asks again for
lines that it lacks, and repeats a command until it has the reply.
"""

import secrets
import zlib
from base64 import b64decode, b64encode
from math import inf
from typing import Annotated, Literal, Protocol

from pydantic import Field

from broker.packet import Packet, Payload
from elves.formats.log import encode
from elves.formats.user_input import UserInput
from team.agent import Address, Line, Message, Record, stored_as

LOG_FEED: Address = "world/window"
PAGE: Address = "web/page"

LEASE = 10
"""Seconds for which the log is copied after the server last asked."""
BATCH = 100_000
"""Characters of log in one packet."""
STATUS_EVERY = 0.1
"""Seconds, at the least, between two packets that bring no lines."""
REMEMBERED = 1000


class Status(Record):
    now: str
    finished: bool = False
    live: bool = False
    """Whether the people are real."""
    pace: float | None = None
    """Seconds for each minute. None where the clock cannot be controlled."""
    paused: bool = False
    slowed: bool = False


class LogRequest(Message, kind="want"):
    """Server to window: I have so many lines of this copy, and know whether the run has finished."""

    copy_id: str
    has: int = Field(ge=0)
    finished: bool = False


class LogLines(Message, kind="news"):
    copy_id: str
    """New in each process, since lines that a crash left unrecorded may come again in another order."""
    first: int
    lines: list[str]
    total: int
    status: Status
    source: str = ""
    """With the first line: the scenario's content, packed."""


class Command(Message, kind="command"):
    id: str = Field(max_length=200)
    who: str | None = None
    user_input: Annotated[UserInput | None, stored_as("deed")] = None
    clock: Literal["pause", "play", "step"] | None = None
    pace: float | None = Field(default=None, ge=0, le=60)


class CommandResult(Message, kind="reply"):
    id: str
    refusal: str = ""


class Controls(Protocol):
    """A simulation, or a real group."""

    def status(self, wall: float) -> Status: ...

    def execute(self, wall: float, command: Command) -> None:
        """Raises ValueError with the reason why not."""


def packet_of(sender: Address, recipient: Address, message: Message) -> Packet:
    return Packet(sender, recipient, message.kind, Payload(run="", body=message.model_dump(mode="json")))


def unpacked(source: str) -> str:
    return zlib.decompress(b64decode(source)).decode()


class LogFeed:
    def __init__(self, controls: Controls, source: str = "") -> None:
        self.controls = controls
        self.lines: list[str] = []
        self._id, self._source = secrets.token_hex(4), b64encode(zlib.compress(source.encode())).decode()
        self._want = LogRequest(copy_id="", has=0)
        self._asked_at = self._told_at = -inf
        self._sent = 0
        self._status: Status | None = None
        self._replies: dict[str, CommandResult] = {}
        self._unsent: list[Message] = []
        self.due = inf

    def read(self, lines: list[Line]) -> None:
        self.lines += map(encode, lines)

    def is_awaited(self, wall: float) -> bool:
        """Whether a server is listening that has yet to hear how the run ended."""
        return wall < self._asked_at + LEASE and not (self._want.finished and self._want.copy_id == self._id)

    def take(self, wall: float, packet: Packet) -> None:
        """Raises ValueError for a packet that is to be skipped."""
        match Message.read(packet.kind, packet.payload.body) if packet.sender == PAGE else None:
            case LogRequest() as want:
                self._want, self._asked_at, self._status = want, wall, None
                self._sent = min(want.has, len(self.lines)) if want.copy_id == self._id else 0
            case Command(id=id) as command:
                self._replies[id] = self._replies.get(id) or self._execute(wall, command)
                self._unsent.append(self._replies[id])
                if len(self._replies) > REMEMBERED:
                    del self._replies[next(iter(self._replies))]
            case _:
                raise ValueError(f"the window takes no {packet.kind} from {packet.sender}")

    def depart(self, wall: float) -> list[Packet]:
        messages, self._unsent, self.due = self._unsent, [], inf
        if wall < self._asked_at + LEASE:
            status, first, size = self.controls.status(wall), self._sent, 0
            while self._sent < len(self.lines) and size < BATCH:
                size += len(self.lines[self._sent])
                self._sent += 1
            if size or (status != self._status and wall >= self._told_at + STATUS_EVERY):
                self._status, self._told_at = status, wall
                lines, source = self.lines[first : self._sent], "" if first else self._source
                messages.append(
                    LogLines(
                        copy_id=self._id, first=first, lines=lines, total=len(self.lines), status=status, source=source
                    )
                )
            if self._sent < len(self.lines) or status != self._status:
                self.due = wall if size else self._told_at + STATUS_EVERY
        return [packet_of(LOG_FEED, PAGE, each) for each in messages]

    def _execute(self, wall: float, command: Command) -> CommandResult:
        try:
            self.controls.execute(wall, command)
        except ValueError as error:
            return CommandResult(id=command.id, refusal=str(error))
        return CommandResult(id=command.id)
