"""One connection to an MQTT broker, reopened whenever it breaks: to the next node, if the broker is a cluster.

The connection uses QoS 0 and drops what it cannot send. `ReliableDelivery` repeats each message until its recipient
acknowledges it, which the broker's own acknowledgements could not replace.
"""

import asyncio
import random
import secrets
import socket
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from itertools import cycle
from math import inf
from typing import Protocol

import aiomqtt
import structlog
from aiomqtt.exceptions import MqttConnectError

from broker.address import BrokerAddress, BrokerError

KEEPALIVE = 10
FIRST_PAUSE = 0.1
LONGEST_PAUSE = 5.0

Publication = tuple[str, bytes]

log = structlog.get_logger()


class Listener(Protocol):
    def connected(self) -> None: ...

    def received(self, topic: str, payload: bytes) -> None: ...


class Connection:
    def __init__(
        self,
        broker: BrokerAddress,
        subscriptions: Sequence[str],
        presence: Callable[[bool, str], Publication] | None = None,
        patience: float = 10,
        only_fresh: Collection[str] = (),
        if_allowed: Sequence[str] = (),
    ) -> None:
        """`presence(online, connection_id)` builds the message that says whether this client is online.

        `patience` is how many seconds to keep trying for the first connection. Retained messages are ignored on the
        topics in `only_fresh`. The topics in `if_allowed` are subscribed to as well, but the broker may refuse them.
        """
        self.only_fresh = only_fresh
        self.if_allowed = if_allowed
        self.broker = broker
        self.subscriptions = subscriptions
        self.presence = presence
        self.patience = patience
        self._connection_id = ""
        self._outbox: asyncio.Queue[Publication] | None = None

    @property
    def connected(self) -> bool:
        return self._outbox is not None

    def announce(self) -> None:
        """Publish that this client is online, if it is connected."""
        if self.presence:
            self.publish(*self.presence(True, self._connection_id))

    def publish(self, topic: str, payload: bytes) -> None:
        if self._outbox is not None:
            self._outbox.put_nowait((topic, payload))

    async def run(self, listener: Listener) -> None:
        """Run until cancelled. Raises BrokerError if the first connection fails; later ones are retried for ever."""
        loop = asyncio.get_running_loop()
        give_up_at: float | None = loop.time() + self.patience
        pause = FIRST_PAUSE
        nodes = self.broker.nodes
        failures = 0
        for node in cycle(nodes):
            try:
                await self._run_session(node, listener)
            except aiomqtt.MqttError as error:
                failures += 1
                if self._outbox is not None:
                    log.warning("lost the broker; reconnecting", broker=str(node))
                    self._outbox = None
                    give_up_at = None
                    pause = FIRST_PAUSE
                    failures = 0
                elif give_up_at is not None:
                    self._give_up_if_hopeless(error, failures >= len(nodes) and loop.time() + pause > give_up_at)
            if failures % len(nodes) == 0:  # The pause grows only once every node has been tried.
                await asyncio.sleep(pause * random.uniform(0.5, 1))
                pause = min(2 * pause, LONGEST_PAUSE)

    def _give_up_if_hopeless(self, error: aiomqtt.MqttError, out_of_time: bool) -> None:
        if isinstance(error, MqttConnectError) and out_of_time:
            raise BrokerError(f"the broker at {self.broker} refused the login: {error}") from None
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            hint = "name its authority with --ca-file"
            raise BrokerError(f"the broker at {self.broker} is not trusted ({error}); {hint}") from None
        if out_of_time:
            raise BrokerError(f"cannot reach the broker at {self.broker}: {error}") from None

    async def _run_session(self, node: BrokerAddress, listener: Listener) -> None:
        connection_id = self._connection_id = secrets.token_hex(8)
        last_will = self.presence(False, connection_id) if self.presence else None
        async with aiomqtt.Client(  # A new client each time: a reused one would not wait to be connected.
            node.host,
            node.port,
            username=self.broker.username,
            password=self.broker.password,
            identifier=f"friday{connection_id}",
            tls_context=self.broker.tls_context(),
            will=aiomqtt.Will(*last_will) if last_will else None,
            keepalive=KEEPALIVE,
            timeout=5,
            queue_type=_direct_queue(listener, self.only_fresh),
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        ) as client:
            granted = await client.subscribe([(topic, 0) for topic in self.subscriptions])
            if any(getattr(code, "is_failure", False) for code in granted):
                raise BrokerError(f"the broker at {self.broker} does not let us read {self.subscriptions[0]}")
            for topic in self.if_allowed:
                await client.subscribe(topic)
            outbox = self._outbox = asyncio.Queue()
            self.announce()
            listener.connected()
            tasks = [
                asyncio.create_task(_until_disconnected(client)),
                asyncio.create_task(_write(client, outbox)),
            ]
            try:
                await asyncio.gather(*tasks)
            except asyncio.CancelledError:
                if last_will:  # A clean disconnection sends no last will.
                    with suppress(aiomqtt.MqttError):
                        await client.publish(*last_will, timeout=0.5)
                raise
            finally:
                for task in tasks:
                    task.cancel()
                client.timeout = 0.5  # A dead network would otherwise hold up the disconnection.


def _direct_queue(listener: Listener, only_fresh: Collection[str]) -> type[asyncio.Queue[aiomqtt.Message]]:
    """A queue class that passes messages straight to the listener. `client.messages` would cost a task for each."""

    class DirectQueue(asyncio.Queue[aiomqtt.Message]):
        def put_nowait(self, message: aiomqtt.Message) -> None:
            if not (message.retain and message.topic.value in only_fresh):
                listener.received(message.topic.value, message.payload)

    return DirectQueue


async def _until_disconnected(client: aiomqtt.Client) -> None:
    await anext(client.messages)


async def _write(client: aiomqtt.Client, outbox: asyncio.Queue[Publication]) -> None:
    while True:  # A time-out would cost a task too, and the keep-alive notices a dead network.
        await client.publish(*await outbox.get(), timeout=inf)
