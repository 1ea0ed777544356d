"""Which titles are absences, and whose. The calendar is Ana's own."""

from datetime import UTC, datetime, timedelta

import pytest

from elves.calendars.absences import is_surely_theirs, may_be_theirs
from elves.formats.calendars.blocks import cut
from elves.formats.calendars.entries import read
from elves.group.load import load_group
from elves.group.names import names_for
from tests.ical import calendar, event
from tests.stories import write

START = datetime(2027, 1, 11, tzinfo=UTC)
PEOPLE = {"ana": "Ana Sá", "chen": "Chen Li", "ben": "Ben Adler", "ben2": "Ben Zorn"}


@pytest.fixture
def whose(tmp_path):
    people = {who: {"name": name, "email": f"{who}@example.org"} for who, name in PEOPLE.items()}
    group = load_group(write(tmp_path, {"timezone": "UTC", "people": people}), is_served=False)

    def whose(title, *more, who="ana", is_shared=False, **details):
        text = calendar(event(START, *more, title=title, **{"minutes": 1440} | details))
        absences = read(cut(text.encode()), START, START + timedelta(days=1), UTC).absences
        addresses, names = group.people[who].email, names_for(group, who)
        if any(is_surely_theirs(each, addresses, is_shared, names) for each in absences):
            return "yes"
        return "maybe" if any(may_be_theirs(each, addresses, names) for each in absences) else "no"

    return whose


def test_these_titles_are_anas_absence(whose):
    titles = (
        *("On leave", "Sick", "Out sick today", "Sick day 🤒", "I'm on maternity leave", "OOO 11-15", "Time off"),
        *("Ana OOO", "ana - PTO", "[Ana] Out of office", "Ana's vacation", "Ana is on leave until May", "Ana Sa sick"),
        *("Chen & Ana OOO", "AS OOO", "OOO: Ana", "Vacation (Lisbon)", "OOO - ask Chen", "OOO (back Monday, Chen)"),
        *("PTO Ana", "Urlaub Ana Sá", "OOO Today", "Sick Leave"),
    )
    assert [each for each in titles if whose(each) != "yes"] == []


def test_these_are_not(whose):
    titles = (
        *("Sick leave policy review", "Review of sick leave", "Leave for the airport", "Plan vacation", "Homesick"),
        *("Chen OOO", "Chen on leave", "OOO: Chen", "Vacation (Chen Li)", "Pat OOO", "Ana Costa OOO", "Anatol OOO"),
        *("Ana covers Chen's vacation", "Team away day", "Takeaway", "PTO Chen", "Vacation Planning"),
    )
    assert [each for each in titles if whose(each) != "no"] == []


def test_a_name_decides_whoever_wrote_the_event_and_wherever_it_is(whose):
    assert whose("Chen OOO", who="chen", is_shared=True) == "yes"
    assert [whose("Chen OOO", who=who, people=["ana", "chen"]) for who in ("ana", "chen")] == ["no", "yes"]
    assert whose("Chen's leave", who="chen", people=["ana", "chen"], minutes=30) == "maybe"


def test_a_name_that_two_members_have_is_sure_only_in_ones_own_calendar(whose):
    assert [whose("Ben OOO", who="ben", is_shared=each) for each in (False, True)] == ["yes", "maybe"]
    assert [whose("Ben Z. OOO", who=who, is_shared=True) for who in ("ben", "ben2")] == ["no", "yes"]


def test_outlooks_mark_makes_any_title_hers_except_one_that_names_another_member(whose):
    mark = "X-MICROSOFT-CDO-BUSYSTATUS:OOF"
    assert [whose(title, mark) for title in ("Summer vacation", "Chen OOO")] == ["yes", "no"]
