"""What a long history adds to the start of `friday serve`: the first start on a log with no archive, and later ones."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import count, islice
from pathlib import Path
from statistics import median
from typing import NamedTuple, cast

from benchmarks.measure import FRIDAY, Figure
from broker.address import free_port
from elves.api import replay
from elves.group.load import load_group
from elves.live.state.world import open_world
from elves.runtime.state import StateDirectory
from team.events import Line
from team.events.people import ModeLine
from team.events.runs import Heading

SHORT = 40_000
LONG = 400_000
ROUNDS = 5
WEEK = timedelta(days=7)


class Start(NamedTuple):
    seconds: float
    megabytes: float


def long_log() -> Iterator[Figure]:
    heading, *week = cast(list[Line], replay("research-week"))
    assert heading["event"] == "run"
    starts: dict[tuple[str, int], list[Start]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        group = folder / "group.json"
        people = {who: {"calendar": "empty.ics", "shadow": False} for who in heading["people"]}
        group.write_text(json.dumps({"timezone": heading["timezone"], "people": people}))
        (folder / "empty.ics").write_text("BEGIN:VCALENDAR\nEND:VCALENDAR\n")
        for lines in (SHORT, LONG):
            _make_state(group, folder / str(lines), _history(heading, week, lines))
        for _ in range(ROUNDS):
            for lines in (SHORT, LONG):
                state = shutil.copytree(folder / str(lines), folder / "state")
                with (state / "world/log.jsonl").open("rb") as log:
                    os.fsync(log.fileno())  # As an old log has long been.
                for which in ("the first start", "a later start"):
                    starts[which, lines].append(_start(group, state))
                shutil.rmtree(state)

    yield Figure("lines in a day, in both logs", len(week) / WEEK.days)
    for which in ("the first start", "a later start"):
        short, long = (Start(*map(median, zip(*starts[which, lines], strict=True))) for lines in (SHORT, LONG))
        for lines, start in ((SHORT, short), (LONG, long)):
            yield Figure(f"{which}, on {lines:,} lines", start.seconds, "s")
            yield Figure("  its peak memory", start.megabytes, "MB")
        yield Figure(f"{which}: time, long against short", long.seconds / short.seconds, "×", at_most=1.2)
        yield Figure(f"{which}: memory, long against short", long.megabytes / short.megabytes, "×", at_most=1.2)


def _history(heading: Heading, week: list[Line], lines: int) -> list[Line]:
    """One simulated week, over and over, up to now. Each person's mode is only at the very beginning of the log."""
    history = list(islice(_weeks_backwards(week), lines - 1 - len(heading["people"])))[::-1]
    began = history[0]["time"]
    modes = [ModeLine(time=began, event="mode", agent=who, shadow=False) for who in heading["people"]]
    return [heading | {"time": began, "live": True}, *modes, *history]


def _weeks_backwards(week: list[Line]) -> Iterator[Line]:
    to_now = datetime.now(UTC).replace(microsecond=0) - datetime.fromisoformat(week[-1]["time"])
    for number in count():
        for line in reversed(week):
            shift = to_now - number * WEEK
            moved = line.copy()
            moved["time"] = (datetime.fromisoformat(line["time"]) + shift).isoformat()
            if "start" in moved:
                moved["start"] = (datetime.fromisoformat(moved["start"]) + shift).isoformat()
            if "subject" in moved:
                moved["subject"] += f".{number}"
            yield moved


def _make_state(group: Path, folder: Path, history: list[Line]) -> None:
    """As a release without an archive left it: one file, all of which the journal knows of."""
    with open_world(load_group(group), StateDirectory(folder)) as world:
        world.clock.event_log.write(history)
        world.pool.notify(world.clock.address)
        world.pool.record(time.time())


def _start(group: Path, state: Path) -> Start:
    """Until the service says that it is up, by when the page has its lines. The memory is the service's own."""
    command = [FRIDAY, "serve", str(group), "--state", str(state), "--web", str(free_port())]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout
            if not server.stdout.readline().startswith("The page is at"):
                raise RuntimeError("friday serve did not start")
            seconds = time.perf_counter() - began
            [peak] = re.findall(r"VmHWM:\s+(\d+) kB", Path(f"/proc/{server.pid}/status").read_text())
        finally:
            server.terminate()
    return Start(seconds, int(peak) * 1024 / 1e6)
