"""Hosts one Friday as a daemon: it joins whichever run the world starts, and goes on with it after a crash."""

import time
from collections.abc import Callable
from functools import partial

import structlog

from broker.address import BrokerAddress
from broker.courier import AmnesiaError
from broker.journal import Journal, RefusedJournalError
from broker.link import Link, Publication
from broker.packet import Packet, Payload, level, topic_filter
from elves.errors import BadInputError, printable
from elves.runtime.harness import Harness
from elves.runtime.host import LONGEST_NAP, Host
from elves.runtime.signals import CLOCK, Start
from elves.runtime.state import Label
from elves.runtime.station import Station
from friday.proxy import proxy_for
from team.agent import Line, friday_of

PRESENCE = "presence"

log = structlog.get_logger()


class FridayHost(Host):
    def __init__(
        self,
        user: str,
        broker: BrokerAddress,
        group: str,
        journal: Journal | None,
        show: Callable[[list[Line]], None] | None = None,
        start_over: bool = False,
        quietly: bool = False,
    ) -> None:
        """With `start_over`, a new run takes the place of an unfinished one in the journal."""
        self.user, self.journal, self.show, self.start_over = user, journal, show, start_over
        self.quietly, self._awake_at = quietly, time.time()
        self._unshown: list[Line] = []
        label = journal and Label.of(journal.read(), journal.path)
        if journal and label and label.owner != friday_of(user):
            raise RefusedJournalError(journal.path, f"this journal belongs to {label.owner}")
        inbox = topic_filter(level(group), audience=f"friday/{level(user)}")
        link = Link(broker, [inbox], partial(_presence, group, user))
        super().__init__(link, group, self._station(label.run if label else ""))

    def take(self, wall: float, packet: Packet) -> None:
        self._mind_the_gap(wall)
        from_clock = packet.sender == CLOCK
        if from_clock and packet.kind == PRESENCE:
            return self.link.announce()
        try:
            if from_clock and packet.payload.run != self.station.run:
                self._join(packet)
            super().take(wall, packet)
        except AmnesiaError:
            if not from_clock:
                raise
            lost = "its journal is missing or out of date" if self.journal else "it was started without --state"
            raise BadInputError(f"{self.user}'s Friday cannot rejoin the run that is under way: {lost}") from None

    def step(self, wall: float) -> float | None:
        self._mind_the_gap(wall)
        due = super().step(wall)
        if self.show and self._unshown:  # They went out in a report, so they are recorded by now.
            self.show(self._unshown)
            self._unshown.clear()
        return due

    def _mind_the_gap(self, wall: float) -> None:
        """After the machine has slept, or its clock has jumped."""
        if wall > self._awake_at + 6 * LONGEST_NAP:
            self.harness.catch_up(wall)
            self.station.stir(self.harness.address)
        self._awake_at = wall

    def _join(self, packet: Packet) -> None:
        if packet.kind != Start.kind:
            if packet.payload.ack:  # The clock has had letters from us in a run that we know nothing of.
                raise AmnesiaError
            return
        start, place = Start.model_validate(packet.payload.body), self.harness.place
        if self.journal and self.journal.path and place.start and not place.stopped and not self.start_over:
            cause = f"this journal is from another run, of {place.start.scenario}, which did not finish"
            raise RefusedJournalError(self.journal.path, f"{cause} (--start-over would replace it)")
        if self.journal:
            Label(run=packet.payload.run, owner=friday_of(self.user), scenario=start.scenario).start(self.journal)
        self.station = self._station(packet.payload.run)
        self.station.courier.slack = start.slack
        if not self.quietly:
            log.info(f"{self.user}'s Friday joins a run of {printable(start.scenario)}")

    def _station(self, run: str) -> Station:
        self.harness = Harness(proxy_for(self.user), self._unshown.extend if self.show else None)
        station = Station(run, [self.harness], self.journal, time.time())
        if start := self.harness.place.start:
            station.courier.slack = start.slack
        return station


def _presence(group: str, user: str, online: bool, connection: str) -> Publication:
    payload = Payload(run="", body={"online": online, "connection": connection})
    return Packet(friday_of(user), CLOCK, PRESENCE, payload).encode(group)
