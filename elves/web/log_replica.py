"""The client of the world's `LogFeed`: it keeps a copy of the log, and sends commands."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from math import inf

import structlog

from broker.address import BrokerAddress
from broker.connection import Connection
from broker.packet import Packet, cause_of, level, topic_filter
from elves.runtime.agent_pool import AgentPool
from elves.runtime.host import first_of
from elves.runtime.launcher import Launcher, Missing
from elves.runtime.log_feed import (
    LEASE,
    LOG_FEED,
    PAGE,
    Command,
    CommandResult,
    LogFeed,
    LogLines,
    LogRequest,
    RunRefused,
    Status,
    packet_of,
    unpacked,
)
from elves.web.read_model import ReadModel
from team.agent import Message

ASK_EVERY = 3
"""Seconds between requests for the log. Each renews the lease, and makes up for a last packet that was lost."""
TRIES = 10
"""How many times a command is sent, half a second apart, before it times out."""

log = structlog.get_logger()


class LogReplica:
    def __init__(self) -> None:
        self.read_model = ReadModel("")
        self.status: Status | None = None
        self.source = ""
        self.refusal: RunRefused | None = None
        self.launcher = Launcher.from_environment()
        self.changed = asyncio.Event()
        """This event is set, and replaced, whenever there is something new to show."""
        self.connection: Connection | None = None
        self.send: Callable[[Packet], None] = lambda _: None
        self._replies: dict[str, asyncio.Future[CommandResult]] = {}
        self._heard_at = self._asked_at = -inf

    @property
    def in_touch(self) -> bool:
        return time.monotonic() < self._heard_at + LEASE

    @property
    def finished(self) -> bool:
        """Whether the run is over and the whole of its log has arrived."""
        return self.status is not None and self.status.finished

    @property
    def missing(self) -> Missing | None:
        """What keeps the run from going on, or the page from hearing of it."""
        if not self.status or self.finished or self.refusal:
            return None
        if self.connection and not self.connection.connected:
            return self.launcher.broker()
        return self.status.missing if self.in_touch else self.launcher.world()

    def notify(self) -> None:
        self.changed.set()
        self.changed = asyncio.Event()

    async def command(self, command: Command) -> str:
        """Returns why the command was refused, or "" if it was carried out. Raises TimeoutError."""
        if self.finished:
            return "The run is over, so nothing more can be done in it."
        reply = self._replies.setdefault(command.id, asyncio.get_running_loop().create_future())
        try:
            for _attempt in range(TRIES):
                self.send(packet_of(PAGE, LOG_FEED, command))
                done, _ = await asyncio.wait([reply], timeout=0.5)
                if done:
                    return reply.result().refusal
        finally:
            self._replies.pop(command.id, None)
        raise TimeoutError

    async def over_mqtt(self, broker: BrokerAddress, group: str, patience: float = 30) -> None:
        """Follows the log through a broker, until cancelled."""
        connection = self.connection = Connection(
            broker, [topic_filter(level(group), LOG_FEED, PAGE)], patience=patience
        )
        self.send = lambda packet: connection.publish(*packet.encode(group))
        await first_of(connection.run(self), self.keep_asking())

    async def in_process(self, pool: AgentPool, log_feed: LogFeed) -> None:
        """Follows the log with no broker. This also runs the world, until it has finished."""
        notified = asyncio.Event()

        def send(packet: Packet) -> None:
            log_feed.take(time.time(), packet)
            notified.set()

        async def run() -> None:
            while not self.finished:
                notified.clear()
                pool.advance(time.time())
                for packet in log_feed.depart(time.time()):
                    self.take(packet)
                pause = min(pool.due, log_feed.due, time.time() + 1) - time.time()
                if pause <= 0:
                    await asyncio.sleep(0)
                    continue
                with suppress(TimeoutError):
                    await asyncio.wait_for(notified.wait(), pause)
            pool.record(time.time())

        self.send = send
        await first_of(run(), self.keep_asking())

    def connected(self) -> None:
        self._ask()

    def received(self, topic: str, payload: bytes) -> None:
        try:
            self.take(Packet.decode(topic, payload))
        except ValueError as error:
            log.warning("page_message_skipped", cause=cause_of(error))

    def take(self, packet: Packet) -> None:
        match Message.read(packet.kind, packet.payload.body):
            case CommandResult(id=id) as reply if id in self._replies and not self._replies[id].done():
                self._replies[id].set_result(reply)
            case LogLines() as update:
                self._append(update)
            case RunRefused() as refusal if refusal != self.refusal:
                self.refusal = refusal
                self.notify()

    def _append(self, update: LogLines) -> None:
        self._heard_at = time.monotonic()
        self.refusal = None
        was_finished = self.finished
        if update.copy_id != self.read_model.id and update.first == 0:
            self.source = unpacked(update.source)
            self.read_model = ReadModel(update.copy_id)
            was_finished = False
        if update.copy_id != self.read_model.id or update.first > self.read_model.count:
            if time.monotonic() > self._asked_at + 0.2:
                self._ask()
            return
        for text in update.lines[self.read_model.count - update.first :]:
            self.read_model.add(text)
        is_whole = self.read_model.count == update.total
        self.status = update.status.model_copy(update={"finished": update.status.finished and is_whole})
        if self.status.finished and not was_finished:
            self._ask()  # The world waits to hear that the whole log has arrived.
        self.notify()

    def _ask(self) -> None:
        self._asked_at = time.monotonic()
        request = LogRequest(copy_id=self.read_model.id, has=self.read_model.count, finished=self.finished)
        self.send(packet_of(PAGE, LOG_FEED, request))

    async def keep_asking(self) -> None:
        while True:
            self._ask()
            await asyncio.sleep(ASK_EVERY if self.in_touch and not self.finished else 0.5)
            if self.missing or not self.in_touch:
                self.notify()
