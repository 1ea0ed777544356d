"""Real processes are killed, and real disks fill up."""

import json
import os
import resource
import shutil
import signal
import sqlite3
import time
from collections import Counter
from contextlib import closing, suppress
from random import Random

import psutil
import pytest

from broker.mosquitto import local_mosquitto
from friday.decisions.meeting.plans import KINDS
from friday.decisions.meeting.situation import PLACES
from friday.learning import TRAIL
from tests.processes import ROOT, children, friday, running, succeeds, text, until
from tests.stories import Story, says, scenario, write

pytestmark = pytest.mark.process

DAYS = {
    "timezone": "Europe/Paris",
    "seed": 3,
    "people": {"ana": {"habits": "often_late"}, "ben": {"habits": "travelling"}, "chen": {"habits": "slow_to_answer"}},
    "meetings": [
        {
            "id": organizer,
            "start": f"2026-03-02 {hour}:00",
            "attendees": ["ana", "ben", "chen"],
            "essential": essential,
            "organizer": organizer,
            "repeat": {"every": "day", "count": 4},
        }
        for hour, organizer, essential in ((10, "ana", ["ben"]), (11, "ben", ["ana"]), (15, "chen", []))
    ],
}
TALK = {
    "id": "talk",
    "meeting": "group",
    "notice": "10 h",
    "preparation": 60,
    "leader": "ana",
    "bidders": ["ben", "chen", "dev"],
}
BIDS = says("02:00", "ben", "bid", "talk", capable=False), says("08:00", "chen", "bid", "talk", capable=True)
SLOWLY = "--seconds-per-minute", 0.004


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    return write(tmp_path_factory.mktemp("days"), DAYS)


@pytest.fixture(scope="module")
def undisturbed(days):
    log = days.with_name("log.jsonl")
    succeeds("run", days, "--in-process", "--log", log)
    return text(log)


def moments(log, undisturbed, seed, count):
    """Yields at each of some random moments in the first three quarters of a run."""
    draw = Random(seed)
    for share in sorted(draw.uniform(0.02, 0.75) for _ in range(count)):
        until(lambda share=share: len(text(log)) > share * len(undisturbed))
        time.sleep(draw.uniform(0, 0.02))
        yield draw


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(("victim", "kills", "warning"), [(" proxy ", 6, "Friday died"), (".conf", 3, "broker died")])
def test_killing_fridays_or_the_broker_changes_nothing(tmp_path, days, undisturbed, victim, kills, warning):
    log = tmp_path / "log.jsonl"
    output = tmp_path / "output"
    with running("run", days, *SLOWLY, "--log", log, output=output) as run:
        for draw in moments(log, undisturbed, victim, kills):
            draw.choice(until(lambda: children(run, victim))).kill()
        assert run.wait(200) == 0, text(output)
    assert text(log) == undisturbed
    assert warning in text(output)
    if victim == " proxy ":
        assert "Friday has gone offline" in text(output)  # The world hears this from its MQTT last will.


@pytest.mark.parametrize("where", [(), ("--in-process",)], ids=["over MQTT", "in process"])
def test_killing_the_world_and_running_it_again_changes_nothing(tmp_path, days, undisturbed, where):
    log = tmp_path / "state/world/log.jsonl"
    output = tmp_path / "output"
    command = "run", days, *where, *SLOWLY, "--state", tmp_path / "state", "--log", tmp_path / "copy"
    env = os.environ | {"TMPDIR": str(tmp_path)}
    times = moments(tmp_path / "copy", undisturbed, "world", 3)
    for stop in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL):
        headings = text(output).count("seed 3")
        with running(*command, output=output, env=env) as run:
            until(lambda before=headings: text(output).count("seed 3") > before)
            next(times)
            run.send_signal(stop)
            assert run.wait(60) != 0
    assert "Resuming after" in succeeds(*command).stdout
    assert text(log) == text(tmp_path / "copy") == undisturbed
    assert "has already finished" in " ".join(succeeds(*command).stdout.split())  # A long path wraps the line.


def test_daemons_outlive_the_world_and_mosquitto(tmp_path, days, undisturbed, has_mosquitto):
    log = tmp_path / "world/log.jsonl"
    output = tmp_path / "output"
    with local_mosquitto(tmp_path / "broker") as (address, server):
        common = "--broker", address, "--state", tmp_path
        world = "run", days, *SLOWLY, "--processes", 0, *common
        times = moments(log, undisturbed, "daemons", 3)
        with running("proxy", "--everyone-in", days, *common, output=output):
            with running(*world, output=output) as run:
                for _ in range(2):
                    next(times)
                    server._process.kill()
                    server._process.wait()
                    server.start()
                next(times)
                run.kill()
            succeeds(*world)
    assert text(log) == undisturbed
    assert "lost the broker; reconnecting" in text(output)


def test_a_friday_that_keeps_dying_is_given_up_on(tmp_path, days):
    with running("run", days, *SLOWLY, output=tmp_path / "output") as run:

        def kill_it_again():
            for process in children(run, "--user ben"):
                with suppress(psutil.Error):
                    process.kill()
            return run.poll() is not None

        until(kill_it_again)
    assert run.returncode == 1
    assert "ben's Friday keeps dying (5 times in a row, last with signal 9); giving up" in text(tmp_path / "output")


