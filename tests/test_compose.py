"""The real containers, under both versions of Compose. They are built on the stand-in that `.ci/stand-in` makes."""

import json
import os
import re
import secrets
import shutil
import subprocess
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

import httpx
import pytest
import yaml
from playwright.sync_api import expect

from elves.formats.scenario.load import load_scenario
from tests.ical import calendar, event
from tests.processes import ROOT, free_port, needs, succeeds, text, until
from tests.stories import goes, meeting, scenario, write

V1 = ("docker-compose",)
V2 = ("docker", "compose")
BASE = os.environ.get("FRIDAY_BASE", "friday-stand-in")
GROUP = [who for who in load_scenario("research-week").proxies if who != "kim"]  # The guest is one of the `others`.

eventually = partial(until, pause=0.5)  # To ask Docker without a pause takes a core from the containers.


def docker(*words):
    return subprocess.run(["docker", *words], capture_output=True, text=True, check=True, timeout=120).stdout


def works(*words):
    return shutil.which(words[0]) and subprocess.run(words, capture_output=True).returncode == 0


class Project:
    def __init__(self, tool, folder):
        self.name = f"friday-test-{secrets.token_hex(4)}"
        self.folder = folder
        self.tool = [*tool, "--project-name", self.name]
        self.env = os.environ | {"FRIDAY_BASE": BASE, "DOCKER_BUILDKIT": "0", "WEB_PORT": str(free_port())}

    def __call__(self, *words, **env):
        env = self.env | {key: str(value) for key, value in env.items()}
        done = subprocess.run([*self.tool, *words], cwd=self.folder, env=env, capture_output=True, timeout=600)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    def story(self, *services, **env):
        """What an attached `up` prints until the world has had its last word, by container."""
        output = self.folder / "up.txt"
        words = [*self.tool, "up", "--no-color", *services]
        env = self.env | {key: str(value) for key, value in env.items()}
        with (
            output.open("w") as file,
            subprocess.Popen(words, cwd=self.folder, env=env, stdout=file, stderr=file) as up,
        ):
            try:
                eventually(lambda: "up` replays it" in text(output), 400)
                assert up.poll() is None  # It stays, and the page with it.
            finally:
                up.kill()
        return re.findall(r"(?m)^(?:\x1b\[2K)?([\w-]+)[-_]1 +\| (.*)$", text(output))

    def containers(self, service=None):
        labels = [f"project={self.name}", "oneoff=False"]
        if service:
            labels.append(f"service={service}")
        ids = docker("ps", "-aq", *(f"--filter=label=com.docker.compose.{label}" for label in labels)).split()
        return json.loads(docker("inspect", *ids))

    def one(self, service):
        [container] = self.containers(service)
        return container

    def logged(self):
        words = ["docker", "exec", self.one("broker")["Id"], "cat", "/state/world/log.jsonl"]
        return subprocess.run(words, capture_output=True, text=True).stdout

    def finish(self):
        """Waits for the world to end, and returns the log, fetched as the README says."""

        def ended():
            state = self.one("world")["State"]
            return state if state["Status"] == "exited" else None

        assert eventually(ended, 400)["ExitCode"] == 0, self("logs", "world")
        return self(*re.search(r"docker compose (run .*) > log.jsonl", text(ROOT / "README.md"))[1].split())


@pytest.fixture
def compose(request, tmp_path, starts_processes):
    needs(works(*request.param, "version"), f"`{' '.join(request.param)}`")
    needs(works("docker", "image", "inspect", BASE), f"Docker and the image {BASE}")
    clone = tmp_path / "clone"
    shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(".venv", ".git", "__pycache__", ".*_cache"))
    project = Project(request.param, clone)
    project("build")
    yield project
    with suppress(AssertionError):  # Docker 20.10 can miscount a network's endpoints, and then not remove it.
        project("--profile", "live", "down", "--volumes")


def in_process(folder, source):
    succeeds("run", source, "--in-process", "--log", folder / "expected.jsonl")
    return text(folder / "expected.jsonl")


