"""A small, crowded, disorderly morning, drawn from a seed."""

from datetime import UTC, datetime
from random import Random
from typing import get_args

from elves.scenario.model import Change, Character, Cue, Scenario
from elves.world.habits import Habits
from friday.dialogue import Located, Location, Says, Word
from friday.settings import Settings
from team.beats import MINUTE
from team.meeting import Booking

NOON = datetime(2026, 3, 5, 12, tzinfo=UTC)
NAMES = ("ana", "ben", "chen", "dev")
SETTINGS = Settings(step_minutes=5)
PLACES: tuple[Location, ...] = ("office", "department", "away", "away", "out_of_town", "unknown")


def draw_scenario(seed: int) -> Scenario:
    draw = Random(f"group {seed}")
    bookings = {subject: _booking(subject, draw) for subject in ("first", "second")[: draw.randint(1, 2)]}
    changes = []
    for booking in bookings.values():
        if draw.random() < 0.25:
            at = booking.start + draw.randint(-25, 15) * MINUTE
            changes.append(Change(at, booking.id, draw.choice([None, at + 10 * MINUTE, at + 45 * MINUTE])))
    return Scenario(
        name="stress",
        timezone="UTC",
        seed=seed,
        people={who: _character(who, [b for b in bookings.values() if who in b.attendees], draw) for who in NAMES},
        bookings=bookings,
        keepers={subject: draw.choice(NAMES) for subject in bookings},
        changes=tuple(sorted(changes, key=lambda change: change.at)),
        digest="",
    )


def _booking(subject: str, draw: Random) -> Booking:
    attendees = draw.sample(NAMES, draw.randint(2, 4))
    return Booking(
        id=subject,
        title=subject,
        start=NOON + (subject != "first") * draw.choice((0, 15, 30)) * MINUTE,
        minutes=30,
        timezone="UTC",
        attendees=tuple(attendees),
        essential=tuple(attendees[: draw.randint(0, 3)]),
        importance="high",  # So that several Fridays at once want more delays than they may have.
    )


def _character(who: str, bookings: list[Booking], draw: Random) -> Character:
    cues = []
    for booking in bookings:
        for _ in range(draw.choice((0, 0, 1, 2))):
            says = draw.choice((*get_args(Says), "delay", "arriving"))
            word = Word(subject=booking.id, says=says, minutes=draw.choice((5, 10, 25)))
            cues.append(Cue(booking.start + draw.randint(-20, 25) * MINUTE, word))
    habits = Habits.model_validate("often_late") if draw.random() < 0.25 else None
    if not habits and draw.random() < 0.85:
        cues.append(Cue(NOON + draw.choice((-5, -1, 0, 4, 20, 35, 55)) * MINUTE, Located(location="room")))
    return Character(
        id=who,
        location=draw.choice(PLACES),
        settings=SETTINGS,
        habits=habits,
        answers_after=draw.choice((None, None, 0, 3, 20, 70)),
        reachable=draw.random() < 0.9,
        cues=tuple(sorted(cues, key=lambda cue: cue.at)),
    )
