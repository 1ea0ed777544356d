"""What a stock client can and cannot do with one Friday's password, on both brokers."""

import asyncio
import subprocess
from contextlib import ExitStack, contextmanager

import pytest

from broker.access import accounts, read_password
from broker.embedded import embedded_broker
from broker.mosquitto import find
from tests.processes import text, until

PRIVATE = [
    ("world", "elves/g/person/ana/to/friday/ana/location"),
    ("world", "elves/g/person/ana/to/friday/ana/word"),
    ("friday-ana", "elves/g/friday/ana/to/person/ana/question"),
    ("friday-ana", "elves/g/friday/ana/to/world/clock/report"),
    ("friday-ana", "elves/g/friday/ana/to/friday/chen/proposal"),
]
FORGED = [
    "elves/g/friday/ana/to/friday/chen/proposal",
    "elves/g/person/ana/to/friday/ana/word",
    "elves/g/person/ben/to/friday/ben/word",
    "elves/g/friday/ben/to/person/ana/question",
    "elves/g/world/clock/to/friday/ana/tick",
]
TO_BEN, FROM_BEN = "elves/g/friday/ana/to/friday/ben/meeting", "elves/g/friday/ben/to/friday/ana/proposal"
BENS_INBOX = "elves/+/+/+/to/friday/ben/+"


class Clients:
    def __init__(self, folder, port):
        self.folder = folder
        self.port = port

    def login(self, username, password=None):
        return ["-p", str(self.port), "-u", username, "-P", password or read_password(self.folder, username)]

    def publish(self, username, topic, password=None):
        command = [find("mosquitto_pub"), *self.login(username, password), "-t", topic, "-m", "x"]
        return subprocess.run(command, capture_output=True, timeout=30).returncode

    @contextmanager
    def subscribed(self, username, filters, marker):
        """Yields a function that gives all that was heard up to a marker, which is sure to be allowed."""
        output = self.folder / "heard"
        topics = [argument for each in filters for argument in ("-t", each)]

        def heard():
            seen = text(output).count(marker[1])
            until(lambda: self.publish(*marker) == 0 and text(output).count(marker[1]) > seen + 1)
            return set(text(output).split()) - {marker[1]}

        command = [find("mosquitto_sub"), *self.login(username), *topics, "-F", "%t"]
        with output.open("w") as file, subprocess.Popen(command, stdout=file) as client:
            try:
                heard()
                yield heard
            finally:
                client.kill()


@pytest.fixture(params=["nats", "mosquitto"])
def clients(request, tmp_path, has_mosquitto, monkeypatch):
    monkeypatch.setenv("FRIDAY_EMBEDDED_BROKER", request.param)
    group = accounts(tmp_path, ["ana", "ben", "chen"])
    with ExitStack() as stack:
        runner = stack.enter_context(asyncio.Runner())
        broker = embedded_broker(tmp_path, group)
        address, _ = runner.run(broker.__aenter__())
        stack.callback(lambda: runner.run(broker.__aexit__(None, None, None)))
        yield Clients(tmp_path, address.port)


@pytest.mark.parametrize(
    ("username", "expected"), [("friday-ben", set()), ("world", {topic for _, topic in PRIVATE})], ids=["ben", "world"]
)
def test_only_the_world_overhears_another_person(clients, username, expected):
    filters = [BENS_INBOX, "#", "elves/#", "elves/+/+/+/to/+/+/+", *(topic for _, topic in PRIVATE)]
    with clients.subscribed(username, filters, marker=("friday-ana", TO_BEN)) as heard:
        for sender, topic in PRIVATE:
            clients.publish(sender, topic)
        assert heard() == expected


def test_a_friday_speaks_only_as_itself_and_only_to_its_own_person(clients):
    with clients.subscribed("world", ["elves/#"], marker=("friday-ana", TO_BEN)) as heard:
        for topic in (*FORGED, FROM_BEN):
            clients.publish("friday-ben", topic)
        assert heard() == {FROM_BEN}


def test_nobody_gets_in_without_their_own_password(clients):
    assert clients.publish("friday-ben", FROM_BEN) == 0
    assert clients.publish("friday-ana", TO_BEN, password=read_password(clients.folder, "friday-ben")) != 0
    anonymous = [find("mosquitto_pub"), "-p", str(clients.port), "-t", TO_BEN, "-m", "x"]
    assert subprocess.run(anonymous, capture_output=True, timeout=30).returncode != 0


def test_passwords_are_made_once_and_kept_private(tmp_path):
    first = accounts(tmp_path, ["ana", "ben"])
    assert accounts(tmp_path, ["ana", "ben"]) == first
    assert len({account.password for account in first}) == len(first) == 4
    assert {path.stat().st_mode & 0o777 for path in tmp_path.glob("*/password")} == {0o600}
