"""`friday stress`: runs the agents on a faulty network, seed after seed, and checks the invariants."""

import json
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from elves.cli.terminal.story import Terminal, titles_in
from elves.errors import RunError
from elves.progress import progress
from elves.research.stress.tally import Tally, tally_of
from elves.workers import cores, dask_executor, workers
from friday.decisions.policy import MEGABYTE, size_cache

BATCH = 10
SEEDS_FOR_A_PROCESS = 100
"""For fewer, another process is not worth starting."""
CACHE = 1000 * MEGABYTE
"""The same situations come up in seed after seed. The processes divide this among them."""
MOST_BATCHES = 10_000
"""Past this, the batches grow instead, since all of them are submitted at once."""


def main(args: Namespace) -> None:
    tally = Tally()
    if args.seeds == 1 and args.dask is None:
        for scenario, trace in tally.run(args.seed):
            if not args.json:
                Terminal(scenario.characters, titles_in(scenario), args.verbose).show(trace.log)
    else:
        seeds = range(args.seed, args.seed + args.seeds)
        size = max(BATCH, len(seeds) // MOST_BATCHES)
        batches = [seeds[first : first + size] for first in range(0, len(seeds), size)]
        jobs = args.jobs or max(min(cores(), len(seeds) // SEEDS_FOR_A_PROCESS), 1)
        with _mapper(jobs, args.dask) as map_over, progress("seeds", len(seeds)) as advance:
            for batch, found in zip(batches, map_over(tally_of, batches), strict=True):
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


@contextmanager
def _mapper(jobs: int, dask: str | None) -> Iterator[Callable[..., Iterator[Tally]]]:
    """The `map` of a cluster, of this process alone, or of a pool of processes."""
    if dask is not None:
        with dask_executor(dask) as cluster:
            yield cluster.map
    elif jobs == 1:
        size_cache(CACHE)
        yield map
    else:
        with workers(jobs, size_cache, CACHE // jobs) as pool:
            yield pool.map
