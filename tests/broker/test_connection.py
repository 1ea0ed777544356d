import asyncio
import os
import signal
from contextlib import asynccontextmanager

from broker.connection import Connection
from broker.mosquitto import local_mosquitto
from elves.runtime.host import first_of


class QueueListener(asyncio.Queue):
    def connected(self):
        self.put_nowait("connected")

    def received(self, topic, payload):
        self.put_nowait(payload)

    async def next(self):
        return await asyncio.wait_for(self.get(), 60)


@asynccontextmanager
async def listening(connection):
    listener = QueueListener()
    task = asyncio.create_task(first_of(connection.run(listener)))
    try:
        assert await listener.next() == "connected"
        yield listener
    finally:
        task.cancel()
        await asyncio.gather(task, return_exceptions=True)


async def test_a_connection_comes_back_with_its_subscriptions_when_the_broker_does(tmp_path, has_mosquitto):
    with local_mosquitto(tmp_path) as (address, server):
        connection = Connection(address, ["news"])
        async with listening(connection) as listener:
            os.kill(server._process.pid, signal.SIGKILL)
            server._process.wait()
            server.start()
            assert await listener.next() == "connected"
            connection.publish("news", b"still here")
            assert await listener.next() == b"still here"


async def test_a_connection_announces_going_online_and_offline(mosquitto):
    async with listening(Connection(mosquitto, ["presence"])) as watcher:
        async with listening(Connection(mosquitto, ["other"], lambda online, _: ("presence", b"%d" % online))):
            assert await watcher.next() == b"1"
        assert await watcher.next() == b"0"
