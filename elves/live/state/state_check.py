"""Checks, without writing, that the files in a real group's state folder are readable and consistent."""

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from broker.access import read_password
from broker.address import BrokerError
from broker.delivery import Pair, PeerState
from broker.journal import Journal, Records, RefusedJournalError, inspect
from elves.errors import BadInputError
from elves.group.load import Group
from elves.http.tokens import read_secret
from elves.live.state.group_log import GroupLog
from elves.live.state.log_files import LogFiles
from elves.live.state.roster import ROSTER, Roster
from elves.live.state.world import OWNER, LiveWorld, assemble, members_of
from elves.runtime.agent_pool import AgentPool
from elves.runtime.agent_runner import AgentRunner
from elves.runtime.state import RunManifest, StateDirectory
from elves.web.privacy import Choices
from friday.proxy import Friday
from team.agent import friday_of, name_in


class Inspection:
    """Loads the journals that can be read. `faults` lists what is unreadable or inconsistent."""

    def __init__(self, group: Group, state: StateDirectory) -> None:
        """Raises RefusedJournalError if the folder is a simulation's, or a newer Friday's. No recovery may touch it."""
        self.group = group
        self.state = state
        self.log = LogFiles(state)
        self.faults: list[str] = []
        self.world: LiveWorld | None = None
        self.fridays: dict[str, Friday] = {}
        self.pools: dict[Path, AgentPool] = {}
        self.records: dict[Path, Records] = {}
        self._unreadable: set[Path] = set()

        people = members_of(group, state)
        self._read(state.world, OWNER, partial(self._world_from, people))
        for who in people:
            self._read(state.friday(who), friday_of(who), partial(self._friday, who))
        self.faults += self._faults_of_the_log()
        if state.world not in self._unreadable:
            self.faults += dict.fromkeys(self._mismatches())

    def _read(self, path: Path, owner: str, restore: Callable[[str, Journal], AgentPool]) -> None:
        try:
            records = self.records[path] = inspect(path)
            manifest = RunManifest.of(records, path)
            if manifest and manifest.owner != owner:
                is_a_simulation = path == self.state.world and manifest.owner == "the world"
                whose = (
                    "is from a simulation; give --state another folder"
                    if is_a_simulation
                    else f"belongs to {manifest.owner}"
                )
                raise RefusedJournalError(path, f"this journal {whose}", is_foreign=is_a_simulation)
            if manifest:
                with closing(Journal(None)) as copy:
                    copy.path = path
                    copy.commit(records)
                    self.pools[path] = restore(manifest.run, copy)
        except RefusedJournalError as error:
            if error.is_foreign:
                raise
            self._unreadable.add(path)
            self.faults.append(f"{path}: {error.cause}")

    def _world_from(self, people: list[str], run: str, journal: Journal) -> AgentPool:
        self.world = assemble(self.group, people, run, journal, GroupLog(self.log))
        return self.world.pool

    def _friday(self, who: str, run: str, journal: Journal) -> AgentPool:
        friday = Friday(who)
        pool = AgentPool(run, [AgentRunner(friday)], journal, wall=0)
        self.fridays[who] = friday
        return pool

    def _faults_of_the_log(self) -> Iterator[str]:
        log = self.log
        if damage := log.damage():
            yield damage
        elif log.repeats_the_archive():
            yield f"{log.current}: the log is older than the checkpoint beside it, and has been archived before"
        elif self.world and log.length() < self.world.clock.state.logged:
            if log.archived() and not log.checkpoint.exists():
                yield f"{log.checkpoint}: the log's checkpoint is missing"
            else:
                fault = "shorter than the journal says" if log.size() else "missing or empty"
                yield f"{log.current}: the log is {fault}"

    def _mismatches(self) -> Iterator[str]:
        state = self.state
        if not self.world:
            if self.log.size() or self.log.checkpoint.exists() or self.pools:
                yield f"{state.world}: the journal is missing or empty, though the group has run before"
            return

        peers: dict[Pair, PeerState] = {}
        for path, pool in self.pools.items():
            if pool.run == self.world.pool.run:
                peers |= pool.delivery.peers
            else:
                yield f"{path}: this journal is from another run than the world's"
                self._unreadable.add(path)
        for (local, remote), ours in peers.items():
            theirs = peers.get((remote, local), PeerState())
            path = state.friday(name_in(remote)) if remote.startswith("friday/") else state.world
            has_left = remote.startswith(("friday/", "person/")) and name_in(remote) not in self.world.devices
            is_behind = ours.received > theirs.sent or ours.sent - len(ours.unacked) > theirs.received
            if is_behind and not has_left and path not in self._unreadable:
                yield f"{path}: the journal is {'older than the others' if path in self.pools else 'missing or empty'}"


def faults_in(group: Group, state: StateDirectory) -> list[str]:
    """Every fault that prevents the group from being served. Raises RefusedJournalError as `Inspection` does."""
    return [*Inspection(group, state).faults, *damaged_small_files(state).values()]


def refuse_damage(group: Group, state: StateDirectory) -> None:
    """Raises BadInputError with every fault, and what to do about them."""
    if faults := faults_in(group, state):
        advice = "Nothing was changed. Restore the whole folder from a backup, or run `friday serve` with --recover"
        raise BadInputError(*faults, f"{advice}, which keeps what there is of the log")


def damaged_small_files(state: StateDirectory) -> dict[Path, str]:
    """The error of each damaged file among the passwords, the links' secret, the sharing choices and the roster.

    A missing file is not a fault, because it is created again.
    """
    readers: dict[Path, Callable[[Path], object]] = {
        state.web / "secret": read_secret,
        state.web / "sharing.json": Choices,
        state.path / ROSTER: Roster.read,
    }
    for password in (*state.path.glob("*/password"), *state.phones.glob("*/password")):
        readers[password] = lambda path: read_password(path.parents[1], path.parent.name)
    damaged = {}
    for path, read in readers.items():
        try:
            if path.exists():
                read(path)
        except (BadInputError, BrokerError) as error:
            damaged[path] = str(error)
    return damaged
