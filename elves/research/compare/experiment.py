"""Runs policies in worlds, after tuning those that need it. Every comparison, from Python or a command, comes here."""

import pickle
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace

from elves.errors import BadInputError
from elves.formats.log import Reader
from elves.formats.scenario.model import Scenario
from elves.progress import Bar, progress
from elves.research.compare.arguments import Policies
from elves.research.compare.comparison import Comparison
from elves.research.compare.conditions import (
    Variation,
    first_weeks,
    plain,
    slower_answers,
    with_settings,
    written,
    wrong_locations,
)
from elves.research.compare.policies import CLAIRVOYANT, RULE, TUNED, TUNED_RULE, Setting
from elves.research.compare.trial import Trial, TrialRunner, trial_runner
from elves.research.compare.tuning.rule import runs_for_all, runs_for_one, tune_for_all, tune_for_one
from elves.research.compare.tuning.step_rule import runs_for_jobs, tune_for_jobs
from elves.research.compare.tuning.timeout import USUAL_TRIES, tune_timeout, tuning_seeds
from elves.workers import cores
from friday.policies.rule import BEST_RULE, USUAL_STEP_RULE, BothSettings, RuleSetting

MOST_RUNS = 1_000_000


@dataclass(frozen=True)
class World:
    """A scenario as it is to be run."""

    scenario: Scenario
    seeds: Sequence[int]
    settings: Mapping[str, Setting] = field(default_factory=dict)
    """Of the policies that are not to be tuned here."""
    conditions: tuple[str, ...] = ()
    """How it differs from its file, in words."""
    varied: Variation = field(default_factory=dict)
    """Its place in a sweep."""

    def with_settings(self, values: Variation) -> "World":
        words = (f"{key} {written(value)}" for key, value in values.items())
        return self._as(with_settings(self.scenario, values), *words)

    def at(self, varied: Variation) -> "World":
        return replace(self.with_settings(varied), varied={key: plain(value) for key, value in varied.items()})

    def under(self, weeks: int | None, slower: float | None = None, wrong: float | None = None) -> "World":
        world = self
        if (slower or wrong) and not any(each.habits for each in self.scenario.people.values()):
            need = "--slower and --wrong-locations need people with habits, and it has none"
            raise BadInputError(f"{self.scenario.name}: {need}")
        if weeks:
            words = "the first week" if weeks == 1 else f"the first {weeks} weeks"
            world = world._as(first_weeks(world.scenario, weeks), words)
        if slower:
            world = world._as(slower_answers(world.scenario, slower), f"answers {slower:g} times slower than believed")
        if wrong:
            world = world._as(wrong_locations(world.scenario, wrong), f"{wrong:.0%} of locations wrong")
        return world

    def _as(self, scenario: Scenario, *conditions: str) -> "World":
        return replace(self, scenario=scenario, conditions=(*self.conditions, *conditions))


def conduct(
    worlds: Sequence[World],
    policies: Policies,
    where: Executor | int | None = None,
    tunes_rule: bool = False,
    bar: Bar = progress,
    readers: Sequence[Reader] = (),
) -> list[Comparison]:
    """One comparison for each world. `where` is an executor or a number of processes, by default one for each core.

    With `tunes_rule`, `rule` first gets the one setting that is best over all the worlds.
    `readers` get the log of the first policy's first run, for which `where` must be 1.
    """
    scenarios = [world.scenario for world in worlds]
    timeout_seeds = tuning_seeds(min(len(world.seeds) for world in worlds))
    untuned = [
        (name, number)
        for name in (TUNED, TUNED_RULE)
        for number, world in enumerate(worlds)
        if name in policies and name not in world.settings
    ]
    runs = len(policies) * sum(len(world.seeds) for world in worlds)
    if runs > MOST_RUNS:
        raise BadInputError(f"that is {runs:,} runs, and the limit is {MOST_RUNS:,}")
    if tunes_rule and not all(each.bookings for each in scenarios):
        raise BadInputError(f"--tune-rule needs meetings in every world. For jobs, the policy {TUNED_RULE} is tuned")
    runs += runs_for_all(scenarios) if tunes_rule else 0
    for name, number in untuned:
        runs += USUAL_TRIES * len(timeout_seeds) if name == TUNED else _runs_to_tune_the_rule(scenarios[number])

    with bar("runs", runs) as advance, trial_runner(scenarios, _place(where, policies, runs), advance) as run:
        settings = [{RULE: _untuned_rule(world.scenario, BEST_RULE), **world.settings} for world in worlds]
        if tunes_rule:
            rule = tune_for_all(run, scenarios)
            settings = [
                each | {RULE: _untuned_rule(world, rule)} for each, world in zip(settings, scenarios, strict=True)
            ]
        for name, number in untuned:
            settings[number][name] = _tuned(run, name, number, scenarios[number], timeout_seeds)
        trials = [
            Trial(name, seed, settings[number].get(name), number, code=code)
            for number, world in enumerate(worlds)
            for name, code in policies.items()
            for seed in world.seeds
        ]
        trials[0] = trials[0]._replace(readers=readers)
        results = iter(run(trials))

    comparisons = []
    for world, known in zip(worlds, settings, strict=True):
        by_policy = {name: [next(results) for _ in world.seeds] for name in policies}
        used = {name: known[name] for name in policies if name in known}
        comparisons.append(Comparison(world.scenario, world.seeds, by_policy, used, world.conditions, world.varied))
    return comparisons


def with_the_clairvoyant(policies: Policies, worlds: Sequence[World]) -> Policies:
    """A meeting's regret is measured from the clairvoyant. A job's needs no run of it."""
    return policies | {CLAIRVOYANT: None} if any(world.scenario.bookings for world in worlds) else policies


def tuned_rule(scenario: Scenario) -> Setting:
    """The setting of `tuned-rule` for a single run."""
    runs = _runs_to_tune_the_rule(scenario)
    with progress("tuning runs", runs) as advance, trial_runner([scenario], cores(), advance) as run:
        return _tuned_rule(run, 0, scenario)


def _tuned(run: TrialRunner, name: str, number: int, scenario: Scenario, timeout_seeds: range) -> Setting:
    return tune_timeout(run, number, timeout_seeds) if name == TUNED else _tuned_rule(run, number, scenario)


def _tuned_rule(run: TrialRunner, number: int, scenario: Scenario) -> Setting:
    """The figures for meetings and those for steps are found apart."""
    if not scenario.jobs:
        return tune_for_one(run, number, scenario)
    steps = tune_for_jobs(run, number, scenario)
    return BothSettings(tune_for_one(run, number, scenario), steps) if scenario.bookings else steps


def _runs_to_tune_the_rule(scenario: Scenario) -> int:
    return runs_for_one(scenario) + runs_for_jobs(scenario)


def _untuned_rule(scenario: Scenario, meetings: RuleSetting) -> Setting:
    if not scenario.jobs:
        return meetings
    return BothSettings(meetings, USUAL_STEP_RULE) if scenario.bookings else USUAL_STEP_RULE


def _place(where: Executor | int | None, policies: Policies, runs: int) -> Executor | int:
    """Unless it is told where, it keeps a policy that cannot be sent to another process in this one."""
    if where is not None and not isinstance(where, int):
        return where
    processes = min(where or cores(), runs)
    if processes > 1:
        try:
            pickle.dumps(policies)
        except BadInputError:
            if where:
                raise
            return 1
    return processes
