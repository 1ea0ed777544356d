"""What really crosses a broker, and a client that knows only the documents."""

import json
import re
import sys
from contextlib import contextmanager
from threading import Event

import paho.mqtt.client as mqtt
import pytest
from jsonschema import Draft7Validator

from tests.processes import ROOT, friday, running, succeeds, text, until
from tests.stories import Story

pytestmark = pytest.mark.process

CLIENT = ROOT / "examples/client/client.py"
TEAM = ROOT / "examples/client/team.yaml"

CARELESS = """
import runpy
example = runpy.run_path({client!r})
Member = example["Member"]
delay = Member.delay

def carelessly(self, now, meeting):
    self.outbox += [("friday/ana", "proposal", {{"action": "dither"}}), ("person/ben", "gossip", {{}})]
    delay(self, now, meeting)
    [line] = self.lines
    self.lines += [None, {{}}, line | {{"time": "soon"}}, line | {{"minutes": "ten"}}, line | {{"agent": "eve"}}]

Member.delay = carelessly
example["main"]()
"""


@contextmanager
def overhearing(broker):
    heard = []
    subscribed = Event()
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    client.on_message = lambda _client, _data, message: heard.append((message.topic, json.loads(message.payload)))
    client.on_subscribe = lambda *_: subscribed.set()
    client.connect(broker.host, broker.port)
    client.subscribe("elves/#")
    client.loop_start()
    assert subscribed.wait(60)
    try:
        yield heard
        until(lambda: any(topic.endswith("/stop") for topic, _ in heard))
    finally:
        client.disconnect()
        client.loop_stop()


def faults_in(heard, asyncapi):
    channels = {}
    for channel in asyncapi["channels"].values():
        [message] = channel["messages"].values()
        validator = Draft7Validator({"$ref": f"{message['$ref']}/payload", "components": asyncapi["components"]})
        channels[re.compile(re.sub(r"\{\w+\}", "[^/]+", channel["address"]))] = validator
    faults = []
    for topic, payload in heard:
        [validator] = [each for address, each in channels.items() if address.fullmatch(topic)]
        faults += [f"{topic}: {error.json_path}: {error.message[:200]}" for error in validator.iter_errors(payload)]
    return faults


def run_with(client, broker, folder):
    """Ana's Friday is ours, and Ben's is the client."""
    output = folder / "output"
    with (
        running("proxy", "--everyone-in", TEAM, "--except", "ben", "--broker", broker, output=output),
        running("--user", "ben", "--port", broker.port, program=(sys.executable, client), output=output) as process,
    ):
        done = friday("run", TEAM, "--broker", broker, "--processes", 0, "--log", folder / "log.jsonl")
        assert done.returncode == 0, done.stderr
        assert process.wait(60) == 0, text(output)
    return done, Story([json.loads(line) for line in text(folder / "log.jsonl").splitlines()])


def test_every_message_of_a_run_is_as_the_document_says(mosquitto, asyncapi):
    with overhearing(mosquitto) as heard:
        succeeds("run", "unwilling-presenter", "--broker", mosquitto, "--processes", 1, "--quiet")
    assert {"proposal", "update", "question", "report", "presence"} <= {topic.split("/")[-1] for topic, _ in heard}
    assert faults_in(heard, asyncapi) == []
    topic, payload = next(each for each in heard if each[0].endswith("/proposal"))
    assert faults_in([(topic, payload | {"body": payload["body"] | {"action": "dither"}})], asyncapi)


def test_the_example_client_delays_a_meeting(mosquitto, asyncapi, line_faults, tmp_path):
    assert not re.search(r"(?m)^\s*(from|import) (broker|elves|friday|team)\b", CLIENT.read_text())
    with overhearing(mosquitto) as heard:
        done, story = run_with(CLIENT, mosquitto, tmp_path)

    outcome = story.outcome("review")
    assert (outcome["began"], outcome["attended"]) == ("2026-03-05T10:08:00+01:00", ["ana", "ben"])
    assert (story.start("review"), outcome["delayed_by"]) == ("10:10", [{"person": "ben", "by": "agent"}])
    assert story.where("established")[0]["without"] == []
    assert story.did("ben", "review") == ["09:55 delay 10"]
    assert re.search(r"09:55 +ben .*delays 10 min\s+to 10:10", done.stdout)
    assert "clocks have changed" not in done.stdout
    assert faults_in(heard, asyncapi) == []
    assert [fault for line in story.lines for fault in line_faults(line)] == []


def test_a_run_outlasts_a_clients_malformed_lines_and_messages(mosquitto, tmp_path):
    careless = tmp_path / "careless.py"
    careless.write_text(CARELESS.format(client=str(CLIENT)))

    done, story = run_with(careless, mosquitto, tmp_path)

    assert (story.did("ben", "review"), story.start("review")) == (["09:55 delay 10"], "10:10")
    assert done.stderr.count("left a line from friday/ben out of the log") == 5
    assert [line["why"] for line in story.where("ignored")] == [
        "friday/ana takes no malformed from friday/ben",
        "person/ben takes no malformed from friday/ben",
    ]
