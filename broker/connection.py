"""One connection to an MQTT broker, made again whenever it breaks.

It speaks at QoS 0 and drops what it cannot send: the courier above it repeats until it is acknowledged, which
the broker's own acknowledgements could not replace.
"""

import asyncio
import random
import secrets
import socket
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from math import inf
from typing import Protocol

import aiomqtt
import structlog
from aiomqtt.exceptions import MqttConnectError

from broker.address import BrokerAddress, BrokerError

KEEPALIVE = 10
FIRST_PAUSE, LONGEST_PAUSE = 0.1, 5.0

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
    ) -> None:
        """`presence` words being online or not on a given connection. `patience` is for the first attempt.

        On the topics in `only_fresh`, what the broker has retained is passed over.
        """
        self.only_fresh = only_fresh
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
        """Say that we are online, if we are."""
        if self.presence:
            self.publish(*self.presence(True, self._connection_id))

    def publish(self, topic: str, payload: bytes) -> None:
        if self._outbox is not None:
            self._outbox.put_nowait((topic, payload))

    async def run(self, listener: Listener) -> None:
        """Runs until cancelled. Raises BrokerError if the broker never lets us in; later it keeps trying."""
        loop = asyncio.get_running_loop()
        give_up: float | None = loop.time() + self.patience
        pause = FIRST_PAUSE
        while True:
            try:
                await self._converse(listener)
            except aiomqtt.MqttError as error:
                if self._outbox is not None:
                    log.warning("lost the broker; reconnecting", broker=str(self.broker))
                    self._outbox, give_up, pause = None, None, FIRST_PAUSE
                elif give_up is not None:
                    self._give_up_if_hopeless(error, out_of_time=loop.time() + pause > give_up)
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

    async def _converse(self, listener: Listener) -> None:
        connection_id = self._connection_id = secrets.token_hex(8)
        farewell = self.presence(False, connection_id) if self.presence else None
        async with aiomqtt.Client(  # A client that is used twice enters before it is connected.
            self.broker.host,
            self.broker.port,
            username=self.broker.username,
            password=self.broker.password,
            identifier=f"friday{connection_id}",
            tls_context=self.broker.tls_context(),
            will=aiomqtt.Will(*farewell) if farewell else None,
            keepalive=KEEPALIVE,
            timeout=5,
            queue_type=_handing_to(listener, self.only_fresh),
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        ) as client:
            granted = await client.subscribe([(topic, 0) for topic in self.subscriptions])
            if any(getattr(code, "is_failure", False) for code in granted):
                raise BrokerError(f"the broker at {self.broker} does not let us read {self.subscriptions[0]}")
            outbox = self._outbox = asyncio.Queue()
            self.announce()
            listener.connected()
            halves = [
                asyncio.create_task(_until_disconnected(client)),
                asyncio.create_task(_write(client, outbox)),
            ]
            try:
                await asyncio.gather(*halves)
            except asyncio.CancelledError:
                if farewell:  # A clean disconnection sends no last will.
                    with suppress(aiomqtt.MqttError):
                        await client.publish(*farewell, timeout=0.5)
                raise
            finally:
                for half in halves:
                    half.cancel()
                client.timeout = 0.5  # For the goodbye, which a dead network would hold up.


def _handing_to(listener: Listener, only_fresh: Collection[str]) -> type[asyncio.Queue[aiomqtt.Message]]:
    """A queue that holds nothing. Reading `client.messages` would cost a task for each message."""

    class Direct(asyncio.Queue[aiomqtt.Message]):
        def put_nowait(self, message: aiomqtt.Message) -> None:
            if not (message.retain and message.topic.value in only_fresh):
                listener.received(message.topic.value, message.payload)

    return Direct


async def _until_disconnected(client: aiomqtt.Client) -> None:
    await anext(client.messages)


async def _write(client: aiomqtt.Client, outbox: asyncio.Queue[Publication]) -> None:
    while True:  # A time-out would cost a task too, and the keep-alive notices a dead network.
        await client.publish(*await outbox.get(), timeout=inf)
