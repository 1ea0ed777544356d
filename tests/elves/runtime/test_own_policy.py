"""A user's policy in real processes, on a real broker."""

import json
import re
import subprocess
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from broker.packet import Packet, Payload
from tests.processes import ROOT, friday, running, succeeds, text, until
from tests.site import served
from tests.stories import goes, meeting, scenario, write

pytestmark = pytest.mark.process

POLICIES = """
from pathlib import Path
from wording import REASON

def eager(seen):
    print("thinking")
    return ("ask", REASON) if "ask" in seen.actions and not seen.features["asked"] else ("wait", "no hurry")

def broken(seen):
    return 1 / 0

def rude(seen):
    return "shout"

class Counting:
    calls = 0

    def __call__(self, seen):
        self.calls += 1
        if seen.user == "ben" and self.calls == 5 and not Path("crashed").exists():
            Path("crashed").touch()
            CRASH
        return "ask" if seen.user == "ben" and self.calls == 10 else "wait"
"""
REASON = "<b>[red]why wait[/red]</b>"
KILL = "import os; os.kill(os.getpid(), 9)"
AWAY = {"location": "away", "answers": "never"}
STORY = scenario(goes("12:00", "ben"), meetings=[meeting(attendees=["ana", "ben"])], ana=AWAY, ben=AWAY)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my rules").mkdir()
    (tmp_path / "my rules/wording.py").write_text(f"REASON = {REASON!r}")
    (tmp_path / "my rules/my.py").write_text(POLICIES.replace("CRASH", "raise OSError"), "utf-16", newline="\r\n")
    write(tmp_path, STORY)
    return tmp_path


def run(name, *words):
    return friday("run", "story.json", "--policy", f"my rules/my.py:{name}", "--log", "log.jsonl", *words)


def asked_at(folder):
    lines = map(json.loads, text(folder / "log.jsonl").splitlines())
    return [line["time"][11:16] for line in lines if line.get("action") == "ask"]


def test_the_log_is_the_same_on_each_transport_and_what_is_printed_stays_out_of_the_json(folder):
    logs = []
    for transport in (["--in-process"], []):
        done = run("eager", "--json", *transport)
        assert json.loads(done.stdout)["scenario"] == "story"
        assert "thinking" in done.stderr
        logs.append(text(folder / "log.jsonl"))
    assert logs[0] == logs[1]
    assert '"eager"' in logs[0]
    assert REASON in logs[0]
    assert "my.py" not in logs[0]


def test_what_a_worker_prints_stays_out_of_a_comparisons_json():
    done = succeeds("compare", "story.json", "--policy", "my rules/my.py:eager", "--seeds", 2, "--jobs", 2, "--json")
    assert "eager" in json.loads(done.stdout)["policies"]
    assert "thinking" in done.stderr


def test_the_manuals_example_runs_and_its_reasons_are_in_the_story(folder):
    (folder / "my.py").write_text(re.search(r"```python\n(.*?)```", text(ROOT / "docs/policies.md"), re.DOTALL)[1])
    story = succeeds("run", "story.json", "--in-process", "--policy", "my:eager").stdout
    assert "policy eager" in story
    assert "better early than late" in story
    assert "there is still time" in story


@pytest.mark.parametrize(
    ("name", "transport"),
    [("broken", ["--in-process"]), ("broken", []), ("broken", ["--free-running", 1000]), ("rude", ["--processes", 1])],
)
def test_a_policy_that_fails_stops_the_run_and_is_reported_once(name, transport):
    done = run(name, *transport)
    assert done.returncode == 1
    assert len(re.findall(r"the policy \w+ .* at 2026-03-05T11:.* Allowed then: wait, ask", done.stderr)) == 1
    assert done.stderr.count("return 1 / 0") == done.stderr.count("File ") == (name == "broken")
    assert "died" not in done.stderr


@pytest.mark.parametrize(
    ("given", "cause", "code"), [([], "no policy named 'broken'", 2), (["--policy=my rules/my.py:broken"], "1 / 0", 1)]
)
def test_a_daemon_that_lacks_the_policy_or_whose_policy_fails_stops_and_so_does_the_run(
    folder, mosquitto, given, cause, code
):
    daemon = "proxy", "--everyone-in", "story.json", "--broker", mosquitto, *given
    with running(*daemon, output=folder / "daemon.txt") as proxy:
        done = run("broken", "--broker", mosquitto, "--processes", 0, "--log-format", "json")
        assert (done.returncode, proxy.wait(60)) == (1, code)
    assert cause in str(json.loads(done.stderr.splitlines()[-1]))
    assert text(folder / "daemon.txt").count(cause) == 1