def test_the_files_name_the_people_of_the_bundled_group():
    services = yaml.safe_load(text(ROOT / "docker-compose.yml"))["services"]
    assert [name.removeprefix("friday-") for name in services if name.startswith("friday-")] == GROUP
    assert f"for id in {' '.join(GROUP)};" in text(ROOT / "Dockerfile")
    unseen = list(yaml.compose_all(text(ROOT / "compose.yaml")))[1].value[-1][1].value
    assert {name.value for name, _ in unseen} == services.keys() - {"broker", "live"}
    for who in GROUP:
        volume = f"{who}:/state/friday-{who}"
        assert services[f"friday-{who}"]["volumes"] == [volume, "policy:/policy:ro"]
        assert volume in services["broker"]["volumes"]


@pytest.mark.parametrize("compose", [V2], indirect=True, ids=["v2"])
def test_the_week_survives_a_cut_a_kill_and_a_stop(compose, browse, tmp_path):
    expected = in_process(tmp_path, "research-week")
    up = partial(compose, "up", "--detach", OPTIONS="--seconds-per-minute 0.01")

    def when(share):
        eventually(lambda: len(compose.logged()) > share * len(expected), 300)

    up()
    when(0.1)
    page = browse(eventually(lambda: re.search(r"operator +(http\S+)", compose("logs", "web")))[1])
    for service, cause in (("friday-ben", "ben's Friday has gone offline"), ("broker", "broker cannot be reached")):
        docker("kill", compose.one(service)["Id"])
        advice = f"{cause}.*bring it back: docker compose start {service}"
        expect(page.get_by_role("region", name="Missing")).to_contain_text(re.compile(advice))
        expect(page.get_by_role("status")).to_have_text("Stalled")
        eventually(lambda advice=advice: re.search(advice, compose("logs", "world")))
        compose("start", service)
        expect(page.get_by_role("status")).to_have_text("Live")
    assert "waiting for" not in compose("logs", "world")

    ben = compose.one("friday-ben")
    [network] = ben["NetworkSettings"]["Networks"]
    docker("network", "disconnect", network, ben["Id"])
    eventually(lambda: compose("logs", "world").count("start friday-ben") > 1)
    eventually(
        lambda: sum(each["State"]["Health"]["Status"] == "healthy" for each in compose.containers()) >= len(GROUP) + 3
    )
    for container in compose.containers():
        processes = docker("top", container["Id"], "-o", "pid,uid,args").splitlines()
        assert {line.split()[1] for line in processes if "/opt/friday" in line} == {"10001"}
        published = [each for port in container["NetworkSettings"]["Ports"].values() for each in port or ()]
        is_public = container["Config"]["Labels"]["com.docker.compose.service"] in ("broker", "web")
        assert {each["HostIp"] for each in published} == ({"127.0.0.1"} if is_public else set())
    assert docker("exec", ben["Id"], "find", "/state", "-name", "password") == "/state/friday-ben/password\n"
    for service in ("friday-ana", "world"):  # From inside, so that the restart policy takes it for a crash.
        subprocess.run(["docker", "exec", compose.one(service)["Id"], "sh", "-c", "kill -9 -1"], check=False)
        eventually(lambda service=service: compose.one(service)["RestartCount"] > 0)
    assert len(compose.logged()) < len(expected)
    docker("network", "connect", network, ben["Id"])

    when(0.5)
    compose("stop")
    assert {each["State"]["ExitCode"] for each in compose.containers()} <= {0, 130}  # None had to be killed.
    up()
    assert compose.finish() == expected
    expect(page.get_by_role("status")).to_have_text("Finished")
    expect(page.get_by_label("Scrub")).to_have_attribute("max", str(expected.count("\n")))
    assert "18 meetings: " in compose("logs", "world")


