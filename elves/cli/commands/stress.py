"""`friday stress`: runs the agents on a faulty network, seed after seed, and checks the invariants."""

import json
import sys
from argparse import Namespace
from collections import Counter

from rich.console import Console
from rich.progress import track

from elves.cli.terminal.story import Terminal
from elves.errors import RunError
from elves.research.stress.group import draw_scenario
from elves.research.stress.invariants import broken_invariants
from elves.research.stress.network import Network


def main(args: Namespace) -> None:
    totals: Counter[str] = Counter()
    broken: dict[int, list[str]] = {}
    seeds = range(args.seed, args.seed + args.seeds)
    hidden = args.seeds == 1 or not sys.stderr.isatty()
    for seed in track(seeds, "", console=Console(stderr=True), transient=True, disable=hidden):
        scenario = draw_scenario(seed)
        try:
            trace = Network(scenario).run()
        except Exception as error:
            error.add_note(f"To see it again: friday stress --seed {seed}")
            raise
        totals += trace.faults + Counter(meetings=len(scenario.bookings), auctions=len(scenario.calls))
        totals += Counter(
            lunches=len(scenario.lunches), takeovers=sum(line["event"] == "takeover" for line in trace.log)
        )
        if faults := broken_invariants(scenario, trace):
            broken[seed] = faults
        if args.seeds == 1 and not args.json:
            Terminal(scenario.people, scenario.bookings, args.verbose).show(trace.log)

    if args.json:
        print(json.dumps({"seeds": args.seeds, **totals, "broken": broken}))
    else:
        print(", ".join(f"{name}: {figure:,}" for name, figure in {"seeds": args.seeds, **totals}.items()))
        print(f"A promise was broken with {len(broken):,} of the seeds." if broken else "Every promise held.")
    if broken:
        raise RunError(*(f"{'; '.join(faults)} (friday stress --seed {seed})" for seed, faults in broken.items()))
