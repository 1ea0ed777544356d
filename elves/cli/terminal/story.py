"""Prints the story in columns as it happens: in colour on a terminal, and with a progress bar if it is long."""

import sys
import textwrap
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn
from rich.segment import Segment, Segments
from rich.style import Style

from elves.errors import printable
from elves.formats.log import Reader
from elves.formats.log_text import Row, rows
from team.activity import listed
from team.agent import Line

LONG_RUN = 100
"""A run with at least this many meetings gets a progress bar."""

_WHAT_WIDTH = len("says not attending")


class Terminal:
    def __init__(self, names: Iterable[str], titles: Iterable[str] = (), verbose: bool = False) -> None:
        self.console = Console(highlight=False, markup=False, emoji=False)
        self.verbose = verbose
        self._who_width = min(max(cell_len(printable(name)) for name in names), 16)
        self._title_width = min(max((cell_len(printable(title)) for title in titles), default=18), 24)
        self._day = self._offset = ""
        self._unprinted: list[tuple[str, str]] = []
        self._batched = False
        self._printed_at = 0.0

    def show(self, lines: list[Line]) -> None:
        for row in rows(lines, self.verbose):
            self._unprinted += self._lay_out(row)
        if not self._batched or time.monotonic() > self._printed_at + 0.1:
            self.flush()

    def say(self, text: str) -> None:
        self._unprinted += [(printable(text), "none"), ("\n", "none")]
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
    def progress(self, meetings: int, paced: bool) -> Iterator[Reader]:
        """Yields a reader of the log that moves the bar."""
        console = self.console if self.console.is_terminal else Console(stderr=True)
        wanted = meetings >= LONG_RUN and sys.stderr.isatty()
        columns = BarColumn(), MofNCompleteColumn(), "meetings", TimeRemainingColumn()
        self._batched = wanted and not paced  # The bar is redrawn under each print, which is slow.
        with Progress(*columns, console=console, transient=True, disable=not wanted, redirect_stdout=False) as bar:
            task = bar.add_task("", total=meetings)

            def count(lines: list[Line]) -> None:
                if settled := sum(line["event"] == "outcome" and line["kind"] == "meeting" for line in lines):
                    bar.advance(task, settled)

            try:
                yield count
            finally:
                self.flush()

    def _lay_out(self, row: Row) -> Iterator[tuple[str, str]]:
        day = date.fromisoformat(row.time[:10])
        if row.time[:10] != self._day:
            self._day = row.time[:10]
            yield from (("\n", "none"), (f"{day:%A} {day.day} {day:%B %Y}", "bold"), ("\n", "none"))
        if self._offset not in ("", row.time[19:]):
            yield from ((f"The clocks have changed, to UTC{row.time[19:]}.", "bold"), ("\n", "none"))
        self._offset = row.time[19:]
        if len(row.who) > 1:
            who = ""
            what = f"{len(row.who)} wait"
            why = f"{listed(list(row.who))}: {row.why}"
        else:
            who = "".join(row.who)
            what = row.what
            why = row.why
        faint = row.style == "dim"
        yield f"{day:%a} {row.time[11:16]}  ", "dim"
        yield _fit(who, self._who_width), "dim" if faint else "bold"
        yield _fit(row.title, self._title_width), "dim" if faint else "none"
        yield what, row.style
        yield " " * max(_WHAT_WIDTH + 2 - len(what), 1), "none"
        for part in self._wrap(printable(why)):
            yield part, "dim" if faint else "none"
            yield "\n", "none"

    def _wrap(self, why: str) -> list[str]:
        """A reason that does not fit goes on under its own column or, on a narrow screen, under the title."""
        used = len("Thu 11:40") + self._who_width + self._title_width + _WHAT_WIDTH + 8
        if not self.console.is_terminal:
            return [why]
        width = self.console.width
        if used + len(why) <= width:
            return [why]
        if width - used < 40:
            indent = " " * (len("Thu 11:40") + self._who_width + 6)
            return ["", *textwrap.wrap(why, max(width, 40), initial_indent=indent, subsequent_indent=indent)]
        first, *rest = textwrap.wrap(why, width - used)
        return [first, *(" " * used + part for part in rest)]


def _fit(text: str, width: int) -> str:
    text = printable(text)
    if cell_len(text) > width:
        return set_cell_size(text, width - 1) + "…  "
    return set_cell_size(text, width) + "  "
