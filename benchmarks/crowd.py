"""A meeting of 200 people against one of 20."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import perf_counter

from benchmarks.campus import HABITS
from benchmarks.measure import Figure, run
from elves.api import replay
from friday.decisions.caches import forget_builds
from friday.decisions.policy import forget_policies

SIZES = 20, 200


def crowd() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        paths = [_meeting_of(people, Path(scratch)) for people in SIZES]
        for how, flags in (("over the embedded broker", ["--processes=2"]), ("in process", ["--in-process"])):
            small, large = (median(run(["run", path, *flags]).seconds for _ in range(3)) for path in paths)
            yield Figure(f"a meeting of 200 against one of 20, {how}", large / small, "×", at_most=10)
        few, many = (len(replay(path)) for path in paths)
        small, large = (median(map(_replay_seconds, [path] * 5)) for path in paths)
    yield Figure("  the same without start-up", large / small, "×", at_most=10)
    yield Figure("  the lines in its log", many / few, "×")


def _meeting_of(people: int, folder: Path) -> str:
    habits = {f"p{number}": {"habits": HABITS[number % len(HABITS)]} for number in range(people)}
    meeting = {"id": "m", "start": "2026-03-02 12:00", "attendees": list(habits), "essential": ["p0"]}
    path = folder / f"{people}.json"
    path.write_text(json.dumps({"version": 1, "timezone": "UTC", "people": habits, "meetings": [meeting]}))
    return str(path)


def _replay_seconds(path: str) -> float:
    forget_builds()
    forget_policies()
    began = perf_counter()
    replay(path)
    return perf_counter() - began
