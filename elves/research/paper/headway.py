"""Lets a worker say how far it has got with its exhibit, so that the progress shown keeps moving."""

from collections.abc import Callable, Iterator, Sequence
from multiprocessing.queues import Queue
from typing import TypeVar

T = TypeVar("T")

_reports: "Queue[float] | None" = None
_reported = 0.0
"""The share of the present exhibit that has been reported."""


def report_to(reports: "Queue[float]") -> None:
    """Each report is a further share of one exhibit."""
    global _reports
    _reports = reports


def reach(share: float) -> None:
    global _reported
    if _reports and share > _reported:
        _reports.put(share - _reported)
        _reported = share


def tracked(pieces: Sequence[T]) -> Iterator[T]:
    """The pieces of an exhibit's work."""
    for done, piece in enumerate(pieces):
        reach(done / len(pieces))
        yield piece


def whole(make: Callable[[], T]) -> T:
    global _reported
    _reported = 0
    made = make()
    reach(1)
    return made
