"""Prints the story in columns as it happens: in colour on a terminal, and with a progress bar if it is long."""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, Literal

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn
from rich.segment import Segment, Segments
from rich.style import Style

from elves.cli.terminal.columns import Columns, Styled
from elves.formats.log import Reader
from elves.formats.log_text import Repeats, Row, rows
from team.events import Line

if TYPE_CHECKING:  # A Friday prints its rows, and has no use for scenarios.
    from elves.formats.scenario.model import Scenario

LONG_RUN = 100
"""A run with at least this many meetings and jobs gets a progress bar."""

Part = Literal["whole", "world", "fridays"]
"""Where the output of several processes is merged, each Friday prints its own rows, and the world prints the rest."""


def titles_in(scenario: "Scenario") -> set[str]:
    """What the column of titles may have to hold."""
    titles = {each.title for each in (*scenario.bookings.values(), *scenario.calls.values(), *scenario.jobs.values())}
    jobs = {job.title: job for job in scenario.jobs.values()}
    ending = {title: f", {title}" if len(jobs) > 1 else "" for title in jobs}
    return titles | {step.id + ending[title] for title, job in jobs.items() for step in job.steps}


class Terminal:
    def __init__(
        self, names: Iterable[str], titles: Iterable[str] = (), verbose: bool = False, part: Part = "whole"
    ) -> None:
        self.console = Console(highlight=False, markup=False, emoji=False)
        self.verbose = verbose
        self.part = part
        has_a_width = self.console.is_terminal or os.environ.get("COLUMNS", "").isdecimal()
        width = self.console.width if has_a_width else None
        self._columns = Columns.fitting(names, titles, width) if part == "whole" else Columns.shared(width)
        self._day = self._offset = ""
        self._explained = {""}
        self._repeats = Repeats()
        self._jobs: set[str] = set()
        """The jobs that are posted and not over."""
        self._unprinted: list[Styled] = []
        self._batched = False
        self._printed_at = 0.0

    def show(self, lines: list[Line]) -> None:
        if self.part == "world" and lines:  # The day's first row may be a Friday's, and the heading must precede it.
            self._announce(lines[0]["time"])
        self._jobs |= {line["subject"] for line in lines if line["event"] == "job"}
        for row in rows(list(filter(self._repeats.is_news, lines)), self.verbose):
            if self.part != "fridays":
                self._announce(row.time)
            if self.part in ("whole", "fridays" if row.who else "world"):
                self._unprinted += self._columns.lay_out(self._titled(row))
            if self.part != "fridays" and row.legend not in self._explained:
                self._explained.add(row.legend)
                self._unprinted += self._columns.under_the_reason(row.legend, "dim italic")
        self._jobs -= {line["subject"] for line in lines if line["event"] == "outcome"}
        if not self._batched or time.monotonic() > self._printed_at + 0.1:
            self.flush()

    def say(self, text: str) -> None:
        self._unprinted += self._columns.paragraph(text, "none")
        self.flush()

    def flush(self) -> None:
        parts = self._unprinted
        self._unprinted = []
        if not parts:
            return
        if self.console.is_terminal:
            self.console.print(Segments(Segment(text, Style.parse(style)) for text, style in parts), crop=False)
        else:
            print("".join(text for text, _ in parts), end="", flush=True)
        self._printed_at = time.monotonic()

    @contextmanager
    def progress(self, meetings: int, paced: bool, jobs: int = 0) -> Iterator[Reader]:
        """Yields a reader of the log that moves the bar."""
        console = self.console if self.console.is_terminal else Console(stderr=True)
        wanted = meetings + jobs >= LONG_RUN and sys.stderr.isatty()
        what = " and ".join(name for name, count in (("meetings", meetings), ("jobs", jobs)) if count)
        columns = BarColumn(), MofNCompleteColumn(), what, TimeRemainingColumn()
        self._batched = wanted and not paced  # The bar is redrawn under each print, which is slow.
        with Progress(*columns, console=console, transient=True, disable=not wanted, redirect_stdout=False) as bar:
            task = bar.add_task("", total=meetings + jobs)

            def count(lines: list[Line]) -> None:
                if settled := sum(line["event"] == "outcome" and line["kind"] in ("meeting", "job") for line in lines):
                    bar.advance(task, settled)

            try:
                yield count
            finally:
                self.flush()

    def _titled(self, row: Row) -> Row:
        """A row about a step is headed by the step, and by its job too while there are several."""
        if not row.step:
            return row
        return replace(row, title=f"{row.step}, {row.title}" if len(self._jobs) > 1 else row.step)

    def _announce(self, time: str) -> None:
        """A heading for a new day, and a line when the clocks change."""
        if time[:10] != self._day:
            self._day = time[:10]
            day = date.fromisoformat(self._day)
            self._unprinted += [("\n", "none"), *self._columns.paragraph(f"{day:%A} {day.day} {day:%B %Y}", "bold")]
        if self._offset not in ("", time[19:]):
            self._unprinted += self._columns.paragraph(f"The clocks have changed, to UTC{time[19:]}.", "bold")
        self._offset = time[19:]
