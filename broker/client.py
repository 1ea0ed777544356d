"""aiomqtt's client, without its cost for each message.

aiomqtt spends several turns of the event loop on every publication, and a task on every arrival. At QoS 0 there is
nothing to await, so both go straight to the paho client underneath.

aiomqtt has no public way to reach that client, or to check the keep-alive less often than once a second. So this file
uses its private parts, and pyproject.toml pins the one release that they are tested with.
"""

import asyncio
import socket
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import aiomqtt
from paho.mqtt.client import MQTTMessage

Publication = tuple[str, bytes]

CHECKS_PER_KEEPALIVE = 10


class Client(aiomqtt.Client):
    _is_sending = False

    def listen(self, take: Callable[[MQTTMessage], None]) -> None:
        self._client.on_message = lambda _client, _data, message: take(message)
        self._client.on_publish = None

    def send(self, publications: Sequence[Publication]) -> None:
        """Write them now, as far as the socket takes them. The rest follow in order."""
        paho = self._client
        self._is_sending = True
        try:
            for topic, payload in publications:
                paho.publish(topic, payload)
            with _as_one_segment(paho.socket() if len(publications) > 1 else None):
                paho.loop_write()
        finally:
            self._is_sending = False
        if paho.want_write() and (connected := paho.socket()):
            self._on_socket_register_write(paho, None, connected)

    async def until_disconnected(self) -> None:
        """Raises MqttError when the connection is lost."""
        await anext(self.messages)

    def _on_socket_register_write(self, client: Any, userdata: Any, sock: Any) -> None:
        if not self._is_sending:
            super()._on_socket_register_write(client, userdata, sock)

    async def _misc_loop(self) -> None:
        while not self._client.loop_misc():  # noqa: ASYNC110 (paho keeps the time of the next ping to itself.)
            await asyncio.sleep(self._keepalive / CHECKS_PER_KEEPALIVE)


@contextmanager
def _as_one_segment(connected: Any) -> Iterator[None]:
    """Where the system allows it, the broker is woken once for a batch, and not for each message."""

    def cork(is_on: bool) -> None:
        if connected and hasattr(socket, "TCP_CORK"):
            with suppress(OSError):  # The connection may just have been lost.
                connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_CORK, is_on)

    cork(True)
    yield
    cork(False)
