"""Short samples of a scenario's meetings, on which settings are raced. Their size is counted in work, not seconds."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import cycle
from random import Random

from elves.formats.scenario.model import Scenario
from team.meeting import Booking
from team.timing import MINUTE

SAMPLE_WORK = 120
GAP = 45 * MINUTE
"""A meeting that starts this soon after another ends can be held up by it."""


def work(bookings: Iterable[Booking]) -> float:
    """The cost of simulating these meetings. It is about one for each attendee, and more in a crowd."""
    return sum(len(each.attendees) * (1 + len(each.attendees) / 100) for each in bookings)


def chains(scenario: Scenario) -> list[list[Booking]]:
    """The meetings, grouped so that each is with the last one that could hold it up. A long chain is cut."""
    found: list[list[Booking]] = []
    latest: dict[str, tuple[datetime, list[Booking]]] = {}
    for booking in sorted(scenario.bookings.values(), key=lambda each: each.start):
        before = [latest[who] for who in booking.essential or booking.attendees if who in latest]
        ends, chain = max(before, key=lambda each: each[0], default=(booking.start, []))
        if not chain or booking.start > ends + GAP or work([*chain, booking]) > SAMPLE_WORK:
            chain = []
            found.append(chain)
        chain.append(booking)
        latest |= dict.fromkeys(booking.attendees, (booking.start + booking.minutes * MINUTE, chain))
    return found


def samples(scenario: Scenario) -> Iterator[list[Booking]]:
    """Endless samples, which go through all the meetings before any comes again. A small scenario is one sample."""
    shuffled = chains(scenario)
    Random(0).shuffle(shuffled)
    sample: list[Booking] = []
    for chain in cycle(shuffled):
        sample += chain
        if work(sample) >= SAMPLE_WORK or len(sample) == len(scenario.bookings):
            yield sample
            sample = []
