"""The thin async layer between an `AgentPool` and a broker."""

import asyncio
import time
from collections import deque
from collections.abc import Coroutine
from math import inf
from typing import Any

import structlog
from structlog.contextvars import bound_contextvars

from broker.connection import Connection
from broker.packet import Packet, cause_of
from elves.errors import BadInputError
from elves.runtime.agent_pool import AgentPool

MOST_WAITING = 50_000
"""The most messages that may wait to be handled. Any more are dropped, and their senders retry them."""
MOST_WARNINGS = 20
"""The most warnings about skipped messages that a host writes in a minute."""
LONGEST_NAP = 10
"""The longest wait in seconds. The event loop's clock misses system sleep and clock changes, so hosts must poll."""

log = structlog.get_logger()


class Host:
    def __init__(self, owner: str, connection: Connection, group: str, pool: AgentPool) -> None:
        self.owner = owner
        """The person whose Friday this hosts, or `world`. It is the `agent` of this host's diagnostics."""
        self.connection = connection
        self.group = group
        self.pool = pool
        self.online = asyncio.Event()
        """Set once the first connection to the broker has succeeded."""
        self._waiting: deque[tuple[str, bytes]] = deque()
        self._notified = asyncio.Event()
        self._warned_at: deque[float] = deque(maxlen=MOST_WARNINGS)

    @property
    def follows_the_wall(self) -> bool:
        """Whether the host must notice a jump in the wall clock even while nothing is due."""
        return True

    async def run(self) -> None:
        """Runs until cancelled, or until `step` returns None."""
        with bound_contextvars(agent=self.owner):
            await first_of(self.connection.run(self), self._work())

    def notify(self) -> None:
        """Have `step` called soon."""
        self._notified.set()

    def connected(self) -> None:
        self.online.set()
        self.pool.delivery.repeat_now()
        self._notified.set()

    def received(self, topic: str, payload: bytes) -> None:
        if len(self._waiting) < MOST_WAITING:
            self._waiting.append((topic, payload))
            self._notified.set()

    def take(self, wall: float, packet: Packet) -> None:
        """Raises ValueError for a packet that is to be skipped."""
        if packet.payload.run == self.pool.run:
            self.pool.receive(wall, packet)

    def step(self, wall: float) -> float | None:
        """Send what is due. Returns when to be called again, or None to end."""
        for packet in self.pool.advance(wall):
            self.connection.publish(*packet.encode(self.group))
        return self.pool.due

    async def _work(self) -> None:
        loop = asyncio.get_running_loop()
        while True:
            self._notified.clear()
            wall = time.time()
            while self._waiting:
                topic, payload = self._waiting.popleft()
                self._take_or_skip(wall, topic, payload)
            due = self.step(wall)
            if due is None:
                return
            if due == inf and not self.follows_the_wall:
                await self._notified.wait()
                continue
            timer = loop.call_later(min(max(due - time.time(), 0), LONGEST_NAP), self._notified.set)
            await self._notified.wait()
            timer.cancel()

    def _take_or_skip(self, wall: float, topic: str, payload: bytes) -> None:
        packet = None
        try:
            packet = Packet.decode(topic, payload)
            self.take(wall, packet)
        except BadInputError:
            raise
        except ValueError as error:
            if len(self._warned_at) < MOST_WARNINGS or wall - self._warned_at[0] > 60:
                self._warned_at.append(wall)
                log.warning("message_skipped", topic=topic[:200], cause=cause_of(error), **_subject_of(packet))


def _subject_of(packet: Packet | None) -> dict[str, str]:
    """The `subject` field for a diagnostic, if the packet names the meeting, auction or lunch that it is about."""
    subject = packet.payload.body.get("subject") if packet else None
    return {"subject": subject[:200]} if isinstance(subject, str) else {}


async def first_of(*work: Coroutine[Any, Any, None]) -> None:
    """Run the coroutines concurrently until one returns or raises, and then cancel the rest."""
    tasks = [asyncio.create_task(each) for each in work]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        for task in done:
            task.result()
    finally:
        # Python 3.11's wait_for, which aiomqtt uses, can swallow a cancellation. So it is repeated.
        while pending := [task for task in tasks if not task.done()]:
            for task in pending:
                task.cancel()
            await asyncio.wait(pending, timeout=1)
        await asyncio.gather(*tasks, return_exceptions=True)
