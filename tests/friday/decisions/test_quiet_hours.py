"""Friday plans round its person's nights, and constraints can speak of their clock. 5 March 2026 is a Thursday."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from elves.errors import BadInputError
from elves.formats.scenario.load import load_scenario
from elves.research.compare.policies import under
from elves.research.compare.trial import score
from friday.policies.rule import BEST_RULE
from tests.stories import DAY, Story, meeting, scenario, write

AWAY = {"location": "away"}


def talk(opens):
    return {"auctions": [{"id": "talk", "meeting": "group", "opens": opens, "leader": "ana", "bidders": ["ben"]}]}


def times(story, zone="America/Los_Angeles", **fields):
    return [
        datetime.fromisoformat(each["time"]).astimezone(ZoneInfo(zone)) for each in story.where("decision", **fields)
    ]


def test_a_question_that_comes_up_in_the_night_waits_for_the_morning(tell):
    [asked] = times(tell(top=talk("2026-03-01 02:30")), agent="ben", action="ask")
    assert (asked.day, 7 <= asked.hour < 11) == (1, True)


@pytest.mark.parametrize("ben", [{"quiet_hours": "none"}, {"quiet_hours": "09:00-17:00"}, {"timezone": "Europe/Paris"}])
def test_the_night_is_the_persons_own(tell, ben):
    story = tell(top=talk("2026-03-01 02:30"), ben=ben | {"location": "room"})
    assert story.did("ben", "talk")[0] == "02:30 ask"


@pytest.mark.parametrize("seed", range(4))
def test_people_with_habits_are_neither_asked_nor_heard_from_in_the_night(tell, seed):
    people = {who: {"habits": {"ponders": 600, "travels": 0.4, "warns": 1}} for who in ("ana", "ben", "chen", "dev")}
    auction = {"id": "talk", "meeting": "group", "notice": "60 h", "leader": "ana", "bidders": list(people)}
    daily = meeting(at="08:00", repeat={"every": "day", "count": 4})
    story = tell(meetings=[daily], top={"auctions": [auction], "seed": seed}, **people)
    heard = times(story, by="user")
    assert len(heard) > 8
    assert [each for each in (*heard, *times(story, action="ask")) if not 7 <= each.hour < 22] == []


def test_someone_who_answers_after_a_set_time_does_so_in_the_night(tell):
    story = tell(top=talk("2026-03-01 21:00"), ben={"location": "room", "answers": {"after": 180}})
    assert story.did("ben", "talk") == ["21:00 ask", "00:00 bid!"]


@pytest.mark.parametrize(("start", "asked"), [("06:45", "06:15"), ("07:10", "07:00"), ("07:45", "07:15")])
def test_only_a_meeting_in_quiet_hours_is_asked_about_in_them(tell, start, asked):
    story = tell(meetings=[meeting(at=start)], ben={"location": "out_of_town"})
    assert story.did("ben")[0] == f"{asked} ask"


@pytest.mark.parametrize("policy", ["paper", "timeout", "tuned-rule"])
def test_the_other_policies_keep_quiet_hours_too(tmp_path, policy):
    def first_question(**ben):
        story = Story([])
        content = scenario(meetings=[meeting(at="07:00")], ben={"location": "office"} | ben)
        setting = BEST_RULE._replace(ask_before=20) if policy == "tuned-rule" else None
        score(under(load_scenario(write(tmp_path, content)), policy, setting), [story.lines.extend])
        return min((step for step in story.did("ben") if "ask" in step), default="never")

    keen = {"settings": {"ask_cost": 0}}
    assert first_question(quiet_hours="none", **keen) < "07:00" <= first_question(**keen)


@pytest.mark.parametrize(
    ("rule", "day", "hours"),
    [
        ("forbid action = ask and weekday = weekend", 2, range(7, 11)),
        ("forbid action = ask and weekday > fri", 2, range(7, 11)),
        ("forbid action = ask and time_of_day < 15:00", 1, range(15, 19)),
    ],
)
def test_a_constraint_on_the_clock_puts_a_question_off(tell, rule, day, hours):
    [asked] = times(
        tell(top=talk("2026-03-01 09:00"), ben={"location": "room", "constraints": rule}), action="ask", agent="ben"
    )
    assert asked.day == day
    assert asked.hour in hours


def test_a_constraint_on_the_clock_binds_a_meeting_in_the_persons_time_zone(tell):
    def actions(rule):
        return tell(ben=AWAY | {"timezone": "America/New_York", "constraints": rule}).actions("ben")

    assert "delay" in actions("forbid action = delay and time_of_day < 14:00")
    assert "delay" not in actions("forbid action = delay and time_of_day > 14:00 and weekday = thursday")


def test_a_lunch_question_keeps_to_a_time_that_falls_between_two_stages(tell):
    lunch = {"lunches": [{"id": "lunch", "cutoff": f"{DAY} 15:00", "party": "all"}], "menu": {"soup": {"price": 5}}}
    moves = {"at": f"{DAY} 14:13", "who": "dev", "goes": "office"}
    free = {"location": "out_of_town"}
    meetings = [meeting(attendees=["ana", "ben"])]
    assert tell(moves, meetings=meetings, top=lunch, dev=free).did("dev", "lunch")[0] == "14:13 ask"
    bound = free | {"constraints": "forbid action = ask and time_of_day > 14:11"}
    assert "ask" not in tell(moves, meetings=meetings, top=lunch, dev=bound).actions("dev", "lunch")


def test_quiet_hours_that_are_no_range_are_refused(tell):
    with pytest.raises(BadInputError, match="range of hours"):
        tell(ben={"quiet_hours": "night"})
