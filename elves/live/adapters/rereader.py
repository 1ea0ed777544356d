"""Reads the organizer's calendar again before the team's news of a meeting is announced.

Suppose that Ana has just moved the 10:00 meeting to 11:00, and Ben taps "10 min late" before the next refresh. Without
this, everyone would hear that it is delayed to 10:10. The ledger bounds the wait, in case the server is slow.
"""

import asyncio
import time
from collections.abc import Callable

from elves.live.adapters.sources import Calendars
from elves.live.agents.reconciler import Reread
from elves.live.host import LiveHost
from elves.live.wording.accounts import Listing
from team.agent import CALENDAR

POLL = 0.25


class Rereader:
    def __init__(self, host: LiveHost, calendars: Calendars, book: Callable[[], None]) -> None:
        """`book` passes what the calendars now hold on to the calendar agent."""
        self.host = host
        self.calendars = calendars
        self.book = book

    async def run(self) -> None:
        """Runs until cancelled. Each meeting has a task of its own, so that a slow server holds up no other."""
        running: dict[str, asyncio.Task[None]] = {}
        async with asyncio.TaskGroup() as tasks:
            while True:
                running = {key: task for key, task in running.items() if not task.done()}
                for key, history in self.host.world.reconciler.state.ledger.histories.items():
                    if history.reread_by and key not in running:
                        running[key] = tasks.create_task(self._reread(key, history.account.listing))
                await asyncio.sleep(POLL)

    async def _reread(self, key: str, listing: Listing) -> None:
        """If Friday has no calendar of the organizer's, it reads the members'. A server's Retry-After is respected."""
        sources = self.calendars.sources
        organizers = [each for each in sources if each.who == listing.host]
        wanted = organizers or [each for each in sources if each.who in listing.members]
        allowed = (each for each in wanted if time.time() >= each.fetcher.not_before)
        await asyncio.gather(*map(self.calendars.refresh, allowed))
        self.book()
        self.host.tell(CALENDAR, Reread(history=key))
