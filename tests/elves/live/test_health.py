"""What the operator sees of a served group: `--status`, `/healthz` and `/metrics`."""

import json
import os
import signal
import subprocess
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from unittest.mock import patch

import httpx
import pytest
import time_machine
from prometheus_client.parser import text_string_to_metric_families

from broker.mosquitto import local_mosquitto
from elves.runtime.health import Health, Part
from tests.elves.live.served import SECRET
from tests.outside import nginx
from tests.processes import free_port, until
from tests.stories import write


class Operator:
    """Has none of the service's secrets in their environment."""

    def __init__(self, friday, group):
        self.friday = friday
        self.group = group
        self.url = f"http://127.0.0.1:{group.port}"

    def run(self, *words):
        return self.friday("serve", self.group.folder / "group.yaml", *words)

    def output_of(self, *words):
        with patch.dict(os.environ, CALENDAR="-"):
            return self.run(*words)[1].strip()

    def status(self):
        code, output, _ = self.run("--status", "--json")
        status = json.loads(output)
        assert code == (0 if status["ok"] else 1)
        return status

    def part_once(self, condition, kind, who=""):
        def found():
            wanted = {"condition": condition, "kind": kind, "who": who}.items()
            return next((each for each in self.status()["parts"] if wanted <= each.items()), None)

        return until(found, pause=0.2)

    def metrics(self):
        families = text_string_to_metric_families(httpx.get(f"{self.url}/metrics").raise_for_status().text)
        return {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}


@pytest.fixture
def operator(friday, group):
    return Operator(friday, group)


@pytest.mark.process
def test_failing_calendars_a_dead_phone_and_a_refused_file_show_everywhere_until_they_are_mended(group, operator):
    good = group.services.calendar
    with group.served():
        group.link("ben", "Will you be at")
        operator.part_once("ok", "notify", "ana")
        operator.part_once("ok", "notify", "ben")
        until(lambda: operator.status()["ok"], pause=0.2)
        assert httpx.get(f"{operator.url}/healthz?strict").text == "ok\n"

        group.services.calendar = 404, ""
        group.services.down = {"ben"}
        token = operator.output_of("--agent-token")
        asking = {"question": "Ship Pegasus?", "to": "ben", "within": "1 h", "key": "pegasus"}
        httpx.post(f"{operator.url}/api/approvals", json=asking, headers={"Authorization": f"Bearer {token}"})
        write(group.folder, group.content | {"timezone": f"https://{SECRET}@example.org"}, "group.yaml")
        calendars = [operator.part_once("failing", "calendar", who) for who in ("ana", "ben")]
        assert all("404" in each["cause"] and each["last_success"] for each in calendars)
        assert "503" in operator.part_once("failing", "notify", "ben")["cause"]
        assert "group.yaml:" in operator.part_once("failing", "group_file")["cause"]

        code, report, _ = operator.run("--status")
        assert code == 1
        assert report.startswith("Friday is running, and 4 of its 7 parts are failing.")
        assert SECRET not in report + (group.state / "status.json").read_text()
        healthz = httpx.get(f"{operator.url}/healthz")
        assert (healthz.status_code, healthz.text.splitlines()[0]) == (200, "degraded")
        assert "calendar: 2 of 2 failing" in healthz.text
        assert httpx.get(f"{operator.url}/healthz?strict").status_code == 503
        metrics = operator.metrics()
        assert metrics["friday_parts", "failing", "calendar"] == 2
        assert metrics["friday_parts", "ok", "notify"] == metrics["friday_approvals_unreached",] == 1
        assert (metrics["friday_approvals", "open"], metrics["friday_approvals", "answered"]) == (1, 0)
        for private in ("ana", "ben", "Budget", "egasus", "example.org", SECRET):
            assert private not in healthz.text + str(metrics)

        group.services.calendar = good
        write(group.folder, group.content, "group.yaml")
        operator.part_once("ok", "group_file")
        operator.part_once("ok", "calendar", "ben")
        assert operator.part_once("failing", "notify", "ben")["last_success"], "a restart mends no phone"


