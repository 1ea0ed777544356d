"""`friday compare`: the same simulated lives under each policy, scored by what happened."""

import json
from argparse import Namespace

from elves.cli.terminal.progress import progress
from elves.errors import BadInputError
from elves.formats.scenario.load import load_scenario
from elves.formats.scenario.model import Scenario
from elves.plots import can_plot_to
from elves.research.compare.chart import chart
from elves.research.compare.comparison import Comparison
from elves.research.compare.conditions import first_weeks, slower_answers, wrong_locations
from elves.research.compare.policies import CLAIRVOYANT, TUNED, UNTAUGHT, USUAL, policy_named, read_timing
from elves.research.compare.table import show
from elves.research.compare.trial import Trial, trial_runner
from elves.research.compare.tuning import USUAL_TRIES, tune, tuning_seeds
from elves.workers import cores


def main(args: Namespace) -> None:
    chosen = [name for each in args.policies or USUAL for name in each.replace(",", " ").split()]
    if args.learning:
        chosen.append(UNTAUGHT)
    names = list(dict.fromkeys(map(policy_named, [*chosen, CLAIRVOYANT])))
    tuned = read_timing(args.timeout) if args.timeout and TUNED in names else None
    if args.plot:
        can_plot_to(args.plot)
    scenario, conditions = _varied(load_scenario(args.scenario), args)
    first = scenario.seed if args.seed is None else args.seed
    seeds = range(first, first + args.seeds)

    tunes = TUNED in names and not args.timeout
    runs = len(names) * len(seeds)
    if tunes:
        runs += USUAL_TRIES * len(tuning_seeds(len(seeds)))
    with progress("runs", runs) as advance, trial_runner(scenario, min(args.jobs or cores(), runs), advance) as run:
        if tunes:
            tuned = tune(run, tuning_seeds(len(seeds)))
        trials = [Trial(name, seed, tuned) if tuned else Trial(name, seed) for name in names for seed in seeds]
        results = iter(run(trials))
    comparison = Comparison(
        scenario, seeds, {name: [next(results) for _ in seeds] for name in names}, tuned, conditions
    )

    if args.json:
        print(json.dumps(comparison.as_json()))
    else:
        show(comparison)
    if args.plot:
        chart(comparison, args.plot)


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
