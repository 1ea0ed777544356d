"""The lock-step and free-running clocks. Each starts the agents, merges their lines into the log, and ends the run."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from math import inf

import structlog

from broker.packet import cause_of
from elves.formats.log import FORMAT, EventLog
from elves.formats.reported_lines import admitted
from elves.formats.scenario.model import Scenario
from elves.runtime.agent_runner import stamp
from elves.runtime.alarms import Alarms
from elves.runtime.clock_messages import CLOCK, CarriedLine, Report, Start, Stop, Tick
from elves.runtime.stored import StoredFormat
from team.agent import Address, Envelope, Message
from team.events import Line
from team.events.runs import Heading
from team.timing import MINUTE, minutes, whole

LONGEST_LULL = 4
"""In a paced run, a longer stretch with no events takes only as long as this many simulated minutes would."""
SLOW_PACE = 2
"""The least real seconds for each simulated minute, while someone on the page may want to act."""

log = structlog.get_logger()


@dataclass
class ClockState:
    now: datetime
    start: Start | None = None
    stopping: bool = False
    logged: int = 0
    """The length of the log, in bytes."""
    last_lines: str = ""
    """The log lines that were held back until this commit. After a crash they may be missing from the file."""
    wakes: dict[Address, datetime] = field(default_factory=dict)
    awaited: set[Address] = field(default_factory=set)
    mail: dict[Address, dict[Address, int]] = field(default_factory=dict)
    """How many messages each agent has been sent and has yet to handle, by sender."""
    lines: dict[Address, list[CarriedLine]] = field(default_factory=dict)


_STATE = StoredFormat(ClockState)


class Clock(ABC):
    speed: float | None = None

    def __init__(self, scenario: Scenario, members: Sequence[Address], event_log: EventLog) -> None:
        self.address = CLOCK
        self.scenario = scenario
        self.members = dict.fromkeys(members)
        self.event_log = event_log
        self.state = ClockState(scenario.begins)
        self.alarms = Alarms(self.state.wakes)
        self.reports: Counter[Address] = Counter()
        self.gone: set[Address] = set()
        """Members that a free-running clock has given up on, and will end the run without."""

    @property
    def finished(self) -> bool:
        return self.state.stopping and self.state.awaited <= self.gone

    @property
    def timeout_scale(self) -> float:
        """Lengthens the retry timers in a large group, where a round that wakes everyone takes longer."""
        return max(1, len(self.scenario.characters) / 100)

    @property
    def due(self) -> float:
        if self.state.start is None:
            return -inf
        return inf if self.state.stopping else self._next_move()

    def receive(self, wall: float, envelope: Envelope) -> list[Envelope]:
        report = envelope.message
        state = self.state
        if isinstance(report, Report) and envelope.sender in self.members and not self.finished:
            self.reports[envelope.sender] += 1
            self.alarms.set(envelope.sender, report.wake)
            if report.done:
                state.awaited.discard(envelope.sender)
            self._take_report(wall, envelope.sender, report)
        return []

    def wake(self, wall: float) -> list[Envelope]:
        return self._move() if self.state.start else self._to_all(self.begin(wall))

    def save(self) -> bytes:
        self.state.logged = self.event_log.secure()
        self.state.last_lines = self.event_log.held_back.decode()
        return _STATE.dump(self.state)

    def restore(self, saved: bytes, wall: float) -> None:
        self.state = _STATE.load(saved)
        self.alarms = Alarms(self.state.wakes)

    @staticmethod
    def has_finished(saved: bytes) -> bool:
        return _STATE.load(saved).stopping

    @abstractmethod
    def _next_move(self) -> float: ...

    @abstractmethod
    def _move(self) -> list[Envelope]: ...

    @abstractmethod
    def _take_report(self, wall: float, sender: Address, report: Report) -> None: ...

    def begin(self, wall: float) -> Start:
        scenario = self.scenario
        self.state.start = Start(
            scenario=scenario.name,
            timezone=scenario.timezone,
            begins=scenario.begins,
            speed=self.speed,
            wall=wall,
            timeout_scale=self.timeout_scale,
        )
        self.state.wakes = dict.fromkeys(self.members, scenario.begins)
        self.alarms = Alarms(self.state.wakes)
        heading: Heading = {
            "time": stamp(scenario.begins, scenario.timezone),
            "event": "run",
            "format": FORMAT,
            "scenario": scenario.name,
            "seed": scenario.seed,
            "timezone": scenario.timezone,
            "policy": scenario.policy,
            "people": list(scenario.people),
            "meetings": len(scenario.bookings),
            "auctions": len(scenario.calls),
            "lunches": len(scenario.lunches),
        }
        if scenario.jobs:
            heading["jobs"] = len(scenario.jobs)
            heading["agents"] = list(scenario.agents)
        self.event_log.write([heading])
        return self.state.start

    def _lines_of(self, sender: Address, report: Report) -> list[Line]:
        """The lines that may be logged. A faulty one is left out, and the rest of its report still counts."""
        lines = []
        for line in report.lines:
            try:
                lines.append(admitted(line, sender, self.scenario.timezone))
            except ValueError as error:
                log.warning("line_skipped", sender=sender, cause=cause_of(error))
        return lines

    def _logged_now(self, line: Line) -> Line:
        """Keep the log sorted. A line that is out of order gets the clock's time, and keeps its own as `occurred`."""
        now = stamp(self.state.now, self.scenario.timezone)
        return line if line["time"] == now else line | {"time": now, "occurred": line["time"]}

    def _to_all(self, message: Message) -> list[Envelope]:
        return [Envelope(CLOCK, member, message) for member in self.members]


