"""The addresses that Friday does not mail as guests: of people who have asked for that, and of former members.

Each is a file that is named by a hash of the address. So the service and a command can both change the list at any
time, and the list does not give away the address of someone who has been erased.
"""

from hashlib import sha256
from pathlib import Path
from typing import Literal

from broker.access import write_private
from elves.formats.names import fold
from elves.runtime.state import StateDirectory
from team.agent import Record


class OptOut(Record):
    format: Literal[1] = 1


class OptOuts:
    def __init__(self, state: StateDirectory) -> None:
        self.folder = state.path / "opt-outs"

    def __contains__(self, address: str) -> bool:
        return self._path(address).exists()

    def add(self, address: str) -> None:
        write_private(self._path(address), OptOut().model_dump_json())

    def remove(self, address: str) -> None:
        self._path(address).unlink(missing_ok=True)

    def _path(self, address: str) -> Path:
        return self.folder / hash_of(address)


def hash_of(name: str) -> str:
    """Stored names are made with this, so its result must never change."""
    return sha256(f"friday {fold(name)}".encode()).hexdigest()
