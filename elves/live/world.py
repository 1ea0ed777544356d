"""Puts a real group's world together, afresh or from its journal. Its run never ends."""

import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from math import inf

from broker.access import enrolled
from broker.journal import Journal, RefusedJournalError, inspect
from elves.formats.log import FORMAT, EventLog
from elves.formats.scenario.model import Scenario
from elves.live.device import Device
from elves.live.group import Group
from elves.live.location import TrackerSettings
from elves.live.outbox import Outbox
from elves.live.reconciler import CalendarReconciler
from elves.runtime.agent_pool import AgentPool
from elves.runtime.agent_runner import AgentRunner, stamp
from elves.runtime.clock_messages import Start
from elves.runtime.clocks import FreeClock
from elves.runtime.state import RunManifest, StateDirectory
from elves.sim.world.restaurant import Restaurant
from team.agent import Address, Agent, Envelope, Line, friday_of
from team.registrar import Registrar
from team.timing import MINUTE, SECOND

OWNER = "a real group"


class WallClock(FreeClock):
    """A real group's clock. It sends `Start` to everyone at each start of the process, as the group may have grown."""

    def __init__(self, group: Group, members: Sequence[Address], event_log: EventLog, now: datetime) -> None:
        nothing_planned = Scenario(group.name, group.file.timezone, 0, {}, {}, {}, (), "", since=now)
        super().__init__(nothing_planned, members, event_log, speed=1)
        self.people = list(group.people)
        self._has_started = False

    @property
    def due(self) -> float:
        return inf if self._has_started else -inf

    def wake(self, wall: float) -> list[Envelope]:
        state = self.state
        name = self.scenario.name
        zone = self.scenario.timezone
        event = "resumed" if state.start else "run"
        now = datetime.fromtimestamp(int(wall), UTC)
        self._has_started = True
        state.now = max(state.now, now)
        state.start = Start(scenario=name, timezone=zone, begins=now, speed=1, wall=now.timestamp())
        heading = {"format": FORMAT, "scenario": name, "timezone": zone, "people": self.people, "live": True}
        self.event_log.write([{"time": stamp(state.now, zone), "event": event, **heading}])
        return self._to_all(state.start)


@dataclass(frozen=True)
class LiveWorld:
    pool: AgentPool
    clock: WallClock
    devices: dict[str, Device]
    """People who have left the group have a device too, since their Fridays may still keep a meeting."""
    reconciler: CalendarReconciler
    outbox: Outbox
    earlier: list[Line]


@contextmanager
def open_world(group: Group, state: StateDirectory) -> Iterator[LiveWorld]:
    manifest = RunManifest(run=RunManifest.new_run(), owner=OWNER, scenario=group.name, speed=1)
    stored = RunManifest.of(inspect(state.world), state.world)
    if stored and stored.owner != OWNER:
        raise RefusedJournalError(state.world, "this journal is from a simulation; give --state another folder")
    earlier_members = [who for who in enrolled(state.path) if state.friday(who).exists()]
    devices = {who: Device(who, _tracker_settings(group, who)) for who in (*group.people, *earlier_members)}
    reconciler = CalendarReconciler()
    outbox = Outbox()
    agents: list[Agent] = [reconciler, Registrar(), Restaurant(), *devices.values()]
    with closing(EventLog()) as event_log, closing(Journal(state.world)) as journal:
        if not stored:
            manifest.start(journal)
        members = [agent.address for agent in agents] + [friday_of(who) for who in devices]
        clock = WallClock(group, members, event_log, datetime.now(UTC))
        pool = AgentPool((stored or manifest).run, [clock, outbox, *map(AgentRunner, agents)], journal, time.time())
        earlier = event_log.open(state.log, None, clock.state.logged, durable=True)
        yield LiveWorld(pool, clock, devices, reconciler, outbox, earlier)


def _tracker_settings(group: Group, who: str) -> TrackerSettings:
    locations = group.file.locations
    member = group.people.get(who)
    regions = group.regions(who) if member and (member.owntracks or member.home_assistant) else {}
    return TrackerSettings(regions, locations.settle_seconds * SECOND, locations.stale_after * MINUTE)
