"""The sentences about a job that the log has only as figures."""

from datetime import datetime

from team.activity import listed, to_the_minute
from team.events.jobs import JobLine, JobOutcome, PlannedStep
from team.timing import MINUTE

LONGEST_PATH_SHOWN = 8
ROUNDING = 0.02
"""In minutes, the most by which the log's figures for one moment can differ."""


def plan_in_words(job: JobLine) -> str:
    """Such as `route → drill takes 50 min, which leaves 20 min for decisions`."""
    path = _critical_path(job["steps"])
    length = _end_of(path[-1])
    spare = minutes_between(job["start"], job["due"]) - length
    ids = [step["id"] for step in path]
    if len(ids) > LONGEST_PATH_SHOWN:
        ids = [*ids[: LONGEST_PATH_SHOWN - 2], "…", ids[-1]]
    if round(spare) > 0:
        left = f"which leaves {to_the_minute(spare)} for decisions"
    else:
        left = (
            f"so it will be {to_the_minute(-spare)} late at best"
            if round(spare)
            else "which leaves no time for decisions"
        )
    return f"the critical path, {' → '.join(ids)}, takes {to_the_minute(length)}, {left}"


def lateness_of(outcome: JobOutcome) -> float:
    """In minutes. It is negative for a job that finished early."""
    return minutes_between(outcome["due"], outcome["finished"] or outcome["time"])


def punctuality(outcome: JobOutcome) -> str:
    late = lateness_of(outcome)
    if late > 0:
        when = f"{to_the_minute(late)} late" if late >= 1 else f"{60 * late:.0f} s late"
    else:
        when = f"with {to_the_minute(-late)} to spare" if late <= -1 else "just in time"
    if count := outcome["extensions"]:
        when += ", after an extension" if count == 1 else f", after {count} extensions"
    return when


def costs_in_words(costs: dict[str, float]) -> str:
    """Such as `cost 52: 40 for extensions and 12 for questions`."""
    parts = sorted(costs.items(), key=lambda part: -part[1])
    named = [f"{figure(cost)} for {cause}" for cause, cost in parts if round(cost, 1)]
    return f"cost {figure(sum(costs.values()))}: {listed(named)}" if named else "cost nothing"


def figure(cost: float) -> str:
    return f"{cost:,.0f}" if cost >= 10 else f"{round(cost, 1):g}"


def _critical_path(steps: list[PlannedStep]) -> list[PlannedStep]:
    """Back from the step that ends last, each time to what held it up: an earlier step, or its member's last."""
    latest_first = sorted(steps, key=lambda step: (_end_of(step), step["begins"]))[::-1]
    path = latest_first[:1]
    for step in latest_first[1:]:
        last = path[-1]
        is_just_before = abs(_end_of(step) - last["begins"]) < ROUNDING
        if is_just_before and (step["by"] == last["by"] or step["id"] in last["after"]):
            path.append(step)
    return path[::-1]


def _end_of(step: PlannedStep) -> float:
    return step["begins"] + step["minutes"]


def minutes_between(first: str, last: str) -> float:
    return (datetime.fromisoformat(last) - datetime.fromisoformat(first)) / MINUTE
