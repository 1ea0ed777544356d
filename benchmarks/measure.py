"""Running the real command, and reporting a figure beside its target."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

FRIDAY = str(Path(sys.executable).parent / "friday")


@dataclass(frozen=True)
class Figure:
    name: str
    measured: float
    unit: str = ""
    at_most: float | None = None
    at_least: float | None = None

    @property
    def met(self) -> bool:
        low_enough = self.at_most is None or self.measured <= self.at_most
        high_enough = self.measured >= (self.at_least or 0)
        return low_enough and high_enough

    def __str__(self) -> str:
        text = f"{self.name:<64}{self.measured:>10,.2f} {self.unit:<4}"
        target = self.at_least if self.at_most is None else self.at_most
        if target is not None:
            text += f" {'at least' if self.at_most is None else 'at most'} {target:g}"
            if target:
                text += f" ({self.measured / target:.2f} of it)"
            if not self.met:
                text += "  MISSED"
        return text.rstrip()


@dataclass
class Usage:
    seconds: float = 0
    cpu_seconds: float = 0
    """Other work on the machine disturbs this less. It is fair for one process that never waits."""
    megabytes: dict[str, float] = field(default_factory=dict)
    """The peak resident memory of each process, by its command line."""


def run(arguments: Sequence[str], watch_memory: bool = False, quiet: bool = True, source: Path | None = None) -> Usage:
    """`source` is a folder with another version of Friday's packages, to run in place of those installed."""
    usage = Usage()
    command = [FRIDAY, *arguments, *(["--quiet"] if quiet else [])]
    environment = {**os.environ, "PYTHONPATH": str(source)} if source else None
    cpu_before = _cpu_seconds_of_children()
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment) as process:
        while watch_memory and process.poll() is None:
            with suppress(psutil.Error):
                parent = psutil.Process(process.pid)
                for each in (parent, *parent.children()):
                    name = " ".join(each.cmdline())
                    usage.megabytes[name] = max(usage.megabytes.get(name, 0), _peak_megabytes(each))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.2)
    usage.seconds = time.perf_counter() - began
    usage.cpu_seconds = _cpu_seconds_of_children() - cpu_before
    if process.returncode:
        raise RuntimeError(f"friday {' '.join(arguments)} failed with exit {process.returncode}")
    return usage


def _cpu_seconds_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _peak_megabytes(process: psutil.Process) -> float:
    """Linux keeps the peak itself. Elsewhere a brief one can fall between two looks."""
    with suppress(OSError):
        if peak := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text()):
            return int(peak[1]) * 1024 / 1e6
    return float(process.memory_info().rss / 1e6)
