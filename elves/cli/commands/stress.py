"""`friday stress`: runs the agents on a faulty network, seed after seed, and checks the invariants."""

import json
from argparse import Namespace
from collections.abc import Iterator

from elves.cli.terminal.progress import progress
from elves.cli.terminal.story import Terminal
from elves.errors import RunError
from elves.research.stress.tally import Tally, tally_of
from elves.workers import cores, workers
from friday.decisions.policy import MEGABYTE, size_cache

BATCH = 10
SEEDS_FOR_A_PROCESS = 100
"""For fewer, another process is not worth starting."""
CACHE = 1000 * MEGABYTE
"""The same situations come up in seed after seed. The processes divide this among them."""


def main(args: Namespace) -> None:
    tally = Tally()
    if args.seeds == 1:
        scenario, trace = tally.run(args.seed)
        if not args.json:
            Terminal(scenario.people, scenario.bookings, args.verbose).show(trace.log)
    else:
        seeds = range(args.seed, args.seed + args.seeds)
        batches = [seeds[first : first + BATCH] for first in range(0, len(seeds), BATCH)]
        jobs = args.jobs or max(min(cores(), len(seeds) // SEEDS_FOR_A_PROCESS), 1)
        with progress("seeds", len(seeds)) as advance:
            for batch, found in zip(batches, _tallies(batches, jobs), strict=True):
                tally.add(found)
                for _ in batch:
                    advance()

    broken = tally.broken
    if args.json:
        print(json.dumps({"seeds": args.seeds, **tally.totals, "broken": broken}))
    else:
        print(", ".join(f"{name}: {figure:,}" for name, figure in {"seeds": args.seeds, **tally.totals}.items()))
        print(f"A promise was broken with {len(broken):,} of the seeds." if broken else "Every promise held.")
    if broken:
        raise RunError(*(f"{'; '.join(faults)} (friday stress --seed {seed})" for seed, faults in broken.items()))


def _tallies(batches: list[range], jobs: int) -> Iterator[Tally]:
    if jobs == 1:
        size_cache(CACHE)
        yield from map(tally_of, batches)
        return
    with workers(jobs, size_cache, CACHE // jobs) as pool:
        yield from pool.map(tally_of, batches)
