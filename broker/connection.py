"""One connection to an MQTT broker, reopened whenever it breaks: to the next node, if the broker is a cluster.

The connection uses QoS 0 and drops what it cannot send. `ReliableDelivery` repeats each message until its recipient
acknowledges it, which the broker's own acknowledgements could not replace.
"""

import asyncio
import random
import secrets
import socket
from collections.abc import Callable, Collection, Sequence
from itertools import cycle
from typing import Protocol

import aiomqtt
import structlog
from aiomqtt.exceptions import MqttConnectError
from paho.mqtt.client import MQTTMessage

from broker.address import BrokerAddress, BrokerError
from broker.client import Client, Publication

KEEPALIVE = 10
FIRST_PAUSE = 0.1
LONGEST_PAUSE = 5.0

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
        timeout_scale: int = 1,
    ) -> None:
        """`presence(online, connection_id)` builds the message that says whether this client is online.

        `patience` is how many seconds to keep trying for the first connection. Retained messages are ignored on the
        topics in `only_fresh`. The topics in `if_allowed` are subscribed to as well, but the broker may refuse them.
        `timeout_scale` stretches the patience and the keep-alive, for a process that has thousands of connections.
        """
        self.only_fresh = only_fresh
        self.if_allowed = if_allowed
        self.broker = broker
        self.subscriptions = subscriptions
        self.presence = presence
        self.patience = patience * timeout_scale
        self.timeout_scale = timeout_scale
        self._connection_id = ""
        self._client: Client | None = None
        self._outbox: list[Publication] = []

    @property
    def connected(self) -> bool:
        return self._client is not None

    def announce(self) -> None:
        """Publish that this client is online, if it is connected."""
        if self.presence:
            self.publish(*self.presence(True, self._connection_id))

    def publish(self, topic: str, payload: bytes) -> None:
        """Queue a message, or drop it if not connected. The queue is written once per turn of the event loop."""
        if self._client:
            if not self._outbox:
                asyncio.get_running_loop().call_soon(self._flush)
            self._outbox.append((topic, payload))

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
                if self._client:
                    log.warning("broker_lost", broker=str(node))
                    self._client = None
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

        def take(message: MQTTMessage) -> None:
            topic = message.topic
            if not (message.retain and topic in self.only_fresh):
                listener.received(topic, bytes(message.payload))

        async with Client(  # A new client each time: a reused one would not wait to be connected.
            node.host,
            node.port,
            username=self.broker.username,
            password=self.broker.password,
            identifier=f"friday{connection_id}",
            tls_context=self.broker.tls_context(),
            will=aiomqtt.Will(*last_will) if last_will else None,
            keepalive=KEEPALIVE * self.timeout_scale,
            timeout=5 * self.timeout_scale,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        ) as client:
            client.listen(take)
            granted = await client.subscribe([(topic, 0) for topic in self.subscriptions])
            if any(getattr(code, "is_failure", False) for code in granted):
                raise BrokerError(f"the broker at {self.broker} does not let us read {self.subscriptions[0]}")
            for topic in self.if_allowed:
                await client.subscribe(topic)
            self._client = client
            self.announce()
            listener.connected()
            try:
                await client.until_disconnected()
            except asyncio.CancelledError:
                if last_will:  # A clean disconnection sends no last will.
                    self.publish(*last_will)
                self._flush()
                raise
            finally:
                client.timeout = 0.5  # A dead network would otherwise hold up the disconnection.

    def _flush(self) -> None:
        publications = self._outbox
        self._outbox = []
        if self._client and publications:
            self._client.send(publications)
