"""A comparison as a plot: each policy's regret and, over a long run, how learning changes Friday's."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import cycle, zip_longest
from math import ceil
from typing import TYPE_CHECKING, Any

import numpy as np

from elves.plots import blank, panels, panels_in
from elves.research.compare.comparison import Comparison, shared_conditions, subject_in_words
from elves.research.compare.conditions import written
from elves.research.compare.policies import CLAIRVOYANT, FRIDAY, RULE, TUNED_RULE, UNTAUGHT
from elves.research.compare.suite import Suite
from friday.policies.own import Own
from friday.policies.registry import policies

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLOURS = {FRIDAY: "#1f6f8b", UNTAUGHT: "#8fbccb", TUNED_RULE: "#8c3b1b", RULE: "#d9975f"}
OTHER_COLOURS = "#2e8540", "#7b4ea3", "#c2447a", "#8a8a1e", "#555555", "#22a6a1", "#aaaaaa"


def figure_of(comparisons: Sequence[Comparison]) -> "Figure":
    """Of one world, of a suite, or of either under several variations."""
    if any(each.varied != comparisons[0].varied for each in comparisons):
        return _sweep_chart(comparisons)
    return _chart(comparisons[0]) if len(comparisons) == 1 else _suite_chart(Suite(comparisons))


def _chart(comparison: Comparison) -> "Figure":
    spans_months = len(comparison.by_month(comparison.ranking[0])) > 2
    has_curves = any(name in comparison.results for name in COLOURS)
    if spans_months and has_curves:
        figure, (bars, months) = panels(2, size=(11, 4.2))
        _bars(bars, comparison)
        _months(months, comparison)
    else:
        figure, [bars] = panels(1, size=(7, 4.2))
        _bars(bars, comparison)
    about = f"{comparison.scenario.name}, {len(comparison.seeds)} seeds, simulated people; with 95% intervals"
    figure.suptitle("; ".join((about, *comparison.conditions)), fontsize=9, color="0.4", parse_math=False, wrap=True)
    return figure


def _sweep_chart(comparisons: Sequence[Comparison]) -> "Figure":
    """A panel for each world, with the variations along it and a line for each policy."""
    worlds: dict[str, list[Comparison]] = defaultdict(list)
    for each in comparisons:
        worlds[each.scenario.name].append(each)
    columns = min(len(worlds), 2)
    rows = ceil(len(worlds) / columns)
    figure, all_axes = panels(columns, rows, size=(7 if columns == 1 else 11, 4.2 * rows))
    for axes, sweep in zip_longest(all_axes, worlds.values()):
        if sweep is None:
            axes.set_visible(False)
        else:
            _sweep(axes, sweep)
    about = f"{len(comparisons[0].seeds)} seeds, simulated people; with 95% intervals"
    about = "; ".join((about, *shared_conditions(comparisons)))
    figure.suptitle(about, fontsize=9, color="0.4", parse_math=False, wrap=True)
    return figure


def _sweep(axes: Any, sweep: Sequence[Comparison]) -> None:
    first = sweep[0]
    names = [name for name in first.results if name != CLAIRVOYANT] or [CLAIRVOYANT]
    others = cycle(OTHER_COLOURS)
    lines = []
    for number, name in enumerate(names):
        regrets = [each.estimate(name, "regret") for each in sweep]
        places = np.arange(len(sweep)) + 0.15 * ((number + 0.5) / len(names) - 0.5)  # Intervals must not overlap.
        means = [each.mean for each in regrets]
        margins = [each.margin or 0 for each in regrets]
        style = "o-" if len(first.varied) == 1 else "o"
        lines.append(axes.errorbar(places, means, margins, fmt=style, color=COLOURS.get(name) or next(others)))
    axes.set_xticks(range(len(sweep)), ["\n".join(map(written, each.varied.values())) for each in sweep])
    axes.set(xlabel="\n".join(first.varied), ylabel=f"regret in each {subject_in_words(sweep)} (less is better)")
    axes.set_title(first.scenario.name, fontsize=10, parse_math=False)
    for label in axes.legend(lines, names, frameon=False, loc="upper left", bbox_to_anchor=(1, 1)).get_texts():
        label.set_parse_math(False)


def _suite_chart(suite: Suite) -> "Figure":
    """The headline, above a panel for each world, each on its own scale."""
    names = [name for name in suite.ranking if name != CLAIRVOYANT]
    columns = min(len(suite.worlds), 4)
    rows = ceil(len(suite.worlds) / columns)
    width = max(2.75 * columns, 8)
    worlds_height = (0.9 + 0.3 * len(names)) * rows + 0.4
    if suite.rivals:
        heights = 1.1 + 0.3 * len(suite.rivals), worlds_height
        figure = blank((width, sum(heights)))
        grid = figure.add_gridspec(2, height_ratios=heights)
        above = figure.add_subfigure(grid[0])
        below: Any = figure.add_subfigure(grid[1])
        _ratios(panels_in(above)[0], suite)
    else:
        below = figure = blank((width, worlds_height))
    all_axes = panels_in(below, columns, rows)
    for axes, world in zip_longest(all_axes, suite.worlds):
        if world is None:
            axes.set_visible(False)
            continue
        _regret_bars(axes, world, names, names)
        axes.set_title(world.scenario.name, fontsize=10, parse_math=False)
        axes.margins(x=0.22)
    seeds = f"{len(suite.seeds)} seeds{suite.more_seeds}"
    about = (
        f"Regret in each {subject_in_words(suite.worlds)} (less is better): {seeds}, simulated people, 95% intervals"
    )
    below.suptitle(about, fontsize=9, color="0.4", parse_math=False)
    return figure


def _ratios(axes: Any, suite: Suite) -> None:
    ratios = [suite.ratio(name) for name in suite.rivals]
    intervals = [each.interval or (each.mean, each.mean) for each in ratios]
    bars = axes.barh(
        [f"{name}: {_about(name)}" for name in suite.rivals],
        [each.mean for each in ratios],
        xerr=abs(np.transpose(intervals) - [each.mean for each in ratios]),
        color=[COLOURS.get(name, "0.78") for name in suite.rivals],
    )
    axes.bar_label(bars, list(map(str, ratios)), padding=6, bbox={"color": "white", "pad": 1})
    axes.axvline(1, color="0.4", linestyle="--", linewidth=1)
    axes.set_title(f"Friday's regret as a share of each rival's: geometric mean over {len(suite.worlds)} worlds")
    axes.set_xlabel("below 1, Friday is better", fontsize=9)
    axes.margins(x=0.25)
    axes.tick_params(axis="y", length=0)
    axes.invert_yaxis()


def _bars(axes: Any, comparison: Comparison) -> None:
    names = [name for name in comparison.ranking if name != CLAIRVOYANT]
    _regret_bars(axes, comparison, names, [f"{name}\n{_about(name)}" for name in names])
    axes.margins(x=0.1)
    axes.set_xlabel(f"regret: utility lost in each {subject_in_words([comparison])} (less is better)")


def _regret_bars(axes: Any, comparison: Comparison, names: list[str], labels: list[str]) -> None:
    regrets = [comparison.estimate(name, "regret") for name in names]
    bars = axes.barh(
        range(len(names)),
        [each.mean for each in regrets],
        xerr=[each.margin or 0 for each in regrets],
        color=[COLOURS.get(name, "0.78") for name in names],
    )
    axes.set_yticks(range(len(names)), labels, parse_math=False)
    axes.bar_label(bars, fmt="%.1f", padding=4)
    axes.tick_params(axis="y", labelsize=8.5, length=0)
    axes.invert_yaxis()


def _months(axes: Any, comparison: Comparison) -> None:
    for name in (each for each in reversed(COLOURS) if each in comparison.results):
        months = comparison.by_month(name)
        means = [each.mean for each in months.values()]
        margins = [each.margin or 0 for each in months.values()]
        axes.errorbar(range(len(months)), means, margins, marker="o", color=COLOURS[name], label=name)
        axes.set_xticks(range(len(months)), [f"{date.fromisoformat(month + '-01'):%b}" for month in months])
    axes.set(ylabel="regret in each month", ylim=(0, None))
    axes.legend(frameon=False, loc="lower left")


def _about(name: str) -> str:
    """A user's policy may have run only in other processes."""
    return policies().get(name, Own).about
