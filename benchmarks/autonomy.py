"""Earned autonomy on made-up histories, each of a shape that the public one lacks."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import geometric_mean

import numpy as np

from benchmarks.approvals import COSTS_IF_WRONG
from benchmarks.measure import Figure
from elves.approvals.planning.backtest import costs_of, tuned_waits
from elves.approvals.planning.history import History, Outcomes
from elves.approvals.planning.replay import fridays_waits
from elves.approvals.rules.terms import Stakes
from elves.formats.spelling.spans import DAY, HOUR

SEEDS = 100, 101, 102


@dataclass(frozen=True)
class Shape:
    rows: int = 3000
    people: int = 4
    kinds: int = 3
    rejected: float = 0.06
    """The median share. It differs between people and between kinds, as people's speeds do."""
    drift: float = 0
    """Added to the log odds of a rejection after three fifths of the rows."""
    slowness_of_rejections: float = 1
    unanswered: float = 0

    def history(self, seed: int) -> tuple[History, Outcomes]:
        draw = np.random.default_rng(seed)
        rows = np.arange(self.rows)
        people, kinds = draw.integers(self.people, size=self.rows), draw.integers(self.kinds, size=self.rows)
        log_odds = np.log(self.rejected / (1 - self.rejected)) + self.drift * (rows > 0.6 * self.rows)
        log_odds += draw.normal(0, 0.8, self.people)[people] + draw.normal(0, 0.6, self.kinds)[kinds]
        rejected = draw.logistic(size=self.rows) < log_odds
        took = draw.lognormal(draw.normal(8.5, 1.5, self.people)[people], 1.6) * self.slowness_of_rejections**rejected
        took[draw.random(self.rows) < self.unanswered] = np.inf
        return History(people, rows * float(HOUR), took), Outcomes(kinds, rejected)


SHAPES = {
    "plain": Shape(),
    "40% rejected": Shape(rejected=0.4),
    "rejections rise": Shape(rejected=0.02, drift=2.5),
    "rejections fall": Shape(rejected=0.3, drift=-2.5),
    "rejections 7 times slower": Shape(slowness_of_rejections=7),
    "30% unanswered": Shape(unanswered=0.3),
    "one kind": Shape(kinds=1),
    "30 kinds": Shape(kinds=30),
    "60 people": Shape(people=60),
    "200 rows": Shape(rows=200),
}


def autonomy() -> Iterator[Figure]:
    for name, shape in SHAPES.items():
        histories = [shape.history(seed) for seed in SEEDS]
        ratios = [_ratio(histories, cost) for cost in COSTS_IF_WRONG]
        yield Figure(f"{name}, against tuned ({min(ratios):.2f} to {max(ratios):.2f})", geometric_mean(ratios), "×")


def _ratio(histories: list[tuple[History, Outcomes]], cost_if_wrong: float) -> float:
    stakes = Stakes(confidence=0.5, cost_if_wrong=cost_if_wrong, cost_per_hour=1)
    ours = theirs = 0.0
    for history, outcomes in histories:
        ours += costs_of(history, fridays_waits(history, stakes, 14 * DAY, outcomes), stakes, outcomes).sum()
        theirs += costs_of(history, tuned_waits(history, stakes, 14 * DAY, outcomes), stakes, outcomes).sum()
    return ours / theirs
