"""Running the real command, and reporting a figure beside its target."""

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
    megabytes: dict[str, float] = field(default_factory=dict)
    """The peak resident memory of each process, by its command line."""


def run(arguments: Sequence[str], watch_memory: bool = False, quiet: bool = True) -> Usage:
    usage = Usage()
    began = time.perf_counter()
    with subprocess.Popen([FRIDAY, *arguments, *(["--quiet"] if quiet else [])], stdout=subprocess.DEVNULL) as process:
        while watch_memory and process.poll() is None:
            with suppress(psutil.Error):
                parent = psutil.Process(process.pid)
                for each in (parent, *parent.children()):
                    name = " ".join(each.cmdline())
                    usage.megabytes[name] = max(usage.megabytes.get(name, 0), _peak_megabytes(each))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.2)
    usage.seconds = time.perf_counter() - began
    if process.returncode:
        raise RuntimeError(f"friday {' '.join(arguments)} failed with exit {process.returncode}")
    return usage


def _peak_megabytes(process: psutil.Process) -> float:
    """Linux keeps the peak itself. Elsewhere a brief one can fall between two looks."""
    with suppress(OSError):
        if peak := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text()):
            return int(peak[1]) * 1024 / 1e6
    return float(process.memory_info().rss / 1e6)
