"""Runs seeds on the faulty network, and counts what happened."""

from collections import Counter
from dataclasses import dataclass, field

from elves.formats.scenario.model import Scenario
from elves.research.stress.group import draw_scenario
from elves.research.stress.invariants import broken_invariants
from elves.research.stress.jobs import draw_jobs
from elves.research.stress.network import Network, Trace


@dataclass
class Tally:
    totals: Counter[str] = field(default_factory=Counter)
    broken: dict[int, list[str]] = field(default_factory=dict)
    """By seed, the invariants that did not hold."""

    def run(self, seed: int) -> list[tuple[Scenario, Trace]]:
        """Each seed has a scenario of meetings, auctions and lunches, and another of jobs."""
        try:
            runs = [(each, Network(each).run()) for each in (draw_scenario(seed), draw_jobs(seed))]
        except Exception as error:
            error.add_note(f"To see it again: friday stress --seed {seed}")
            raise
        for scenario, trace in runs:
            self._count(scenario, trace)
        if faults := [fault for run in runs for fault in broken_invariants(*run)]:
            self.broken[seed] = faults
        return runs

    def _count(self, scenario: Scenario, trace: Trace) -> None:
        events = Counter(line["event"] for line in trace.log)
        self.totals += trace.faults + Counter(
            meetings=len(scenario.bookings),
            auctions=len(scenario.calls),
            lunches=len(scenario.lunches),
            takeovers=events["takeover"],
            with_terms=sum(bool(each.terms) for each in scenario.bookings.values()),
            waited_for=events["waiting"],
            jobs=len(scenario.jobs),
            extensions=events["extended"],
        )

    def add(self, other: "Tally") -> None:
        self.totals += other.totals
        self.broken |= other.broken


def tally_of(seeds: range) -> Tally:
    tally = Tally()
    for seed in seeds:
        tally.run(seed)
    return tally
