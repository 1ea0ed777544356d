"""Lets a worker say how far it has got with its exhibit, so that the progress shown keeps moving."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from multiprocessing.queues import Queue
from typing import TypeVar

T = TypeVar("T")

_reports: "Queue[float] | None" = None
_reported = 0.0
"""The share of the present exhibit that has been reported."""
_part = 0.0, 1.0
"""Where in the exhibit the present part of the work begins, and its share of the exhibit."""


def report_to(reports: "Queue[float]") -> None:
    """Each report is a further share of one exhibit."""
    global _reports
    _reports = reports


def reach(share: float) -> None:
    """This share of the present part is done."""
    global _reported
    begins, size = _part
    done = begins + size * share
    if _reports and done > _reported:
        _reports.put(done - _reported)
        _reported = done


@contextmanager
def part(start: float, end: float) -> Iterator[None]:
    """The work in the block lies between these two shares of the work around it."""
    global _part
    begins, size = around = _part
    _part = begins + size * start, size * (end - start)
    try:
        reach(0)
        yield
    finally:
        _part = around


def tracked(pieces: Sequence[T]) -> Iterator[T]:
    """The pieces of an exhibit's work."""
    for done, piece in enumerate(pieces):
        with part(done / len(pieces), (done + 1) / len(pieces)):
            yield piece


def whole(make: Callable[[], T]) -> T:
    global _reported
    _reported = 0
    made = make()
    reach(1)
    return made
