"""A comparison as a plot: each policy's regret and, over a long run, how learning changes Friday's."""

from datetime import date
from itertools import zip_longest
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np

from elves.plots import blank, panels, panels_in, save
from elves.research.compare.comparison import Comparison
from elves.research.compare.policies import CLAIRVOYANT, FRIDAY, RULE, TUNED_RULE, UNTAUGHT
from elves.research.compare.suite import Suite
from friday.policies.registry import policy_class

COLOURS = {FRIDAY: "#1f6f8b", UNTAUGHT: "#8fbccb", TUNED_RULE: "#8c3b1b", RULE: "#d9975f"}


def chart(comparison: Comparison, path: Path) -> None:
    spans_months = len(comparison.by_month(CLAIRVOYANT)) > 2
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
    save(figure, path)


def suite_chart(suite: Suite, path: Path) -> None:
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
    about = f"Regret in each meeting (less is better): {seeds}, simulated people, 95% intervals"
    below.suptitle(about, fontsize=9, color="0.4", parse_math=False)
    save(figure, path)


def _ratios(axes: Any, suite: Suite) -> None:
    ratios = [suite.ratio(name) for name in suite.rivals]
    intervals = [each.interval or (each.mean, each.mean) for each in ratios]
    bars = axes.barh(
        [f"{name}: {policy_class(name).about}" for name in suite.rivals],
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
    _regret_bars(axes, comparison, names, [f"{name}\n{policy_class(name).about}" for name in names])
    axes.margins(x=0.1)
    axes.set_xlabel("regret: utility lost in each meeting (less is better)")


def _regret_bars(axes: Any, comparison: Comparison, names: list[str], labels: list[str]) -> None:
    regrets = [comparison.estimate(name, "regret") for name in names]
    bars = axes.barh(
        labels,
        [each.mean for each in regrets],
        xerr=[each.margin or 0 for each in regrets],
        color=[COLOURS.get(name, "0.78") for name in names],
    )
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
