"""What an experiment found, in the forms that a program or a notebook wants."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from elves.errors import printable, require
from elves.formats.spreadsheet import write_csv
from elves.plots import can_plot_to, save
from elves.research.compare.chart import figure_of
from elves.research.compare.comparison import Comparison, Estimate, seeds_in_words, shared_conditions
from elves.research.compare.conditions import written
from elves.research.compare.policies import FRIDAY

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = dict[str, Any]

LEGEND = "Regret is for each subject, and asks and delays are for each run. ± is a 95% interval, paired by seed."


@dataclass(frozen=True, repr=False)
class Results:
    """What `compare` returns: `rows`, `summary`, `plot()` and `to_csv()`. It prints as a table."""

    comparisons: Sequence[Comparison]
    """One for each world and variation."""
    policies: Sequence[str]
    """Those that were asked for. The clairvoyant is run too if there are meetings, to measure their regret."""

    @cached_property
    def rows(self) -> list[Row]:
        """One for each run and subject, ready for `pandas.DataFrame`."""
        return [row for each in self.comparisons for policy in self.policies for row in _rows(each, policy)]

    @cached_property
    def summary(self) -> list[Row]:
        """One for each world, variation and policy. `difference` is its regret minus that of the policy `against`.

        `_low` and `_high` bound a 95% interval over the seeds, and are None if there is only one.
        """
        return [
            {
                "world": each.scenario.name,
                "policy": policy,
                **each.varied,
                "seeds": len(each.seeds),
                **_with_interval("regret", each.estimate(policy, "regret")),
                "against": self._baseline,
                **_with_interval("difference", each.excess(policy, "regret", self._baseline)),
                "asks": each.estimate(policy, "asks").mean,
                "delays": each.estimate(policy, "delays").mean,
            }
            for each in self.comparisons
            for policy in self.policies
        ]

    def plot(self, path: str | Path | None = None) -> "Figure":
        """Draw each policy's regret, and save it if given a .png, .svg or .pdf file. Returns matplotlib's figure."""
        require("matplotlib", "a plot needs matplotlib", "plots")
        if path is not None:
            can_plot_to(Path(path))
        figure = figure_of(self.comparisons)
        if path is not None:
            save(figure, Path(path))
        return figure

    def to_csv(self, path: str | Path) -> None:
        """Write the rows. Text that a spreadsheet would take for a formula gets an apostrophe before it."""
        write_csv(Path(path), self.rows)

    def __repr__(self) -> str:
        table = [[printable(cell) for cell in row] for row in self._table()]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ("  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in table)
        return "\n".join([printable(self._heading), *lines, LEGEND])

    def _repr_html_(self) -> str:
        def row(cells: Sequence[str], tag: str) -> str:
            return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

        head, *body = self._table()
        return (
            f"<table><caption>{escape(self._heading)}</caption><thead>{row(head, 'th')}</thead>"
            f"<tbody>{''.join(row(each, 'td') for each in body)}</tbody></table><p>{LEGEND}</p>"
        )

    @property
    def _baseline(self) -> str:
        return FRIDAY if FRIDAY in self.policies else self.policies[0]

    @property
    def _heading(self) -> str:
        first = self.comparisons[0]
        worlds = ", ".join(dict.fromkeys(each.scenario.name for each in self.comparisons))
        return "; ".join((f"{worlds}: {seeds_in_words(first.seeds)}", *shared_conditions(self.comparisons)))

    def _table(self) -> list[list[str]]:
        table = [["policy", *self.comparisons[0].varied, "regret", f"more than {self._baseline}'s", "asks", "delays"]]
        for each in self.comparisons:
            for policy in self.policies:
                regret = each.estimate(policy, "regret").written(1)
                excess = each.excess(policy, "regret", self._baseline).written(1) if policy != self._baseline else ""
                counts = (each.estimate(policy, count).written(0) for count in ("asks", "delays"))
                table.append([policy, *map(written, each.varied.values()), regret, excess, *counts])
        return table


def _rows(comparison: Comparison, policy: str) -> Iterator[Row]:
    """A subject that was never settled is worth nothing."""
    for run, (seed, real) in enumerate(zip(comparison.seeds, comparison.results[policy], strict=True)):
        for subject in comparison.subjects:
            utility = real.utilities.get(subject, 0.0)
            yield {
                "world": comparison.scenario.name,
                "policy": policy,
                "seed": seed,
                "subject": subject,
                "utility": utility,
                "regret": comparison.best(run, subject) - utility,
                "asks": real.asks.get(subject, 0),
                "delays": real.delays.get(subject, 0),
                **comparison.varied,
            }


def _with_interval(name: str, estimate: Estimate) -> Row:
    low, high = estimate.interval or (None, None)
    return {name: estimate.mean, f"{name}_low": low, f"{name}_high": high}