def test_a_full_disk_stops_a_friday_which_goes_on_when_there_is_room(tmp_path, days, undisturbed, mosquitto):
    log = tmp_path / "log.jsonl"
    output = tmp_path / "output"
    daemon = "proxy", "--everyone-in", days, "--broker", mosquitto, "--state", tmp_path, "--quiet"
    with running("run", days, "--processes", 0, "--broker", mosquitto, "--log", log, output=output) as run:
        full = friday(*daemon, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000)))
        assert full.returncode == 1
        assert "journal.sqlite (disk I/O error); is the disk full? Nothing unrecorded was sent" in full.stderr
        assert "scheduled" in text(log)
        with running(*daemon, output=output):
            assert run.wait(200) == 0
    assert text(log) == undisturbed


@pytest.fixture
def interrupted(tmp_path):
    """A run of the first release, which was killed while Ben's question was open."""
    shutil.copytree(ROOT / "tests/stored/format-1", tmp_path, dirs_exist_ok=True)
    return "run", tmp_path / "scenario.yaml", "--state", tmp_path / "state"


def test_a_state_of_format_1_resumes(tmp_path, interrupted):
    log = tmp_path / "state/world/log.jsonl"
    before = text(log)
    succeeds(*interrupted)
    assert text(log).startswith(before)
    story = Story([json.loads(line) for line in text(log).splitlines()])
    assert story.actions("ben").count("ask") == 1
    assert "ben" in story.outcome()["attended"]


def make_newer(journal):
    with closing(sqlite3.connect(journal)) as db:
        db.execute("PRAGMA user_version = 99")


@pytest.mark.parametrize(
    ("path", "harm", "cause"),
    [
        ("state/friday-ben/journal.sqlite", lambda path: path.write_bytes(path.read_bytes()[:6000]), "is damaged"),
        ("state/world/journal.sqlite", make_newer, "a newer Friday wrote this journal"),
        ("scenario.yaml", lambda path: path.write_text(text(path).replace("12:15", "12:16")), "another scenario"),
        ("state/world/log.jsonl", lambda path: path.write_text(""), "the log is missing, or shorter"),
    ],
    ids=["damaged", "newer", "another scenario", "log cut short"],
)
def test_a_state_that_cannot_be_resumed_is_refused_and_left_untouched(tmp_path, interrupted, path, harm, cause):
    harm(tmp_path / path)
    before = files(tmp_path)
    refused = friday(*interrupted)
    assert refused.returncode == 2
    assert cause in refused.stderr
    assert files(tmp_path) == before


def test_journals_do_not_grow_with_the_length_of_a_run(tmp_path):
    def size(count):
        meetings = [each | {"repeat": {"every": "day", "count": count}} for each in DAYS["meetings"]]
        state = tmp_path / str(count)
        succeeds("run", write(tmp_path, DAYS | {"meetings": meetings}), "--in-process", "--state", state, "--no-sync")
        with closing(sqlite3.connect(state / "world/journal.sqlite")) as db:
            records = dict(db.execute("SELECT key, value FROM records"))
        stored = {key: json.loads(value) for key, value in records.items()}
        for who in DAYS["people"]:  # What is learned is a table of counts, which fills up slowly.
            learned = stored[f"friday/{who}"][1].pop("experience")
            assert len(learned["trail"]) <= TRAIL
            assert len(learned["beliefs"]["evidence"]["plans"]) <= len(PLACES) * len(KINDS)
        return len(json.dumps(stored))

    assert size(45) < 1.1 * size(15)


@pytest.mark.parametrize("where", [(), ("--in-process",)], ids=["over MQTT", "in process"])
def test_a_free_running_clock_waits_for_nobody_and_still_settles_everything(tmp_path, where):
    log = tmp_path / "log.jsonl"
    output = tmp_path / "output"
    with running("run", "hasty-time-out", *where, "--free-running", 1200, "--log", log, output=output) as run:
        if not where:
            until(lambda: "scheduled" in text(log))
            until(lambda: children(run, "--user ana"))[0].kill()  # The keeper.
        assert run.wait(200) == 0, text(output)
    lines = [json.loads(line) for line in text(log).splitlines()]
    assert Counter(line["event"] for line in lines)["outcome"] == 1
    assert [line["time"] for line in lines] == sorted(line["time"] for line in lines)


def test_an_auctioneer_that_is_killed_for_good_is_replaced_and_there_is_one_presenter(tmp_path, mosquitto):
    log = tmp_path / "log.jsonl"
    output = tmp_path / "output"
    story = write(tmp_path, scenario(*BIDS, top={"auctions": [TALK]}))
    daemon = "proxy", "--broker", mosquitto, "--user"
    world = "run", story, "--broker", mosquitto, "--processes", 0, "--free-running", 3000, "--log", log
    with (
        running(*daemon, "ben", "--user", "chen", "--user", "dev", output=output),
        running(*daemon, "ana", output=output) as auctioneer,
        running(*world, output=output) as run,
    ):
        until(lambda: '"action": "bid"' in text(log))
        auctioneer.kill()
        assert run.wait(200) == 0, text(output)
    told = Story([json.loads(line) for line in text(log).splitlines()])
    assert told.where("takeover", subject="talk", agent="ben")
    assert told.outcome("talk")["winner"] == "chen"
    assert told.outcome()["status"] == "held"
