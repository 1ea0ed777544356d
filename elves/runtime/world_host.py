"""Hosts the world: the clock and everyone but the Fridays, whose comings and goings it watches."""

from math import inf

import structlog

from broker.address import BrokerAddress
from broker.link import Link
from broker.packet import Packet, Payload, level, topic_filter
from elves.runtime.clocks import Clock
from elves.runtime.friday_host import PRESENCE
from elves.runtime.host import Host
from elves.runtime.station import Station
from team.agent import Address, name_in
from team.meeting import listed

STALL = 15
"""Seconds of waiting for a Friday, after which the user is told whose it is."""
LINGER = 2
"""Seconds for which a finished run waits for the Fridays to acknowledge its end."""

log = structlog.get_logger()


class WorldHost(Host):
    def __init__(self, broker: BrokerAddress, group: str, station: Station, clock: Clock, patience: float) -> None:
        inboxes = [topic_filter(level(group), audience=f"{role}/+") for role in ("world", "person")]
        super().__init__(Link(broker, inboxes, patience=patience), group, station)
        self.clock = clock
        station.courier.slack = clock.slack
        self._strangers = {each for each in clock.members if each not in station.residents}
        """The Fridays that have not been heard from since this process began."""
        self._connections: dict[Address, object] = {}
        self._offline: set[Address] = set()
        self._heard = (0, inf)
        """How many reports had come, and since when that has been so."""
        self._finished = inf
        self._next_roll_call = -inf

    def take(self, wall: float, packet: Packet) -> None:
        sender, body = packet.sender, packet.payload.body
        if packet.kind == PRESENCE:
            self._presence(sender, bool(body.get("online")), body.get("connection"))
        elif packet.payload.run == self.station.run:
            if sender not in self.clock.members:
                raise ValueError(f"{sender} is not in this scenario")
            self._strangers.discard(sender)
            super().take(wall, packet)

    def step(self, wall: float) -> float | None:
        self._watch(wall)
        if self.clock.speed and self.clock.state.start is None and self._strangers:
            return self._call_the_roll(wall)
        due = super().step(wall)
        if self.clock.finished:
            self._finished = min(self._finished, wall)
            if self.station.courier.idle or wall > self._finished + LINGER * self.clock.slack:
                return None
        return min(inf if due is None else due, wall + 1)

    def _call_the_roll(self, wall: float) -> float:
        """A free-running clock waits for nobody, so it is not started until everyone is there."""
        if wall >= self._next_roll_call:
            self._next_roll_call = wall + 1
            for friday in self._strangers:
                self.link.publish(*Packet(self.clock.address, friday, PRESENCE, Payload(run="")).encode(self.group))
        return self._next_roll_call

    def _presence(self, friday: Address, online: bool, connection: object) -> None:
        if friday not in self.clock.members:
            return
        if online:
            self._strangers.discard(friday)
            self._connections[friday] = connection
            self.station.courier.repeat_now(friday)
            self.station.courier.acknowledge_now(self.clock.address, friday)
            if friday in self._offline:
                self._offline.remove(friday)
                log.info(f"{name_in(friday)}'s Friday is back")
        elif self._connections.get(friday, connection) == connection and not self.clock.state.stopping:
            self._offline.add(friday)  # The last will of an earlier connection can come after the next one.
            log.warning(f"{name_in(friday)}'s Friday has gone offline")

    def _watch(self, wall: float) -> None:
        reports, since = self._heard
        missing = self.clock.state.awaited or self._strangers
        if not missing or since == inf or (wall > since + 1 and reports != self.clock.reports.total()):
            self._heard = self.clock.reports.total(), wall
        elif wall > since + STALL * self.clock.slack:
            names = sorted(map(name_in, missing))
            hint = "; `friday proxy --user` must match the scenario's letter case" * (names[0] != names[0].lower())
            log.warning(f"waiting for the Friday of {listed(names[:5] + ['others'] * (len(names) > 5))}{hint}")
            self._heard = reports, wall + 3 * STALL
