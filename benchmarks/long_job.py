"""A job of 1,000 steps against one of 100."""

from collections.abc import Iterator
from random import Random
from time import process_time
from typing import Any

from benchmarks.measure import Figure
from elves.api import replay

SIZES = 100, 1_000
TEAMS = {"by the same 20 agents": (20, 20), "by 200 agents against 20": (20, 200)}


def long_job() -> Iterator[Figure]:
    for how, agents in TEAMS.items():
        small, large = (min(_seconds(job) for _ in range(2)) for job in map(_job_of, SIZES, agents))
        yield Figure(f"a job of 1,000 steps against 100, {how}", large / small, "×", at_most=15)
        yield Figure("  the job of 1,000 steps", large, "s")


def _job_of(steps: int, agents: int) -> dict[str, Any]:
    """Rounds of work, in which each step needs a decision and follows two of the round before."""
    draw = Random(0)
    people = {who: {"habits": {"desk_answer": 3}} for who in ("ana", "ben", "chen")}
    listed = []
    for number in range(steps):
        begins_at = number - number % agents
        earlier = draw.sample(range(begins_at - agents, begins_at), 2) if begins_at else []
        listed.append(
            {
                "id": f"s{number}",
                "by": f"a{number % agents}",
                "minutes": draw.randint(5, 25),
                "after": [f"s{each}" for each in earlier],
                "ask": list(people),
                "confidence": [0.55, 0.98],
                "cost_if_wrong": draw.choice((30, 100, 400)),
            }
        )
    costs = {"late_cost": 6, "idle_cost": 0.3}
    job = {"id": "job", "start": "2026-03-02 09:00", "due": f"{28 * steps // agents} min", **costs, "steps": listed}
    return {"timezone": "UTC", "people": people, "agents": [f"a{number}" for number in range(agents)], "jobs": [job]}


def _seconds(scenario: dict[str, Any]) -> float:
    began = process_time()
    [outcome] = (line for line in replay(scenario) if line["event"] == "outcome")
    assert outcome["ending"] == "achieved"
    return process_time() - began
