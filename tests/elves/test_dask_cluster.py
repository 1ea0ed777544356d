"""`--dask`, against a real scheduler and real workers on loopback."""

import csv
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
from contextlib import ExitStack
from itertools import pairwise

import pytest
from distributed import Client

from elves import dask_cluster
from elves.errors import BadInputError, RunError
from elves.workers import dask_executor
from tests.processes import ROOT, free_port, friday, running, succeeds, text, until

ON_LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


class Cluster:
    """Its processes work in a folder of their own, and the scheduler has no Friday."""

    def __init__(self, folder, stack):
        self.folder = folder
        self.stack = stack
        port = free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self.scheduler = self._start("scheduler", "--port", port)
        until(lambda: "Scheduler at" in text(folder / "output"))

    def worker(self, source=ROOT, threads=1, **environment):
        options = self.address, "--no-nanny", "--nthreads", threads, "--local-directory", self.folder
        return self._start("worker", *options, source=source, **environment)

    def _start(self, *words, source=None, **environment):
        """With -S, Python finds no Friday but the one in `source`."""
        path = os.pathsep.join(str(each) for each in (source, sysconfig.get_path("purelib")) if each)
        options = {"cwd": self.folder, "env": os.environ | environment | {"PYTHONPATH": path}}
        program = sys.executable, "-S", "-m", f"distributed.cli.dask_{words[0]}"
        started = running(*words[1:], *ON_LOOPBACK, program=program, output=self.folder / "output", **options)
        process = self.stack.enter_context(started)
        self.stack.callback(process.kill)
        return process


@pytest.fixture
def cluster(tmp_path_factory, starts_processes):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("cluster"), stack)


POLICY = """
import os, time
from pathlib import Path

asked = 0

def mine(seen):
    global asked
    asked += 1
    if asked == 3 and "MARKS" in os.environ:  # Each worker says that it is in the middle of a run, and stays there.
        Path(os.environ["MARKS"], str(os.getpid())).touch()
        while not Path(os.environ["MARKS"], "go on").exists():
            time.sleep(0.02)
    return "ask" if "ask" in seen.actions else None

def broken(seen):
    return {}["no such key"]
"""


def test_the_files_travel_and_a_worker_killed_in_a_run_changes_no_row(cluster, tmp_path):
    world = shutil.copy(ROOT / "scenarios/worlds/late.yaml", tmp_path / "world.yaml")
    policy = tmp_path / "policy.py"
    policy.write_text(POLICY)
    compare = "compare", world, "--policies", f"{policy}:mine,mdp", "--seeds", 4, "--weeks", 1
    succeeds(*compare, "--jobs", 1, "--csv", tmp_path / "here.csv")

    output = tmp_path / "output"
    with running(*compare, "--dask", cluster.address, "--csv", tmp_path / "there.csv", output=output) as process:
        until(lambda: "Waiting for a Dask worker" in text(output))
        world.unlink()
        policy.unlink()
        workers = [cluster.worker(MARKS=str(tmp_path)) for _ in range(2)]
        until(lambda: all((tmp_path / str(each.pid)).exists() for each in workers))
        workers[0].kill()
        workers[0].wait()
        (tmp_path / "go on").touch()
        assert process.wait(120) == 0, text(output)

    assert text(tmp_path / "there.csv") == text(tmp_path / "here.csv")
    rows = list(csv.DictReader(text(tmp_path / "there.csv").splitlines()))
    assert len({row["utility"] for row in rows if row["policy"] == "mine"}) > 6


def test_a_policy_that_raises_on_a_worker_shows_its_traceback_here(cluster, tmp_path):
    (tmp_path / "policy.py").write_text(POLICY)
    cluster.worker()
    done = friday("compare", "hasty-time-out", "--policies", f"{tmp_path}/policy.py:broken", "--dask", cluster.address)
    assert done.returncode == 1
    assert 'return {}["no such key"]' in done.stderr
    assert "KeyError" in done.stderr
    assert "hasty-time-out, seed" in done.stderr
    assert "distributed" not in done.stderr


