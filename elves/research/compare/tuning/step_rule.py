"""The best setting of the rule for a world's jobs.

A stand-in for the simulation scores every setting of a grid, and the better ones again on more jobs. Then the best of
each style race in the real simulation, which also knows the constraints.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count, cycle, islice, product
from random import Random
from statistics import fmean

import numpy as np

from elves.formats.scenario.model import Scenario
from elves.research.compare.policies import RULE
from elves.research.compare.trial import Trial, TrialRunner
from elves.research.compare.tuning.race import race
from elves.research.compare.tuning.stand_in.jobs import DrawnJobs
from friday.policies.rule import USUAL_STEP_RULE
from friday.policies.steps import StepRuleSetting
from friday.solvers.staged.mdp import Floats
from team.job import JobPlan

THRESHOLDS = 20
"""The thresholds that are tried are this many quantiles of the world's risks."""
PATIENCES = (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 18, 22, 27, 33, 40, 50, 60, 75, 90, 120, 180, 240, 480, 1440)
"""In minutes. One that is in proportion to the risk is this long for the median of the risks that are asked about."""
ROUNDS = ((30, 200), (120, 50), (500, 12), (2000, 1))
"""For each round on the stand-in: the jobs that it runs, and how many settings go on."""
STEPS_PER_JOB = 20
"""If jobs have more steps than this, a round runs fewer of them."""

RACED_STEPS = 3000
"""How many steps the race may simulate. A small world gets less: those of running it `MOST_REPLAYS` times."""
MOST_REPLAYS = 24
LONGEST_SAMPLE = 200
"""A run of jobs that overlap is cut once it has this many steps."""


def tune_for_jobs(run: TrialRunner, number: int, world: Scenario) -> StepRuleSetting:
    """`number` is the world's, as the trial runner knows it."""
    finalists = search(world)
    fresh = zip(count(-(10**6), -1), cycle(_samples(world)))

    def measure(settings: Sequence[StepRuleSetting], runs: int) -> Floats:
        drawn = [(seed, tuple(plan.id for plan in plans)) for seed, plans in islice(fresh, runs)]
        results = run([Trial(RULE, seed, setting, number, jobs) for setting in settings for seed, jobs in drawn])
        return np.reshape([sum(each.utilities.values()) for each in results], (len(settings), runs, 1))

    return race(finalists, measure, partial(np.sum, axis=-1), runs_for_jobs(world))


def runs_for_jobs(world: Scenario) -> int:
    """About how many runs `tune_for_jobs` takes."""
    sizes = [_steps_in(plans) for plans in _samples(world)]
    return round(min(RACED_STEPS, MOST_REPLAYS * sum(sizes)) / fmean(sizes)) if sizes else 0


def search(world: Scenario) -> list[StepRuleSetting]:
    """The stand-in's best setting, and then its rivals of other styles."""
    samples = _samples(world)
    steps_per_sample = fmean(map(_steps_in, samples))
    fresh = (DrawnJobs(world, plans, seed) for seed, plans in zip(count(-1, -1), cycle(samples)))
    drawn: list[DrawnJobs] = []
    costs: dict[StepRuleSetting, float] = {}
    rivals: list[StepRuleSetting] = []
    for jobs, survivors in ROUNDS:
        drawn = list(islice(fresh, max(round(jobs * min(STEPS_PER_JOB / steps_per_sample, 1)), 1)))
        risks = [risk for each in drawn for risk in each.risks]
        if not risks and not costs:
            return [USUAL_STEP_RULE]
        field = costs or dict.fromkeys(_grid(risks), 0.0)
        costs = {setting: cost + sum(each.cost(setting) for each in drawn) for setting, cost in field.items()}
        ranking = sorted(costs, key=costs.__getitem__)
        rivals = rivals or _best_of_each_style(ranking, float(np.median(risks)))
        costs = {setting: costs[setting] for setting in ranking[:survivors]}
    return [*costs, *rivals]


def _grid(risks: Sequence[float]) -> Iterator[StepRuleSetting]:
    thresholds = dict.fromkeys(map(_rounded, [0, *np.quantile(risks, np.linspace(0, 1, THRESHOLDS))]))
    yield StepRuleSetting(_rounded(2 * max(risks)), patience=1)  # It never asks.
    for threshold, patience in product(thresholds, PATIENCES):
        if above := [risk for risk in risks if risk > threshold]:
            yield StepRuleSetting(threshold, patience=patience)
            yield StepRuleSetting(threshold, patience_per_risk=_rounded(patience / np.median(above)))


def _best_of_each_style(ranking: Sequence[StepRuleSetting], median_risk: float) -> list[StepRuleSetting]:
    """A style is to ask about most steps or about few, and to wait a fixed time or not."""
    best: dict[tuple[bool, bool], StepRuleSetting] = {}
    for setting in ranking:
        best.setdefault((setting.least_risk < median_risk, setting.patience > 0), setting)
    return list(best.values())


def _samples(world: Scenario) -> list[list[JobPlan]]:
    """The jobs in a fixed random order. Each is with those that may still be under way when it starts."""
    samples: list[list[JobPlan]] = []
    for plan in sorted(world.jobs.values(), key=lambda each: each.start):
        overlaps = samples and any(plan.start < each.due + (each.due - each.start) / 2 for each in samples[-1])
        if not overlaps or _steps_in(samples[-1]) >= LONGEST_SAMPLE:
            samples.append([])
        samples[-1].append(plan)
    Random(0).shuffle(samples)
    return samples


def _steps_in(plans: Sequence[JobPlan]) -> int:
    return sum(len(plan.steps) for plan in plans)


def _rounded(value: float | np.floating) -> float:
    return float(f"{value:.2g}")
