"""Runs one agent on either clock: it decides when the agent sees each letter, and what time it then is."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache, lru_cache
from math import inf
from typing import Annotated, Any
from zoneinfo import ZoneInfo

from pydantic import PlainSerializer, PlainValidator, TypeAdapter

from broker.courier import LONGEST_PAUSE
from elves.runtime.signals import CLOCK, Report, Start, Stop, Tick
from friday.dialogue import Power
from team.agent import WATCH, Address, Agent, Letter, Line, Message
from team.beats import whole

LINES_PER_REPORT = 16

AnyMessage = Annotated[
    Message,
    PlainSerializer(lambda message: [message.kind, message.model_dump(mode="json")]),
    PlainValidator(lambda stored: Message.read(*stored)),
]


@dataclass
class Place:
    """Where an agent has got to in the run."""

    start: Start | None = None
    stopped: bool = False
    now: datetime | None = None
    alarm: datetime | None = None
    tick: Tick | None = None
    held: dict[Address, list[AnyMessage]] = field(default_factory=dict)
    """Letters that have come, by sender, and wait for their round."""
    backlog: list[tuple[Address, AnyMessage]] | None = None
    """While the script has the agent switched off: what it will find when it is back."""


class Harness:
    def __init__(self, agent: Agent, on_lines: Callable[[list[Line]], None] | None = None) -> None:
        self.agent = agent
        self.address = agent.address
        self.place = Place()
        self.on_lines = on_lines
        self._caught_up = -inf

    @property
    def due(self) -> float:
        start, alarm = self.place.start, self.place.alarm
        return max(start.wall_at(alarm), self._caught_up) if start and start.speed and alarm else inf

    def receive(self, wall: float, letter: Letter) -> list[Letter]:
        place = self.place
        match letter.message if letter.sender == CLOCK else None:
            case None:
                place.held.setdefault(letter.sender, []).append(letter.message)
            case Tick() as tick:
                place.tick = tick
            case Start() as start:
                self.begin(start)
            case Stop():
                place.stopped = True
                return [Letter(self.address, CLOCK, Report(lines=[], sent={}, done=True))]
        return self.wake(wall)

    def begin(self, start: Start) -> None:
        self.place.start, self.place.now, self.place.alarm = start, start.begins, start.begins

    def wake(self, wall: float) -> list[Letter]:
        place = self.place
        if place.start and place.start.speed and place.now:
            mail = {sender: len(messages) for sender, messages in place.held.items()}
            rings = self.due <= wall
            now = max(place.now, place.start.time_at(wall), *[place.alarm] if rings and place.alarm else [])
            return self._handle(now, mail, alarms=wall >= self._caught_up)
        tick = place.tick
        if tick and all(len(place.held.get(sender, ())) >= count for sender, count in tick.mail.items()):
            return self._handle(tick.now, tick.mail, alarms=True)
        return []

    def save(self) -> bytes:
        return self._stored().dump_json((self.place, self.agent.state))

    def restore(self, saved: bytes, wall: float) -> None:
        self.place, self.agent.state = self._stored().validate_json(saved)
        self.catch_up(wall)

    def catch_up(self, wall: float) -> None:
        """Hear what was missed before acting on a deadline: the awaited person may have come meanwhile."""
        self._caught_up = wall + LONGEST_PAUSE

    def _stored(self) -> TypeAdapter[tuple[Place, Any]]:
        kind: Any = type(self.agent.state)
        return _adapter(kind)

    def turn(
        self, now: datetime, mail: dict[Address, list[Message]], alarms: bool = True
    ) -> tuple[list[Letter], list[Line]]:
        """Letters in the order of their senders' names, and then the alarm, so that every host does the same."""
        place = self.place
        letters: list[Letter] = []
        lines: list[Line] = []
        assert place.start

        def react(letter: Letter | None) -> None:
            power = letter.message if letter and letter.sender == WATCH and isinstance(letter.message, Power) else None
            if letter and place.backlog is not None and not power:
                return place.backlog.append((letter.sender, letter.message))
            reaction = self.agent.handle(now, letter)
            letters.extend(Letter(self.address, audience, message) for audience, message in reaction.sends)
            lines.extend(reaction.lines)
            place.alarm = reaction.wake
            if power and power.on:
                backlog, place.backlog = place.backlog or [], None
                for sender, message in backlog:
                    react(Letter(sender, self.address, message))
            elif power:
                place.alarm, place.backlog = None, place.backlog or []
            return None

        for sender in sorted(mail, key=lambda sender: (sender != WATCH, sender)):
            for message in mail[sender]:
                react(Letter(sender, self.address, message))
        if alarms and place.alarm and place.alarm <= now:
            react(None)

        if lines:
            lines = [{"time": stamp(now, place.start.timezone), **line} for line in lines]
            if self.on_lines:
                self.on_lines(lines)
        return letters, lines

    def _handle(self, now: datetime, mail: dict[Address, int], alarms: bool) -> list[Letter]:
        place, taken = self.place, {}
        for sender, count in mail.items():
            held = place.held.pop(sender)
            taken[sender] = held[:count]
            if later := held[count:]:
                place.held[sender] = later
        was_idle = place.alarm is None
        letters, lines = self.turn(now, taken, alarms)
        in_round, place.tick, place.now = place.tick is not None, None, now
        if in_round or mail or letters or lines or was_idle != (place.alarm is None):
            letters += self._report(lines, letters, {} if in_round else mail, done=in_round)
        return letters

    def _report(self, lines: list[Line], letters: list[Letter], mail: dict[Address, int], done: bool) -> list[Letter]:
        sent: dict[Address, int] = {}
        for letter in letters:
            sent[letter.audience] = sent.get(letter.audience, 0) + 1
        reports = []
        while len(lines) > LINES_PER_REPORT:
            reports.append(Report(lines=lines[:LINES_PER_REPORT], sent={}, wake=self.place.now))
            lines = lines[LINES_PER_REPORT:]
        reports.append(Report(lines=lines, sent=sent, handled=mail, wake=self.place.alarm, done=done))
        return [Letter(self.address, CLOCK, report) for report in reports]


@lru_cache(maxsize=8)
def stamp(time: datetime, timezone: str) -> str:
    return whole(time).astimezone(ZoneInfo(timezone)).isoformat()


@cache
def _adapter(state: Any) -> TypeAdapter[tuple[Place, Any]]:
    return TypeAdapter(tuple[Place, state])