class LockStepClock(Clock):
    """Moves in rounds, and jumps to the next alarm when no message is left. It waits for an agent that is down."""

    def __init__(self, scenario: Scenario, members: Sequence[Address], event_log: EventLog, pace: float = 0) -> None:
        """`pace` is the real seconds for each simulated minute. With 0, the clock runs as fast as it can."""
        super().__init__(scenario, members, event_log)
        self.pace = pace
        self.paused_at: datetime | None = None
        """If the clock is paused, the last simulated second that it may run."""
        self.stepping = False
        self.slow_until: datetime | None = None
        self._round_ended = -inf

    @property
    def is_slowed(self) -> bool:
        return self.slow_until is not None and self.state.now < self.slow_until

    def wake(self, wall: float) -> list[Envelope]:
        self._round_ended = wall  # While the clock is slowed, a minute may pass with no round to end.
        return super().wake(wall)

    def _take_report(self, wall: float, sender: Address, report: Report) -> None:
        state = self.state
        if reported := self._lines_of(sender, report):
            state.lines.setdefault(sender, []).extend(map(self._logged_now, reported))
        for recipient, count in report.sent.items():
            if recipient in self.members and count > 0:
                state.mail.setdefault(recipient, {})[sender] = count
        if not state.awaited:
            self._round_ended = wall
            lines = state.lines
            state.lines = {}
            if lines:
                self.event_log.write([line for agent in sorted(lines) for line in lines[agent]])

    def _next_move(self) -> float:
        if self.state.awaited:
            return inf
        if self.paused_at and whole(self._next_time()) > self.paused_at:
            return inf
        pace = self._current_pace()
        if not pace:
            return self._round_ended
        lull = min(minutes(self.state.now, self._next_time()), LONGEST_LULL)
        return self._round_ended + pace * lull

    def _current_pace(self) -> float:
        if self.stepping:
            return 0
        if self.is_slowed:
            return max(self.pace, SLOW_PACE)
        return self.pace

    def _next_time(self) -> datetime:
        state = self.state
        soonest = state.now
        if not state.mail and (alarm := self.alarms.soonest()):
            soonest = max(state.now, alarm)
        if self.is_slowed:
            next_minute = state.now.replace(second=0, microsecond=0) + MINUTE
            return min(soonest, next_minute)
        return soonest

    def _move(self) -> list[Envelope]:
        state = self.state
        if not state.mail and not state.wakes:
            state.stopping = True
            return self._to_all(Stop())
        now = state.now = self._next_time()
        mail = state.mail
        state.mail = {}
        state.awaited = {*mail, *self.alarms.take_due(now)}
        return [Envelope(CLOCK, agent, Tick(now=now, mail=mail.get(agent, {}))) for agent in sorted(state.awaited)]


class FreeClock(Clock):
    """Runs at a multiple of real time, and waits for no agent."""

    def __init__(self, scenario: Scenario, members: Sequence[Address], event_log: EventLog, speed: float) -> None:
        super().__init__(scenario, members, event_log)
        self.speed = speed

    def _take_report(self, wall: float, sender: Address, report: Report) -> None:
        self.event_log.write([self._in_order(line) for line in self._lines_of(sender, report)])
        for recipient, count in report.sent.items():
            self._count(sender, recipient, count)
        for origin, count in report.handled.items():
            self._count(origin, sender, -count)

    def _count(self, sender: Address, recipient: Address, more: int) -> None:
        """A message may be reported handled before it is reported sent, so a count can be below zero."""
        if sender in self.members and recipient in self.members:
            inbox = self.state.mail.setdefault(recipient, {})
            if balance := inbox.pop(sender, 0) + more:
                inbox[sender] = balance

    def _in_order(self, line: Line) -> Line:
        self.state.now = max(self.state.now, datetime.fromisoformat(line["time"]).astimezone(UTC))
        return self._logged_now(line)

    def _next_move(self) -> float:
        """The only move of this clock is to stop the run, once nothing is left for a live member to do."""
        if not self.state.wakes.keys() <= self.gone:
            return inf
        inboxes = (inbox for recipient, inbox in self.state.mail.items() if recipient not in self.gone)
        mail_in_transit = any(inbox.keys() - self.gone for inbox in inboxes)
        return inf if mail_in_transit else -inf

    def _move(self) -> list[Envelope]:
        self.state.stopping = True
        self.state.awaited = set(self.members)
        return self._to_all(Stop())
