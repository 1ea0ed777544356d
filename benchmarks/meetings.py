"""One policy, one week and seven months, against their budgets."""

import subprocess
import tempfile
from collections.abc import Iterator
from compileall import compile_dir
from math import nan
from pathlib import Path
from statistics import median
from time import process_time

from benchmarks.measure import Figure, run
from friday.decisions.caches import forget_builds
from friday.decisions.meeting.model import DelayModel
from friday.decisions.meeting.situation import Situation
from friday.settings import Settings
from friday.solvers.staged.listing import Listing
from friday.solvers.staged.policy import solve

EARLIER = "f4f6c74"
"""The commit against which `speedup` measures."""


def policy() -> Iterator[Figure]:
    for step in (5, 2.5, 1):
        times = []
        for _ in range(31):
            forget_builds()
            began = process_time()
            mdp = DelayModel(Situation(Settings(step_minutes=step), attendees=4, essential=True)).build()
            solve(Listing.of(mdp))
            times.append(1000 * (process_time() - began))
        default = step == Settings().step_minutes
        name = f"build and solve a policy of {mdp.states:,} states"
        if default:
            name += " (the default)"
        yield Figure(name, median(times), "ms", at_most=25 if default else None)


def runs() -> Iterator[Figure]:
    for name, arguments, budget in (
        ("research-week over the embedded broker", ["run", "research-week"], 30),
        ("seven-months in process", ["run", "seven-months", "--in-process"], 22.5),
    ):
        yield Figure(name, median(run(arguments).seconds for _ in range(3)), "s", at_most=budget)


def speedup() -> Iterator[Figure]:
    """The two versions take turns, so that a change in the machine's speed falls on both."""
    arguments = ["run", "seven-months", "--in-process"]
    with tempfile.TemporaryDirectory() as scratch:
        try:
            _check_out(EARLIER, Path(scratch))
        except (OSError, subprocess.CalledProcessError):
            yield Figure(f"not measured, since git cannot give commit {EARLIER} here", nan, "×", at_least=2)
            return
        pairs = [(run(arguments, source=Path(scratch)).cpu_seconds, run(arguments).cpu_seconds) for _ in range(3)]
    yield Figure(f"seven-months in process at commit {EARLIER}, CPU time", median(then for then, _ in pairs), "s")
    yield Figure("  today", median(now for _, now in pairs), "s")
    yield Figure("  how many times as fast", median(then / now for then, now in pairs), "×", at_least=2)


def _check_out(commit: str, folder: Path) -> None:
    repository = Path(__file__).parent.parent
    archive = subprocess.run(["git", "archive", commit], cwd=repository, capture_output=True, check=True)
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    compile_dir(folder, quiet=1)  # As an installed version is.


def memory() -> Iterator[Figure]:
    for scenario in ("research-week", "seven-months"):
        sizes = run(["run", scenario], watch_memory=True).megabytes
        largest = max(size for command, size in sizes.items() if " proxy " in command)
        yield Figure(f"the largest Friday process in {scenario}", largest, "MB", at_most=80)
