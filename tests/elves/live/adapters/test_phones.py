"""The broker that Friday runs for the phones, with stock clients."""

import json
import os
import re
import subprocess
import time
from datetime import UTC, datetime

import psutil
import pytest
import trustme

from elves.group.load import load_group
from elves.live.adapters.sensors import HOME_ASSISTANT_STATUS, Sensors
from elves.runtime.health import Health
from tests.elves.live.served import SECRET
from tests.processes import children, free_port, succeeds, text, until
from tests.stories import write

PHONES = {
    who: {"owntracks": f"owntracks/{who}/phone", "home_assistant": f"homeassistant/person/{who}"}
    for who in ("ana", "ben")
}


class Phones:
    def __init__(self, group, **more):
        self.group = group
        self.port = free_port()
        self.top = {"locations": {"listen": self.port, "regions": {"work": "office"}, "settle_seconds": 0} | more}

    def wait_for_friday(self):
        until(lambda: "listening for locations" in text(self.group.output))
        env = os.environ | {"CALENDAR": "-"}
        self.logins = succeeds("serve", self.group.folder / "group.yaml", "--links", env=env).stdout

    def publish(self, who, topic, message, *options, password=None):
        password = password or re.search(rf"user {who}, password (\w+)", self.logins)[1]
        login = "-h", "127.0.0.1", "-p", str(self.port), "-u", who, "-P", password
        command = ["mosquitto_pub", *login, *options, "-t", topic, "-m", message]
        return subprocess.run(command, capture_output=True, timeout=60).returncode

    def is_refused(self, words):
        return until(lambda: re.search(f"the phones' broker refused .*{words}", text(self.group.output)))


def fix(*regions):
    return json.dumps({"_type": "location", "tst": int(time.time()), "inregions": regions})


@pytest.mark.parametrize("server", ["mosquitto", "nats"])
def test_each_phone_speaks_for_itself_and_a_refusal_is_reported(group, has_mosquitto, monkeypatch, server):
    monkeypatch.setenv("FRIDAY_EMBEDDED_BROKER", server)
    phones = Phones(group)
    with group.served(phones.top, **PHONES):
        phones.wait_for_friday()
        phones.publish("ana", "owntracks/ben/phone", fix("work"), "-r")
        assert phones.is_refused("may not publish on owntracks.ben.phone")
        assert phones.publish("ana", "owntracks/ana/phone", fix(), password="wrong") != 0
        assert phones.is_refused("password is wrong")
        assert phones.publish("ben", "owntracks/ben/phone", fix(), "-q", "1", "-r") == 0
        until(lambda: group.logged("location", agent="ben", location="away"))
        assert not group.logged("location", agent="ben", presumed=True)
        if server == "nats":
            assert phones.publish("ben", "owntracks/ben/phone", fix(), "-V", "mqttv5") != 0
            assert phones.is_refused("Mosquitto takes more")

        brokers = children(group.process, server)
        assert len(brokers) == 2
        assert SECRET in psutil.Process(group.process.pid).environ()["CALENDAR"]
        assert not any(SECRET in value for each in brokers for value in each.environ().values())


def test_the_apps_are_taken_as_they_come(group, has_mosquitto):
    phones = Phones(group)
    with group.served(phones.top, **PHONES):
        phones.wait_for_friday()
        assert phones.publish("ben", "owntracks/ben/phone", fix(), "-q", "1", "-V", "mqttv31", "-i", "ben.pixel") == 0
        until(lambda: group.logged("location", agent="ben", location="away"))
        time.sleep(1)  # So that the next report is the newer.
        for who, state in (("ana", "not_home"), ("ben", "work")):
            assert phones.publish("home-assistant", f"homeassistant/person/{who}/state", state, "-V", "mqttv5") == 0
        until(lambda: group.logged("location", agent="ana", location="away"))
        until(lambda: group.logged("location", agent="ben", presumed=True))
        assert "refused" not in text(group.output)


def test_phones_can_use_tls(group, has_mosquitto):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(group.folder / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(group.folder / "server.pem")
    phones = Phones(group, certificate="server.pem", key="server.pem")
    with group.served(phones.top, **PHONES):
        phones.wait_for_friday()
        assert phones.publish("ana", "owntracks/ana/phone", fix()) != 0
        assert phones.is_refused("TLS")
        assert phones.publish("ben", "owntracks/ben/phone", fix(), "--cafile", str(group.folder / "ca.pem")) == 0
        until(lambda: group.logged("location", agent="ben", location="away"))


@pytest.mark.parametrize(
    "doubt",
    [
        lambda sensors: sensors.received("ha/ben/state", b"unavailable"),
        lambda sensors: sensors.received(HOME_ASSISTANT_STATUS, b"offline"),
        lambda sensors: sensors.connected(),
    ],
    ids=["unavailable", "offline", "reconnected"],
)
def test_home_assistants_last_word_holds_until_a_change_may_have_been_missed(tmp_path, doubt):
    ben = {"calendar": "-", "home_assistant": "ha/ben", "regions": {"work": "office"}}
    group = load_group(write(tmp_path, {"timezone": "UTC", "people": {"ben": ben}, "locations": {"listen": 1}}))
    fixes = []
    sensors = Sensors(group, None, lambda _, fix: fixes.append(fix), Health())
    now = datetime.now(UTC)
    sensors.received("ha/ben/state", b"work")
    sensors.confirm(now)
    doubt(sensors)
    sensors.confirm(now)
    assert [each.confirmed for each in fixes] == [None, now]
