"""One run, scored; and many, on every core."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from elves.logbook import Logbook, Reader
from elves.runtime.harness import Harness
from elves.runtime.sprint import sprint
from elves.runtime.world import Plan, residents
from elves.scenario.model import Scenario
from elves.study.policies import FIVE_AND_FIVE, Timing, under
from elves.study.witness import Result, Witness
from elves.workers import workers
from elves.world.person import Person
from team.agent import Agent, Letter


class Trial(NamedTuple):
    policy: str
    seed: int
    timing: Timing = FIVE_AND_FIVE


Runner = Callable[[Sequence[Trial]], list[Result]]


def score(
    scenario: Scenario, readers: Sequence[Reader] = (), listener: Callable[[datetime, Letter], None] | None = None
) -> tuple[Result, list[Agent]]:
    """Also returns the agents, as the run left them."""
    clock, everyone = residents(scenario, Plan(in_process=True), Logbook(readers))
    harnesses = [each for each in everyone if isinstance(each, Harness)]
    agents = [each.agent for each in harnesses]
    witness = Witness({each.character.id: each for each in agents if isinstance(each, Person)}, scenario.settings)

    def both(now: datetime, letter: Letter) -> None:
        witness.overhear(now, letter)
        if listener:
            listener(now, letter)

    sprint(clock, harnesses, both)
    return witness.result, agents


@contextmanager
def runner(scenario: Scenario, jobs: int, done: Callable[[], None]) -> Iterator[Runner]:
    """Yields a function that runs trials in so many processes, and calls `done` after each."""
    if jobs == 1:
        yield lambda trials: _gathered((_run(scenario, each) for each in trials), done)
        return
    with workers(jobs, _settle_in, scenario) as pool:
        yield lambda trials: _gathered(pool.map(_work, trials), done)


def _gathered(results: Iterator[Result], done: Callable[[], None]) -> list[Result]:
    gathered = []
    for each in results:
        gathered.append(each)
        done()
    return gathered


def _run(scenario: Scenario, trial: Trial) -> Result:
    return score(under(replace(scenario, seed=trial.seed), trial.policy, trial.timing))[0]


_scenario: Scenario
"""A worker's."""


def _settle_in(scenario: Scenario) -> None:
    global _scenario
    _scenario = scenario


def _work(trial: Trial) -> Result:
    return _run(_scenario, trial)
