"""The agents that share one journal. Their state is committed before anything is sent, so a crash is always safe."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from math import inf

from broker.delivery import PEER_KEY_PREFIX, WINDOW, ReliableDelivery
from broker.journal import Journal, Records, RefusedJournalError
from broker.packet import Packet
from elves.runtime.clock_messages import CLOCK, Hosted, Malformed
from elves.runtime.state import MANIFEST_KEY
from elves.runtime.stored import unknown_key, unreadable
from team.agent import Address, Envelope, Message, person

RECORD_WITHIN = 0.25
"""The seconds for which a commit may be put off, to batch it with others. Work that sent nothing can be redone."""


class AgentPool:
    def __init__(self, run: str, hosted: Iterable[Hosted], journal: Journal | None, wall: float) -> None:
        self.run = run
        self.hosted = {agent.address: agent for agent in hosted}
        self.journal = journal
        self.after_commit: Callable[[], None] = lambda: None
        try:
            self.delivery = self._restore(journal.read() if journal else {}, wall)
        except ValueError as error:
            raise RefusedJournalError(journal.path if journal else None, unreadable(error)) from None
        self._alarms = {address: agent.due for address, agent in self.hosted.items() if agent.due < inf}
        self._changed: set[Address] = set()
        self._record_at = inf
        self._malformed: deque[int] = deque(maxlen=WINDOW)
        """The hashes of the latest messages that could not be read."""

    @property
    def due(self) -> float:
        """When `advance` next has work to do, unless a packet comes first."""
        return min(self.delivery.due, self._record_at, *self._alarms.values())

    def receive(self, wall: float, packet: Packet) -> None:
        """Raises ValueError, having delivered nothing, if the packet makes no sense here."""
        if packet.recipient not in self.hosted:
            raise ValueError(f"there is no {packet.recipient} here")
        message = None
        if self.delivery.is_news(packet):
            packet, message = self._read(packet)
        for ready in self.delivery.receive(wall, packet):
            # This packet may release later ones that came out of order. Only those have yet to be parsed.
            parsed = message if ready is packet and message else Message.read(ready.kind, ready.payload.body)
            self._deliver(wall, [Envelope(ready.sender, ready.recipient, parsed)])

    def tell(self, wall: float, envelope: Envelope) -> None:
        """Deliver a message that comes from this pool's host, and not from an agent."""
        self._deliver(wall, [envelope])

    def notify(self, address: Address) -> None:
        """Call this after changing a hosted agent's state or alarm from outside."""
        self._mark_changed(self.hosted[address])
        if self.journal:
            self._record_at = -inf

    def advance(self, wall: float) -> list[Packet]:
        """Do what is due, and return what may now be sent."""
        for address in [address for address, due in self._alarms.items() if due <= wall]:
            agent = self.hosted[address]
            envelopes = agent.wake(wall)
            self._mark_changed(agent)
            self._deliver(wall, envelopes)
        packets = self.delivery.depart(wall)
        if packets or wall >= self._record_at:
            self.record(wall)
        elif self.journal and (self._changed or self.delivery.has_changes):
            self._record_at = min(self._record_at, wall + RECORD_WITHIN * self.delivery.timeout_scale)
        return packets

    def record(self, wall: float) -> None:
        """Commit, in one transaction, what was received, the state that it led to, and what is to be sent."""
        if not self.journal:
            return
        changed = sorted(self._changed)
        self._changed = set()
        self._record_at = inf
        records = {address: self.hosted[address].save() for address in changed} | self.delivery.changes()
        if records:
            self.journal.commit(records)
            self.after_commit()

    def _read(self, packet: Packet) -> tuple[Packet, Message]:
        """A malformed message leaves its number free, so that stray rubbish cannot take a real message's place.

        If it comes again, its sender is waiting for it to be acknowledged, and all that follows would be held up. So
        it is then delivered as `Malformed`. Nothing can take the place of a tick or a report.
        """
        try:
            return packet, Message.read(packet.kind, packet.payload.body)
        except ValueError:
            mark = hash((packet.sender, packet.recipient, packet.kind, packet.payload.seq, repr(packet.payload.body)))
            if mark not in self._malformed or CLOCK in (packet.sender, packet.recipient):
                self._malformed.append(mark)
                raise
        stand_in = Malformed(meant_as=packet.kind[:200])
        payload = packet.payload.model_copy(update={"body": stand_in.model_dump()})
        return replace(packet, kind=stand_in.kind, payload=payload), stand_in

    def _restore(self, records: Records, wall: float) -> ReliableDelivery:
        """Restore each agent from its record. The record of a person who has left a real group is left untouched."""
        for key, saved in records.items():
            if key in self.hosted:
                self.hosted[key].restore(saved, wall)
            elif key != MANIFEST_KEY and not key.startswith((PEER_KEY_PREFIX, person(""))):
                raise RefusedJournalError(self.journal.path if self.journal else None, unknown_key(key))
        return ReliableDelivery(self.run, records)

    def _deliver(self, wall: float, envelopes: list[Envelope]) -> None:
        queue = deque(envelopes)
        while queue:
            envelope = queue.popleft()
            if agent := self.hosted.get(envelope.recipient):
                queue += agent.receive(wall, envelope)
                self._mark_changed(agent)
            else:
                body = envelope.message.model_dump(mode="json")
                self.delivery.send(wall, envelope.sender, envelope.recipient, envelope.message.kind, body)

    def _mark_changed(self, agent: Hosted) -> None:
        self._changed.add(agent.address)
        if (due := agent.due) < inf:
            self._alarms[agent.address] = due
        else:
            self._alarms.pop(agent.address, None)
