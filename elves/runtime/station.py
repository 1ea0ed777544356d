"""The residents of one journal, and the rule that makes them safe to kill: record, then send."""

from collections import deque
from collections.abc import Iterable
from math import inf

from broker.courier import Courier
from broker.journal import Journal, RefusedJournalError
from broker.packet import Packet, cause_of
from elves.runtime.signals import Resident
from team.agent import Address, Letter, Message

RECORD_EVERY = 0.25
"""Seconds. Work that nobody outside has seen can be done again, so it is recorded no more often than this."""


class Station:
    def __init__(self, run: str, residents: Iterable[Resident], journal: Journal | None, wall: float) -> None:
        self.run = run
        self.residents = {resident.address: resident for resident in residents}
        self.journal = journal
        records = journal.read() if journal else {}
        try:
            self.courier = Courier(run, records)
            for address, resident in self.residents.items():
                if address in records:
                    resident.restore(records[address], wall)
        except ValueError as error:
            path = journal.path if journal else None
            raise RefusedJournalError(path, f"the journal is damaged ({cause_of(error)})") from None
        self._alarms = {address: due for address, each in self.residents.items() if (due := each.due) < inf}
        self._changed: set[Address] = set()
        self._recorded = wall

    @property
    def due(self) -> float:
        """When `advance` next has work to do, unless a packet comes first."""
        unrecorded = self._recorded + RECORD_EVERY if self._changed and self.journal else inf
        return min(self.courier.due, unrecorded, *self._alarms.values())

    def receive(self, wall: float, packet: Packet) -> None:
        """Raises ValueError, having changed nothing, if the packet makes no sense here."""
        if packet.audience not in self.residents:
            raise ValueError(f"there is no {packet.audience} here")
        message = Message.read(packet.kind, packet.payload.body) if packet.payload.seq else None
        for each in self.courier.receive(wall, packet):
            read = message if each is packet and message else Message.read(each.kind, each.payload.body)
            self._deliver(wall, [Letter(each.sender, each.audience, read)])

    def tell(self, wall: float, letter: Letter) -> None:
        """Hand a resident a letter from whoever hosts this station."""
        self._deliver(wall, [letter])

    def stir(self, address: Address) -> None:
        """A resident's alarm has been changed from outside."""
        self._note(self.residents[address])

    def advance(self, wall: float) -> list[Packet]:
        """Do what is due, and return what may now be sent."""
        for address in [address for address, due in self._alarms.items() if due <= wall]:
            resident = self.residents[address]
            letters = resident.wake(wall)
            self._note(resident)
            self._deliver(wall, letters)
        packets = self.courier.depart(wall)
        if packets or wall >= self._recorded + RECORD_EVERY:
            self.record(wall)
        return packets

    def record(self, wall: float) -> None:
        """One transaction holds what was received, the state that it led to, and what is to be sent."""
        changed, self._changed, self._recorded = self._changed, set(), wall
        if self.journal and (records := {a: self.residents[a].save() for a in changed} | self.courier.changes()):
            self.journal.commit(records)

    def _deliver(self, wall: float, letters: list[Letter]) -> None:
        queue = deque(letters)
        while queue:
            letter = queue.popleft()
            if resident := self.residents.get(letter.audience):
                queue += resident.receive(wall, letter)
                self._note(resident)
            else:
                body = letter.message.model_dump(mode="json")
                self.courier.send(wall, letter.sender, letter.audience, letter.message.kind, body)

    def _note(self, resident: Resident) -> None:
        self._changed.add(resident.address)
        if (due := resident.due) < inf:
            self._alarms[resident.address] = due
        else:
            self._alarms.pop(resident.address, None)
