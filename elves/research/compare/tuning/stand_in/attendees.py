"""The people at a meeting, with their hidden plans drawn as the simulation draws them."""

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

from elves.formats.scenario.habits import Habits, HiddenPlan, SeededDraws
from elves.formats.scenario.model import Character, Scenario
from friday.messages import Channel, Location
from team.meeting import Booking, Meeting

MOST_ATTENDANCES = 80_000
MOST_SEEDS = 100
"""Drawing stops at whichever of these two comes first."""
FIRST_SEED = -1_000_000
"""Far from the seeds of the races, so that they judge the finalists on other lives."""
NEVER = 9999
"""A minute that no meeting reaches."""


@dataclass(frozen=True)
class Attendee:
    """One person's hidden plan for one meeting, and what their Friday sees of it."""

    character: Character
    booking: Booking
    draws: SeededDraws
    plan: HiddenPlan

    @property
    def arrives(self) -> int:
        return self.plan.ready if self.plan.kind in ("on_time", "late") else NEVER

    @property
    def place(self) -> Location:
        return self._sensed(self.plan.origin)

    @property
    def seen_coming_for(self) -> int:
        """For how long before they arrive the rule sees them on the way, and leaves them alone."""
        return self.plan.walk if self._sensed("department") == "department" else 0

    @property
    def channel(self) -> Channel:
        return "desk" if self.place == "office" else "phone"

    def answers_after(self, channel: Channel) -> int:
        is_reached = self.plan.origin == "office" if channel == "desk" else self.draws.reachable(self.booking.id)
        return (self.draws.answers_after(self.booking.id, channel) or NEVER) if is_reached else NEVER

    def _sensed(self, location: Location) -> Location:
        is_seen = self.character.shares_location and not self.booking.online
        return self.draws.sensed(self.booking.id, location) if is_seen else "unknown"


def draw_meetings(scenario: Scenario) -> Iterator[tuple[list[Attendee], list[Attendee]]]:
    """The needed and the optional attendees of one meeting after another. Scripted people pass for ordinary ones."""
    bookings = list(scenario.bookings.values())
    ordinary = Habits()
    attendances = 0
    for seed in range(FIRST_SEED, FIRST_SEED - MOST_SEEDS, -1):
        Random(seed).shuffle(bookings)
        for booking in bookings:
            meeting = Meeting(booking=booking, keeper="", epoch=0, start=booking.start)
            needed: list[Attendee] = []
            optional: list[Attendee] = []
            for who in booking.attendees:
                character = scenario.people[who]
                draws = SeededDraws(character.habits or ordinary, seed, who)
                attendee = Attendee(character, booking, draws, draws.plan(booking.id, booking.start.date()))
                (needed if meeting.needs(who) else optional).append(attendee)
            yield needed, optional
            attendances += len(booking.attendees)
            if attendances >= MOST_ATTENDANCES:
                return
