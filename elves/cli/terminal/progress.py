"""Shows that long work is moving: a bar on a terminal, and otherwise a line now and then."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

EVERY = 5
"""Seconds between two lines."""


@contextmanager
def progress(what: str, total: int) -> Iterator[Callable[[], None]]:
    """Yields a function to call as each piece is done."""
    columns = what, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    is_terminal = sys.stderr.isatty()
    done = 0
    said_at = time.monotonic()
    with Progress(*columns, console=Console(stderr=True), transient=True, disable=not is_terminal) as bar:
        task = bar.add_task("", total=total)

        def advance() -> None:
            nonlocal done, said_at
            done += 1
            bar.update(task, completed=done, total=max(total, done))
            if not is_terminal and time.monotonic() > said_at + EVERY:
                said_at = time.monotonic()
                print(f"{what}: {done} of {max(total, done)}", file=sys.stderr, flush=True)

        yield advance
