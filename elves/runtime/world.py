"""Puts a scenario's world together, afresh or from the journal of a run that was interrupted."""

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from broker.journal import Journal, RefusedJournalError, inspect
from elves.logbook import Logbook, Reader
from elves.runtime.clocks import Clock, FreeClock, LockStepClock
from elves.runtime.harness import Harness
from elves.runtime.signals import CLOCK, Resident
from elves.runtime.sprint import sprint
from elves.runtime.state import Label, StateDirectory
from elves.runtime.station import Station
from elves.scenario.model import Scenario
from elves.study.oracle import Oracle
from elves.world.person import Person
from elves.world.population import populate
from friday.plan import make_room
from friday.proxy import proxy_for
from team.agent import Line, friday_of


@dataclass(frozen=True)
class Plan:
    """How a scenario is to be run."""

    in_process: bool = False
    speed: float | None = None
    pace: float = 0
    state: StateDirectory | None = None
    start_over: bool = False
    log: Path | None = None
    daemons: bool = False
    """Whether the Fridays are started elsewhere, and look after their own journals."""


@dataclass(frozen=True)
class World:
    station: Station
    clock: Clock
    earlier: list[Line]
    """The log so far, if the run is resumed."""

    def run_in_process(self) -> None:
        """The discrete-event loop. Every agent lives in this station, so no letter leaves it."""
        if isinstance(self.clock, LockStepClock) and not self.clock.pace and not self.station.journal:
            sprint(self.clock, [each for each in self.station.residents.values() if isinstance(each, Harness)])
        while not self.clock.finished:
            self.station.advance(time.time())
            if not self.clock.finished and (pause := self.station.due - time.time()) > 0:
                time.sleep(pause)
        self.station.record(time.time())


def residents(scenario: Scenario, plan: Plan, logbook: Logbook) -> tuple[Clock, list[Resident]]:
    agents = populate(scenario)
    if any(each.conduct.policy == "clairvoyant" for each in scenario.people.values()):
        agents.append(Oracle(scenario, {each.character.id: each for each in agents if isinstance(each, Person)}))
    members = [agent.address for agent in agents] + [friday_of(user) for user in scenario.proxies]
    if plan.in_process:
        make_room(len(scenario.people))
        agents += map(proxy_for, scenario.proxies)
    clock = (
        FreeClock(scenario, members, logbook, plan.speed)
        if plan.speed
        else LockStepClock(scenario, members, logbook, plan.pace)
    )
    return clock, [clock, *map(Harness, agents)]


@contextmanager
def open_world(scenario: Scenario, plan: Plan, readers: Sequence[Reader]) -> Iterator[World]:
    label = Label(
        run=Label.new_run(),
        owner="the world",
        scenario=scenario.name,
        digest=scenario.digest,
        seed=scenario.seed,
        speed=plan.speed,
        in_process=plan.in_process,
        policy=scenario.policy,
    )
    state = plan.state
    stored = _resumable(scenario, label, plan, state) if state else None
    with ExitStack() as stack:
        logbook = stack.enter_context(closing(Logbook(readers)))
        journal = stack.enter_context(closing(Journal(state.world, state.durable))) if state else None
        if journal and not stored:
            label.start(journal)
        clock, everyone = residents(scenario, plan, logbook)
        station = Station((stored or label).run, everyone, journal, time.time())
        earlier = logbook.open(
            state.log if state else None, plan.log, clock.state.logged, bool(state and state.durable)
        )
        yield World(station, clock, earlier)


def _resumable(scenario: Scenario, label: Label, plan: Plan, state: StateDirectory) -> Label | None:
    """The run to go on with, or None to begin one. Whatever is refused is refused before anything is opened."""
    records = inspect(state.world)
    stored = Label.of(records, state.world)
    if stored and (difference := label.differs_from(stored)):
        if not plan.start_over:
            raise RefusedJournalError(state.world, f"{difference} (--start-over would replace it)")
        stored = None
    if stored and plan.start_over and CLOCK in records and Clock.has_finished(records[CLOCK]):
        stored = None
    for user in () if plan.daemons else scenario.proxies:
        path = state.friday(user)
        theirs = Label.of(inspect(path), path)
        if theirs and not plan.start_over and not (stored and theirs.run == stored.run):
            cause = f"this journal is from another run, of {theirs.scenario} (--start-over would replace it)"
            raise RefusedJournalError(path, cause)
    return stored
