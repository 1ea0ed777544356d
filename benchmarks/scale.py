"""A campus over Mosquitto, at three sizes, and beside the MQTT client alone."""

import asyncio
import multiprocessing
import socket
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import aiomqtt

from benchmarks.campus import campus
from benchmarks.measure import Figure, run
from broker.address import BrokerAddress
from broker.mosquitto import local_mosquitto
from elves.runtime.daemon import allow_many_files

BARE_MESSAGES = 30_000
BARE_PAYLOAD = b"x" * 300


def scale() -> Iterator[Figure]:
    allow_many_files()  # Mosquitto inherits the limit.
    seconds = {}
    megabytes = {}
    messages = {}
    with (
        tempfile.TemporaryDirectory() as scratch,
        local_mosquitto(Path(scratch), more="sys_interval 1\nmax_queued_messages 0") as (broker, _),
    ):
        for people in (100, 1000, 10_000):
            path = Path(scratch, "campus.yaml")
            path.write_text(campus(people))
            before = asyncio.run(_delivered(broker))
            usage = run(["run", str(path), "--broker", str(broker)], watch_memory=True)
            messages[people] = asyncio.run(_delivered(broker)) - before
            seconds[people] = usage.seconds
            megabytes[people] = sum(usage.megabytes.values())
            yield Figure(f"a day of {people:,} people, in {messages[people]:,} messages", usage.seconds, "s")
            yield Figure("  and the memory of all its processes but the broker", megabytes[people], "MB")
            if people == 1000:
                bare = median(asyncio.run(_bare_rate(broker)) for _ in range(3))
    for small, large, target in ((100, 1000, 1.5), (1000, 10_000, 1.2)):
        for name, used in (("time", seconds), ("memory", megabytes)):
            ratio = used[large] / used[small] / 10
            yield Figure(f"{name} for each person, {large:,} against {small:,}", ratio, "×", at_most=target)
    yield Figure("messages delivered by bare aiomqtt", bare, "/s")
    rate = messages[1000] / seconds[1000]
    yield Figure("messages delivered on the campus, start to exit", rate, "/s")
    yield Figure("the campus against bare aiomqtt", rate / bare, "×", at_least=0.5)


def _client(broker: BrokerAddress) -> aiomqtt.Client:
    return aiomqtt.Client(broker.host, broker.port, socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)])


async def _delivered(broker: BrokerAddress) -> int:
    """The messages delivered so far, by the broker's own count, which it renews every second."""
    await asyncio.sleep(2.5)
    async with _client(broker) as client:
        await client.subscribe("$SYS/broker/publish/messages/sent")
        return int((await anext(client.messages)).payload)


async def _bare_rate(broker: BrokerAddress) -> float:
    """One process publishes as fast as it can, at Friday's QoS, and this one only counts."""
    async with _client(broker) as client:
        await client.subscribe("bare")
        publisher = multiprocessing.get_context("spawn").Process(target=_publish, args=(broker,))
        publisher.start()
        await anext(client.messages)
        began = time.perf_counter()
        for _ in range(BARE_MESSAGES - 1):
            await anext(client.messages)
        rate = BARE_MESSAGES / (time.perf_counter() - began)
        publisher.join()
    return rate


def _publish(broker: BrokerAddress) -> None:
    async def publish() -> None:
        async with _client(broker) as client:
            for _ in range(BARE_MESSAGES):
                await client.publish("bare", BARE_PAYLOAD)

    asyncio.run(publish())
