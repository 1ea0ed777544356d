"""How each policy stands on a benchmark, or on a part of one, against its rivals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

from elves.research.benchmark.figures import Figures, Run
from elves.research.benchmark.versions import Benchmark
from elves.research.compare.comparison import Estimate
from elves.research.compare.ratios import Ratio, by_seed

FORMAT = 1
COUNTS = "asks", "delays", "catastrophes"


@dataclass(frozen=True)
class Standings:
    benchmark: Benchmark
    seeds: Mapping[str, Sequence[int]]
    """For each world that was run."""
    figures: Figures
    """They may cover more than those."""

    @property
    def version(self) -> str | None:
        """Only a result on every world and seed has one."""
        is_whole = self.seeds == {world.name: world.seeds for world in self.benchmark.worlds}
        return self.benchmark.version if is_whole else None

    @property
    def ranking(self) -> list[str]:
        """Best first. The order is the same against any rival."""
        names = (name for name in self.figures if name != self.benchmark.reference)
        return sorted(names, key=lambda name: self.ratio(name, self.benchmark.rivals[0]).mean)

    def regrets(self, policy: str, world: str) -> list[float]:
        reference = self.benchmark.reference
        if reference is None:
            return [-run.utility for run in self._runs(policy, world)]
        pairs = zip(self._runs(reference, world), self._runs(policy, world), strict=True)
        return [best.utility - real.utility for best, real in pairs]

    def ratio(self, policy: str, rival: str) -> Ratio:
        """The policy's regret divided by the rival's, by geometric mean over the worlds."""
        count = min(map(len, self.seeds.values()))
        ours, theirs = (by_seed([self.regrets(name, world) for world in self.seeds], count) for name in (policy, rival))
        return Ratio.of(ours, theirs)

    def count(self, policy: str, what: str) -> float:
        """The mean in one run of each world."""
        return sum(Estimate.of([getattr(run, what) for run in self._runs(policy, each)]).mean for each in self.seeds)

    def as_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "benchmark": self.version,
            "friday": version("friday-elves"),
            "seeds": {world: list(seeds) for world, seeds in self.seeds.items()},
            "policies": {name: self._as_json(name) for name in self.ranking},
        }

    def _as_json(self, policy: str) -> dict[str, Any]:
        worlds = {}
        for world in self.seeds:
            regrets = self.regrets(policy, world)
            worlds[world] = Estimate.of(regrets).as_json("regret") | {"regret_by_seed": [round(r, 3) for r in regrets]}
        return {
            "against": {rival: self.ratio(policy, rival).as_json("ratio") for rival in self.benchmark.rivals},
            **{what: round(self.count(policy, what), 3) for what in COUNTS},
            "worlds": worlds,
        }

    def _runs(self, policy: str, world: str) -> list[Run]:
        return [run for run in self.figures[policy][world] if run.seed in self.seeds[world]]
