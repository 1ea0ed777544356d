"""Runs seeds on the faulty network, and counts what happened."""

from collections import Counter
from dataclasses import dataclass, field

from elves.formats.scenario.model import Scenario
from elves.research.stress.group import draw_scenario
from elves.research.stress.invariants import broken_invariants
from elves.research.stress.network import Network, Trace


@dataclass
class Tally:
    totals: Counter[str] = field(default_factory=Counter)
    broken: dict[int, list[str]] = field(default_factory=dict)
    """By seed, the invariants that did not hold."""

    def run(self, seed: int) -> tuple[Scenario, Trace]:
        scenario = draw_scenario(seed)
        try:
            trace = Network(scenario).run()
        except Exception as error:
            error.add_note(f"To see it again: friday stress --seed {seed}")
            raise
        takeovers = sum(line["event"] == "takeover" for line in trace.log)
        self.totals += trace.faults + Counter(meetings=len(scenario.bookings), auctions=len(scenario.calls))
        self.totals += Counter(lunches=len(scenario.lunches), takeovers=takeovers)
        self.totals += Counter(with_terms=sum(bool(each.terms) for each in scenario.bookings.values()))
        self.totals += Counter(waited_for=sum(line["event"] == "waiting" for line in trace.log))
        if faults := broken_invariants(scenario, trace):
            self.broken[seed] = faults
        return scenario, trace

    def add(self, other: "Tally") -> None:
        self.totals += other.totals
        self.broken |= other.broken


def tally_of(seeds: range) -> Tally:
    tally = Tally()
    for seed in seeds:
        tally.run(seed)
    return tally
