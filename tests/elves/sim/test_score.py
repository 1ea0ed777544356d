"""The score of a meeting. The expected figures are worked out from equation 10, not taken from the code."""

from datetime import UTC, datetime, timedelta

import pytest

from elves.formats.scenario.habits import SeededDraws
from elves.formats.scenario.load import load_scenario
from elves.research.compare.conditions import first_weeks, slower_answers, wrong_locations
from elves.sim.score import Claim, Course, Rescheduling, utility
from friday.settings import Settings
from team.meeting import Booking


def at(minute):
    return datetime(2026, 3, 5, 12, tzinfo=UTC) + timedelta(minutes=minute)


def course(begins=0, ben=0, delays=(), held=True, questions=(), claims=()):
    """Ana and Chen are in the room two minutes early. Ben comes at this minute, or never."""
    booking = Booking(id="m", title="M", start=at(0), timezone="UTC", minutes=60, attendees=("ana", "ben", "chen"))
    starts = [Rescheduling(at(-1440), at(0), False), *(Rescheduling(at(a), at(b), True) for a, b in delays)]
    comes = {"ana": -2, "chen": -2}
    if ben is not None:
        comes["ben"] = ben
    stays = {who: [(at(minute), at(200))] for who, minute in comes.items()}
    return Course(booking, starts, at(begins), held, stays, questions, claims)


@pytest.mark.parametrize(
    ("happened", "worth"),
    [
        (course(), 180),
        (course(questions=["desk", "phone"]), 180 - 3 - 5),
        (course(ben=None), 180 - 45),
        (course(ben=20), 180 - 15),
        (course(begins=10, ben=10), 180 - 2 * 15),
        (course(begins=30, ben=30, delays=[(-20, 30)]), 180 - 2 * 15 - 2 * 2 * (0.75 + 4.5)),
        (course(begins=30, ben=30, delays=[(10, 30)]), 180 - 2 * 15 - 2 * 10 - 2 * 2 * 1.5 * (0.75 + 4.5)),
        (course(begins=60, ben=60, delays=[(-20, 30), (30, 60)]), 180 - 60 - 4 * 5.25 - 6 * (1.5 + 12 - 4.5)),
        (course(begins=10, ben=10, delays=[(-20, 30)]), 180 - 2 * 5 - 2 * 2 * (0.75 + 4.5)),
        (course(ben=20, claims=[Claim("ben", attends=False)]), 180 - 15 - 2 * 3),
        (course(ben=None, claims=[Claim("ben", attends=True)]), 180 - 45 - 2 * 3),
        (course(ben=None, claims=[Claim("ben", attends=False)]), 180 - 45),
        (course(begins=20, ben=None, held=False), -2 * 40),
        (course(begins=-10, ben=None, held=False), 0),
    ],
)
def test_a_meeting_is_worth_what_equation_10_says(happened, worth):
    assert utility(happened, Settings()) == pytest.approx(worth)


def test_the_weights_are_the_scenarios():
    weights = Settings(success_value=2, wait_cost=3, ask_cost=0)
    assert utility(course(begins=10, ben=10, questions=["desk"]), weights) == pytest.approx(360 - 90)


def test_the_harder_conditions_are_as_hard_as_they_say():
    months = load_scenario("seven-months")
    chen = SeededDraws(wrong_locations(slower_answers(months, 3), 0.2).people["chen"].habits, 1, "chen")
    sensed = [chen.sensed(str(n), "office") for n in range(4000)]
    assert set(sensed) == {"office", "department", "away", "out_of_town"}
    assert sum(place != "office" for place in sensed) / 4000 == pytest.approx(0.2, abs=0.02)
    answers = [after for n in range(4000) if (after := chen.answers_after(str(n), "phone"))]
    assert sum(answers) / len(answers) == pytest.approx(3 * 60, rel=0.1)
    assert len(first_weeks(months, 2).bookings) == 47
