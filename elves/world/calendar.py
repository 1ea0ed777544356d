"""The group's calendar. It tells each meeting's keeper of the booking, and of changes from outside."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from elves.scenario.model import Scenario
from team.agent import CALENDAR, Letter, Reaction, friday_of
from team.meeting import Booking
from team.messages import Booked

NOTICE = timedelta(days=1)
"""How long before its start a meeting is announced, unless the script speaks of it sooner."""


@dataclass
class Progress:
    sent: int = 0


class Calendar:
    def __init__(self, scenario: Scenario) -> None:
        self.address = CALENDAR
        self.state = Progress()
        self.keepers = scenario.keepers
        self.entries = _entries(scenario)

    def handle(self, now: datetime, letter: Letter | None) -> Reaction:
        out = Reaction()
        if letter:
            out.ignore(letter)
        while self.state.sent < len(self.entries):
            at, booking = self.entries[self.state.sent]
            if at > now:
                out.wake = at
                break
            out.send(friday_of(self.keepers[booking.id]), Booked(booking=booking))
            self.state.sent += 1
        return out


def _entries(scenario: Scenario) -> list[tuple[datetime, Booking]]:
    announced = {subject: booking.start - NOTICE for subject, booking in scenario.bookings.items()}
    mentions = [(cue.at, cue.does.subject) for person in scenario.people.values() for cue in person.cues]
    for at, subject in mentions + [(change.at, change.subject) for change in scenario.changes]:
        if subject:
            announced[subject] = min(announced[subject], at - timedelta(hours=1))
    latest = dict(scenario.bookings)
    entries = [(max(at, scenario.begins), latest[subject]) for subject, at in announced.items()]
    for change in scenario.changes:
        booking = latest[change.subject]
        facts = {"start": change.to} if change.to else {"cancelled": True}
        latest[booking.id] = booking.model_copy(update={**facts, "revision": booking.revision + 1})
        entries.append((change.at, latest[booking.id]))
    return sorted(entries, key=lambda entry: entry[0])
