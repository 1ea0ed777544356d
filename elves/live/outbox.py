"""The messages that are on their way to people. It is journalled with the log, so that a crash loses none."""

from dataclasses import dataclass, field
from math import inf

from pydantic import TypeAdapter

from elves.live.messages import Note, notes_for
from team.agent import Letter, Line

MOST_WAITING = 200
"""For each person. Past that, the oldest are dropped."""


@dataclass
class Parcel:
    note: Note
    failures: int = 0
    next_try: float = 0


@dataclass
class Sack:
    parcels: list[Parcel] = field(default_factory=list)
    welcomed: dict[str, str] = field(default_factory=dict)
    """For each person, a digest of the link that they were sent, and of where it went."""


_SACK = TypeAdapter(Sack)


class Outbox:
    """A resident that takes no letters and has no alarm."""

    address, due = "world/outbox", inf

    def __init__(self) -> None:
        self.state = Sack()

    def read(self, lines: list[Line]) -> bool:
        """Returns whether there is something new to send."""
        notes = [note for line in lines for note in notes_for(line)]
        for note in notes:
            self.add(note)
        return bool(notes)

    def add(self, note: Note) -> None:
        self.state.parcels.append(Parcel(note))
        if len(theirs := self.of(note.who)) > MOST_WAITING:
            self.remove(theirs[0])

    def of(self, who: str) -> list[Parcel]:
        return [each for each in self.state.parcels if each.note.who == who]

    def remove(self, parcel: Parcel) -> None:
        self.state.parcels = [each for each in self.state.parcels if each is not parcel]

    def receive(self, wall: float, letter: Letter) -> list[Letter]:
        return []

    def wake(self, wall: float) -> list[Letter]:
        return []

    def save(self) -> bytes:
        return _SACK.dump_json(self.state)

    def restore(self, saved: bytes, wall: float) -> None:
        self.state = _SACK.validate_json(saved)
