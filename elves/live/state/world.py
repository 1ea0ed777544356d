"""Builds a real group's world, either new or from its journal. Unlike a simulation, its run never ends."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from math import inf

from broker.access import enrolled
from broker.journal import Journal
from elves.formats.log import FORMAT, EventLog
from elves.formats.scenario.model import Scenario
from elves.group.load import Group
from elves.live.agents.device import Device
from elves.live.agents.location import TrackerSettings
from elves.live.agents.migration import add_talks_won_earlier
from elves.live.agents.outbox import Outbox
from elves.live.agents.reconciler import CalendarReconciler
from elves.live.state.group_log import GroupLog
from elves.live.state.log_files import LogFiles
from elves.runtime.agent_pool import AgentPool
from elves.runtime.agent_runner import AgentRunner, stamp
from elves.runtime.clock_messages import Start
from elves.runtime.clocks import FreeClock
from elves.runtime.state import RunManifest, StateDirectory
from team.agent import Address, Agent, Envelope, friday_of
from team.events import Line
from team.events.runs import Heading
from team.registrar import Registrar
from team.restaurant import Restaurant
from team.timing import MINUTE, SECOND

OWNER = "a real group"


class WallClock(FreeClock):
    """A real group's clock. It sends `Start` to everyone at each start of the process, as the group may have grown."""

    def __init__(self, group: Group, members: Sequence[Address], event_log: EventLog, now: datetime) -> None:
        nothing_planned = Scenario(group.name, group.file.timezone, 0, {}, {}, {}, (), "", since=now)
        super().__init__(nothing_planned, members, event_log, speed=1)
        self.people = list(group.people)
        self._timezones = {who: group.zone_of(who).key for who in group.people}
        self._has_started = False

    @property
    def due(self) -> float:
        return inf if self._has_started else -inf

    def wake(self, wall: float) -> list[Envelope]:
        state = self.state
        self.write_heading(wall)
        self._has_started = True
        now = datetime.fromtimestamp(int(wall), UTC)
        zone = self.scenario.timezone
        state.start = Start(scenario=self.scenario.name, timezone=zone, begins=now, speed=1, wall=now.timestamp())
        return self._to_all(state.start)

    def write_heading(self, wall: float) -> None:
        """Write a heading line. One is written at each start and in each new file, so that a file can be read alone."""
        state = self.state
        zone = self.scenario.timezone
        state.now = max(state.now, datetime.fromtimestamp(int(wall), UTC))
        heading = Heading(
            time=stamp(state.now, zone),
            event="resumed" if state.start else "run",
            format=FORMAT,
            scenario=self.scenario.name,
            timezone=zone,
            people=self.people,
            timezones=self._timezones,
            live=True,
        )
        self.event_log.write([heading])


@dataclass(frozen=True)
class LiveWorld:
    pool: AgentPool
    clock: WallClock
    devices: dict[str, Device]
    reconciler: CalendarReconciler
    outbox: Outbox
    log: GroupLog
    earlier: Iterable[Line] = ()
    """The lines from before this start that still matter. This is an iterator, so that they are freed once read."""

    @property
    def shadowed(self) -> set[str]:
        return {who for who, device in self.devices.items() if device.state.shadow}

    def awaited_by(self, who: str) -> dict[str, list[str]]:
        """By occurrence: for whom this person has pressed "We are waiting", and has yet to hear what came of it."""
        awaited = defaultdict(list)
        for teammate, device in self.devices.items():
            for occurrence, silence in device.state.silences.items():
                if who in silence.waiting:
                    awaited[occurrence].append(teammate)
        return awaited


def members_of(group: Group, state: StateDirectory) -> list[str]:
    """The group's members, and any former members with a journal, whose Fridays may still be keeping a meeting."""
    return list(dict.fromkeys([*group.people, *(who for who in enrolled(state.path) if state.friday(who).exists())]))


def assemble(group: Group, people: list[str], run: str, journal: Journal | None, event_log: GroupLog) -> LiveWorld:
    devices = {who: device_of(group, who) for who in people}
    reconciler = CalendarReconciler(group)
    outbox = Outbox(group.voice, lambda: reconciler.state.ledger)
    registrar = Registrar()
    agents: list[Agent] = [reconciler, registrar, Restaurant(), *devices.values()]
    members = [agent.address for agent in agents] + [friday_of(who) for who in devices]
    clock = WallClock(group, members, event_log, datetime.now(UTC))
    pool = AgentPool(run, [clock, outbox, *map(AgentRunner, agents)], journal, time.time())
    add_talks_won_earlier(reconciler.state.ledger, registrar.state)
    return LiveWorld(pool, clock, devices, reconciler, outbox, event_log)


def new_manifest(group: Group) -> RunManifest:
    return RunManifest(run=RunManifest.new_run(), owner=OWNER, scenario=group.name, speed=1)


@contextmanager
def open_world(group: Group, state: StateDirectory) -> Iterator[LiveWorld]:
    """The state must have passed `state_check.faults_in`."""
    with closing(GroupLog(LogFiles(state))) as event_log, closing(Journal(state.world)) as journal:
        manifest = RunManifest.of(journal.read(), state.world)
        if not manifest:
            manifest = new_manifest(group)
            manifest.start(journal)
        world = assemble(group, members_of(group, state), manifest.run, journal, event_log)
        yield replace(world, earlier=iter(event_log.resume(world.clock.state.logged, datetime.now(UTC))))


def device_of(group: Group, who: str) -> Device:
    locations = group.file.locations
    member = group.people.get(who)
    regions = group.regions(who) if member and (member.owntracks or member.home_assistant) else {}
    tracking = TrackerSettings(regions, locations.settle_seconds * SECOND, locations.stale_after * MINUTE)
    return Device(who, tracking, group.voice(who))
