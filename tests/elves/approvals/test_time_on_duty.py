"""Silence means something only if the person had a real chance to answer. The clock begins at noon."""

from datetime import UTC, datetime

import numpy as np
import pytest

from elves.approvals.planning import answer_times, planner
from elves.approvals.planning.answer_times import Waits
from elves.approvals.planning.backtest import fridays_waits
from elves.approvals.planning.history import History
from elves.approvals.rules.request import Away, Person
from elves.approvals.rules.terms import Stakes, read_terms
from tests.ical import calendar, event

MINUTE, HOUR, DAY = 60, 3600, 86_400
ASKING = {"key": "k", "to": "ben", "within": "2 h", "on_silence": "approve", "wait": False}
LOW_STAKES = {"proposal": "approve", "confidence": 0.99, "cost_if_wrong": 10, "cost_per_hour": 60}
HIGH_STAKES = LOW_STAKES | {"cost_if_wrong": 100_000}


def after_silence(team, clock, seconds=2 * HOUR, **terms):
    team.approvals.ask("Ship?", **ASKING | terms)
    clock.shift(seconds)
    return team.approvals.check("k")


def give_ben_a_calendar(team, text):
    (team.folder / "ben.ics").write_text(text)
    team.describe({"timezone": "UTC"}, ben={"calendar": "ben.ics", "email": "ben@example.org"})


@pytest.mark.parametrize("stakes", [{}, LOW_STAKES, HIGH_STAKES])
def test_a_minute_before_quiet_hours_is_no_chance_to_answer(team, clock, stakes):
    team.describe({"timezone": "UTC"}, ben={"quiet_hours": "12:01-20:00"})
    ended = after_silence(team, clock, **stakes)
    assert team.messages("ben", "Ship?")
    assert not team.messages("ben", "Friday will choose")
    assert ended.status == "expired"
    assert "on duty" in ended.summary


@pytest.mark.parametrize(
    ("quiet_hours", "within", "status"),
    [
        ("12:59-20:00", "2 h", "expired"),
        ("13:01-20:00", "2 h", "decided"),
        ("12:01-09:00", "22 h", "expired"),
        ("17:00-09:00", "3 days", "decided"),
    ],
)
def test_only_time_on_duty_counts(team, clock, quiet_hours, within, status):
    team.describe({"timezone": "UTC"}, ben={"quiet_hours": quiet_hours})
    assert after_silence(team, clock, 3 * DAY, within=within).status == status


def test_with_stakes_the_wait_goes_on_after_quiet_hours(team, clock):
    team.describe({"timezone": "UTC"}, ben={"quiet_hours": "12:01-13:00"})
    assert after_silence(team, clock, HOUR, **LOW_STAKES).status == "open"
    clock.shift(HOUR / 2)
    assert team.approvals.check("k").status == "decided"


@pytest.mark.parametrize(
    ("title", "lines", "people", "status"),
    [
        ("Hiking", ["X-NEXTCLOUD-OUT-OF-OFFICE:12"], [], "expired"),
        ("Hiking", [], [], "decided"),
        ("Vacation", [], ["ben", "chen"], "expired"),
        ("Vacation", [], ["chen", "ben"], "expired"),
        ("Vacation", [], ["chen", "ben;PARTSTAT=DECLINED"], "decided"),
        ("Vacation", [], ["chen", "ana"], "decided"),
        ("Vacation", ["TRANSP:TRANSPARENT"], ["chen", "ben"], "decided"),
        ("Off-site", ["X-MICROSOFT-CDO-BUSYSTATUS:OOF"], ["chen", "ben"], "expired"),
        ("Vacation", ["RRULE:FREQ=DAILY;BYDAYS=MO"], [], "expired"),
        ("Stand-up", ["RRULE:FREQ=DAILY;BYDAYS=MO"], [], "decided"),
    ],
)
def test_silence_is_not_consent_if_the_calendar_may_say_away(team, clock, title, lines, people, status):
    give_ben_a_calendar(team, calendar(event(datetime.now(UTC), *lines, title=title, people=people, minutes=1440)))
    assert after_silence(team, clock).status == status


@pytest.mark.parametrize("text", ["<html>Please sign in</html>", "BEGIN:VCALENDAR\nBEGIN:VEVENT\nSUMMARY:Vaca"])
def test_someone_whose_calendar_cannot_be_read_is_asked_but_their_silence_decides_nothing(team, clock, text):
    give_ben_a_calendar(team, text)
    ended = after_silence(team, clock)
    assert team.messages("ben", "Ship?")
    assert ended.status == "expired"
    assert "Ben's calendar could not be read" in ended.summary


def test_a_teammates_silence_still_counts_when_one_calendar_cannot_be_read(team, clock):
    give_ben_a_calendar(team, "<html>Please sign in</html>")
    after_silence(team, clock, HOUR, to=["ben", "ana"])
    clock.shift(HOUR)
    assert team.approvals.check("k").status == "decided"


@pytest.mark.parametrize(("within", "wait"), [("2 h", 5 * MINUTE), ("40 s", 40)])
def test_at_low_stakes_whoever_is_asked_has_five_minutes_or_until_the_deadline(team, clock, within, wait):
    assert after_silence(team, clock, wait - 1, within=within, **LOW_STAKES).status == "open"
    clock.shift(1)
    assert team.approvals.check("k").status == "decided"


@pytest.mark.parametrize("seed", range(20))
def test_no_plan_ends_early_on_someone_who_has_had_under_five_minutes_on_duty(seed):
    draw = np.random.default_rng(seed)
    everyone = answer_times.of_everyone(Waits(draw.lognormal(draw.uniform(2, 6), 1, 60), draw.random(60) < 0.6))
    starts = draw.uniform(1, 20 * MINUTE, 3)
    away = [Away(start=start, end=start + draw.uniform(0, HOUR), why="asleep") for start in starts]
    people = [Person(id=who, name=who, away=(theirs,)) for who, theirs in zip("abc", away, strict=True)]
    stakes = LOW_STAKES | {"cost_if_wrong": 10 ** draw.uniform(1, 4)}
    terms = read_terms("Ship?", to=list("abc"), within="2 h", on_silence="approve", **stakes)
    plan = planner.plan(terms, people, [everyone] * 3, 0)
    asked = [(person, turn) for person, turn in zip(people, plan.turns, strict=True) if turn is not None]
    assert asked
    for person, turn in asked:
        seconds_on_duty = sum(person.free_from(second) == second for second in np.arange(turn, plan.end).tolist())
        assert seconds_on_duty >= 5 * MINUTE - 1


def test_the_backtest_gives_the_same_chance_to_whoever_it_asks():
    took = np.tile([10, 20, np.inf], 40)
    history = History(np.zeros(len(took), int), np.arange(len(took)) * float(HOUR), took)
    waits = fridays_waits(history, Stakes(confidence=0.9, cost_if_wrong=50, cost_per_hour=60), 2 * HOUR)
    assert set(waits) == {5 * MINUTE}