def test_stress_waits_for_a_worker_and_then_counts_as_it_does_here(cluster, tmp_path):
    output = tmp_path / "output"
    with running("stress", "--seeds", 12, "--dask", cluster.address, output=output) as process:
        until(lambda: f"dask worker {cluster.address}" in text(output))
        cluster.worker()
        assert process.wait(120) == 0
    assert text(output).endswith(succeeds("stress", "--seeds", 12).stdout)


def test_ctrl_c_withdraws_the_work_and_a_lost_scheduler_is_reported(cluster, tmp_path):
    arguments = "stress", "--seeds", 1000, "--dask", cluster.address
    with running(*arguments, output=tmp_path / "first") as process, Client(cluster.address) as client:

        def tasks():
            return client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))

        until(lambda: tasks() == 100)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
        until(lambda: tasks() == 0)
    assert [line for line in text(tmp_path / "first").splitlines() if "Waiting" not in line] == ["interrupted"]

    output = tmp_path / "second"
    with running(*arguments, output=output) as process:
        until(lambda: "Waiting" in text(output))
        cluster.scheduler.kill()
        assert process.wait(60) == 1
    assert text(output).splitlines()[1:] == [f"lost the Dask scheduler at {cluster.address}"]


def test_a_worker_without_this_version_of_friday_is_refused(cluster, tmp_path):
    def fails_with(cause):
        with pytest.raises(RunError, match=cause), dask_executor(cluster.address) as executor:
            executor.submit(abs, -1).result()

    bare = cluster.worker(source=None)
    fails_with("lacks this version of Friday")
    bare.kill()

    for package in ("elves", "friday", "team"):
        shutil.copytree(ROOT / package, tmp_path / package)
    with (tmp_path / "team/timing.py").open("a") as file:
        file.write("MINUTE *= 2\n")
    cluster.worker(source=tmp_path)
    fails_with("another version of Friday")


def test_the_threads_of_a_worker_take_turns(cluster, capsys):
    span = "(lambda time: (time.monotonic(), time.sleep(0.1), time.monotonic()))(__import__('time'))"
    cluster.worker(threads=4)
    with dask_executor(cluster.address) as executor:
        spans = sorted(executor.map(eval, [span] * 4))
        until(lambda: "one thread of each" in capsys.readouterr().err)
    assert all(earlier[-1] <= later[0] for earlier, later in pairwise(spans))


def test_no_scheduler_there(monkeypatch):
    monkeypatch.setattr(dask_cluster, "CONNECT_SECONDS", 0.2)
    with pytest.raises(RunError, match="no Dask scheduler answered"), dask_executor(f"127.0.0.1:{free_port()}"):
        pass


@pytest.mark.parametrize("address", ["", "http://127.0.0.1:1", "127.0.0.1", "127.0.0.1:port", "127.0.0.1:99999"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(BadInputError, match="such as tcp://"), dask_executor(address):
        pass


def test_without_the_extra_the_error_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(BadInputError, match=r"friday-elves\[dask\]"):
        dask_executor("127.0.0.1:1")


@pytest.mark.process
def test_a_command_that_is_not_given_a_cluster_loads_no_dask():
    commands = ", ".join(f"elves.cli.commands.{name}" for name in ("proxy", "run", "compare", "stress"))
    script = f"import sys, elves.api, {commands}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "elves.workers" in loaded
    assert not {"dask", "distributed", "elves.dask_cluster"} & set(loaded)


LEAVES_EARLY = """
import sys, time
from elves.dask_cluster import connected

with connected(sys.argv[1]) as executor:
    executor.submit(bytes, 200_000_000)
    while not any(future.done() for future in executor._client.futures.values()):
        time.sleep(0.005)
    time.sleep(0.05)
"""


def test_leaving_while_a_result_is_on_its_way_prints_no_traceback(cluster):
    cluster.worker()
    done = subprocess.run([sys.executable, "-c", LEAVES_EARLY, cluster.address], capture_output=True, timeout=120)
    assert done.returncode == 0
    assert b"Traceback" not in done.stderr
