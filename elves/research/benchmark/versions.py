"""Every version of the benchmark. A released one is never edited: any change to what it measures is a new entry."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from elves.errors import BadInputError, RunError, suggestion
from elves.formats.scenario.load import bundled, load_scenario
from elves.research.compare.experiment import World
from elves.research.compare.policies import CLAIRVOYANT, FRIDAY, RULE, TUNED_RULE, Setting
from friday.policies.rule import RuleSetting
from friday.policies.steps import StepRuleSetting


@dataclass(frozen=True)
class FrozenWorld:
    name: str
    """That of a bundled scenario."""
    digest: str
    seeds: range
    """Every world's count is a multiple of the least."""
    settings: Mapping[str, Setting]
    """Of the rivals, as they were tuned on other seeds."""

    def load(self) -> World:
        path = bundled()[self.name]
        scenario = load_scenario(path)
        if scenario.digest != self.digest:
            raise RunError(f"{path}: this is no longer the benchmark's world; restore the file")
        return World(scenario, self.seeds, self.settings)


@dataclass(frozen=True)
class Benchmark:
    version: str
    rivals: Sequence[str]
    """Every policy's regret is given as a ratio to theirs."""
    worlds: Sequence[FrozenWorld]
    reference: str | None = CLAIRVOYANT
    """The policy that regret is measured from. With none, regret is cost."""

    @property
    def needed(self) -> list[str]:
        """The policies without whose figures there is no result."""
        return [*self.rivals, self.reference] if self.reference else [*self.rivals]

    @property
    def published(self) -> Path:
        """The figures that ship with Friday."""
        return Path(__file__).with_name(f"{self.version}.json")


def _meetings(name: str, digest: str, seeds: int, tuned_rule: RuleSetting) -> FrozenWorld:
    settings = {TUNED_RULE: tuned_rule, RULE: RuleSetting(-3, 0, 5, 0, 10, None, None, False)}
    return FrozenWorld(name, digest, range(201, 201 + seeds), settings)


MEETINGS_1 = Benchmark(
    "meetings-1",
    rivals=(FRIDAY, TUNED_RULE),
    worlds=(
        _meetings("seven-months", "ac84fb45d0723b20", 10, RuleSetting(3, 1, 15, 1, 2, None, 0, False)),
        _meetings("back-to-back", "c1e15d1b7a7eaa54", 10, RuleSetting(1, 0, 5, 0, 10, None, 0, False)),
        _meetings("drifting", "2cbada6ddca23441", 10, RuleSetting(-12, 10, 15, 1, 10, None, None, False)),
        _meetings("hybrid", "5b6719165a45f7b3", 10, RuleSetting(0, 5, 10, 1, 10, 10, None, False)),
        _meetings("large", "c219f1257362f7b7", 30, RuleSetting(30, 7, 15, 2, 10, 10, 0, False)),
        _meetings("late", "b1830638c92c69ee", 10, RuleSetting(-8, 12, 15, 1, 10, None, -15, False)),
        _meetings("punctual", "212ce19a48f8ff88", 10, RuleSetting(0, 0, 5, 0, 10, None, -3, True)),
        _meetings("remote", "990d92178d96d3e0", 10, RuleSetting(0, 0, 5, 0, 10, None, None, False)),
    ),
)


def _jobs(name: str, digest: str, tuned_rule: StepRuleSetting) -> FrozenWorld:
    return FrozenWorld(name, digest, range(201, 216), {TUNED_RULE: tuned_rule, RULE: StepRuleSetting(25, 0, 0.2)})


JOBS_1 = Benchmark(
    "jobs-1",
    rivals=(FRIDAY, TUNED_RULE),
    worlds=(
        _jobs("rescue", "58e34516b545314a", StepRuleSetting(17, 0, 0.48)),
        _jobs("one-operator", "1d93a82044164826", StepRuleSetting(20, 0, 0.62)),
        _jobs("release", "4a8b642327f9de8e", StepRuleSetting(21, 0, 1.3)),
        _jobs("tight", "1fb71c826bef05a2", StepRuleSetting(46, 0, 0.19)),
    ),
    reference=None,
)

BENCHMARKS = {each.version: each for each in (MEETINGS_1, JOBS_1)}


def benchmark_named(text: str) -> Benchmark:
    version = text.strip().lower()
    if version not in BENCHMARKS:
        hint = suggestion(version, BENCHMARKS) or f"; the versions are {', '.join(BENCHMARKS)}"
        raise BadInputError(f"unknown benchmark {text[:60]!r}{hint}")
    return BENCHMARKS[version]
