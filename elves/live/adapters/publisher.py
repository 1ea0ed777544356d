"""Publishes each delay or cancellation: to the organizer's calendar, and as a calendar update for the attendees."""

import asyncio
import time
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial

from elves.calendars.write_back import UNREACHABLE, Written, write
from elves.formats.calendars.merging import MergedEvent
from elves.group.load import Group
from elves.live.adapters.sources import Calendars
from elves.live.agents.moves import Move
from elves.live.agents.reconciler import Published
from elves.live.desired_bookings import occurrence_id
from elves.live.host import LiveHost
from elves.workers import in_a_thread
from team.agent import CALENDAR

POLL = 0.5
PAUSES = 2, 10, 30
"""Seconds before each retry when a calendar server cannot be reached. After the last, the delay is out of date."""


class Publisher:
    """Has no state of its own. A move is pending until the reconciler's journalled state marks it as published."""

    def __init__(
        self, group: Group, host: LiveHost, events: Callable[[], list[MergedEvent]], calendars: Calendars
    ) -> None:
        self.group = group
        self.host = host
        self.events = events
        self.calendars = calendars

    async def run(self) -> None:
        """Runs until cancelled. Each meeting has a task of its own, so that a slow server holds up no other."""
        running: dict[str, asyncio.Task[None]] = {}
        async with asyncio.TaskGroup() as tasks:
            while True:
                running = {key: task for key, task in running.items() if not task.done()}
                for key, move in self.host.world.reconciler.state.moves.items():
                    if move.is_pending and key not in running:
                        running[key] = tasks.create_task(self._publish(key, move))
                await asyncio.sleep(POLL)

    async def _publish(self, occurrence: str, move: Move) -> None:
        start = move.start
        is_off = move.is_off
        merged = next((each for each in self.events() if occurrence_id(each) == occurrence), None)
        written = Written()
        if merged and merged.end + (start - move.booked) > datetime.now(UTC):
            self._record()  # After a crash, Friday must know what it may have published.
            written = await self._written(merged, move)
        published = Published(
            occurrence=occurrence,
            start=start,
            is_off=is_off,
            calendar=written.update,
            is_scheduling=written.is_scheduling,
            failure=written.failure,
        )
        self.host.tell(CALENDAR, published)

    async def _written(self, merged: MergedEvent, move: Move) -> Written:
        host = merged.host
        entry = merged.entry
        if not entry or host not in self.group.people or self.host.world.devices[host].state.shadow:
            return Written()
        target = self.group.people[host].write_back
        start = move.start
        is_cancelled = move.is_off if move.is_off or move.published_off else None
        if not target:
            await asyncio.sleep(1)  # Only DTSTAMP, in whole seconds, orders these updates.
            return Written(update=move.update_without_writing(entry, start))
        own_writes = self.calendars.own_writes
        cancelled_in = own_writes.cancelled_in(entry)
        own_writes.expect(entry, start, is_cancelled)
        self._record()
        expected = [move.booked, *move.ours]
        attempt = partial(write, target.address, entry, start, expected, self.group.zone_of(host), is_cancelled)
        written = await in_a_thread(partial(attempt, cancelled_in), UNREACHABLE)
        for pause in PAUSES:
            if written.is_worth_retrying:
                await asyncio.sleep(pause)
                cancelled_in = cancelled_in | own_writes.cancelled_in(entry)  # The last try may have arrived.
                written = await in_a_thread(partial(attempt, cancelled_in), UNREACHABLE)
        own_writes.confirm(entry, written.entry, is_cancelled)
        self.calendars.merge()  # A refresh during the write may have taken the organizer's cancellation for Friday's.
        self.host.health.note("write_back", written.failure, host, target.address.text)
        return written

    def _record(self) -> None:
        self.host.pool.notify(CALENDAR)
        self.host.pool.record(time.time())
