"""The comparison over many worlds. Its headline is a ratio of regrets. Its other figures are sums over the worlds."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from elves.errors import BadInputError
from elves.formats.scenario.load import bundled, load_scenario
from elves.formats.scenario.model import Scenario
from elves.research.compare.comparison import FORMAT, Comparison, Estimate
from elves.research.compare.policies import CLAIRVOYANT, FRIDAY, RULE, TUNED_RULE
from elves.research.compare.ratios import LEAST_REGRET, Ratio, by_seed

SETTLED_AFTER = 40
"""Friday has settled in once everyone at a meeting has had this many before it."""


def load_suite(folder: Path | None = None) -> list[Scenario]:
    """The scenarios in a folder, or else `seven-months` and the bundled worlds."""
    if folder is None:
        paths = [bundled()["seven-months"], *(path for path in bundled().values() if path.parent.name == "worlds")]
    else:
        paths = sorted(path for path in folder.glob("*") if path.suffix.lower() in (".yaml", ".yml", ".json"))
    if not paths:
        raise BadInputError(f"{folder}: --suite takes a folder of scenario files, and there is none here")
    return [load_scenario(path) for path in paths]


@dataclass(frozen=True)
class Suite:
    worlds: Sequence[Comparison]

    @property
    def seeds(self) -> Sequence[int]:
        """Those that every world was run on. A world may have a multiple of their number."""
        return min((world.seeds for world in self.worlds), key=len)

    @property
    def more_seeds(self) -> str:
        """Such as ` (30 for large)`, or nothing if all worlds have the same."""
        more = [f"{len(each.seeds)} for {each.scenario.name}" for each in self.worlds if each.seeds != self.seeds]
        return f" ({', '.join(more)})" if more else ""

    @property
    def rivals(self) -> list[str]:
        """The policies that Friday has a ratio to. The tuned rule leads, and then the rule."""
        if FRIDAY not in self.ranking:
            return []
        names = [name for name in self.ranking if name not in (FRIDAY, CLAIRVOYANT)]
        return sorted(names, key=lambda name: (name != TUNED_RULE, name != RULE))

    def ratio(self, rival: str) -> Ratio:
        """Friday's regret divided by the rival's, by geometric mean over the worlds."""
        ours, theirs = (
            by_seed([each.values(name, "regret") for each in self.worlds], len(self.seeds)) for name in (FRIDAY, rival)
        )
        return Ratio.of(ours, theirs)

    def floored(self, rival: str) -> list[str]:
        """The worlds in which a regret is too low to enter the ratio as it is."""
        return [
            world.scenario.name
            for world in self.worlds
            if min(world.estimate(name, "regret").mean for name in (FRIDAY, rival)) < LEAST_REGRET
        ]

    @property
    def ranking(self) -> list[str]:
        policies = self.worlds[0].results
        return sorted(policies, key=lambda name: (self.estimate(name, "regret").mean, name != CLAIRVOYANT))

    def estimate(self, policy: str, measure: str) -> Estimate:
        return Estimate.of(self.values(policy, measure))

    def excess(self, policy: str, measure: str) -> Estimate:
        pairs = zip(self.values(policy, measure), self.values(FRIDAY, measure), strict=True)
        return Estimate.of([theirs - ours for theirs, ours in pairs])

    def values(self, policy: str, measure: str) -> list[float]:
        """The sum over the worlds, for each seed. Besides a comparison's measures, there is `settled_regret`."""
        if measure == "settled_regret":
            by_world = [
                world.regrets(policy, subjects) for world in self.worlds if (subjects := _settled(world.scenario))
            ]
        else:
            by_world = [world.values(policy, measure) for world in self.worlds]
        return [float(each) for each in by_seed(by_world, len(self.seeds)).sum(axis=1)]

    def total(self, policy: str, count: str) -> int:
        return sum(world.total(policy, count) for world in self.worlds)

    def as_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "seeds": list(self.seeds),
            "policies": {name: self._figures(name) for name in self.worlds[0].results},
            "worlds": [world.as_json() for world in self.worlds],
        }

    def _figures(self, policy: str) -> dict[str, Any]:
        figures: dict[str, Any] = {}
        for measure in ("regret", "settled_regret", "asks", "delays", "catastrophes"):
            figures |= self.estimate(policy, measure).as_json(measure)
        if FRIDAY in self.worlds[0].results and policy != FRIDAY:
            figures["against_mdp"] = self.excess(policy, "regret").as_json("regret")
        if policy in self.rivals:
            figures |= self.ratio(policy).as_json("mdp_ratio") | {"floored": self.floored(policy)}
        return figures


def _settled(scenario: Scenario) -> list[str]:
    """The meetings at which every attendee has had enough earlier ones."""
    earlier = dict.fromkeys(scenario.people, 0)
    found = []
    for booking in sorted(scenario.bookings.values(), key=lambda each: each.start):
        if all(earlier[who] >= SETTLED_AFTER for who in booking.attendees):
            found.append(booking.id)
        for who in booking.attendees:
            earlier[who] += 1
    return found
