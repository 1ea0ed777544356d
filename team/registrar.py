"""The arbiter between keepers.

A keeper that is cut off looks like a dead one, so two Fridays can each believe that they keep a meeting.
The registrar gives each epoch to one of them, and accepts one outcome, from the newest epoch only.
"""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from team.agent import REGISTRAR, Letter, Reaction, friday_of, name_in
from team.messages import Claim, Entry, Settle

MEMORY = timedelta(days=2)
"""How long an outcome is remembered. After that a keeper's old epoch is simply unknown, and refused."""


@dataclass
class Register:
    entries: dict[str, Entry] = field(default_factory=dict)
    settled: dict[str, datetime] = field(default_factory=dict)


class Registrar:
    def __init__(self) -> None:
        self.address = REGISTRAR
        self.state = Register()

    def handle(self, now: datetime, letter: Letter | None) -> Reaction:
        out = Reaction()
        match letter:
            case Letter(sender, _, Claim() | Settle() as request) if sender == friday_of(name_in(sender)):
                self._forget(before=now - MEMORY)
                out.send(sender, self._enter(now, name_in(sender), request))
            case Letter():
                out.ignore(letter)
        return out

    def _enter(self, now: datetime, who: str, request: Claim | Settle) -> Entry:
        subject = request.subject
        entry = self.state.entries.get(subject) or Entry(subject=subject, keeper="", epoch=0)
        if entry.outcome is not None:
            return entry
        match request:
            case Claim(after=after) if after == entry.epoch:
                entry = Entry(subject=subject, keeper=who, epoch=after + 1)
            case Settle(epoch=epoch, outcome=outcome) if (who, epoch) == (entry.keeper, entry.epoch):
                entry = entry.model_copy(update={"outcome": outcome})
                self.state.settled[subject] = now
            case _:
                return entry
        self.state.entries[subject] = entry
        return entry

    def _forget(self, before: datetime) -> None:
        settled = self.state.settled
        while settled and settled[oldest := next(iter(settled))] < before:
            del settled[oldest], self.state.entries[oldest]
