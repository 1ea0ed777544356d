"""A few of a scenario's meetings or jobs, as a scenario of their own that is quick to run."""

from bisect import bisect
from collections.abc import Collection, Iterable
from dataclasses import replace

from elves.formats.scenario.model import Character, Cue, Scenario
from team.meeting import Booking
from team.timing import MINUTE

AROUND = 240 * MINUTE
"""A script's moves are kept for this long before and after each meeting."""


def excerpt(scenario: Scenario, chosen: Collection[str]) -> Scenario:
    """These meetings and jobs, the auctions of their roles, and the people and agents who have a part in them."""
    bookings = {id: scenario.bookings[id] for id in chosen if id in scenario.bookings}
    jobs = {id: scenario.jobs[id] for id in chosen if id in scenario.jobs}
    calls = {id: each for id, each in scenario.calls.items() if each.meeting in bookings}
    subjects = {*bookings, *calls, *jobs}
    cast = {who for plans in (bookings, calls, jobs) for plan in plans.values() for who in plan.members}
    cast |= {scenario.keepers[id] for id in subjects}
    cast |= {each.host for each in scenario.switches if each.host and each.who in cast}
    return replace(
        scenario,
        people={who: _part(each, subjects, bookings.values()) for who, each in scenario.people.items() if who in cast},
        agents={who: each for who, each in scenario.agents.items() if who in cast},
        bookings=bookings,
        jobs=jobs,
        calls=calls,
        lunches={},
        opens={id: at for id, at in scenario.opens.items() if id in subjects},
        changes=tuple(each for each in scenario.changes if each.subject in subjects),
        switches=tuple(each for each in scenario.switches if each.who in cast),
    )


def _part(character: Character, subjects: Collection[str], bookings: Iterable[Booking]) -> Character:
    """The person, with only the lines of their script that bear on these subjects."""
    moves = [cue for cue in character.cues if cue.does.subject is None]
    nearby: set[int] = set()
    for booking in bookings:
        first = bisect(moves, booking.start - AROUND, key=lambda cue: cue.at)
        last = bisect(moves, booking.start + AROUND, key=lambda cue: cue.at)
        nearby.update(map(id, moves[max(first - 1, 0) : last]))  # The move before says where they are at first.

    def is_kept(cue: Cue) -> bool:
        return cue.does.subject in subjects or id(cue) in nearby

    return replace(character, cues=tuple(filter(is_kept, character.cues)), recording=())
