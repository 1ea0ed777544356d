"""The standings on the terminal."""

from collections.abc import Collection

from rich import box
from rich.console import Console
from rich.table import Column, Table

from elves.errors import printable
from elves.research.benchmark.standings import COUNTS, Standings
from elves.research.compare.comparison import Estimate, seeds_in_words
from elves.research.compare.ratios import Ratio


def show(standings: Standings, scored: Collection[str]) -> None:
    """`scored` are the policies that the user asked about."""
    console = Console(highlight=False, markup=False, emoji=False)
    console.width = max(console.width, 160)
    rivals = standings.benchmark.rivals
    if standings.version:
        console.print(f"Benchmark {standings.version}", style="bold")
    else:
        part = "; ".join(f"{world}, {seeds_in_words(seeds)}" for world, seeds in standings.seeds.items())
        console.print(f"Not a benchmark result, since only a part was run: {part}", style="bold")

    ratios = _table(*(f"against {rival}" for rival in rivals), *COUNTS)
    regrets = _table(*standings.seeds)
    for name in standings.ranking:
        style = "bold" if name in scored else None
        shares = ("" if name == rival else str(standings.ratio(name, rival)) for rival in rivals)
        ratios.add_row(printable(name), *shares, *(f"{standings.count(name, n):,.1f}" for n in COUNTS), style=style)
        by_world = (Estimate.of(standings.regrets(name, world)).written(1) for world in standings.seeds)
        regrets.add_row(printable(name), *by_world, style=style)
    console.print(ratios)
    console.print("A ratio is of regrets, by geometric mean over the worlds, with its 95% interval. Below 1 is better.")
    console.print("The counts are for one run of each world. The regret in each world:")
    console.print(regrets)
    if min(map(len, standings.seeds.values())) == 1:
        console.print("One seed gives no interval, and so no verdict.")
        return
    for name in (each for each in standings.ranking if each in scored):
        verdicts = [f"{_verdict(standings.ratio(name, rival))} {rival}" for rival in rivals if rival != name]
        console.print(f"{printable(name)} {', and '.join(verdicts)}.")


def _table(*headings: str) -> Table:
    columns = (Column(each, justify="right", no_wrap=True) for each in headings)
    return Table("policy", *columns, box=box.SIMPLE_HEAD, pad_edge=False)


def _verdict(ratio: Ratio) -> str:
    if ratio.interval and ratio.interval[1] < 1:
        return "beats"
    if ratio.interval and ratio.interval[0] > 1:
        return "loses to"
    return "cannot be told apart from"
