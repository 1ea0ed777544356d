"""The server's side of the world's window: a copy of the log that is kept whole, and a way to send commands."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from math import inf

import structlog

from broker.address import BrokerAddress
from broker.link import Link
from broker.packet import Packet, cause_of, level, topic_filter
from elves.runtime.host import first_of
from elves.runtime.window import LEASE, PAGE, WINDOW, Command, News, Reply, Status, Want, Window, packet_of, unpacked
from elves.runtime.world import World
from elves.web.ledger import Ledger
from team.agent import Message

ASK_EVERY = 3
"""Seconds. Asking renews the lease, and makes up for a last packet that was lost."""
TRIES = 10
"""Of a command, half a second apart."""

log = structlog.get_logger()


class Mirror:
    def __init__(self) -> None:
        self.ledger = Ledger("")
        self.status: Status | None = None
        self.source = ""
        self.changed = asyncio.Event()
        """Set, and replaced, whenever there is something new to show."""
        self.link: Link | None = None
        self.send: Callable[[Packet], None] = lambda _: None
        self._replies: dict[str, asyncio.Future[Reply]] = {}
        self._heard_at = self._asked_at = -inf

    @property
    def in_touch(self) -> bool:
        return time.monotonic() < self._heard_at + LEASE

    def stir(self) -> None:
        changed, self.changed = self.changed, asyncio.Event()
        changed.set()

    async def command(self, command: Command) -> str:
        """Returns the reason why it was not done, or nothing if it was. Raises TimeoutError."""
        if self.status and self.status.finished:
            return "The run is over, so nothing more can be done in it."
        reply = self._replies.setdefault(command.id, asyncio.get_running_loop().create_future())
        try:
            for _ in range(TRIES):
                self.send(packet_of(PAGE, WINDOW, command))
                if (await asyncio.wait([reply], timeout=0.5))[0]:
                    return reply.result().refusal
        finally:
            self._replies.pop(command.id, None)
        raise TimeoutError

    async def over_mqtt(self, broker: BrokerAddress, group: str, patience: float = 30) -> None:
        """Runs until cancelled."""
        link = self.link = Link(broker, [topic_filter(level(group), WINDOW, PAGE)], patience=patience)
        self.send = lambda packet: link.publish(*packet.encode(group))
        await first_of(link.run(self), self.keep_asking())

    async def in_process(self, world: World, window: Window) -> None:
        """With no broker, this runs the world too, until it has finished."""
        stirred = asyncio.Event()

        def send(packet: Packet) -> None:
            window.take(time.time(), packet)
            stirred.set()

        async def run() -> None:
            while not (self.status and self.status.finished):
                stirred.clear()
                world.station.advance(time.time())
                for packet in window.depart(time.time()):
                    self.take(packet)
                if (pause := min(world.station.due, window.due, time.time() + 1) - time.time()) <= 0:
                    await asyncio.sleep(0)
                    continue
                with suppress(TimeoutError):
                    await asyncio.wait_for(stirred.wait(), pause)
            world.station.record(time.time())

        self.send = send
        await first_of(run(), self.keep_asking())

    def connected(self) -> None:
        self._ask()

    def received(self, topic: str, payload: bytes) -> None:
        try:
            self.take(Packet.decode(topic, payload))
        except ValueError as error:
            log.warning("the page's server skipped a message", cause=cause_of(error))

    def take(self, packet: Packet) -> None:
        match Message.read(packet.kind, packet.payload.body):
            case Reply(id=id) as reply if id in self._replies and not self._replies[id].done():
                self._replies[id].set_result(reply)
            case News() as news:
                self._follow(news)

    def _follow(self, news: News) -> None:
        self._heard_at, was_finished = time.monotonic(), self.status and self.status.finished
        if news.copy_id != self.ledger.id and news.first == 0:
            self.ledger, self.source, was_finished = Ledger(news.copy_id), unpacked(news.source), False
        if news.copy_id != self.ledger.id or news.first > len(self.ledger.lines):
            if time.monotonic() > self._asked_at + 0.2:
                self._ask()
            return
        for text in news.lines[len(self.ledger.lines) - news.first :]:
            self.ledger.add(text)
        is_whole = len(self.ledger.lines) == news.total
        self.status = news.status.model_copy(update={"finished": news.status.finished and is_whole})
        if self.status.finished and not was_finished:
            self._ask()  # The world waits to hear that.
        self.stir()

    def _ask(self) -> None:
        self._asked_at, finished = time.monotonic(), bool(self.status and self.status.finished)
        want = Want(copy_id=self.ledger.id, has=len(self.ledger.lines), finished=finished)
        self.send(packet_of(PAGE, WINDOW, want))

    async def keep_asking(self) -> None:
        while True:
            self._ask()
            await asyncio.sleep(ASK_EVERY if self.in_touch and not (self.status and self.status.finished) else 0.5)
            if not self.in_touch:
                self.stir()
