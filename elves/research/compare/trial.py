"""Scores one run, or many in parallel."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from elves.formats.log import EventLog, Reader
from elves.formats.scenario.model import Scenario
from elves.research.compare.excerpt import excerpt
from elves.research.compare.policies import Setting, under
from elves.research.compare.scorer import Result, Scorer
from elves.runtime.agent_runner import AgentRunner
from elves.sim.fast_loop import run_rounds
from elves.sim.setup import RunOptions, assemble
from elves.sim.world.person import Person
from elves.workers import workers
from team.agent import Agent, Envelope


class Trial(NamedTuple):
    policy: str
    seed: int
    setting: Setting | None = None
    """The policy's parameters, if not its usual ones."""
    world: int = 0
    """The number of its scenario, among those that the runner was given."""
    meetings: tuple[str, ...] | None = None
    """The meetings to run, if not the whole scenario."""


TrialRunner = Callable[[Sequence[Trial]], list[Result]]


def score(
    scenario: Scenario, readers: Sequence[Reader] = (), listener: Callable[[datetime, Envelope], None] | None = None
) -> tuple[Result, list[Agent]]:
    """Runs a scenario in process. Returns its score, and the agents as the run left them."""
    clock, hosted = assemble(scenario, RunOptions(in_process=True), EventLog(readers))
    runners = [each for each in hosted if isinstance(each, AgentRunner)]
    agents = [each.agent for each in runners]
    scorer = Scorer({each.character.id: each for each in agents if isinstance(each, Person)}, scenario.settings)

    def observe(now: datetime, envelope: Envelope) -> None:
        scorer.observe(now, envelope)
        if listener:
            listener(now, envelope)

    run_rounds(clock, runners, observe)
    return scorer.result, agents


@contextmanager
def trial_runner(worlds: Sequence[Scenario], jobs: int, done: Callable[[], None]) -> Iterator[TrialRunner]:
    """Yields a function that runs trials in `jobs` processes, and calls `done` after each."""
    if jobs == 1:
        yield lambda trials: _collect((_run(worlds, each) for each in trials), done)
        return
    with workers(jobs, _start_worker, worlds) as pool:
        yield lambda trials: _collect(pool.map(_work, trials), done)


def _collect(results: Iterator[Result], done: Callable[[], None]) -> list[Result]:
    collected = []
    for each in results:
        collected.append(each)
        done()
    return collected


def _run(worlds: Sequence[Scenario], trial: Trial) -> Result:
    scenario = replace(worlds[trial.world], seed=trial.seed)
    if trial.meetings is not None:
        scenario = excerpt(scenario, trial.meetings)
    result, _ = score(under(scenario, trial.policy, trial.setting))
    return result


_worlds: Sequence[Scenario]
"""The scenarios that this worker process runs."""


def _start_worker(worlds: Sequence[Scenario]) -> None:
    global _worlds
    _worlds = worlds


def _work(trial: Trial) -> Result:
    return _run(_worlds, trial)
