"""Hosts the world: the clock and every agent but the Fridays. It also tracks which Fridays are online."""

from math import inf

import structlog

from broker.access import WORLD
from broker.address import BrokerAddress
from broker.connection import Connection
from broker.packet import Packet, Payload, level, topic_filter
from elves.runtime.agent_pool import AgentPool
from elves.runtime.clock_messages import PRESENCE
from elves.runtime.clocks import Clock
from elves.runtime.host import Host
from elves.runtime.launcher import Launcher, Missing
from elves.runtime.log_feed import LEASE, LOG_FEED, CommandResult, LogFeed
from elves.runtime.policy_failure import PolicyFailure
from team import agent
from team.agent import REGISTRAR, Address, Envelope, name_in
from team.messages import Outage

STALL = 15
"""Seconds of waiting for a Friday, after which the user is told whose it is."""
GRACE = 1.5
"""Seconds for which a daemon may be offline before the user is told. This avoids warnings during a shutdown."""
LINGER = 2
"""Seconds for which a finished run waits for the Fridays to acknowledge its end."""

log = structlog.get_logger()


class WorldHost(Host):
    def __init__(
        self,
        broker: BrokerAddress,
        group: str,
        pool: AgentPool,
        clock: Clock,
        log_feed: LogFeed,
        patience: float,
        launcher: Launcher,
    ) -> None:
        inboxes = [topic_filter(level(group), recipient=f"{role}/+") for role in ("world", "person")]
        super().__init__(WORLD, Connection(broker, inboxes, patience=patience), group, pool)
        self.clock = clock
        self.log_feed = log_feed
        self.launcher = launcher
        pool.delivery.timeout_scale = clock.timeout_scale
        self._unseen = {each for each in clock.members if each not in pool.hosted}
        """The Fridays that have not been heard from since this process began."""
        self._connection_ids: dict[Address, object] = {}
        self._offline_since: dict[Address, float] = {}
        self._began_at = inf
        self._reports_seen = 0
        self._quiet_since = inf
        """When the count of reports last changed, or the broker was last seen to be disconnected."""
        self._connected_at = -inf
        self._finished_at = inf
        self._next_presence_request = -inf

    def take(self, wall: float, packet: Packet) -> None:
        sender = packet.sender
        body = packet.payload.body
        if packet.recipient == LOG_FEED:
            self.log_feed.take(wall, packet)
        elif packet.kind == PRESENCE:
            self._take_presence(wall, sender, bool(body.get("online")), body.get("connection"))
        elif packet.payload.run == self.pool.run:
            if sender not in self.clock.members:
                raise ValueError(f"{sender} is not in this scenario")
            if packet.kind == PolicyFailure.kind:
                raise PolicyFailure.model_validate(body).as_error()
            self._unseen.discard(sender)
            super().take(wall, packet)

    def step(self, wall: float) -> float | None:
        due = self._advance(wall)
        if packets := self.log_feed.depart(wall):
            if any(each.kind == CommandResult.kind for each in packets):
                self.pool.record(wall)  # Commit before confirming a command, so that it survives a crash.
            for packet in packets:
                self.show(packet)
        if due is None and self.log_feed.is_awaited(wall) and wall < self._finished_at + LEASE:
            due = wall + 1
        return due if due is None else min(due, self.log_feed.due)

    def show(self, packet: Packet) -> None:
        """Send a packet to the web server."""
        self.connection.publish(*packet.encode(self.group))

    def _advance(self, wall: float) -> float | None:
        self._report_missing(wall)
        if self.clock.speed and self._unseen:
            next_request = self._ask_for_presence(wall)
            if self.clock.state.start is None:
                return next_request
        if self.clock.speed:
            self._give_up_on_offline_fridays(wall)
        if self.clock.finished:
            self.pool.delivery.acknowledge_all_now()
        due = super().step(wall)
        if self.clock.finished:
            self._finished_at = min(self._finished_at, wall)
            if self.pool.delivery.idle or wall > self._finished_at + LINGER * self.clock.timeout_scale:
                return None
        return min(inf if due is None else due, wall + 1)

    def _ask_for_presence(self, wall: float) -> float:
        """Ask each unseen Friday to announce itself. A free-running clock is not started until all have."""
        if wall >= self._next_presence_request:
            self._next_presence_request = wall + 1
            for friday in self._unseen:
                self.connection.publish(
                    *Packet(self.clock.address, friday, PRESENCE, Payload(run="")).encode(self.group)
                )
        return self._next_presence_request

    def _take_presence(self, wall: float, friday: Address, online: bool, connection_id: object) -> None:
        if friday not in self.clock.members:
            return
        if online:
            self._unseen.discard(friday)
            self._connection_ids[friday] = connection_id
            self.pool.delivery.repeat_now(friday)
            self.pool.delivery.acknowledge_now(self.clock.address, friday)
            self._report_outage(wall, friday, down=False)
            if self._offline_since.pop(friday, inf) <= wall - self._grace:
                log.info("friday_back", agent=name_in(friday))
        elif self._connection_ids.get(friday, connection_id) == connection_id and not self.clock.state.stopping:
            # The id is checked above because an old connection's last will can arrive after the Friday has reconnected.
            self._offline_since[friday] = wall
            self._report_outage(wall, friday, down=True)

    def _report_outage(self, wall: float, friday: Address, down: bool) -> None:
        """Tell the registrar, on a free-running clock, so that it can replace keepers. Lock-step just waits."""
        if self.clock.speed and self.clock.state.start and not self.clock.state.stopping:
            self.pool.tell(wall, Envelope(agent.PRESENCE, REGISTRAR, Outage(who=name_in(friday), down=down)))

    def _give_up_on_offline_fridays(self, wall: float) -> None:
        self._began_at = min(self._began_at, wall)
        if wall > self._began_at + STALL:
            for friday in self._unseen - self._offline_since.keys():
                self._offline_since[friday] = wall  # It died while the world was down too.
                self._report_outage(wall, friday, down=True)
        gone = {friday for friday, since in self._offline_since.items() if wall > since + STALL}
        if gone != self.clock.gone:
            self.clock.gone = gone
            self.pool.notify(self.clock.address)

    def _report_missing(self, wall: float) -> None:
        """Tell the terminal and the page, once, of whatever keeps the run from going on."""
        missing = None if self.clock.finished else self._find_missing(wall)
        if missing and missing != self.log_feed.missing:
            offline = [name_in(each) for each in self._offline_since]
            log.warning("run_held_up", cause=str(missing), **({"agent": offline[0]} if len(offline) == 1 else {}))
        self.log_feed.missing = missing

    def _find_missing(self, wall: float) -> Missing | None:
        if not self.connection.connected:  # Without the broker, no Friday can be expected to answer.
            self._quiet_since = wall
            is_lost = self.online.is_set() and self.launcher.has_daemons and wall > self._connected_at + GRACE
            return self.launcher.broker() if is_lost else None
        self._connected_at = wall
        if offline := [name_in(each) for each, since in self._offline_since.items() if wall >= since + self._grace]:
            return self.launcher.offline(sorted(offline))
        awaited = self.clock.state.awaited or self._unseen
        # The count is summed over every member, so it is compared only once a second.
        has_progressed = wall > self._quiet_since + 1 and self._reports_seen != self.clock.reports.total()
        if awaited <= self.clock.gone or self._quiet_since == inf or has_progressed:
            self._reports_seen = self.clock.reports.total()
            self._quiet_since = wall
        if wall > self._quiet_since + STALL * self.clock.timeout_scale:
            return self.launcher.awaited(sorted(map(name_in, awaited - self.clock.gone)))
        return None

    @property
    def _grace(self) -> float:
        return GRACE if self.launcher.has_daemons else 0
