"""A comparison as a table on the terminal."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from elves.errors import printable
from elves.research.compare.comparison import Comparison, seeds_in_words, subject_in_words
from elves.research.compare.guard_rails import Effect
from elves.research.compare.policies import CLAIRVOYANT, FRIDAY, RULE
from elves.research.compare.ratios import LEAST_REGRET
from elves.research.compare.scorer import CATASTROPHES
from elves.research.compare.suite import SETTLED_AFTER, Suite

COLUMNS = {
    "meeting": {"waiting": "minutes in\nthe room", "asks": "asks", "delays": "delays"},
    "job": {
        "minutes_late": "minutes\nlate",
        "wrong_decisions": "wrong\ndecisions",
        "asks": "asks",
        "delays": "extensions",
    },
    "meeting or job": {
        "waiting": "minutes in\nthe room",
        "minutes_late": "minutes\nlate",
        "asks": "asks",
        "delays": "delays",
    },
}
"""The heading of each measure that is shown, by what was scored."""
REGRET = {
    "meeting": "Regret is the utility lost in each meeting, against the clairvoyant.",
    "job": "Regret is the cost of each job.",
    "meeting or job": "Regret is the cost of each job, or the utility lost in each meeting against the clairvoyant.",
}


def show(comparison: Comparison) -> None:
    scored = subject_in_words([comparison])
    seeds = comparison.seeds
    console = Console(highlight=False, markup=False, emoji=False)
    console.width = max(console.width, 100)
    sizes = {"meetings": len(comparison.scenario.bookings), "jobs": len(comparison.scenario.jobs)}
    size = " and ".join(f"{count:,} {what}" for what, count in sizes.items() if count)
    heading = f"{comparison.scenario.name}: {size}, {seeds_in_words(seeds)}"
    console.print(printable("; ".join((heading, *comparison.conditions))), style="bold")

    table = Table("policy", box=box.SIMPLE_HEAD, pad_edge=False)
    for column in ("regret", "more than\nmdp's", *COLUMNS[scored].values(), "catastrophes"):
        table.add_column(column, justify="right", no_wrap=True)
    for name in comparison.ranking:
        paired = FRIDAY in comparison.results and name not in (FRIDAY, CLAIRVOYANT)
        table.add_row(
            name,
            comparison.estimate(name, "regret").written(1),
            comparison.excess(name, "regret").written(1) if paired else "",
            *(comparison.estimate(name, measure).written(0) for measure in COLUMNS[scored]),
            comparison.estimate(name, "catastrophes").written(1),
            style="bold" if name == FRIDAY else None,
        )
    console.print(table)

    console.print(f"{REGRET[scored]} The rest are for each run.")
    console.print("± is a 95% interval, paired by seed." if len(seeds) > 1 else "One seed gives no interval.")
    for name, setting in comparison.settings.items():
        console.print(f"{name} {setting}.")
    for name in comparison.ranking:
        counts = {kind: comparison.total(name, kind) for kind in CATASTROPHES}
        if found := [f"{kind.replace('_', ' ')} {count:,}" for kind, count in counts.items() if count]:
            console.print(f"{name}, in all: {', '.join(found)}.", style="dim")


def show_suite(suite: Suite) -> None:
    """The headline, and then a row for each world and a column for each policy."""
    console = Console(highlight=False, markup=False, emoji=False)
    names = [name for name in suite.ranking if name != CLAIRVOYANT]
    console.width = max(console.width, 32 + sum(max(len(name), 18) + 3 for name in names))
    first = suite.worlds[0]
    if suite.rivals:
        _show_ratios(suite, console)
    scored = subject_in_words(suite.worlds)
    seeds = f"{seeds_in_words(suite.seeds)}{suite.more_seeds}"
    heading = f"Regret in each {scored}, in {len(suite.worlds)} worlds, {seeds}"
    console.print(printable("; ".join((heading, *first.conditions))), style="bold")

    table = Table("world", box=box.SIMPLE_HEAD, pad_edge=False)
    for name in names:
        table.add_column(name, justify="right", no_wrap=True)
    for world in suite.worlds:
        regrets = (world.estimate(name, "regret").written(1) for name in names)
        table.add_row(printable(world.scenario.name), *regrets, end_section=world is suite.worlds[-1])
    table.add_row("the suite", *(suite.estimate(name, "regret").written(1) for name in names), style="bold")
    if FRIDAY in names:
        table.add_row("more than mdp's", *(suite.excess(name, "regret").written(1) for name in names))
    rows = {"settled_regret": f"after {SETTLED_AFTER} meetings", "asks": "asks", "catastrophes": "catastrophes"}
    if scored == "job":
        del rows["settled_regret"]
    for measure, label in rows.items():
        digits = 0 if measure == "asks" else 1
        table.add_row(label, *(suite.estimate(name, measure).written(digits) for name in names))
    console.print(table)

    console.print(f"{REGRET[scored]} The suite's is the sum over its worlds.")
    console.print("± is a 95% interval, paired by seed." if len(suite.seeds) > 1 else "One seed gives no interval.")
    if RULE in first.settings:
        console.print(f"{RULE} {first.settings[RULE]}.")
    for name in (each for each in first.settings if each != RULE):
        console.print(f"{name}, in each world:")
        for world in suite.worlds:
            console.print(f"  {printable(world.scenario.name)}: {world.settings[name]}.", soft_wrap=True)


def _show_ratios(suite: Suite, console: Console) -> None:
    console.print(f"{FRIDAY}'s regret as a share of each rival's, by geometric mean over the worlds", style="bold")
    table = Table("rival", "share (95% interval)", box=box.SIMPLE_HEAD, pad_edge=False)
    for name in suite.rivals:
        table.add_row(name, str(suite.ratio(name)), style="bold" if name == suite.rivals[0] else None)
    console.print(table)
    if floored := dict.fromkeys(world for name in suite.rivals for world in suite.floored(name)):
        console.print(printable(f"A regret below {LEAST_REGRET} counts as that, in {', '.join(floored)}."), end="\n\n")


def show_guard_rails(effects: Sequence[Effect]) -> None:
    console = Console(highlight=False, markup=False, emoji=False)
    console.width = max(console.width, 120)
    table = Table("guard rail", "adds regret", "prevents", "with it", "without", box=box.SIMPLE_HEAD, pad_edge=False)
    for number in (1, 3, 4):
        table.columns[number].justify = "right"
    for each in effects:
        counts = f"{each.with_it:,.1f}", f"{each.without_it:,.1f}"
        table.add_row(each.rule, each.cost.written(2), each.prevents.replace("_", " "), *counts)
    console.print(table)
    console.print("Regret is for each meeting, and the counts are for each run. Both are summed over the worlds.")
    console.print("± is a 95% interval, paired by seed. A guard rail that adds less than nothing pays for itself.")
