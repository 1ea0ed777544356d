"""`friday compare`: the same simulated lives under each policy, scored by what happened."""

import json
from argparse import Namespace
from itertools import product
from pathlib import Path

from elves.cli.terminal.progress import progress
from elves.errors import BadInputError
from elves.formats.scenario.load import load_scenario
from elves.formats.scenario.model import Scenario
from elves.plots import can_plot_to
from elves.research.compare.chart import chart, suite_chart
from elves.research.compare.comparison import Comparison
from elves.research.compare.conditions import first_weeks, slower_answers, wrong_locations
from elves.research.compare.guard_rails import guard_rail_effects
from elves.research.compare.policies import (
    CLAIRVOYANT,
    FRIDAY,
    RULE,
    TUNED,
    UNTAUGHT,
    USUAL_IN_A_SUITE,
    Setting,
    policy_named,
    read_timing,
    usual_policies,
)
from elves.research.compare.rule_tuning import tune_rule
from elves.research.compare.suite import Suite, load_suite
from elves.research.compare.table import show, show_guard_rails, show_suite
from elves.research.compare.trial import Trial, trial_runner
from elves.research.compare.tuning import USUAL_TRIES, tune, tuning_seeds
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
    seeds = range(first, first + args.seeds)

    tunes = TUNED in names and not timing
    runs = len(names) * len(seeds) * len(worlds)
    if tunes:
        runs += USUAL_TRIES * len(tuning_seeds(len(seeds)))
    with progress("runs", runs) as advance, trial_runner(worlds, min(args.jobs or cores(), runs), advance) as run:
        if tunes:
            timing = tune(run, tuning_seeds(len(seeds)))
        rule = tune_rule(run, worlds, BEST_RULE) if args.tune_rule else BEST_RULE
        settings: dict[str, Setting | None] = {TUNED: timing, RULE: rule}
        cases = product(range(len(worlds)), names, seeds)
        results = iter(run([Trial(name, seed, settings.get(name), world) for world, name, seed in cases]))

    comparisons = []
    for scenario, conditions in varied:
        by_policy = {name: [next(results) for _ in seeds] for name in names}
        comparisons.append(Comparison(scenario, seeds, by_policy, timing, conditions, rule if RULE in names else None))
    _report(Suite(comparisons) if is_suite else comparisons[0], args)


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
