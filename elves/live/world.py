"""Puts a real group's world together, afresh or from its journal. Its run never ends."""

import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from math import inf

from broker.access import enrolled
from broker.journal import Journal, RefusedJournalError, inspect
from elves.live.device import Device
from elves.live.group import Group
from elves.live.outbox import Outbox
from elves.live.secretary import Secretary
from elves.live.whereabouts import Damping
from elves.logbook import FORMAT, Logbook
from elves.runtime.clocks import FreeClock
from elves.runtime.harness import Harness, stamp
from elves.runtime.signals import Start
from elves.runtime.state import Label, StateDirectory
from elves.runtime.station import Station
from elves.scenario.model import Scenario
from elves.world.restaurant import Restaurant
from team.agent import Address, Agent, Letter, Line, friday_of
from team.beats import MINUTE, SECOND
from team.registrar import Registrar

OWNER = "a real group"


class WallClock(FreeClock):
    """It starts everyone again at each start of the process, since the group may have grown."""

    def __init__(self, group: Group, members: Sequence[Address], logbook: Logbook, now: datetime) -> None:
        nothing_planned = Scenario(group.name, group.file.timezone, 0, {}, {}, {}, (), "", since=now)
        super().__init__(nothing_planned, members, logbook, speed=1)
        self.people, self._has_started = list(group.people), False

    @property
    def due(self) -> float:
        return inf if self._has_started else -inf

    def wake(self, wall: float) -> list[Letter]:
        state, name, zone = self.state, self.scenario.name, self.scenario.timezone
        event, self._has_started = "resumed" if state.start else "run", True
        state.now = max(state.now, now := datetime.fromtimestamp(int(wall), UTC))
        state.start = Start(scenario=name, timezone=zone, begins=now, speed=1, wall=now.timestamp())
        heading = {"format": FORMAT, "scenario": name, "timezone": zone, "people": self.people, "live": True}
        self.logbook.write([{"time": stamp(state.now, zone), "event": event, **heading}])
        return self._to_all(state.start)


@dataclass(frozen=True)
class LiveWorld:
    station: Station
    clock: WallClock
    devices: dict[str, Device]
    """Also of those who have left the group, whose Fridays may still keep a meeting."""
    secretary: Secretary
    outbox: Outbox
    earlier: list[Line]


@contextmanager
def open_world(group: Group, state: StateDirectory) -> Iterator[LiveWorld]:
    label = Label(run=Label.new_run(), owner=OWNER, scenario=group.name, speed=1)
    stored = Label.of(inspect(state.world), state.world)
    if stored and stored.owner != OWNER:
        raise RefusedJournalError(state.world, "this journal is from a simulation; give --state another folder")
    earlier_members = [who for who in enrolled(state.path) if state.friday(who).exists()]
    devices = {who: Device(who, _damping(group, who)) for who in (*group.people, *earlier_members)}
    secretary, outbox = Secretary(), Outbox()
    agents: list[Agent] = [secretary, Registrar(), Restaurant(), *devices.values()]
    with closing(Logbook()) as logbook, closing(Journal(state.world)) as journal:
        if not stored:
            label.start(journal)
        members = [agent.address for agent in agents] + [friday_of(who) for who in devices]
        clock = WallClock(group, members, logbook, datetime.now(UTC))
        station = Station((stored or label).run, [clock, outbox, *map(Harness, agents)], journal, time.time())
        earlier = logbook.open(state.log, None, clock.state.logged, durable=True)
        yield LiveWorld(station, clock, devices, secretary, outbox, earlier)


def _damping(group: Group, who: str) -> Damping:
    locations, member = group.file.locations, group.people.get(who)
    regions = group.regions(who) if member and (member.owntracks or member.home_assistant) else {}
    return Damping(regions, locations.settle_seconds * SECOND, locations.stale_after * MINUTE)
