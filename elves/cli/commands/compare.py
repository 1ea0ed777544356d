"""`friday compare`: the same simulated lives under each policy, scored by what happened."""

import json
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from elves.cli.experiment_options import check_writable, place_of_runs, policies_in
from elves.cli.parser import MOST_SEEDS
from elves.errors import BadInputError
from elves.formats.scenario.load import load_scenario
from elves.formats.scenario.model import Scenario
from elves.plots import can_plot_to
from elves.research.compare.arguments import Policies, read_grid, read_policies
from elves.research.compare.comparison import FORMAT, Comparison
from elves.research.compare.conditions import Variation
from elves.research.compare.experiment import World, conduct, with_the_clairvoyant
from elves.research.compare.guard_rails import Effect, guard_rail_effects
from elves.research.compare.policies import (
    FRIDAY,
    RULE,
    TUNED,
    UNTAUGHT,
    USUAL_FOR_JOBS,
    USUAL_IN_A_SUITE,
    read_timing,
    usual_policies,
)
from elves.research.compare.results import Results
from elves.research.compare.suite import Suite, load_suite
from elves.research.compare.table import show, show_guard_rails, show_suite
from elves.research.compare.tuning.known import known_settings
from friday.policies.mdp import WITHOUT_A_GUARD_RAIL


def main(args: Namespace) -> None:
    scenarios = _scenarios(args)
    policies = _policies(scenarios, args)
    grid = _grid(args.vary or ())
    if args.plot:
        can_plot_to(args.plot)
    if args.csv:
        check_writable(args.csv)
    worlds = _worlds(scenarios, policies, args)
    swept = [
        world.at(varied).under(args.weeks, args.slower, args.wrong_locations) for varied in grid for world in worlds
    ]
    with place_of_runs(args) as where:
        comparisons = conduct(swept, with_the_clairvoyant(policies, swept), where, args.tune_rule)

    # The files come first, so that `| head` does not lose them.
    results = Results(comparisons, list(policies))
    if args.csv:
        results.to_csv(args.csv)
    if args.plot:
        results.plot(args.plot)
    by_variation = [comparisons[first : first + len(worlds)] for first in range(0, len(comparisons), len(worlds))]
    if args.json and args.vary:
        variations = [{"varied": each[0].varied, **_as_json(each, args)} for each in by_variation]
        print(json.dumps({"format": FORMAT, "variations": variations}))
    elif args.json:
        print(json.dumps(_as_json(comparisons, args)))
    else:
        for each in by_variation:
            _show(each, args)


def _scenarios(args: Namespace) -> list[Scenario]:
    if args.suite is None:
        return [load_scenario(args.scenario)]
    return load_suite(Path(args.suite) if args.suite else None)


def _worlds(scenarios: Sequence[Scenario], policies: Policies, args: Namespace) -> list[World]:
    timing = {TUNED: read_timing(args.timeout)} if args.timeout and TUNED in policies else {}
    first = scenarios[0].seed if args.seed is None else args.seed
    counts = _seed_counts(scenarios, args)
    settings = known_settings(args.settings_from, scenarios)
    return [
        World(scenario, range(first, first + count), known | timing)
        for scenario, count, known in zip(scenarios, counts, settings, strict=True)
    ]


def _grid(given: Sequence[str]) -> list[Variation]:
    values = {}
    for text in given:
        key, _, listed = text.partition("=")
        if not key.strip() or not listed.strip():
            raise BadInputError(f"--vary takes KEY=A,B, such as wait_cost=1,4, not {text[:60]!r}")
        if key in values:
            raise BadInputError(f"--vary: {key} is given twice")
        values[key] = [each.strip() for each in listed.split(",")]
    return read_grid(values, "--vary")


def _seed_counts(worlds: Sequence[Scenario], args: Namespace) -> list[int]:
    names = [each.name for each in worlds]
    counts = {}
    for text in args.seeds_for or ():
        name, _, count = text.rpartition("=")
        if name not in names:
            raise BadInputError(f"--seeds-for takes WORLD=N, not {text[:60]!r}. The worlds are {', '.join(names)}")
        if count not in map(str, range(args.seeds, MOST_SEEDS + 1, args.seeds)):
            raise BadInputError(f"--seeds-for takes a multiple of --seeds ({args.seeds}), up to {MOST_SEEDS}")
        counts[name] = int(count)
    found = [counts.get(name, args.seeds) for name in names]
    if args.seeds not in found:
        raise BadInputError("--seeds-for names every world; use --seeds for the one that is to have the fewest")
    return found


def _policies(scenarios: Sequence[Scenario], args: Namespace) -> Policies:
    if args.guard_rails:
        usual = [FRIDAY, *(each.name for each in WITHOUT_A_GUARD_RAIL.values())]
    elif not any(each.bookings for each in scenarios):
        usual = USUAL_FOR_JOBS
    elif args.suite is None:
        usual = usual_policies()
    else:
        usual = USUAL_IN_A_SUITE
    chosen = policies_in(args.policies or usual)
    if args.learning:
        chosen.append(UNTAUGHT)
    if args.guard_rails:
        chosen.append(FRIDAY)
    if args.tune_rule:
        chosen.append(RULE)
    return read_policies(chosen)


def _as_json(comparisons: Sequence[Comparison], args: Namespace) -> dict[str, Any]:
    figures = comparisons[0].as_json() if args.suite is None else Suite(comparisons).as_json()
    if rails := _guard_rails(comparisons, args):
        figures["guard_rails"] = {each.name: each.as_json() for each in rails}
    return figures


def _show(comparisons: Sequence[Comparison], args: Namespace) -> None:
    if rails := _guard_rails(comparisons, args):
        if args.vary:
            print("; ".join(comparisons[0].conditions))
        show_guard_rails(rails)
    elif args.suite is None:
        show(comparisons[0])
    else:
        show_suite(Suite(comparisons))


def _guard_rails(comparisons: Sequence[Comparison], args: Namespace) -> list[Effect]:
    return guard_rail_effects(Suite(comparisons)) if args.guard_rails else []
