"""The log in a state folder holds only what the journal has committed, and a resumed run loses no line."""

import json
import shutil
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from broker.journal import inspect
from elves.runtime.clock_messages import CLOCK
from tests.processes import ROOT, running, text, until
from tests.stories import meeting, scenario, write

KILLED = Path(__file__).with_name("killed_at_a_commit.py")
DAYS = scenario(meetings=[meeting(repeat={"every": "day", "count": 6})], ben={"habits": "often_late"})


class Run:
    def __init__(self, folder, story, *options):
        self.world = folder / "state/world"
        self.log = self.world / "log.jsonl"
        self.copy = folder / "copy.jsonl"
        self.command = "run", story, "--in-process", "--state", folder / "state", "--log", self.copy, "-q", *options

    @property
    def clock(self):
        return json.loads(inspect(self.world / "journal.sqlite")[CLOCK])

    @property
    def replaced(self):
        return {path.name: path.read_bytes() for path in self.world.glob("log-*")}

    def kill(self, when):
        done = subprocess.run([sys.executable, KILLED, when, *self.command], timeout=240)
        assert done.returncode == -signal.SIGKILL


@pytest.fixture
def run(tmp_path):
    return Run(tmp_path, write(tmp_path, DAYS))


@pytest.fixture
def resumes_whole(friday, run, tmp_path):
    def check():
        undisturbed = tmp_path / "undisturbed.jsonl"
        friday("run", write(tmp_path, DAYS), "--in-process", "--log", undisturbed)
        code, _, error = friday(*run.command)
        assert (code, error) == (0, "")
        assert text(run.log) == text(run.copy) == text(undisturbed)
        assert not run.replaced
        assert not run.clock["last_lines"]

    return check


@pytest.mark.process
def test_before_a_commit_its_lines_are_only_in_the_users_own_file(run, resumes_whole):
    run.kill("before")
    assert 0 < run.log.stat().st_size == run.clock["logged"] < run.copy.stat().st_size
    resumes_whole()


@pytest.mark.parametrize("torn", [b"", b'{"ti', b"\0\0\0\0"], ids=["not written", "cut short", "lost in a power cut"])
@pytest.mark.process
def test_lines_that_were_committed_but_never_reached_the_file_come_from_the_journal(run, resumes_whole, torn):
    run.kill("after")
    assert run.log.stat().st_size < run.clock["logged"]
    run.log.write_bytes(run.log.read_bytes() + torn)
    resumes_whole()


@pytest.mark.process
def test_ctrl_c_leaves_no_line_that_was_not_committed(run, resumes_whole, tmp_path):
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # A shell's background job would ignore it.
    options = {"output": tmp_path / "output", "preexec_fn": heed_ctrl_c}
    with running(*run.command, "--seconds-per-minute", 0.02, **options) as process:
        until(lambda: "outcome" in text(run.log))
        seen = text(run.copy)
        until(lambda: text(run.copy) != seen)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) != 0
    assert run.log.stat().st_size <= run.clock["logged"]
    resumes_whole()


@pytest.fixture
def older(tmp_path):
    """A run of a release that wrote its lines first. Its log is five lines ahead of its journal."""
    pytest.importorskip("sklearn")
    shutil.copytree(ROOT / "tests/stored/format-1-tree", tmp_path, dirs_exist_ok=True)
    return Run(tmp_path, tmp_path / "scenario.yaml", "--policy", "tree", "--no-sync")


def test_the_tail_of_an_older_folders_log_is_kept_beside_it_and_overwrites_no_earlier_one(friday, older):
    tail = b"".join(older.log.read_bytes().splitlines(keepends=True)[-5:])
    (older.world / "log-replaced-1.jsonl").write_bytes(b"{}\n")
    code, _, error = friday(*older.command)
    assert code == 0
    assert older.replaced == {"log-replaced-1.jsonl": b"{}\n", "log-replaced-2.jsonl": tail}
    assert "the log was ahead of the journal" in error
    assert f"its last 5 lines were moved to {older.world / 'log-replaced-2.jsonl'}" in error


def test_starting_over_keeps_nothing_of_the_last_run(friday, run):
    friday(*run.command)
    code, _, error = friday(*run.command, "--start-over", "--seed", 2)
    assert (code, error) == (0, "")
    assert text(run.log) == text(run.copy)
    assert not run.replaced
