"""Quiet hours, on ordinary days and when the clocks change."""

from datetime import UTC, datetime, time, timedelta
from random import Random
from zoneinfo import ZoneInfo

import pytest

from elves.formats.spelling.quiet_hours import read_quiet_hours
from friday.messages import Preferences
from friday.settings import Settings
from team.quiet_hours import QuietHours

BERLIN = ZoneInfo("Europe/Berlin")
HOUR = timedelta(hours=1)
CLOCK_CHANGES = [
    ("Europe/Berlin", "2026-03-29 01:00Z"),
    ("Europe/Berlin", "2026-10-25 01:00Z"),
    ("America/Santiago", "2026-04-05 03:00Z"),  # At midnight.
    ("America/Santiago", "2026-09-06 04:00Z"),
    ("Australia/Lord_Howe", "2026-04-04 15:00Z"),  # By half an hour.
    ("Australia/Lord_Howe", "2026-10-03 15:30Z"),
]


@pytest.mark.parametrize(
    ("end", "now", "expected"),
    [
        ("07:00", "2026-01-10 21:59+01:00", None),
        ("07:00", "2026-01-10 22:00+01:00", "2026-01-11 07:00+01:00"),
        ("07:00", "2026-01-11 07:00+01:00", None),
        ("07:00", "2026-03-28 23:00+01:00", "2026-03-29 07:00+02:00"),
        ("02:30", "2026-03-28 23:00+01:00", "2026-03-29 03:30+02:00"),  # 02:30 is skipped.
        ("02:30", "2026-10-25 02:10+01:00", "2026-10-25 02:30+01:00"),  # It is 02:10 for the second time.
    ],
)
def test_a_night_from_ten_ends_when_the_persons_clock_says(end, now, expected):
    until = QuietHours((time(22), time.fromisoformat(end)), BERLIN).quiet_until(datetime.fromisoformat(now))
    assert until == (expected and datetime.fromisoformat(expected))


def test_two_periods_that_a_change_of_the_clocks_joins_end_together():
    hours = QuietHours((time(2, 45), time(2, 15)), BERLIN)
    assert hours.quiet_until(datetime(2026, 10, 24, 12, tzinfo=BERLIN)) == datetime(2026, 10, 26, 2, 15, tzinfo=BERLIN)


def test_hours_that_end_when_they_start_are_refused():
    with pytest.raises(ValueError, match="no time or all day"):
        QuietHours((time(7), time(7)), BERLIN)


@pytest.mark.parametrize(("zone_name", "changes_at"), CLOCK_CHANGES)
def test_random_hours_follow_the_clock_and_err_towards_quiet_when_it_changes(zone_name, changes_at):
    random = Random(changes_at)
    zone, change = ZoneInfo(zone_name), datetime.fromisoformat(changes_at)
    assert (change - HOUR).astimezone(zone).utcoffset() != change.astimezone(zone).utcoffset()
    for _ in range(2000):
        start, end = random.sample(range(0, 1440, 15), 2)
        hours = QuietHours((time(*divmod(start, 60)), time(*divmod(end, 60))), zone)
        now = change + timedelta(minutes=5 * random.randint(-24, 24) * random.choice([1, 19]))
        local = now.astimezone(zone)
        is_quiet_by_the_clock = (60 * local.hour + local.minute - start) % 1440 < (end - start) % 1440

        until = hours.quiet_until(local)
        if is_quiet_by_the_clock or abs(now - change) > HOUR:
            assert (until is not None) == is_quiet_by_the_clock
        periods = hours.periods(change - 48 * HOUR, change + 48 * HOUR)
        assert (until is not None) == any(first <= now < last for first, last in periods)
        if until:
            assert until.tzinfo == UTC
            assert now < until
            assert hours.quiet_until(until) is None
            assert until.astimezone(zone).time() == hours.schedule[1] or abs(until - change) <= HOUR


OFFICE = {"Weekends": "All day", "daily": "6pm - 9am", "wed": "12:00-14:00", "thu": "none"}


@pytest.mark.parametrize(
    ("now", "until"),
    [
        ("01 12:00", None),  # The first of March 2027 is a Monday.
        ("02 18:00", "03 09:00"),
        ("03 12:30", "03 14:00"),
        ("03 23:00", None),
        ("05 03:00", None),
        ("05 18:00", "08 09:00"),
        ("08 06:00", "08 09:00"),
    ],
)
def test_hours_differ_by_weekday_and_a_weekend_lasts_until_monday_morning(now, until):
    sent = Preferences(settings=Settings(), timezone="Europe/Berlin", quiet_hours=read_quiet_hours(OFFICE))
    quiet = Preferences.model_validate_json(sent.model_dump_json()).quiet

    def in_march(text):
        return text and datetime.fromisoformat(f"2027-03-{text}+01:00")

    assert quiet.quiet_until(in_march(now)) == in_march(until)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("all day", "all week"),
        ({"mon-fri": "all day", "weekends": "all day"}, "all week"),
        ({"mon-tue": "22:00-07:00", "tue-wed": "23:00-07:00"}, "give Tuesday different hours"),
        ({"mon": "late"}, "mon: 'late' is not a range"),
        ({"monthly": "all day"}, "not a day of the week"),
        (["22:00-07:00", "12:00-13:00"], "one range"),
    ],
)
def test_a_week_that_makes_no_sense_is_refused(given, cause):
    with pytest.raises(ValueError, match=cause):
        read_quiet_hours(given)


def test_any_week_leaves_time_for_a_message():
    random = Random(3)
    for _ in range(300):
        days = ["all day"] * 4 + ["none", "{}:00-{}:00".format(*random.sample(range(24), 2))]
        week = dict(zip(["mon", "tue", "wed", "thu", "fri", "sat"], random.choices(days, k=6), strict=True))
        hours = QuietHours(read_quiet_hours(week | {"sun": days[-1]}), BERLIN)
        now = datetime(2027, 3, 1, tzinfo=UTC) + random.randrange(168) * HOUR
        free = hours.quiet_until(now) or now
        assert free - now < 168 * HOUR
        assert not hours.periods(free, free)
