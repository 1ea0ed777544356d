"""Scores one run, or many in parallel."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, as_completed
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import NamedTuple

from elves.formats.log import EventLog, Reader
from elves.formats.scenario.model import Scenario
from elves.research.compare.excerpt import excerpt
from elves.research.compare.failure import Failure
from elves.research.compare.policies import Setting, under
from elves.research.compare.scorer import Result, Scorer
from elves.runtime.agent_runner import AgentRunner
from elves.runtime.policy_code import PolicyCode
from elves.sim.fast_loop import run_rounds
from elves.sim.setup import RunOptions, assemble
from elves.sim.world.person import Person
from elves.workers import workers
from friday.policies import PolicyError
from team.agent import Agent, Envelope


class Trial(NamedTuple):
    policy: str
    seed: int
    setting: Setting | None = None
    """The policy's parameters, if not its usual ones."""
    world: int = 0
    """The number of its scenario, among those that the runner was given."""
    subjects: tuple[str, ...] | None = None
    """The meetings or jobs to run, if not the whole scenario."""
    code: PolicyCode | None = None
    """The policy itself, if it is a user's own."""
    readers: Sequence[Reader] = ()
    """They get its log."""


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
def trial_runner(worlds: Sequence[Scenario], where: int | Executor, done: Callable[[], None]) -> Iterator[TrialRunner]:
    """Yields a function that runs trials, and calls `done` after each.

    `where` is an executor, which is left running, or a number of processes. With 1, it is this process.
    """
    if not isinstance(where, int):
        yield partial(_run_on, where, worlds, done)
    elif where == 1:
        yield partial(_run_here, worlds, done)
    else:
        with workers(where) as pool:
            yield partial(_run_on, pool, worlds, done)


def _run_here(worlds: Sequence[Scenario], done: Callable[[], None], trials: Sequence[Trial]) -> list[Result]:
    results = []
    for trial in trials:
        results.append(_unless_failed(_run(_scenario_of(trial, worlds), trial)))
        done()
    return results


def _run_on(
    executor: Executor, worlds: Sequence[Scenario], done: Callable[[], None], trials: Sequence[Trial]
) -> list[Result]:
    futures = []
    try:
        for trial in trials:
            futures.append(executor.submit(_run, _scenario_of(trial, worlds), trial))
        for future in as_completed(futures):
            _unless_failed(future.result())
            done()
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    return [_unless_failed(future.result()) for future in futures]


def _scenario_of(trial: Trial, worlds: Sequence[Scenario]) -> Scenario:
    scenario = replace(worlds[trial.world], seed=trial.seed, content={})
    return scenario if trial.subjects is None else excerpt(scenario, trial.subjects)


def _run(scenario: Scenario, trial: Trial) -> Result | Failure:
    """This needs nothing but its arguments, so any worker can run it."""
    if trial.code:
        trial.code.offer()
    try:
        result, _ = score(under(scenario, trial.policy, trial.setting), trial.readers)
    except PolicyError as error:
        return Failure(f"{scenario.name}, seed {trial.seed}: {error}", error.__cause__)
    return result


def _unless_failed(outcome: Result | Failure) -> Result:
    if isinstance(outcome, Failure):
        raise PolicyError(outcome.message) from outcome.cause
    return outcome
