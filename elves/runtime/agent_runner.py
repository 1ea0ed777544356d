"""Runs one agent on either clock: it decides when the agent sees each message, and what time it then is."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache, lru_cache
from math import inf
from typing import Annotated, Any, cast
from zoneinfo import ZoneInfo

from pydantic import PlainSerializer, PlainValidator

from broker.delivery import LONGEST_PAUSE
from elves.runtime.clock_messages import CLOCK, Report, Start, Stop, Tick
from elves.runtime.stored import StoredFormat
from friday.messages import Power
from team.agent import WATCH, Address, Agent, Envelope, Message
from team.events import Line
from team.timing import whole

LINES_PER_REPORT = 16

AnyMessage = Annotated[
    Message,
    PlainSerializer(lambda message: [message.kind, message.model_dump(mode="json")]),
    PlainValidator(lambda stored: Message.read(stored[0], stored[1], extra="forbid")),
]


@dataclass
class RunPosition:
    """Where an agent has got to in the run."""

    start: Start | None = None
    stopped: bool = False
    now: datetime | None = None
    alarm: datetime | None = None
    tick: Tick | None = None
    held: dict[Address, list[AnyMessage]] = field(default_factory=dict)
    """The messages that have arrived and wait for their round, by sender."""
    backlog: list[tuple[Address, AnyMessage]] | None = None
    """The messages that came while the script had the agent switched off. None while it is on."""


class AgentRunner:
    def __init__(self, agent: Agent, on_lines: Callable[[list[Line]], None] | None = None) -> None:
        self.agent = agent
        self.address = agent.address
        self.position = RunPosition()
        self.on_lines = on_lines
        self._alarm_held_until = -inf

    @property
    def due(self) -> float:
        start = self.position.start
        if start and start.speed and self.position.alarm:
            return max(start.wall_at(self.position.alarm), self._alarm_held_until)
        return inf

    def receive(self, wall: float, envelope: Envelope) -> list[Envelope]:
        position = self.position
        match envelope.message if envelope.sender == CLOCK else None:
            case None:
                position.held.setdefault(envelope.sender, []).append(envelope.message)
            case Tick() as tick:
                position.tick = tick
            case Start() as start:
                self.begin(start)
            case Stop():
                position.stopped = True
                return [Envelope(self.address, CLOCK, Report(lines=[], sent={}, done=True))]
        return self.wake(wall)

    def begin(self, start: Start) -> None:
        self.position.start = start
        self.position.now = start.begins
        self.position.alarm = start.begins

    def wake(self, wall: float) -> list[Envelope]:
        position = self.position
        if position.start and position.start.speed and position.now:
            mail = {sender: len(messages) for sender, messages in position.held.items()}
            now = max(position.now, position.start.time_at(wall))
            if position.alarm and self.due <= wall:
                now = max(now, position.alarm)
            return self._handle(now, mail, alarms=wall >= self._alarm_held_until)
        tick = position.tick
        if tick and all(len(position.held.get(sender, ())) >= count for sender, count in tick.mail.items()):
            return self._handle(tick.now, tick.mail, alarms=True)
        return []

    def save(self) -> bytes:
        return self._stored().dump((self.position, self.agent.state))

    def restore(self, saved: bytes, wall: float) -> None:
        self.position, self.agent.state = self._stored().load(saved)
        self.catch_up(wall)

    def catch_up(self, wall: float) -> None:
        """After a restart or a sleep, hold the alarm until missed messages have been resent.

        For example, a keeper must hear that Ben has arrived before it acts on a deadline that passed meanwhile.
        """
        self._alarm_held_until = wall + LONGEST_PAUSE

    def _stored(self) -> StoredFormat[tuple[RunPosition, Any]]:
        kind: Any = type(self.agent.state)
        return stored_format(kind)

    def turn(
        self, now: datetime, mail: dict[Address, list[Message]], alarms: bool = True
    ) -> tuple[list[Envelope], list[Line]]:
        """Handle the messages in the order of their senders' names, and then the alarm. This makes runs repeatable."""
        position = self.position
        envelopes: list[Envelope] = []
        lines: list[Line] = []
        assert position.start
        for sender in sorted(mail, key=lambda sender: (sender != WATCH, sender)) if len(mail) > 1 else mail:
            for message in mail[sender]:
                self._deliver(now, Envelope(sender, self.address, message), envelopes, lines)
        if alarms and position.alarm and position.alarm <= now:
            self._react(now, None, envelopes, lines)

        if lines:
            time = stamp(now, position.start.timezone)
            lines = [cast(Line, {"time": time, **line}) for line in lines]
            if self.on_lines:
                self.on_lines(lines)
        return envelopes, lines

    def _deliver(self, now: datetime, envelope: Envelope, envelopes: list[Envelope], lines: list[Line]) -> None:
        """While the script has the agent switched off, its messages wait in the backlog."""
        position = self.position
        if envelope.sender == WATCH and isinstance(envelope.message, Power):
            self._react(now, envelope, envelopes, lines)
            backlog = position.backlog or []
            if envelope.message.on:
                position.backlog = None
                for sender, message in backlog:
                    self._deliver(now, Envelope(sender, self.address, message), envelopes, lines)
            else:
                position.alarm = None
                position.backlog = backlog
        elif position.backlog is None:
            self._react(now, envelope, envelopes, lines)
        else:
            position.backlog.append((envelope.sender, envelope.message))

    def _react(self, now: datetime, envelope: Envelope | None, envelopes: list[Envelope], lines: list[Line]) -> None:
        reaction = self.agent.handle(now, envelope)
        for recipient, message in reaction.sends:
            envelopes.append(Envelope(self.address, recipient, message))
        lines += reaction.lines
        self.position.alarm = reaction.wake

    def _handle(self, now: datetime, mail: dict[Address, int], alarms: bool) -> list[Envelope]:
        position = self.position
        taken = {}
        for sender, count in mail.items():
            held = position.held.pop(sender)
            taken[sender] = held[:count]
            if later := held[count:]:
                position.held[sender] = later
        was_idle = position.alarm is None
        envelopes, lines = self.turn(now, taken, alarms)
        in_round = position.tick is not None
        position.tick = None
        position.now = now
        idleness_changed = was_idle != (position.alarm is None)
        if in_round or mail or envelopes or lines or idleness_changed:
            envelopes += self._report(lines, envelopes, {} if in_round else mail, done=in_round)
        return envelopes

    def _report(
        self, lines: list[Line], envelopes: list[Envelope], mail: dict[Address, int], done: bool
    ) -> list[Envelope]:
        sent: dict[Address, int] = {}
        for envelope in envelopes:
            sent[envelope.recipient] = sent.get(envelope.recipient, 0) + 1
        reports = []
        while len(lines) > LINES_PER_REPORT:
            reports.append(Report(lines=lines[:LINES_PER_REPORT], sent={}, wake=self.position.now))
            lines = lines[LINES_PER_REPORT:]
        reports.append(Report(lines=lines, sent=sent, handled=mail, wake=self.position.alarm, done=done))
        return [Envelope(self.address, CLOCK, report) for report in reports]


@lru_cache(maxsize=8)
def stamp(time: datetime, timezone: str) -> str:
    return whole(time).astimezone(ZoneInfo(timezone)).isoformat()


@cache
def stored_format(state: Any) -> StoredFormat[tuple[RunPosition, Any]]:
    return StoredFormat(tuple[RunPosition, state])