@pytest.mark.parametrize("transport", [["--in-process"], ["--processes", 1]])
def test_a_failed_run_resumes_with_new_instances(folder, transport):
    assert run("Counting", "--state", "state", "--seconds-per-minute", 0.2, *transport).returncode == 1
    done = run("Counting", "--state", "state", *transport)
    assert (done.returncode, "Resuming" in done.stdout) == (0, True)
    [resumed] = asked_at(folder)
    run("Counting", "--in-process")
    assert [resumed] > asked_at(folder) == ["11:29"]


def test_a_friday_that_is_killed_comes_back_with_a_new_instance(folder):
    (folder / "my rules/my.py").write_text(POLICIES.replace("CRASH", KILL))
    done = run("Counting")
    assert (done.returncode, "ben's Friday died" in done.stderr) == (0, True)
    assert asked_at(folder) == ["11:33"]  # The count began again at the fifth call, four minutes in.


def test_the_page_offers_it_by_name_and_shows_its_reason_as_text(folder, browse):
    with served(folder, "run", "story.json", "--in-process", "--web", 0, "--policy", "my rules/my.py:eager") as site:
        assert "eager" in site.get("operator", "/api/experiment").json()["choices"]["policies"]
        site.post("operator", "experiment", {"scenario": "story", "policy": "eager"})
        until(lambda: "progress" not in site.get("operator", "/api/experiment").json())
        assert REASON in site.get("operator", "/api/experiment/log").text
        why = browse(site.links["operator"]).get_by_role("region", name="Why")
        expect(why).to_contain_text(REASON)
        expect(why).not_to_contain_text(re.compile("Utility|plans nothing"))


def test_no_scenario_message_or_page_makes_a_process_import_code(folder, mosquitto, monkeypatch):
    (folder / "marker.py").write_text(f"open({str(folder / 'mark')!r}, 'w')\ndef leave(seen): pass")
    monkeypatch.setenv("PYTHONPATH", f"{folder}:{ROOT}")
    names = "marker:leave", "marker.py:leave", f"{folder}/marker.py:leave", "marker"

    def send(user, sender, kind, body, **numbers):
        topic, payload = Packet(sender, f"friday/{user}", kind, Payload(run="r", body=body, **numbers)).encode("main")
        subprocess.run(["mosquitto_pub", "-p", str(mosquitto.port), "-t", topic, "-m", payload], check=True)

    for wrong in ({"policy": names[0]}, {"people": STORY["people"] | {"ben": {"conduct": {"policy": names[1]}}}}):
        assert friday("run", write(folder, STORY | wrong, "wrong.json"), "--in-process").returncode == 2

    with ExitStack() as stack:
        site = stack.enter_context(served(folder, "web", "--listen", 0, "--broker", mosquitto))
        output = folder / "daemon.txt"
        users = [f"--user=u{number}" for number in range(len(names))]
        stack.enter_context(running("proxy", *users, "--broker", mosquitto, "--stay", output=output))
        heard = folder / "heard.txt"
        listener = "-p", mosquitto.port, "-t", "elves/main/+/+/to/world/clock/failure"
        stack.enter_context(running(*listener, program=["mosquitto_sub"], output=heard))
        now = "2026-03-05T12:00:00Z"

        def is_refused(user, name):
            send(user, "world/clock", "start", {"scenario": name, "timezone": "UTC", "begins": now}, seq=1)
            send(user, f"person/{user}", "preferences", {"settings": {}, "conduct": {"policy": name}}, seq=1)
            send(user, "world/clock", "tick", {"now": now, "mail": {f"person/{user}": 1}}, seq=2)
            return f"{user}: this Friday has no policy named" in text(heard)

        for number, name in enumerate(names):
            until(lambda number=number, name=name: is_refused(f"u{number}", name), 30, pause=0.2)
            assert site.post("operator", "experiment", {"scenario": "late", "policy": name}).status_code == 400
    assert not (folder / "mark").exists()

    succeeds("run", "story.json", "--in-process", "--policy", names[0])
    assert (folder / "mark").exists()