@pytest.mark.parametrize("compose", [V2], indirect=True, ids=["v2"])
def test_up_tells_the_story_that_friday_run_does(compose, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    heading, *story = succeeds("run", "--in-process").stdout.splitlines()
    told = compose.story(OPTIONS="")
    assert {container for container, _ in told} == {"world"}
    lines = [line for _, line in told]
    assert [lines[0], *lines[3:-3]] == [heading, *story]

    link = lines[2].split()[-1]
    assert link in lines[-2]
    assert link in compose("logs", "web")
    bens = compose("logs", "friday-ben")
    assert set(re.findall(r"\w{3} \d\d:\d\d  (\w+)", bens)) == {"ben"}
    assert len(re.findall(r"\d\d  ben ", bens)) == sum(bool(re.search(r"\d\d  ben ", line)) for line in story)


@pytest.mark.parametrize("compose", [V1, V2], indirect=True, ids=["1.29", "v2"])
def test_any_scenario_replays_whoever_is_in_it_and_each_event_is_told_once(compose, browse, tmp_path):
    def rows(lines):
        return [
            found.groups() for line in lines if (found := re.match(r"(\w{3} \d\d:\d\d) +(\S*) +group +(\w+)", line))
        ]

    people = ["ana", "Zoë", "visitor one"]
    story = scenario(goes("12:00", "Zoë"), meetings=[meeting(attendees=people, essential=["Zoë"])])
    story["people"]["Zoë"] = {"location": "away"}
    tmp_path.chmod(0o700)
    outside = write(tmp_path, story)
    (compose.folder / "sub").mkdir()
    inside = write(compose.folder / "sub", story | {"name": "mine"}, "mine.json")
    few = "broker", "world", "friday-ana", "others"

    told = compose.story(*few, SCENARIO=outside, OPTIONS="--seconds-per-minute 0.2")
    expected = rows(succeeds("run", outside, "--in-process").stdout.splitlines())
    found = rows(line for _, line in told)
    assert len(expected) > 2
    assert sorted(found) == sorted(expected)
    assert [time for time, *_ in found] == [time for time, *_ in expected]
    assert compose.finish() == in_process(tmp_path, outside)
    assert "Zoë" in compose("logs", "others")
    for _ in range(2):  # A second `up` replays it.
        compose("up", "--detach", *few, SCENARIO="sub/mine.json", OPTIONS="")
        assert compose.finish() == in_process(tmp_path, inside)
    assert compose("logs", "world").count("1 meeting: 1 held") == 2

    compose("up", "--detach", "world", "web", SCENARIO="reserch-week")
    page = browse(eventually(lambda: re.search(r"operator +(http\S+)", compose("logs", "web")))[1])
    expect(page.get_by_role("region", name="Faults")).to_contain_text("did you mean 'research-week'?")
    assert compose("logs", "world").count("did you mean 'research-week'?") == 1
    assert compose.one("world")["RestartCount"] == 0
    assert not [path for path in (*compose.folder.iterdir(), *Path("/tmp").glob("..*")) if "reserch" in path.name]


@pytest.mark.parametrize("compose", [V2], indirect=True, ids=["v2"])
def test_the_live_profile_serves_a_real_group_and_nothing_else(compose, browse):
    later = datetime.now(UTC) + timedelta(hours=5)
    succeeds("init", cwd=compose.folder)
    (compose.folder / "mine.ics").write_text(calendar(event(later, people=["me", "guest"])))
    (compose.folder / "secrets.env").write_text("MY_CALENDAR=mine.ics\nMY_PHONE=json://127.0.0.1:1\n")
    if os.geteuid() == 0:  # The file is for its owner alone, who is seldom root.
        for name in ("group.yaml", "mine.ics"):
            os.chown(compose.folder / name, 1234, 1234)
    compose.env["SECRETS_FILE"] = "secrets.env"
    compose("up", "--detach", "--build", "live")
    eventually(lambda: "The page is at" in compose("logs", "live"))
    assert len(compose.containers()) == 1
    assert "/#" not in compose("logs", "live")
    command = re.search(r"docker compose (exec .*--links)", text(ROOT / "docs/guide.md"))[1]
    page = browse(re.search(r"http\S+#\S+", compose(*command.split()))[0])
    expect(page.get_by_role("complementary")).to_contain_text("Group meeting (shadow)")
    assert "Group meeting" in httpx.get(page.get_by_role("link", name="feed").get_attribute("href")).text
    processes = docker("top", compose.one("live")["Id"], "-o", "pid,uid,args").splitlines()
    owner = str((compose.folder / "group.yaml").stat().st_uid)
    assert {line.split()[1] for line in processes if "/opt/friday" in line or "mosquitto" in line} == {owner}
    assert "nats" not in docker("run", "--rm", "friday-elves-live", "ls", "/opt/friday/bin")

    compose("--profile", "live", "down", "--volumes")
    assert '"scheduled"' in text(compose.folder / "live.state/world/log.jsonl")


@pytest.mark.parametrize("compose", [V2], indirect=True, ids=["v2"])
def test_a_state_that_the_first_release_kept_in_a_volume_is_taken_over(compose):
    released = ROOT / "tests/stored/format-1-serve"
    shutil.copy(released / "calendar.ics", compose.folder)
    people = {who: {"calendar": "calendar.ics", "email": f"{who}@example.org"} for who in ("ana", "ben", "chen")}
    write(compose.folder, {"timezone": "UTC", "people": people}, "group.yaml")
    compose("create", "--build", "live")
    mounts = f"-v={compose.name}_live:/state", f"-v={released}/state:/old:ro"
    docker(
        "run",
        "--rm",
        "--user=0",
        *mounts,
        "friday-elves-live",
        "sh",
        "-c",
        "cp -r /old/. /state; chown -R friday /state",
    )

    compose("up", "--detach", "live")
    eventually(lambda: "The page is at" in compose("logs", "live"))
    state = compose.folder / "live.state"
    assert text(state / "world/log.jsonl").startswith(text(released / "state/world/log.jsonl"))
    assert text(state / "web/secret") == text(released / "state/web/secret")


@pytest.mark.parametrize("compose", [V2], indirect=True, ids=["v2"])
def test_a_variable_chooses_the_policy(compose, tmp_path):
    succeeds("run", "--policy", "paper", "--in-process", "--log", tmp_path / "expected.jsonl")
    compose("up", "--detach", POLICY="paper", OPTIONS="")
    assert compose.finish() == text(tmp_path / "expected.jsonl")


@pytest.mark.parametrize("compose", [V2], indirect=True, ids=["v2"])
def test_a_policy_in_a_private_folder_fails_once_is_mended_and_runs(compose, tmp_path):
    away = {"location": "away"}
    story = write(
        tmp_path,
        scenario(goes("12:00", "ben"), meetings=[meeting(attendees=["ben", "zoe"], organizer="ben")], ben=away),
    )
    folder = tmp_path / "my rules"
    folder.mkdir(mode=0o700)
    (folder / "my.py").write_text("import wording\ndef eager(seen):\n    return wording.CHOICE\n")
    (folder / "wording.py").write_text("")
    policy = f"{folder}/my.py:eager"
    few = "broker", "world", "friday-ben", "others", "web"
    up = partial(compose, "up", "--detach", *few, SCENARIO=story, POLICY=policy, OPTIONS="")

    up()
    eventually(lambda: "The run has stopped" in compose("logs", "world"))
    assert compose("logs").count("return wording.CHOICE") == 1
    compose("stop")
    assert compose.one("world")["State"]["ExitCode"] == 1
    assert {each["RestartCount"] for each in compose.containers()} == {0}

    (folder / "wording.py").write_text("CHOICE = 'wait', 'no hurry'")
    succeeds("run", story, "--policy", policy, "--in-process", "--log", tmp_path / "expected.jsonl")
    up()
    assert compose.finish() == text(tmp_path / "expected.jsonl")
    url, token = re.search(r"operator +(http\S+)/#(\S+)", compose("logs", "web")).groups()
    offered = httpx.get(f"{url}/api/experiment", headers={"Authorization": f"Bearer {token}"})
    assert "eager" in offered.json()["choices"]["policies"]
