"""The addresses that Friday does not mail as guests: of people who have asked for that, and of former members.

Each is a file that is named by a hash of the address. So the service and a command can both change the list at any
time, and the list does not give away the address of someone who has been erased.
"""

from hashlib import sha256
from typing import Literal

from broker.access import write_private
from elves.formats.names import fold
from elves.runtime.state import StateDirectory
from team.agent import Record


class OptOut(Record):
    format: Literal[1] = 1


class OptOuts:
    """Each method takes the `hash_of` an address."""

    def __init__(self, state: StateDirectory) -> None:
        self.folder = state.path / "opt-outs"

    def __contains__(self, hashed: str) -> bool:
        return (self.folder / hashed).exists()

    def add(self, hashed: str) -> None:
        write_private(self.folder / hashed, OptOut().model_dump_json())

    def remove(self, hashed: str) -> None:
        (self.folder / hashed).unlink(missing_ok=True)


def hash_of(name: str) -> str:
    """Stored names are made with this, so its result must never change."""
    return sha256(f"friday {fold(name)}".encode()).hexdigest()
