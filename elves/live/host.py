"""Hosts a real group's world, and passes the adapters' input to its agents."""

import asyncio
import time
from collections import defaultdict, deque
from datetime import UTC, datetime, timedelta

from broker.address import BrokerAddress
from broker.packet import Packet
from elves.errors import RunError
from elves.formats.log_excerpt import RECENT
from elves.live.agents.device import HOST, InputReceived
from elves.live.state.world import LiveWorld
from elves.runtime.agent_runner import stamp
from elves.runtime.health import Health
from elves.runtime.launcher import Launcher
from elves.runtime.log_feed import LOG_FEED, Command, LogFeed, Status
from elves.runtime.policy_failure import PolicyFailure
from elves.runtime.world_host import WorldHost
from elves.web.log_replica import LogReplica
from friday.presence import WaitedFor, why_not_waiting
from team.agent import Address, Envelope, Message, person
from team.events import Line

FORGET_EVERY = 3600
"""Seconds between purges of old log lines from the page's read model."""
MOST_SET_BACK = timedelta(hours=1)
"""How far the machine's clock may be behind the latest time in the log."""
MOST_WAITS = 6
WAITS_WITHIN = 600
"""A person may press "We are waiting" at most `MOST_WAITS` times within this many seconds."""


class LiveHost(WorldHost):
    """Serves the page from this process, so that the log never crosses a broker that phones can log in to."""

    def __init__(
        self, broker: BrokerAddress, group: str, world: LiveWorld, replica: LogReplica, health: Health | None = None
    ) -> None:
        super().__init__(broker, group, world.pool, world.clock, LogFeed(self), patience=30, launcher=Launcher())
        self.world = world
        self.replica = replica
        self.health = health or Health()
        self.outbox_event = asyncio.Event()
        """Set, and replaced, whenever the outbox may have something new."""
        self.started = asyncio.Event()
        self._forgot_at = 0.0
        self._waited_at: dict[str, deque[float]] = defaultdict(lambda: deque(maxlen=MOST_WAITS))
        self.log_feed.read(world.earlier)
        world.log.readers.append(self._read)
        world.outbox.on_enqueue = self.outbox_changed
        replica.send = self._from_page

    @property
    def page_is_level(self) -> bool:
        """Whether the page's read model has caught up with the log."""
        return self.replica.read_model.count == self.log_feed.count

    def tell(self, recipient: Address, message: Message) -> None:
        self.pool.tell(time.time(), Envelope(HOST, recipient, message))
        self.notify()

    def outbox_changed(self) -> None:
        """Mark the outbox to be written to the journal, and wake the notifiers."""
        self.pool.notify(self.world.outbox.address)
        self.outbox_event.set()
        self.outbox_event = asyncio.Event()
        self.notify()

    def take(self, wall: float, packet: Packet) -> None:
        if packet.recipient == LOG_FEED:
            raise ValueError("a real group's page is not served over the broker")
        if packet.kind == PolicyFailure.kind:
            raise ValueError("a real group's Fridays have no policy of a user's")
        super().take(wall, packet)

    def step(self, wall: float) -> float | None:
        now = datetime.fromtimestamp(wall, UTC)
        if now < self.clock.state.now - MOST_SET_BACK:
            then = stamp(self.clock.state.now, self.clock.scenario.timezone)
            raise RunError(
                f"the clock is set to before {then}, which Friday has seen; set it right, or use a new --state"
            )
        if self.started.is_set() and self.world.log.archive_if_due(now):
            self.world.clock.write_heading(wall)
            self.pool.notify(self.clock.address)
        due = super().step(wall)
        if self.page_is_level and abs(wall - self._forgot_at) > FORGET_EVERY:
            self._forgot_at = wall
            self.replica.read_model.forget(now - RECENT)
            self.replica.notify()
        return due

    def show(self, packet: Packet) -> None:
        self.replica.take(packet)
        self.log_feed.forget(self.replica.read_model.count)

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
        meeting = self.world.devices[who].state.agenda.get(subject)
        if why := why_not_waiting(datetime.fromtimestamp(wall, UTC), meeting, who, awaited):
            raise ValueError(why)
        recent = self._waited_at[who]
        if len(recent) == MOST_WAITS and wall < recent[0] + WAITS_WITHIN:
            raise ValueError(f"You can say so {MOST_WAITS} times in {WAITS_WITHIN // 60} minutes.")
        recent.append(wall)
        self.tell(person(awaited), WaitedFor(subject=subject, by=who))

    def _from_page(self, packet: Packet) -> None:
        self.log_feed.take(time.time(), packet)
        self.notify()

    def _read(self, lines: list[Line]) -> None:
        self.log_feed.read(lines)
        self.started.set()
        if self.world.outbox.read(lines):
            self.outbox_changed()
