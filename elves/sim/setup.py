"""Builds a scenario's world, either new or from the journal of an interrupted run."""

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from broker.journal import Journal, RefusedJournalError, inspect
from elves.formats.log import EventLog, Reader
from elves.formats.scenario.model import Scenario
from elves.runtime.agent_pool import AgentPool
from elves.runtime.agent_runner import AgentRunner
from elves.runtime.clock_messages import CLOCK, Hosted
from elves.runtime.clocks import Clock, FreeClock, LockStepClock
from elves.runtime.state import RunManifest, StateDirectory
from elves.sim.fast_loop import run_rounds
from elves.sim.oracle import Oracle
from elves.sim.run_log import RunLog
from elves.sim.world.person import Person
from elves.sim.world.population import populate
from friday.decisions.policy import size_cache_for
from friday.policies.registry import policy_class
from friday.proxy import proxy_for
from team.agent import friday_of
from team.events import Line


@dataclass(frozen=True)
class RunOptions:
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
    """A run's clock, and the pool of the agents that are hosted with it."""

    pool: AgentPool
    clock: Clock
    earlier: list[Line]
    """The log so far, if the run is resumed."""

    def run_in_process(self) -> None:
        """The discrete-event loop. Every agent is in this pool, so no message leaves it."""
        if isinstance(self.clock, LockStepClock) and not self.clock.pace and not self.pool.journal:
            run_rounds(self.clock, [each for each in self.pool.hosted.values() if isinstance(each, AgentRunner)])
        while not self.clock.finished:
            self.pool.advance(time.time())
            if self.clock.finished:
                break
            pause = self.pool.due - time.time()
            if pause > 0:
                time.sleep(pause)
        self.pool.record(time.time())


def assemble(scenario: Scenario, options: RunOptions, event_log: EventLog) -> tuple[Clock, list[Hosted]]:
    """The clock, and everything that this process hosts. That includes the proxies only for a run in one process."""
    agents = populate(scenario)
    if any(policy_class(each.policy_choice.policy).takes_advice for each in scenario.characters.values()):
        agents.append(Oracle(scenario, {each.character.id: each for each in agents if isinstance(each, Person)}))
    members = [agent.address for agent in agents] + [friday_of(user) for user in scenario.proxies]
    if options.in_process:
        size_cache_for(len(scenario.people))
        agents += map(proxy_for, scenario.proxies)
    clock: Clock
    if options.speed:
        clock = FreeClock(scenario, members, event_log, options.speed)
    else:
        clock = LockStepClock(scenario, members, event_log, options.pace)
    return clock, [clock, *map(AgentRunner, agents)]


@contextmanager
def open_world(scenario: Scenario, options: RunOptions, readers: Sequence[Reader]) -> Iterator[World]:
    manifest = RunManifest(
        run=RunManifest.new_run(),
        owner="the world",
        scenario=scenario.name,
        digest=scenario.digest,
        seed=scenario.seed,
        speed=options.speed,
        in_process=options.in_process,
        policy=scenario.policy,
    )
    state = options.state
    stored = _run_to_resume(scenario, manifest, options, state) if state else None
    with ExitStack() as stack:
        event_log = stack.enter_context(closing(RunLog(readers)))
        journal = stack.enter_context(closing(Journal(state.world, state.durable))) if state else None
        if journal and not stored:
            manifest.start(journal)
        clock, everyone = assemble(scenario, options, event_log)
        pool = AgentPool((stored or manifest).run, everyone, journal, time.time())
        pool.after_commit = event_log.release
        earlier = event_log.open(state, options.log, clock.state, starts_over=options.start_over and not stored)
        yield World(pool, clock, earlier)
        if journal and clock.finished:
            pool.record(time.time())
            pool.notify(CLOCK)  # One more commit syncs the log's last lines, and drops the journal's copy of them.
            pool.record(time.time())


def _run_to_resume(
    scenario: Scenario, manifest: RunManifest, options: RunOptions, state: StateDirectory
) -> RunManifest | None:
    """The manifest of the run to resume, or None to begin a new run.

    Raises RefusedJournalError for a journal from another run, before any file is opened for writing.
    """
    records = inspect(state.world)
    stored = RunManifest.of(records, state.world)
    if stored and (difference := manifest.differs_from(stored)):
        if not options.start_over:
            raise RefusedJournalError(state.world, f"{difference} (--start-over would replace it)")
        stored = None
    if stored and options.start_over and CLOCK in records and Clock.has_finished(records[CLOCK]):
        stored = None
    if options.daemons:
        return stored
    for user in scenario.proxies:
        path = state.friday(user)
        theirs = RunManifest.of(inspect(path), path)
        if theirs is None or options.start_over:
            continue
        if stored is None or theirs.run != stored.run:
            cause = f"this journal is from another run, of {theirs.scenario} (--start-over would replace it)"
            raise RefusedJournalError(path, cause)
    return stored
