"""`friday compare`: the same simulated lives under each policy, scored by what happened."""

import json
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from elves.cli.parser import MOST_SEEDS
from elves.errors import BadInputError
from elves.formats.scenario.load import load_scenario
from elves.formats.scenario.model import Scenario
from elves.plots import can_plot_to
from elves.progress import progress
from elves.research.compare.chart import chart, suite_chart
from elves.research.compare.comparison import Comparison
from elves.research.compare.conditions import first_weeks, slower_answers, wrong_locations
from elves.research.compare.guard_rails import guard_rail_effects
from elves.research.compare.policies import (
    CLAIRVOYANT,
    FRIDAY,
    RULE,
    TUNED,
    TUNED_RULE,
    UNTAUGHT,
    USUAL_IN_A_SUITE,
    Setting,
    policy_named,
    read_timing,
    usual_policies,
)
from elves.research.compare.suite import Suite, load_suite
from elves.research.compare.table import show, show_guard_rails, show_suite
from elves.research.compare.trial import Trial, trial_runner
from elves.research.compare.tuning.known import known_settings
from elves.research.compare.tuning.rule import runs_for_all, runs_for_one, tune_for_all, tune_for_one
from elves.research.compare.tuning.timeout import USUAL_TRIES, tune_timeout, tuning_seeds
from elves.workers import cores
from friday.policies.mdp import WITHOUT_A_GUARD_RAIL
from friday.policies.rule import BEST_RULE


def main(args: Namespace) -> None:
    names = _policies(args)
    timing = read_timing(args.timeout) if args.timeout and TUNED in names else None
    if args.plot:
        can_plot_to(args.plot)
    is_suite = args.suite is not None
    loaded = load_suite(Path(args.suite) if args.suite else None) if is_suite else [load_scenario(args.scenario)]
    varied = [_varied(scenario, args) for scenario in loaded]
    worlds = [scenario for scenario, _ in varied]
    first = worlds[0].seed if args.seed is None else args.seed
    seeds = [range(first, first + count) for count in _seed_counts(worlds, args)]
    settings = _given_settings(worlds, names, timing, args.settings_from)

    timeout_seeds = tuning_seeds(args.seeds)
    untuned = [(name, world) for name in (TUNED, TUNED_RULE) for world in range(len(worlds))]
    untuned = [(name, world) for name, world in untuned if name in names and name not in settings[world]]
    runs = len(names) * sum(map(len, seeds)) + (runs_for_all(worlds) if args.tune_rule else 0)
    for name, world in untuned:
        runs += USUAL_TRIES * len(timeout_seeds) if name == TUNED else runs_for_one(worlds[world])

    with progress("runs", runs) as advance, trial_runner(worlds, min(args.jobs or cores(), runs), advance) as run:
        if args.tune_rule:
            rule = tune_for_all(run, worlds)
            settings = [each | {RULE: rule} for each in settings]
        for name, world in untuned:
            settings[world][name] = (
                tune_timeout(run, world, timeout_seeds) if name == TUNED else tune_for_one(run, world, worlds[world])
            )
        cases = [(world, name, seed) for world in range(len(worlds)) for name in names for seed in seeds[world]]
        results = iter(run([Trial(name, seed, settings[world].get(name), world) for world, name, seed in cases]))

    comparisons = []
    for world, (scenario, conditions) in enumerate(varied):
        by_policy = {name: [next(results) for _ in seeds[world]] for name in names}
        comparisons.append(Comparison(scenario, seeds[world], by_policy, settings[world], conditions))
    _report(Suite(comparisons) if is_suite else comparisons[0], args)


def _given_settings(
    worlds: Sequence[Scenario], names: Sequence[str], timing: Setting | None, path: Path | None
) -> list[dict[str, Setting]]:
    """For each world, the settings of these policies that need no tuning."""
    settings = []
    for known in known_settings(path, worlds):
        given = {RULE: BEST_RULE, **known, **({TUNED: timing} if timing else {})}
        settings.append({name: given[name] for name in names if name in given})
    return settings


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


def _policies(args: Namespace) -> list[str]:
    if args.guard_rails:
        usual = [FRIDAY, *(each.name for each in WITHOUT_A_GUARD_RAIL.values())]
    elif args.suite is None:
        usual = usual_policies()
    else:
        usual = USUAL_IN_A_SUITE
    chosen = [name for each in args.policies or usual for name in each.replace(",", " ").split()]
    if args.learning:
        chosen.append(UNTAUGHT)
    if args.guard_rails:
        chosen.append(FRIDAY)
    if args.tune_rule:
        chosen.append(RULE)
    return list(dict.fromkeys(map(policy_named, [*chosen, CLAIRVOYANT])))


def _report(found: Suite | Comparison, args: Namespace) -> None:
    rails = guard_rail_effects(found if isinstance(found, Suite) else Suite([found])) if args.guard_rails else []
    if args.json:
        more = {"guard_rails": {each.name: each.as_json() for each in rails}} if rails else {}
        print(json.dumps(found.as_json() | more))
    elif rails:
        show_guard_rails(rails)
    elif isinstance(found, Suite):
        show_suite(found)
    else:
        show(found)
    if args.plot and isinstance(found, Suite):
        suite_chart(found, args.plot)
    elif args.plot and isinstance(found, Comparison):
        chart(found, args.plot)


def _varied(scenario: Scenario, args: Namespace) -> tuple[Scenario, tuple[str, ...]]:
    conditions = []
    if (args.slower or args.wrong_locations) and not any(each.habits for each in scenario.people.values()):
        raise BadInputError(f"{scenario.name}: --slower and --wrong-locations need people with habits, and it has none")
    if args.weeks:
        scenario = first_weeks(scenario, args.weeks)
        conditions.append("the first week" if args.weeks == 1 else f"the first {args.weeks} weeks")
    if args.slower:
        scenario = slower_answers(scenario, args.slower)
        conditions.append(f"answers {args.slower:g} times slower than believed")
    if args.wrong_locations:
        scenario = wrong_locations(scenario, args.wrong_locations)
        conditions.append(f"{args.wrong_locations:.0%} of locations wrong")
    return scenario, tuple(conditions)
