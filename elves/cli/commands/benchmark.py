"""`friday benchmark`: scores policies on a frozen suite, against rivals whose figures are already known."""

import json
from argparse import Namespace
from dataclasses import replace

from elves.cli.experiment_options import check_writable, place_of_runs, policies_in
from elves.errors import BadInputError
from elves.research.benchmark.figures import add_figures, measure, read_figures
from elves.research.benchmark.standings import Standings
from elves.research.benchmark.table import show
from elves.research.benchmark.versions import Benchmark, FrozenWorld, benchmark_named
from elves.research.compare.arguments import Policies, read_policies


def main(args: Namespace) -> None:
    benchmark = benchmark_named(args.suite)
    asked = read_policies(policies_in(args.policies)) if args.policies else {}
    worlds = _part(benchmark, args)
    known = read_figures(benchmark.published, benchmark)
    if args.figures:
        if worlds != list(benchmark.worlds):
            raise BadInputError("--figures keeps only whole results, so it takes no --world or --seeds")
        check_writable(args.figures)
        known |= read_figures(args.figures, benchmark)

    missing: Policies = {name: None for name in benchmark.needed if name not in known}
    with place_of_runs(args) as where:
        fresh = measure([world.load() for world in worlds], asked | missing, where)

    if args.figures and fresh:
        add_figures(args.figures, benchmark, fresh)
    standings = Standings(benchmark, {world.name: world.seeds for world in worlds}, known | fresh)
    if args.json:
        print(json.dumps(standings.as_json() | {"ran": list(fresh)}))
    else:
        show(standings, asked)


def _part(benchmark: Benchmark, args: Namespace) -> list[FrozenWorld]:
    names = [world.name for world in benchmark.worlds]
    chosen = [name.strip().lower() for each in args.world or names for name in each.split(",")]
    if unknown := [name for name in chosen if name not in names]:
        raise BadInputError(f"unknown world {unknown[0][:60]!r}. The worlds are {', '.join(names)}")
    worlds = [world for world in benchmark.worlds if world.name in chosen]
    fewest = min(len(world.seeds) for world in worlds)
    if args.seeds and args.seeds > fewest:
        raise BadInputError(f"--seeds takes at most {fewest} here; leave it out to run them all")
    return [replace(world, seeds=world.seeds[: args.seeds]) for world in worlds]
