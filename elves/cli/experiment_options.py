"""Reads the options that `friday compare` and `friday benchmark` share."""

import os
from argparse import Namespace
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, nullcontext
from pathlib import Path

from elves.cli.terminal.stdout import printing_to_stderr
from elves.errors import BadInputError
from elves.workers import dask_executor


def policies_in(texts: Iterable[str]) -> list[str]:
    """Commas or spaces part them, unless those are in the path of a file that exists."""
    found = []
    for text in texts:
        for part in [text] if _names_a_file(text) else text.split(","):
            found += [part] if _names_a_file(part) else part.split()
    return found


@contextmanager
def place_of_runs(args: Namespace) -> Iterator[Executor | int | None]:
    place = nullcontext(args.jobs) if args.dask is None else dask_executor(args.dask)
    with printing_to_stderr() if args.json else nullcontext(), place as where:
        yield where


def check_writable(path: Path) -> None:
    """Call it before the slow work."""
    if path.is_dir():
        raise BadInputError(f"{path}: cannot be written: it is a folder")
    if not path.parent.is_dir():
        raise BadInputError(f"{path}: cannot be written: there is no such folder")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise BadInputError(f"{path}: cannot be written: permission denied")


def _names_a_file(text: str) -> bool:
    path, _, name = text.strip().rpartition(":")
    return name.isidentifier() and os.path.isfile(path)  # noqa: PTH113 (Path.is_file may raise.)
