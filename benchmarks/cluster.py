"""The campus on a three-node NATS cluster, while one node is killed and another is cut off.

Each node, each group of Fridays and the world has a network namespace of its own. They are joined by a bridge in one
more namespace, so the machine's own network is not touched. That takes root, `ip` and `nats-server`.
"""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from benchmarks.campus import campus
from benchmarks.measure import FRIDAY, Figure
from elves.formats.scenario.load import load_scenario

CONFIGURATION = Path(__file__).parents[1] / "examples/cluster/node.conf"
NODES = "node1", "node2", "node3"
HOSTS = *NODES, "world", "fridays1", "fridays2", "fridays3"
LONGEST_STAGE = 900
"""Seconds. It only keeps a broken run from hanging."""


class Result(NamedTuple):
    log: bytes
    undisturbed_log: bytes
    diagnostics: str
    killed: str
    cut_off: str
    seconds: float


def nats_server() -> str | None:
    """The system's, if the run can be made here."""
    can_make_networks = os.name == "posix" and os.geteuid() == 0 and shutil.which("ip")
    return shutil.which("nats-server", path="/usr/local/bin:/usr/sbin:/usr/bin") if can_make_networks else None


def cluster() -> Iterator[Figure]:
    if not nats_server():
        print("cluster: skipped, since it needs root, ip and nats-server")
        return
    with tempfile.TemporaryDirectory() as folder:
        result = disturbed_run(Path(folder), 1000)
    is_the_same = result.log == result.undisturbed_log
    yield Figure("logs of 1,000 people that a killed and a cut-off node change", not is_the_same, at_most=0)
    yield Figure("that run, start to exit", result.seconds, "s")


def disturbed_run(folder: Path, people: int) -> Result:
    """The busiest node is killed a fifth of the way in. Once it is back, the busiest other one is cut off for good.

    A client passes over a node that is slow to start, so a node that was chosen beforehand might have nobody to lose.
    """
    scenario, keys, log, plain = (folder / name for name in ("campus.yaml", "keys", "log.jsonl", "plain.jsonl"))
    scenario.write_text(campus(people))
    _run(FRIDAY, "run", scenario, "--in-process", "--quiet", "--log", plain)
    _run(FRIDAY, "broker", "--keys", keys, "--everyone-in", scenario, "--for-nats", folder / "accounts.conf")
    shutil.copy(CONFIGURATION, folder)
    users = load_scenario(scenario).proxies

    def has_logged(share: float) -> bool:
        if world.poll():
            raise RuntimeError((folder / "world.txt").read_text())
        return log.exists() and log.stat().st_size >= share * plain.stat().st_size

    with _network(folder) as network:
        nodes = {name: network.start_node(name) for name in NODES}
        _until(lambda: "metadata leader" in network.output(*NODES))
        began = time.monotonic()
        for number in range(3):  # Each group begins on another node.
            whose = [f"--user={who}" for who in users[number::3]]
            joining = "--broker", _urls(number), "--keys", keys
            network.start(f"fridays{number + 1}", FRIDAY, "proxy", *whose, *joining, "--quiet")
        running = "run", scenario, "--processes=0", "--broker", _urls(0), "--keys", keys, "--quiet", "--log", log
        world = network.start("world", FRIDAY, *running)

        _until(lambda: has_logged(0.2))
        with _paused(world):
            killed = max(NODES, key=network.count_clients)
            nodes[killed].kill()
            nodes[killed].wait()
        _until(lambda: has_logged(0.4))
        with _paused(world):
            network.start_node(killed)
            _until(lambda: network.output(killed).count("Server is ready") == 2)
        _until(lambda: has_logged(0.6))
        with _paused(world):
            cut_off = max((node for node in NODES if node != killed), key=network.count_clients)
            network.cut_off(cut_off)
        if world.wait(LONGEST_STAGE):
            raise RuntimeError(network.output("world"))
        diagnostics = network.output(*HOSTS[len(NODES) :])
        return Result(log.read_bytes(), plain.read_bytes(), diagnostics, killed, cut_off, time.monotonic() - began)


def address_of(host: str) -> str:
    return f"10.99.0.{HOSTS.index(host) + 1}"


def _urls(first: int) -> str:
    return ",".join(f"mqtt://{address_of(node)}" for node in (*NODES[first:], *NODES[:first]))


class _Network:
    def __init__(self, folder: Path, stack: ExitStack) -> None:
        self.folder = folder
        self.stack = stack
        self.prefix = f"friday-{secrets.token_hex(4)}-"
        self.password = f"p{secrets.token_hex(16)}"

    def build(self) -> None:
        for name in ("hub", *HOSTS):
            _run("ip", "netns", "add", self.prefix + name)
            self.stack.callback(_run, "ip", "netns", "delete", self.prefix + name)
        self._ip("hub", "link add switch up type bridge")
        for host in HOSTS:
            self._ip("hub", f"link add {host} up master switch type veth peer name eth0 netns {self.prefix}{host}")
            self._ip(host, f"address add {address_of(host)}/24 dev eth0")
            self._ip(host, "link set eth0 up")
            self._ip(host, "link set lo up")

    def count_clients(self, node: str) -> int:
        command = "ss", "--net", self.prefix + node, "--no-header", "--tcp", "state", "established", "sport = :1883"
        return len(subprocess.check_output(command).splitlines())

    def cut_off(self, host: str) -> None:
        """Its packets are lost in both directions, and no connection is closed."""
        self._ip("hub", f"link set {host} nomaster")

    def start_node(self, name: str) -> "subprocess.Popen[bytes]":
        urls = (f'"nats://route:{self.password}@{address_of(node)}:6222"' for node in NODES)
        routes = {f"ROUTE_{number}": url for number, url in enumerate(urls, start=1)}
        settings = {"NODE": name, "STORE": f'"{self.folder / name}"', "ROUTE_PASSWORD": self.password, **routes}
        return self.start(name, nats_server(), "--config", self.folder / CONFIGURATION.name, **settings)

    def start(self, host: str, *words: object, **settings: str) -> "subprocess.Popen[bytes]":
        command = ["ip", "netns", "exec", self.prefix + host, *map(str, words)]
        with (self.folder / f"{host}.txt").open("a") as file:
            process = subprocess.Popen(command, stdout=file, stderr=file, env=os.environ | settings)
        self.stack.callback(process.wait)
        self.stack.callback(process.kill)
        return process

    def output(self, *hosts: str) -> str:
        return "".join((self.folder / f"{host}.txt").read_text() for host in hosts)

    def _ip(self, host: str, words: str) -> None:
        _run("ip", "-netns", self.prefix + host, *words.split())


@contextmanager
def _network(folder: Path) -> Iterator[_Network]:
    with ExitStack() as stack:
        network = _Network(folder, stack)
        network.build()
        yield network


@contextmanager
def _paused(world: "subprocess.Popen[bytes]") -> Iterator[None]:
    """Keeps a short run from ending while a slow machine prepares the next fault."""
    world.send_signal(signal.SIGSTOP)
    yield
    world.send_signal(signal.SIGCONT)


def _run(*words: object) -> None:
    subprocess.run(list(map(str, words)), check=True, stdout=subprocess.DEVNULL)


def _until(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + LONGEST_STAGE
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the run on the cluster stands still")
        time.sleep(0.01)
