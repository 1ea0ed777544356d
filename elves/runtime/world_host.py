"""Hosts the world: the clock and everyone but the Fridays, whose comings and goings it watches."""

from math import inf

import structlog

from broker.address import BrokerAddress
from broker.connection import Connection
from broker.packet import Packet, Payload, level, topic_filter
from elves.runtime.agent_pool import AgentPool
from elves.runtime.clocks import Clock
from elves.runtime.friday_host import PRESENCE
from elves.runtime.host import Host
from elves.runtime.log_feed import LEASE, LOG_FEED, CommandResult, LogFeed
from team import agent
from team.activity import listed
from team.agent import REGISTRAR, Address, Envelope, name_in
from team.messages import Outage

STALL = 15
"""Seconds of waiting for a Friday, after which the user is told whose it is."""
LINGER = 2
"""Seconds for which a finished run waits for the Fridays to acknowledge its end."""

log = structlog.get_logger()


class WorldHost(Host):
    def __init__(
        self, broker: BrokerAddress, group: str, pool: AgentPool, clock: Clock, log_feed: LogFeed, patience: float
    ) -> None:
        inboxes = [topic_filter(level(group), recipient=f"{role}/+") for role in ("world", "person")]
        super().__init__(Connection(broker, inboxes, patience=patience), group, pool)
        self.clock, self.log_feed = clock, log_feed
        pool.delivery.timeout_scale = clock.timeout_scale
        self._strangers = {each for each in clock.members if each not in pool.hosted}
        """The Fridays that have not been heard from since this process began."""
        self._connection_ids: dict[Address, object] = {}
        self._offline: dict[Address, float] = {}
        """Since when."""
        self._began = inf
        self._heard = (0, inf)
        """How many reports had come, and since when that has been so."""
        self._finished = inf
        self._next_roll_call = -inf

    def take(self, wall: float, packet: Packet) -> None:
        sender, body = packet.sender, packet.payload.body
        if packet.recipient == LOG_FEED:
            self.log_feed.take(wall, packet)
        elif packet.kind == PRESENCE:
            self._presence(wall, sender, bool(body.get("online")), body.get("connection"))
        elif packet.payload.run == self.pool.run:
            if sender not in self.clock.members:
                raise ValueError(f"{sender} is not in this scenario")
            self._strangers.discard(sender)
            super().take(wall, packet)

    def step(self, wall: float) -> float | None:
        due = self._advance(wall)
        if packets := self.log_feed.depart(wall):
            if any(each.kind == CommandResult.kind for each in packets):
                self.pool.record(wall)  # What the page is told has been done must survive a crash.
            for packet in packets:
                self.show(packet)
        if due is None and self.log_feed.is_awaited(wall) and wall < self._finished + LEASE:
            due = wall + 1
        return due if due is None else min(due, self.log_feed.due)

    def show(self, packet: Packet) -> None:
        """To the page's server."""
        self.connection.publish(*packet.encode(self.group))

    def _advance(self, wall: float) -> float | None:
        self._watch(wall)
        if self.clock.speed and self._strangers:
            next_call = self._call_the_roll(wall)
            if self.clock.state.start is None:
                return next_call
        if self.clock.speed:
            self._give_up_on_the_dead(wall)
        due = super().step(wall)
        if self.clock.finished:
            self._finished = min(self._finished, wall)
            if self.pool.delivery.idle or wall > self._finished + LINGER * self.clock.timeout_scale:
                return None
        return min(inf if due is None else due, wall + 1)

    def _call_the_roll(self, wall: float) -> float:
        """A free-running clock waits for nobody, so it is not started until everyone is there."""
        if wall >= self._next_roll_call:
            self._next_roll_call = wall + 1
            for friday in self._strangers:
                self.connection.publish(
                    *Packet(self.clock.address, friday, PRESENCE, Payload(run="")).encode(self.group)
                )
        return self._next_roll_call

    def _presence(self, wall: float, friday: Address, online: bool, connection_id: object) -> None:
        if friday not in self.clock.members:
            return
        if online:
            self._strangers.discard(friday)
            self._connection_ids[friday] = connection_id
            self.pool.delivery.repeat_now(friday)
            self.pool.delivery.acknowledge_now(self.clock.address, friday)
            self._report(wall, friday, down=False)
            if self._offline.pop(friday, None):
                log.info(f"{name_in(friday)}'s Friday is back")
        elif self._connection_ids.get(friday, connection_id) == connection_id and not self.clock.state.stopping:
            self._offline[friday] = wall  # The last will of an earlier connection can come after the next one.
            self._report(wall, friday, down=True)
            log.warning(f"{name_in(friday)}'s Friday has gone offline")

    def _report(self, wall: float, friday: Address, down: bool) -> None:
        """In lock-step a death only stalls the clock. On a free-running one, others must take over."""
        if self.clock.speed and self.clock.state.start and not self.clock.state.stopping:
            self.pool.tell(wall, Envelope(agent.PRESENCE, REGISTRAR, Outage(who=name_in(friday), down=down)))

    def _give_up_on_the_dead(self, wall: float) -> None:
        self._began = min(self._began, wall)
        for friday in self._strangers - self._offline.keys() if wall > self._began + STALL else ():
            self._offline[friday] = wall  # It died while the world was down too.
            self._report(wall, friday, down=True)
        if (gone := {friday for friday, since in self._offline.items() if wall > since + STALL}) != self.clock.gone:
            self.clock.gone = gone
            self.pool.notify(self.clock.address)

    def _watch(self, wall: float) -> None:
        reports, since = self._heard
        missing = (self.clock.state.awaited or self._strangers) - self.clock.gone
        if not missing or since == inf or (wall > since + 1 and reports != self.clock.reports.total()):
            self._heard = self.clock.reports.total(), wall
        elif wall > since + STALL * self.clock.timeout_scale:
            names = sorted(map(name_in, missing))
            hint = "; `friday proxy --user` must match the scenario's letter case" * (names[0] != names[0].lower())
            log.warning(f"waiting for the Friday of {listed(names[:5] + ['others'] * (len(names) > 5))}{hint}")
            self._heard = reports, wall + 3 * STALL
