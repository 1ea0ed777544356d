"""What a real group of ten costs while nothing happens, and what a large calendar's refresh does to a decision."""

import json
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import median

import httpx
import psutil

from benchmarks.measure import FRIDAY, Figure
from broker.address import free_port

PEOPLE = 10
EVENTS = 10_000
IDLE_SECONDS = 120
REFRESHES = 3


def live() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        people = {
            f"p{n}": {"email": f"p{n}@example.org", "calendar": f"p{n}.ics", "shadow": False} for n in range(PEOPLE)
        }
        for who in people:
            (folder / f"{who}.ics").write_text(_calendar(100))
        group = folder / "group.json"
        log = folder / "group.state/world/log.jsonl"
        group.write_text(json.dumps({"timezone": "UTC", "people": people, "web": {"listen": free_port()}}))
        with subprocess.Popen([FRIDAY, "serve", group], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
            try:
                time.sleep(20)
                yield Figure(f"an idle group of {PEOPLE}, of one core", 100 * _load(server.pid), "%", at_most=2)
                printed = subprocess.run(
                    [FRIDAY, "serve", group, "--links"], capture_output=True, text=True, check=True
                )
                yield from _refreshing(folder, log, re.findall(r"(http\S+)/#(\S+)", printed.stdout)[0])
            finally:
                server.terminate()


def _load(pid: int) -> float:
    """The share of one core that the process, its broker and its reader of calendars use together."""
    family = [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]
    before = sum(sum(each.cpu_times()[:2]) for each in family)
    time.sleep(IDLE_SECONDS)
    return float(sum(sum(each.cpu_times()[:2]) for each in family) - before) / IDLE_SECONDS


def _refreshing(folder: Path, log: Path, link: tuple[str, str]) -> Iterator[Figure]:
    lines = map(json.loads, log.read_text().splitlines())
    subject = max((line for line in lines if line["event"] == "scheduled"), key=lambda line: line["start"])["subject"]

    def decide() -> float:
        """The seconds from a person's reply to their Friday's decision in the log."""
        time.sleep(0.15)
        before = log.stat().st_size
        began = time.perf_counter()
        client.post("/api/deed", json={"deed": {"says": "attending", "about": subject}}).raise_for_status()
        while b'"by": "user"' not in log.read_bytes()[before:]:
            time.sleep(0.002)
        return time.perf_counter() - began

    with httpx.Client(base_url=link[0], headers={"Authorization": f"Bearer {link[1]}"}) as client:
        quiet = [decide() for _ in range(20)]
        busy = []
        for edition in range(REFRESHES):
            (folder / "new.ics").write_text(_calendar(EVENTS, edition))
            (folder / "new.ics").replace(folder / "p0.ics")
            while not any(f"Edition {edition}" in each.read_text()[:999] for each in folder.glob("*/calendars/*.ics")):
                busy.append(decide())
            busy += [decide() for _ in range(10)]
    yield Figure("a decision, with no refresh", 1000 * median(quiet), "ms")
    yield Figure(f"the most that a refresh of {EVENTS:,} events adds to one", max(busy) - median(quiet), "s", at_most=1)


def _calendar(events: int, edition: int = -1) -> str:
    """A hundred events are in the next two weeks. Of the oldest, one in fifty is a weekly series that has ended."""
    soon = datetime.now(UTC).replace(minute=0, second=0) + timedelta(hours=4)
    invited = "".join(f"ATTENDEE;PARTSTAT=ACCEPTED:mailto:p{n}@example.org\n" for n in range(PEOPLE))
    blocks = []
    for n in range(events):
        slot = n if n < 100 else 91 - n
        start = soon + timedelta(hours=3 * slot)
        rule = "RRULE:FREQ=WEEKLY;COUNT=30\n" if n > 2000 and n % 50 == 0 else ""
        blocks.append(
            f"BEGIN:VEVENT\nUID:{n}\nSUMMARY:Edition {edition}\nDTSTART;TZID=Etc/UTC:{start:%Y%m%dT%H%M%S}\n{rule}"
            f"DURATION:PT30M\nDESCRIPTION:{'Agenda. ' * 60}\n{invited}END:VEVENT\n"
        )
    return f"BEGIN:VCALENDAR\n{''.join(blocks)}END:VCALENDAR\n"
