"""The best single setting of the baseline `rule` over a suite, found on seeds that no comparison can use."""

from collections.abc import Callable, Sequence
from math import ceil
from statistics import fmean

from elves.formats.scenario.model import Scenario
from elves.research.compare.policies import RULE
from elves.research.compare.trial import Trial, TrialRunner
from friday.policies.rule import RuleSetting

GRID = {
    "ask_before": (20, 10, 5, 3, 2, 1, 0, -1, -2, -3, -5, -8, -12),
    "grace": (-5, -2, -1, 0, 1, 2, 3, 4, 5, 7, 10, 15),
    "delay": (5, 10, 15, 20, 25, 30, 40),
    "most_delays": (0, 1, 2, 3),
    "overrun": (0, 2, 4, 7, 10),
}
"""The values that are tried for each part of the setting."""
MEETINGS = 400
"""Each world is run on enough seeds to have this many meetings, since a small one counts as much as a large."""


def tune_rule(
    run: TrialRunner,
    worlds: Sequence[Scenario],
    start: RuleSetting,
    meetings: int = MEETINGS,
    report: Callable[[RuleSetting, float], None] = lambda *_: None,
) -> RuleSetting:
    """Move one part at a time along its grid while that scores better, until no neighbour does."""
    seeds = [range(-1, -1 - ceil(meetings / len(world.bookings)), -1) for world in worlds]
    cases = [(world, seed) for world, theirs in enumerate(seeds) for seed in theirs]
    scores: dict[RuleSetting, float] = {}

    def score(setting: RuleSetting) -> float:
        """The suite's utility per meeting. It differs from its regret only by sign and a constant."""
        if setting not in scores:
            results = run([Trial(RULE, seed, setting, world) for world, seed in cases])
            shares = zip(results, cases, strict=True)
            scores[setting] = sum(fmean(each.utilities.values()) / len(seeds[world]) for each, (world, _) in shares)
            report(setting, scores[setting])
        return scores[setting]

    best = start
    before = None
    while best != before:
        before = best
        for part in GRID:
            for direction in (1, -1):
                while (neighbour := _neighbour(best, part, direction)) and score(neighbour) > score(best):
                    best = neighbour
    return best


def _neighbour(setting: RuleSetting, part: str, direction: int) -> RuleSetting | None:
    values = GRID[part]
    place = values.index(getattr(setting, part)) + direction
    return setting._replace(**{part: values[place]}) if place in range(len(values)) else None
