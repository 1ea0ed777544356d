"""The results of a comparison: each policy's figures, with their 95% intervals over seeds."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import sqrt
from statistics import fmean, stdev
from typing import Any, NamedTuple

from scipy.special import stdtrit

from elves.formats.scenario.model import Scenario
from elves.research.compare.conditions import Variation
from elves.research.compare.policies import CLAIRVOYANT, FRIDAY, RULE, TUNED, TUNED_RULE, Setting
from elves.research.compare.scorer import CATASTROPHES, Result

FORMAT = 1
MEASURES = "regret", "waiting", "asks", "delays", "catastrophes"
"""Regret is for each meeting or job. The others are for each run. A job's delays are its extensions."""
JOB_MEASURES = "minutes_late", "minutes_idle", "wrong_decisions"
SETTINGS = {"tuned": TUNED, "rule": RULE, "tuned_rule": TUNED_RULE}
"""The keys under which the JSON gives the policies' settings."""


class Estimate(NamedTuple):
    mean: float
    margin: float | None
    """Half the width of the 95% interval, or None if there is only one seed."""

    @staticmethod
    def of(values: Sequence[float]) -> "Estimate":
        count = len(values)
        margin = float(stdtrit(count - 1, 0.975)) * stdev(values) / sqrt(count) if count > 1 else None
        return Estimate(fmean(values), margin)

    @property
    def interval(self) -> tuple[float, float] | None:
        return None if self.margin is None else (self.mean - self.margin, self.mean + self.margin)

    def as_json(self, name: str) -> dict[str, Any]:
        interval = [round(each, 3) for each in self.interval] if self.interval else None
        return {name: round(self.mean, 3), f"{name}_ci": interval}

    def written(self, digits: int) -> str:
        return f"{self.mean:z,.{digits}f}" + (f" ± {self.margin:,.{digits}f}" if self.margin else "")


@dataclass(frozen=True)
class Comparison:
    scenario: Scenario
    seeds: Sequence[int]
    results: Mapping[str, Sequence[Result]]
    """Each policy's results, in the order of the seeds. A meeting's regret needs the clairvoyant's among them."""
    settings: Mapping[str, Setting] = field(default_factory=dict)
    """Of each policy that has been tuned."""
    conditions: tuple[str, ...] = ()
    varied: Variation = field(default_factory=dict)

    @property
    def subjects(self) -> list[str]:
        """What is scored."""
        return [*self.scenario.bookings, *self.scenario.jobs]

    def best(self, run: int, subject: str) -> float:
        """The utility that regret is measured from. A job's is 0, so its regret is its cost."""
        return 0.0 if subject in self.scenario.jobs else self.results[CLAIRVOYANT][run].utilities.get(subject, 0.0)

    def estimate(self, policy: str, measure: str) -> Estimate:
        return Estimate.of(self.values(policy, measure))

    def excess(self, policy: str, measure: str, rival: str = FRIDAY) -> Estimate:
        """How far a policy's measure exceeds a rival's. Runs are paired by seed, so the people's luck cancels out."""
        pairs = zip(self.values(policy, measure), self.values(rival, measure), strict=True)
        return Estimate.of([theirs - ours for theirs, ours in pairs])

    def total(self, policy: str, count: str) -> int:
        return sum(each.counts[count] for each in self.results[policy])

    def by_month(self, policy: str) -> dict[str, Estimate]:
        return {month: Estimate.of(self.regrets(policy, subjects)) for month, subjects in self._months.items()}

    @property
    def ranking(self) -> list[str]:
        return sorted(self.results, key=lambda name: (self.estimate(name, "regret").mean, name != CLAIRVOYANT))

    def as_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "scenario": self.scenario.name,
            "meetings": len(self.scenario.bookings),
            **({"jobs": len(self.scenario.jobs)} if self.scenario.jobs else {}),
            "seeds": list(self.seeds),
            "conditions": self.conditions,
            **{key: self.settings[name]._asdict() if name in self.settings else None for key, name in SETTINGS.items()},
            "policies": {name: self._figures(name) for name in self.results},
        }

    def _figures(self, policy: str) -> dict[str, Any]:
        figures: dict[str, Any] = {}
        for measure in MEASURES + (JOB_MEASURES if self.scenario.jobs else ()):
            figures |= self.estimate(policy, measure).as_json(measure)
            if FRIDAY in self.results and policy != FRIDAY:
                figures.setdefault("against_mdp", {}).update(self.excess(policy, measure).as_json(measure))
        return figures | {
            "totals": {
                count: self.total(policy, count)
                for count in (*CATASTROPHES, "cancelled", "presenters", "claims", "false_claims")
            },
            "regret_by_seed": [round(each, 3) for each in self.values(policy, "regret")],
            "regret_by_month": {month: round(each.mean, 3) for month, each in self.by_month(policy).items()},
        }

    def values(self, policy: str, measure: str) -> list[float]:
        if measure == "regret":
            return self.regrets(policy, self.subjects)
        if measure in ("waiting", "minutes_late", "minutes_idle"):
            return [getattr(each, measure) for each in self.results[policy]]
        counted = CATASTROPHES if measure == "catastrophes" else (measure,)
        return [sum(each.counts[name] for name in counted) for each in self.results[policy]]

    def regrets(self, policy: str, subjects: Sequence[str]) -> list[float]:
        """The mean regret over these subjects, for each seed. A meeting that was never settled is worth nothing."""
        return [
            fmean(self.best(run, subject) - real.utilities.get(subject, 0) for subject in subjects)
            for run, real in enumerate(self.results[policy])
        ]

    @cached_property
    def _months(self) -> dict[str, list[str]]:
        months = defaultdict(list)
        for subject, plan in (*self.scenario.bookings.items(), *self.scenario.jobs.items()):
            months[plan.iso(plan.start)[:7]].append(subject)
        return dict(sorted(months.items()))


def seeds_in_words(seeds: Sequence[int]) -> str:
    if len(seeds) == 1:
        return f"seed {seeds[0]}"
    is_a_range = all(seed == seeds[0] + number for number, seed in enumerate(seeds))
    return f"seeds {seeds[0]} to {seeds[-1]}" if is_a_range else f"{len(seeds)} seeds"


def subject_in_words(comparisons: Sequence[Comparison]) -> str:
    """What a regret is for: `meeting`, `job`, or `meeting or job`."""
    has_meetings = any(each.scenario.bookings for each in comparisons)
    has_jobs = any(each.scenario.jobs for each in comparisons)
    return "meeting or job" if has_meetings and has_jobs else "job" if has_jobs else "meeting"


def shared_conditions(comparisons: Sequence[Comparison]) -> list[str]:
    return [words for words in comparisons[0].conditions if all(words in each.conditions for each in comparisons)]
