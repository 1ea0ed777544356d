"""Caches for the parts from which models are built. They grow with the number of Fridays in the process.

A Friday on its own has time to build a part again, and a process for each person makes memory dear.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, Generic, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

MOST_FRIDAYS = 12
"""The caches grow no further than for this many."""


class PartCache(Generic[P, R]):
    """A function that remembers its latest results: `alone` of them, and `more` for each further Friday."""

    def __init__(self, function: Callable[P, R], alone: int, more: int) -> None:
        self._function = function
        self._alone = alone
        self._more = more
        self._cached = lru_cache(alone)(function)
        _CACHES.append(self)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return self._cached(*args, **kwargs)  # type: ignore[arg-type]

    def size_for(self, fridays: int) -> None:
        size = self._alone + self._more * (min(max(fridays, 1), MOST_FRIDAYS) - 1)
        if size != self._cached.cache_parameters()["maxsize"]:
            self._cached = lru_cache(size)(self._function)

    def clear(self) -> None:
        self._cached.cache_clear()


_CACHES: list[PartCache[Any, Any]] = []


def cached_part(alone: int, more: int) -> Callable[[Callable[P, R]], PartCache[P, R]]:
    return lambda function: PartCache(function, alone, more)


def size_parts_for(fridays: int) -> None:
    for cache in _CACHES:
        cache.size_for(fridays)


def forget_builds() -> None:
    """Makes the next build start from nothing, so that it can be timed."""
    for cache in _CACHES:
        cache.clear()
