"""Shows that long work is moving: a bar on a terminal or in a notebook, and otherwise a line now and then."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from html import escape
from importlib import import_module

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

EVERY = 5
"""Seconds between two lines."""
EVERY_IN_A_NOTEBOOK = 0.2

Show = Callable[[int, int], None]
"""Takes how many pieces are done, and how many there are."""
Bar = Callable[[str, int], AbstractContextManager[Callable[[], None]]]
"""`progress`, or what takes its place."""


@contextmanager
def progress(what: str, total: int) -> Iterator[Callable[[], None]]:
    """Yields a function to call as each piece is done."""
    console = Console(stderr=True)
    if console.is_jupyter:
        display = _in_a_notebook(what, total)
    elif sys.stderr.isatty():
        display = _on_a_terminal(what, total, console)
    else:
        display = _in_lines(what)
    done = 0
    with display as show:

        def advance() -> None:
            nonlocal done
            done += 1
            show(done, max(total, done))

        yield advance


@contextmanager
def no_progress(what: str, total: int) -> Iterator[Callable[[], None]]:
    yield lambda: None


@contextmanager
def _on_a_terminal(what: str, total: int, console: Console) -> Iterator[Show]:
    columns = what, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def _in_a_notebook(what: str, total: int) -> Iterator[Show]:
    """Plain HTML, since Rich's bar needs widgets that a notebook may lack."""

    def bar(done: int, total: int) -> dict[str, str]:
        html = f'{escape(what)} <progress value="{done}" max="{total}"></progress> {done} of {total}'
        return {"text/html": html, "text/plain": f"{what}: {done} of {total}"}

    shown = import_module("IPython.display").display(bar(0, total), raw=True, display_id=True)
    try:
        yield _now_and_then(lambda done, total: shown.update(bar(done, total), raw=True), EVERY_IN_A_NOTEBOOK)
    finally:
        shown.update({"text/html": "", "text/plain": ""}, raw=True)


@contextmanager
def _in_lines(what: str) -> Iterator[Show]:
    yield _now_and_then(lambda done, total: print(f"{what}: {done} of {total}", file=sys.stderr, flush=True), EVERY)


def _now_and_then(show: Show, seconds: float) -> Show:
    shown_at = time.monotonic()

    def show_if_due(done: int, total: int) -> None:
        nonlocal shown_at
        if time.monotonic() > shown_at + seconds:
            shown_at = time.monotonic()
            show(done, total)

    return show_if_due
