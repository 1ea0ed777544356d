"""The comparison over many worlds. A figure for the suite is the sum over its worlds of the regret per meeting."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from elves.errors import BadInputError
from elves.formats.scenario.load import bundled, load_scenario
from elves.formats.scenario.model import Scenario
from elves.research.compare.comparison import FORMAT, Comparison, Estimate
from elves.research.compare.policies import CLAIRVOYANT, FRIDAY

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
    def seeds(self) -> range:
        return self.worlds[0].seeds

    @property
    def ranking(self) -> list[str]:
        policies = self.worlds[0].results
        return sorted(policies, key=lambda name: (self.estimate(name, "regret").mean, name != CLAIRVOYANT))

    def estimate(self, policy: str, measure: str) -> Estimate:
        return Estimate.of(self.values(policy, measure))

    def against_friday(self, policy: str, measure: str) -> Estimate:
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
        return [sum(values[seed] for values in by_world) for seed in range(len(self.seeds))]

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
            figures["against_mdp"] = self.against_friday(policy, "regret").as_json("regret")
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
