"""Hosts a real group's world, and passes the adapters' input to its agents."""

import asyncio
import time
from collections import defaultdict, deque
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from broker.address import BrokerAddress
from broker.packet import Packet
from elves.errors import RunError
from elves.live.device import HOST, InputReceived
from elves.live.presence import EARLY, WaitedFor
from elves.live.world import LiveWorld
from elves.runtime.agent_runner import stamp
from elves.runtime.launcher import Launcher
from elves.runtime.log_feed import LOG_FEED, Command, LogFeed, Status
from elves.runtime.world_host import WorldHost
from elves.web.log_replica import LogReplica
from team.agent import Address, Envelope, Line, Message, person
from team.timing import MINUTE

SHOWN = timedelta(days=15)
"""How far back the page goes. An auction may be open for 14 days."""
LASTING = "run", "resumed", "mode", "preferences", "location", "learned"
"""The last line of each of these kinds still holds, however old it is."""
MOST_SET_BACK = timedelta(hours=1)
"""How far the machine's clock may be behind the latest time in the log."""
MOST_WAITS = 6
WAITS_WITHIN = 600
"""Within this many seconds, a person can say `MOST_WAITS` times that they are waiting for someone."""


class LiveHost(WorldHost):
    """Serves the page from this process, so that the log never crosses a broker that phones can log in to."""

    def __init__(self, broker: BrokerAddress, group: str, world: LiveWorld, replica: LogReplica) -> None:
        super().__init__(broker, group, world.pool, world.clock, LogFeed(self), patience=30, launcher=Launcher())
        self.world = world
        self.replica = replica
        self.outbox_event = asyncio.Event()
        """Set, and replaced, whenever the outbox may have something new."""
        self.started = asyncio.Event()
        self._recent = list(world.earlier)
        self._trimmed_at = 0.0
        self._waited_at: dict[str, deque[float]] = defaultdict(lambda: deque(maxlen=MOST_WAITS))
        world.clock.event_log.readers.append(self._read)
        world.outbox.on_enqueue = self.outbox_changed
        replica.send = self._from_page

    def tell(self, recipient: Address, message: Message) -> None:
        self.pool.tell(time.time(), Envelope(HOST, recipient, message))
        self.notify()

    def outbox_changed(self) -> None:
        """Have the outbox journalled, and wake the notifiers."""
        self.pool.notify(self.world.outbox.address)
        self.outbox_event.set()
        self.outbox_event = asyncio.Event()
        self.notify()

    def take(self, wall: float, packet: Packet) -> None:
        if packet.recipient == LOG_FEED:
            raise ValueError("a real group's page is not served over the broker")
        super().take(wall, packet)

    def step(self, wall: float) -> float | None:
        now = datetime.fromtimestamp(wall, UTC)
        if now < self.clock.state.now - MOST_SET_BACK:
            then = stamp(self.clock.state.now, self.clock.scenario.timezone)
            raise RunError(
                f"the clock is set to before {then}, which Friday has seen; set it right, or use a new --state"
            )
        if abs(wall - self._trimmed_at) > 86_400:
            self._recent = _still_shown(self._recent, now)
            self._trimmed_at = wall
            self.log_feed = LogFeed(self)
            self.log_feed.read(self._recent)
            self.replica.connected()
        return super().step(wall)

    def show(self, packet: Packet) -> None:
        self.replica.take(packet)

    # For the log feed

    def status(self, wall: float) -> Status:
        minute = datetime.fromtimestamp(wall // 60 * 60, UTC)
        return Status(now=stamp(minute, self.clock.scenario.timezone), live=True)

    def execute(self, wall: float, command: Command) -> None:
        user_input = command.user_input
        if not user_input or user_input.plays is not None or command.who not in self.world.clock.people:
            raise ValueError("That can only be done in a simulation.")
        if user_input.waits_for:
            self._wait_for(wall, command.who, user_input.waits_for, user_input.about or "")
        else:
            self.tell(person(command.who), InputReceived(user_input=user_input))

    def _wait_for(self, wall: float, who: str, awaited: str, subject: str) -> None:
        """No refusal depends on anything about the awaited person but that they attend, so none gives a place away."""
        meeting = self.world.devices[who].state.agenda.get(subject)
        if not meeting or awaited == who or awaited not in meeting.booking.attendees:
            raise ValueError("You can wait only for someone else in a meeting of yours, whose Friday is switched on.")
        if not meeting.start - EARLY <= datetime.fromtimestamp(wall, UTC) < meeting.deadline:
            limits = f"{EARLY // MINUTE} min before the start until {meeting.booking.patience} min after it"
            raise ValueError(f"You can say so from {limits}.")
        recent = self._waited_at[who]
        if len(recent) == MOST_WAITS and wall < recent[0] + WAITS_WITHIN:
            raise ValueError(f"You can say so {MOST_WAITS} times in {WAITS_WITHIN // 60} minutes.")
        recent.append(wall)
        self.tell(person(awaited), WaitedFor(subject=subject, by=who))

    def _from_page(self, packet: Packet) -> None:
        self.log_feed.take(time.time(), packet)
        self.notify()

    def _read(self, lines: list[Line]) -> None:
        self._recent += lines
        self.log_feed.read(lines)
        self.started.set()
        if self.world.outbox.read(lines):
            self.outbox_changed()


def _still_shown(lines: Iterable[Line], now: datetime) -> list[Line]:
    old: dict[tuple[str, str | None], Line] = {}
    recent: list[Line] = []
    for line in lines:
        if recent or datetime.fromisoformat(line["time"]) > now - SHOWN:
            recent.append(line)
        elif line["event"] in LASTING and not line.get("presumed"):
            old[line["event"], line.get("agent")] = line
    return [*sorted(old.values(), key=lambda line: datetime.fromisoformat(line["time"])), *recent]
