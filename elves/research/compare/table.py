"""A comparison as a table on the terminal."""

from rich import box
from rich.console import Console
from rich.table import Table

from elves.errors import printable
from elves.research.compare.comparison import Comparison, Estimate
from elves.research.compare.policies import CLAIRVOYANT, FRIDAY, TUNED
from elves.research.compare.scorer import CATASTROPHES


def show(comparison: Comparison) -> None:
    seeds = comparison.seeds
    console = Console(highlight=False, markup=False, emoji=False)
    console.width = max(console.width, 100)
    which = f"seeds {seeds[0]} to {seeds[-1]}" if len(seeds) > 1 else f"seed {seeds[0]}"
    heading = f"{comparison.scenario.name}: {len(comparison.scenario.bookings):,} meetings, {which}"
    console.print(printable("; ".join((heading, *comparison.conditions))), style="bold")

    table = Table("policy", box=box.SIMPLE_HEAD, pad_edge=False)
    for column in ("regret", "more than\nmdp's", "minutes\nwaited", "asks", "delays", "catastrophes"):
        table.add_column(column, justify="right", no_wrap=True)
    for name in comparison.ranking:
        paired = FRIDAY in comparison.results and name not in (FRIDAY, CLAIRVOYANT)
        table.add_row(
            name,
            _formatted(comparison.estimate(name, "regret"), 1),
            _formatted(comparison.against_friday(name, "regret"), 1) if paired else "",
            *(_formatted(comparison.estimate(name, measure), 0) for measure in ("waiting", "asks", "delays")),
            _formatted(comparison.estimate(name, "catastrophes"), 1),
            style="bold" if name == FRIDAY else None,
        )
    console.print(table)

    console.print("Regret is the utility lost in each meeting, against the clairvoyant. The rest are for each run.")
    console.print("± is a 95% interval, paired by seed." if len(seeds) > 1 else "One seed gives no interval.")
    if comparison.tuned:
        console.print(f"{TUNED} {comparison.tuned}.")
    for name in comparison.ranking:
        counts = {kind: comparison.total(name, kind) for kind in CATASTROPHES}
        if found := [f"{kind.replace('_', ' ')} {count:,}" for kind, count in counts.items() if count]:
            console.print(f"{name}, in all: {', '.join(found)}.", style="dim")


def _formatted(estimate: Estimate, digits: int) -> str:
    return f"{estimate.mean:z,.{digits}f}" + (f" ± {estimate.margin:,.{digits}f}" if estimate.margin else "")
