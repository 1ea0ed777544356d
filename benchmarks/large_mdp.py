"""`friday solve` on long chains: its time against that of reading the file, and a million states in 2 GB."""

import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any, Literal

from benchmarks.measure import FRIDAY, Figure

STATES = 100_000
MOST_STATES = 1_000_000
ADDRESS_SPACE = 2 * 10**9
REPEATS = 3
TARGET = 5

FORBID = ("--constraint", "forbid action = run and icy = yes")
REQUIRE = ("--constraint", "require action = run and mile >= 500")
LOAD = """
import json, sys, time
with open(sys.argv[1]) as file:
    began = time.perf_counter()
    data = json.load(file)
    print(time.perf_counter() - began)
"""


@dataclass(frozen=True)
class Chain:
    """A road on which one can walk or run, at costs that vary from mile to mile. Each action has two outcomes."""

    slip: int = 1
    """How far a run goes if it fails. With 0 the chain has self-loops, and with less it is one long cycle."""
    discount: float = 1
    listed: Literal["forwards", "backwards", "shuffled"] = "forwards"
    has_prize: bool = False
    """Whether one can give up, in place of walking, and miss a prize at the far end. News of it must travel far."""

    def write(self, path: Path, size: int) -> None:
        draw = Random(0)
        miles = list(range(size))
        if self.listed == "backwards":
            miles.reverse()
        elif self.listed == "shuffled":
            draw.shuffle(miles)
        with path.open("w") as file:
            file.write(f'{{"start": "s0", "discount": {self.discount}, "states": {{')
            for mile in miles:
                separator = "" if mile == miles[0] else ","
                file.write(f'{separator}\n"s{mile}": {json.dumps(self._state(mile, size, draw))}')
            file.write("\n}}\n")

    def _state(self, mile: int, size: int, draw: Random) -> dict[str, Any]:
        def move(cost: float, step: int, chance: float, otherwise: int) -> dict[str, Any]:
            outcomes = {f"s{mile + step}": chance, f"s{abs(mile + otherwise)}": round(1 - chance, 2)}
            return {"reward": -round(cost * draw.uniform(0.5, 1.5), 2), "next": outcomes}

        features = {"mile": mile, "icy": draw.random() < 0.1}
        if mile + 3 >= size:
            return {"features": features}
        walk = move(1, 1, 0.9, 2)
        run = move(2, 3, 0.7, self.slip)
        if not self.has_prize:
            return {"features": features, "actions": {"walk": walk, "run": run}}
        if mile + 6 >= size:
            run["reward"] += 10 * size
        give_up = {"reward": 0, "next": {f"s{size - 1}": 0.5, f"s{size - 2}": 0.5}}
        return {"features": features, "actions": {"give up": give_up, "run": run}}


CASES: dict[str, tuple[Chain, dict[str, Sequence[str]]]] = {
    "a chain": (
        Chain(),
        {
            "": (),
            ", --json": ("--json",),
            ", forbid and require": (*FORBID, *REQUIRE),
            ", forbid and require, --json": (*FORBID, *REQUIRE, "--json"),
        },
    ),
    "listed backwards": (Chain(listed="backwards"), {"": ()}),
    "shuffled": (Chain(listed="shuffled"), {"": ()}),
    "discounted": (Chain(discount=0.999), {"": ()}),
    "self-loops": (Chain(slip=0), {"": ()}),
    "steps back": (Chain(slip=-1), {"": (), ", forbid and require, --json": (*FORBID, *REQUIRE, "--json")}),
    "steps back, discounted, shuffled": (Chain(-1, 0.999, "shuffled"), {"": ()}),
    "steps back, a prize at the far end": (Chain(slip=-1, has_prize=True), {"": ()}),
}


def large_mdp() -> Iterator[Figure]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "chain.json")
        for name, (chain, variants) in CASES.items():
            chain.write(path, STATES)
            for variant, options in variants.items():
                yield from _against_reading(name + variant, path, options)
        for name in ("a chain", "steps back"):
            CASES[name][0].write(path, MOST_STATES)
            for variant, options in (("", ()), (", forbid and require, --json", (*FORBID, *REQUIRE, "--json"))):
                yield from _under_the_cap(name + variant, path, options)


def _against_reading(name: str, path: Path, options: Sequence[str]) -> Iterator[Figure]:
    """The two processes take turns, so that a busy moment on the machine slows both."""
    solving = []
    reading = []
    calls = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        calls.append(float(subprocess.check_output([sys.executable, "-c", LOAD, path])))
        reading.append(time.perf_counter() - began)
        began = time.perf_counter()
        subprocess.run([FRIDAY, "solve", path, *options], stdout=subprocess.DEVNULL, check=True)
        solving.append(time.perf_counter() - began)
    yield Figure(f"{STATES:,} states: {name}", median(solving), "s")
    yield Figure("  against a process that calls json.load", median(solving) / median(reading), "×", at_most=TARGET)
    yield Figure("  against the call alone", median(solving) / median(calls), "×")


def _under_the_cap(name: str, path: Path, options: Sequence[str]) -> Iterator[Figure]:
    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))

    with TemporaryFile() as stderr:
        began = time.perf_counter()
        command = [FRIDAY, "solve", str(path), *options]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=stderr, preexec_fn=cap) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        stderr.seek(0)
        lines = len(stderr.readlines())
    yield Figure(f"{MOST_STATES:,} states: {name}", seconds, "s")
    yield Figure("  exit code in 2 GB of address space", abs(os.waitstatus_to_exitcode(status)), at_most=0)
    yield Figure("  peak resident memory", usage.ru_maxrss * 1024 / 1e6, "MB")
    yield Figure("  lines of progress", lines, at_least=1)
