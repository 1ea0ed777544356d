"""What constraints cost: in a run, in `friday check`, and in one solve."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import process_time
from typing import Any

from benchmarks.measure import Figure, run
from elves.research.paper.constrained import CONSTRAINTS
from friday.decisions.meeting.model import DelayModel
from friday.decisions.meeting.situation import Situation
from friday.settings import Settings
from friday.solvers.constraints import parse
from friday.solvers.staged.constraints import apply_constraints
from friday.solvers.staged.listing import Listing
from friday.solvers.staged.policy import solve

PROHIBITIONS = (
    *CONSTRAINTS,
    "forbid meeting_time >= 17:00",
    "forbid action = delay and meeting_time < 9:30",
    "forbid action = wait and minutes_to_start < -15 and asked = no",
)
REQUIREMENTS = (
    "require action = ask",
    "require action = delay and location = away",
    "require action = attending",
)
HABITS = "punctual", "ordinary", "often_late", "travelling", "slow_to_answer"


def constraints() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        yield from _runs(Path(scratch))
        yield from _check(Path(scratch))
    yield from _solving()


def group(rules: tuple[str, ...]) -> dict[str, Any]:
    """Ten people with the same rules, and twenty meetings of five over a week, each at another time of day."""
    names = [f"p{number}" for number in range(10)]
    meetings = []
    for number in range(20):
        day, slot = divmod(number, 4)
        attendees = [names[(3 * number + seat) % len(names)] for seat in range(5)]
        start = f"2026-03-{2 + day:02} {9 + 2 * slot:02}:{10 * day:02}"
        meetings.append({"id": f"m{number}", "start": start, "attendees": attendees, "essential": attendees[:2]})
    people = {who: {"habits": HABITS[number % len(HABITS)], "constraints": rules} for number, who in enumerate(names)}
    return {"version": 1, "timezone": "UTC", "people": people, "meetings": meetings}


def one_meeting(rules: tuple[str, ...]) -> dict[str, Any]:
    meeting = {"id": "m", "start": "2026-03-02 12:00", "attendees": ["a", "b"], "essential": ["a"], "patience": 120}
    people = {"a": {"constraints": rules, "settings": {"step_minutes": 1}}, "b": {}}
    return {"version": 1, "timezone": "UTC", "people": people, "meetings": [meeting]}


def _saved(folder: Path, name: str, scenario: dict[str, Any]) -> str:
    path = folder / f"{name}.json"
    path.write_text(json.dumps(scenario))
    return str(path)


def _runs(folder: Path) -> Iterator[Figure]:
    paths = _saved(folder, "free", group(())), _saved(folder, "bound", group(PROHIBITIONS[:12]))
    over_the_broker = [[run(["run", path]).seconds for path in paths] for _ in range(3)]
    in_process = [[run(["run", path, "--in-process"]).cpu_seconds for path in paths] for _ in range(5)]
    for how, pairs in (("over the embedded broker", over_the_broker), ("in process, CPU time", in_process)):
        yield Figure(f"10 people and 20 meetings, {how}", median(free for free, _ in pairs), "s")
        ratio = median(bound / free for free, bound in pairs)
        yield Figure("  with 12 constraints each, against none", ratio, "×", at_most=2)


def _check(folder: Path) -> Iterator[Figure]:
    free = run(["check", _saved(folder, "free", one_meeting(()))], quiet=False)
    path = _saved(folder, "bound", one_meeting(PROHIBITIONS + REQUIREMENTS))
    bound = run(["check", path], watch_memory=True, quiet=False)
    yield Figure("friday check of 13 prohibitions and 3 requirements", bound.seconds, "s")
    yield Figure("  against the same file with none", bound.seconds / free.seconds, "×")
    yield Figure("  its memory", max(bound.megabytes.values()), "MB", at_most=300)


def _solving() -> Iterator[Figure]:
    ten = list(map(parse, CONSTRAINTS))
    for step in (5, Settings().step_minutes, 1):
        model = DelayModel(Situation(Settings(step_minutes=step), attendees=4, essential=True, time_of_day=12 * 60))
        mdp = model.build()
        ratios = []
        for _ in range(31):
            description = model.describe()  # Afresh, since it remembers where each constraint applies.
            began = process_time()
            solve(Listing.of(mdp))
            between = process_time()
            solve(apply_constraints(mdp, description, ten)[0])
            ratios.append((process_time() - between) / (between - began))
        name = f"applying ten constraints and solving, against none: {mdp.states:,} states"
        yield Figure(name, median(ratios), "×", at_most=1)
