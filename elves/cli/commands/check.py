"""`friday check`: reads a scenario, and says what is in it or everything that is wrong with it."""

import json
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from elves.cli.commands.policy import situation_in
from elves.errors import printable
from elves.formats.scenario.load import load_scenario
from elves.formats.scenario.model import Scenario
from friday.decisions.meeting.policy import foreseen_conflicts
from friday.decisions.wording import clash
from team.job import JobPlan

MOST_SERIES = 20
"""Constraints are tried on the first occurrence of so many of a person's meetings."""


def main(args: Namespace) -> None:
    scenario = load_scenario(args.scenario)
    bookings = sorted(scenario.bookings.values(), key=lambda booking: booking.start)
    jobs = sorted(scenario.jobs.values(), key=lambda job: job.start)
    notes = [*scenario.notes, *_conflicts(scenario)]
    if args.json:
        meetings = [
            {"id": each.id, "title": each.title, "start": each.iso(each.start), "attendees": each.attendees}
            for each in bookings
        ]
        found: dict[str, Any] = {"scenario": scenario.name, "people": list(scenario.people), "meetings": meetings}
        if jobs:
            found |= {"agents": list(scenario.agents), "jobs": [_described(job) for job in jobs]}
        print(json.dumps({**found, "notes": notes}))
        return
    dates = [each.iso(each.start)[:10] for each in (*bookings, *jobs)]
    first, last = min(dates), max(dates)
    days = f"on {first}" if first == last else f"from {first} to {last}"
    print(printable(f"{args.scenario}: no faults. {scenario.size} {days} ({scenario.timezone})."))
    for note in notes:
        print(printable(f"Note: {note}."))


def _described(job: JobPlan) -> dict[str, Any]:
    times = {"start": job.iso(job.start), "due": job.iso(job.due)}
    return {"id": job.id, "title": job.title, **times, "members": job.members, "steps": len(job.steps)}


def _conflicts(scenario: Scenario) -> Iterator[str]:
    for who, character in scenario.people.items():
        if not character.constraints:
            continue
        theirs = [(name, each) for name, each in scenario.series.items() if who in each.attendees]
        for name, booking in theirs[:MOST_SERIES]:
            for conflict in foreseen_conflicts(situation_in(scenario, booking, who)):
                yield f"for {who} at {name}, {clash(conflict)}"
