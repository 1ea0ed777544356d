"""Holds callers' replies back until their requests end.

However many wait, one task reads the store for all of them. It has to read, since an answer may come through another
process, such as `friday answer`.
"""

import asyncio
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

from elves.approvals.storage.store import Store
from elves.errors import BadInputError, RunError
from elves.workers import on_its_own_thread

POLL_SECONDS = 0.1
MOST_FOR_ONE_TOKEN = 100
MOST_IN_ALL = 400
"""Each waiting call holds a connection. This leaves most of a usual 1,024 for people's answers."""


class LongPolls:
    def __init__(self, store: Store) -> None:
        self.store = store
        self._keys: dict[asyncio.Event, str] = {}
        self._counts = Counter[str | None]()

    def has_room_for(self, caller: str | None) -> bool:
        return len(self._keys) < MOST_IN_ALL and self._counts[caller] < MOST_FOR_ONE_TOKEN

    @contextmanager
    def watching(self, key: str, caller: str | None) -> Iterator[asyncio.Event]:
        """Yields an event that is set once the request with this stored key is no longer open."""
        ended = asyncio.Event()
        self._keys[ended] = key
        self._counts[caller] += 1
        try:
            yield ended
        finally:
            del self._keys[ended]
            self._counts[caller] -= 1

    async def run(self) -> None:
        """Runs until cancelled. While the store cannot be read, each call waits out its time."""
        while True:
            await asyncio.sleep(POLL_SECONDS)
            if watched := dict(self._keys):
                with suppress(BadInputError, RunError):
                    still_open = await on_its_own_thread(partial(self.store.open_among, set(watched.values())))
                    for ended, key in watched.items():
                        if key not in still_open:
                            ended.set()