@pytest.mark.process
def test_a_service_that_is_stuck_or_dead_is_not_taken_for_a_healthy_one(group, operator):
    with group.served():
        until(lambda: operator.status()["ok"], pause=0.2)
        group.process.send_signal(signal.SIGSTOP)
        with time_machine.travel(datetime.now(UTC) + timedelta(minutes=1)):
            code, report, _ = operator.run("--status")
        assert (code, report[:15]) == (1, "Friday is stuck")
        group.process.send_signal(signal.SIGCONT)

        token = operator.output_of("--metrics-token")
        proxied = {"X-Forwarded-For": "192.0.2.1"}
        for bearer, expected in ("", 401), (group.link("ben", "Your page").partition("#")[2], 401), (token, 200):
            headers = proxied | {"Authorization": f"Bearer {bearer}".strip()}
            assert httpx.get(f"{operator.url}/metrics", headers=headers).status_code == expected
        port = free_port()
        with nginx(group.folder, port, f"location / {{ proxy_pass {operator.url}; }}"):
            assert httpx.get(f"http://127.0.0.1:{port}/metrics").status_code == 401
        group.process.kill()
        group.process.wait()
        code, report, _ = operator.run("--status")
        assert (code, report[:22]) == (1, "Friday is not running.")
        assert "the environment variable CALENDAR" in report, "the file as it reads now may be the cause"


@pytest.mark.process
def test_a_sensor_shows_its_last_message_and_the_loss_of_its_broker(group, operator, has_mosquitto):
    def publish(message):
        words = "mosquitto_pub", "-p", str(mosquitto.port), "-r", "-t", "owntracks/ben/phone", "-m", json.dumps(message)
        subprocess.run(words, check=True)

    with ExitStack() as service:
        with local_mosquitto(group.folder / "mosquitto") as (mosquitto, _):
            publish({"_type": "encrypted"})
            top = {"locations": {"broker": str(mosquitto), "regions": {"Work": "office"}}}
            service.enter_context(group.served(top, ben={"owntracks": "owntracks/ben/phone"}))
            assert "it is encrypted" in operator.part_once("failing", "sensor", "ben")["cause"]
            publish({"_type": "location", "tst": 1})
            operator.part_once("ok", "sensor", "ben")
            operator.part_once("ok", "phones_broker")
        assert "lost" in operator.part_once("failing", "phones_broker")["cause"]


@pytest.mark.process
def test_a_wrong_password_for_write_back_shows_before_the_first_delay_and_a_dead_webhook_shows(group, operator, dav):
    webhook = {"url": f"http://127.0.0.1:{free_port()}/{SECRET}", "secret": SECRET * 6}
    with group.served({"webhook": webhook}, ana={"write_back": dav.login() | {"password": SECRET}}):
        group.link("ana", "Your page")
        asking = {"question": "Ship?", "to": "ana", "within": "1 h"}
        agent = {"Authorization": f"Bearer {operator.output_of('--agent-token')}"}
        httpx.post(f"{operator.url}/api/approvals", json=asking, headers=agent)
        httpx.post(group.link("ana", "Ship?"), params={"option": 0})
        operator.part_once("failing", "webhook")
        assert "login" in operator.part_once("failing", "write_back", "ana")["cause"]
        group.content["people"]["ana"]["write_back"] = dav.login()
        write(group.folder, group.content, "group.yaml")
        operator.part_once("ok", "write_back", "ana")


@pytest.mark.parametrize("slip", ["password swordfish", "password: *swordfish", "password: s,swordfish"])
def test_a_fault_in_the_file_does_not_give_a_password_away(friday, tmp_path, slip):
    path = tmp_path / "group.yaml"
    path.write_text(f"timezone: UTC\npeople:\n  ana:\n    calendar: {{url: a.ics, username: a, {slip} }}\n")
    report = friday("serve", path, "--status")[1]
    assert "group.yaml:4: " in report
    assert "swordfish" not in report


def test_a_part_keeps_its_history_until_its_address_changes():
    health = Health()
    health.track([Part.at("notify", "notify 1", "ben", "json://old")])
    assert [health.note("notify", cause, "ben", "json://old") for cause in ("", "503", "503")] == [False, True, False]

    restarted = Health(health.parts)
    restarted.track(
        [Part.at("notify", "notify 1", "ben", "json://new"), Part.at("notify", "notify 2", "ben", "json://old")]
    )
    assert [(each.name, each.condition) for each in restarted.parts] == [
        ("notify 1", "untried"),
        ("notify 2", "failing"),
    ]


def test_the_status_of_a_group_that_has_never_run(friday, tmp_path):
    path = write(tmp_path, {"people": {"ana": {"notify": "json://127.0.0.1:1"}}}, "group.yaml")
    code, report, _ = friday("serve", path, "--status")
    assert code == 1
    assert "not running" in report
    assert list(tmp_path.iterdir()) == [path]
    assert friday("serve", tmp_path / "typo.yaml", "--status")[0] == friday("serve", path, "--json")[0] == 2
