"""The simulated people, and the bundled scenarios that they live in."""

from collections import Counter
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from elves.api import replay
from elves.formats.scenario.habits import TYPES, SeededDraws
from elves.formats.scenario.load import load_scenario
from tests.stories import Story, calendar, goes, meeting, says, scenario, write


@pytest.fixture(scope="module")
def week():
    return Story(replay("research-week"))


def check_invariants(story, subjects):
    times = [datetime.fromisoformat(line["time"]) for line in story.lines]
    assert times == sorted(times)
    assert Counter(line["subject"] for line in story.where("outcome", kind="meeting")) == Counter(subjects)
    assert [line["subject"] for line in story.where("outcome", kind="auction")] == [
        line["subject"] for line in story.where("opened")
    ]
    assert story.where("ignored") == []
    settled = {}
    asked = set()
    for line in story.lines:
        if line["event"] == "outcome":
            settled[line["subject"]] = line["time"]
            assert sum(delay["by"] == "agent" for delay in line.get("delayed_by", ())) <= 3
            if line.get("winner") and line["by"] != "user":
                assert line["bids"][line["winner"]]["willing"]
        elif line["event"] == "decision":
            assert line["why"]
            assert settled.get(line["subject"], line["time"]) == line["time"]
            if line["action"] == "ask":
                asked.add((line["agent"], line["subject"]))
            elif line["action"] == "cancel" and line["by"] == "agent":
                assert (line["agent"], line["subject"]) in asked


def test_the_week_makes_sense_and_shows_several_strategies_of_more_than_one_step(week):
    check_invariants(week, list(load_scenario("research-week").bookings))
    followed = {line["strategy"] for line in week.where("arrival") + week.where("absence")}
    shapes = {"".join(filter(str.isalpha, strategy)) for strategy in followed}
    assert len({shape for shape in shapes if len(shape) > 1}) >= 4


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_punctual_people_are_mostly_left_alone(seed):
    story = Story(replay("research-week", seed=seed))
    punctual = ("chen", "fay", "hana", "jo")
    meetings = sum(who in line["attendees"] for line in story.where("outcome", kind="meeting") for who in punctual)
    asks = sum(line["agent"] in punctual for line in story.where("decision", action="ask", decision="meeting"))
    assert asks < meetings / 4


def test_the_week_has_the_whole_team_at_work(week):
    events = {"opened", "vacated", "takeover", "matched", "introduction", "visit", "order", "established"}
    assert events <= {line["event"] for line in week.lines}


def test_a_seed_gives_one_log_and_another_seed_another(week):
    assert replay("research-week") == week.lines
    assert replay("research-week", seed=2)[1:] != week.lines[1:]


def test_seven_months_are_as_hard_as_the_docs_say():
    months = load_scenario("seven-months")
    assert len(months.people.keys() - {"kim"}) == 10
    assert round(len(months.bookings), -2) == 700
    plans = []
    answers = []
    for booking in months.bookings.values():
        for who in booking.attendees:
            draws = SeededDraws(months.people[who].habits, months.seed, who)
            plans.append(draws.plan(booking.id, booking.start.date()))
            answers.append(draws.answers_after(booking.id, "desk" if plans[-1].origin == "office" else "phone"))
    late = [plan for plan in plans if plan.kind == "late" and plan.ready > 5]
    assert len(late) >= 0.15 * len(plans)
    assert sum(plan.origin == "office" for plan in late) >= 0.25 * len(late)
    assert sum(plan.kind == "absent" and not plan.warns for plan in plans) >= 0.05 * len(plans)
    assert sum(after is None or after > 60 for after in answers) >= 0.2 * len(answers)


def test_seven_months_make_sense_across_the_clock_change():
    story = Story(replay("seven-months"))
    check_invariants(story, list(load_scenario("seven-months").bookings))
    booked = {line["start"][11:] for line in story.where("scheduled", title="Group meeting")}
    assert booked == {"11:50:00-07:00", "11:50:00-08:00"}
    asks = story.where("decision", action="ask")
    assert len(story.where("decision", by="user")) < len(asks)


def test_people_keep_their_plans_whatever_friday_does(tmp_path):
    def arrivals(**settings):
        daily = meeting(attendees=["ana", "ben"], repeat={"every": "day", "count": 12}, patience=120)
        tardy = {"habits": {"late": 1, "absent": 0, "forgets": 0, "travels": 0, "warns": 0, "late_by": 30}}
        content = scenario(meetings=[daily], ben=tardy | {"settings": settings})
        story = Story(replay(write(tmp_path, content)))
        return [line["time"] for line in story.where("arrival", agent="ben")], story.where("decision", action="ask")

    idle = {"repair_cost": 1e6, "success_value": 1e4}
    arrivals_if_asked, many_questions = arrivals(**idle, ask_cost=0)
    arrivals_if_left_alone, few_questions = arrivals(**idle, ask_cost=1e6)
    assert len(arrivals_if_asked) == 12
    assert arrivals_if_asked == arrivals_if_left_alone
    assert len(many_questions) > len(few_questions)


def test_a_question_reminds_someone_who_forgot(tell):
    forgetful = {"forgets": 1, "absent": 0, "travels": 0, "ignores": 0, "sensor_error": 0}
    story = tell(ben={"habits": forgetful})
    assert "ask" in story.actions("ben")
    assert "ben" in story.outcome()["attended"]


def test_the_meeting_with_the_director_is_not_cancelled():
    story = Story(replay("meeting-with-director"))
    assert story.outcome("review")["attended"] == ["director", "ana"]


def test_five_minutes_of_silence_force_no_guess():
    story = Story(replay("hasty-time-out"))
    assert story.actions("ben") == ["ask", "delay", "attending"]
    assert story.outcome()["status"] == "held"


def test_delays_come_to_an_end():
    outcome = Story(replay("endless-delays")).outcome("project")
    assert outcome["status"] == "cancelled"
    assert 1 <= outcome["delays"] <= 3


NAMES = ["ana", "ben", "chen", "dev"]
clock = st.builds("{}:{:02}".format, st.integers(11, 13), st.sampled_from(range(0, 60, 5)))
places = st.sampled_from(["room", "office", "department", "away", "out_of_town", "unknown"])
names = st.sampled_from(NAMES)
subjects = st.sampled_from(["group", "other"])
people = st.fixed_dictionaries(
    {"location": places, "answers": st.sampled_from(["never", "unreachable", {"after": 0}, {"after": 25}])}
)
events = st.one_of(
    st.builds(goes, clock, names, places),
    st.builds(says, clock, names, st.sampled_from(["attending", "not_attending", "cancel"]), subjects),
    st.builds(says, clock, names, st.sampled_from(["delay", "arriving"]), subjects, minutes=st.integers(1, 70)),
    st.builds(calendar, clock, st.just("move"), st.just("14:00"), subjects),
    st.builds(calendar, clock, st.just("cancel"), about=subjects),
)


@given(
    st.lists(events, max_size=10), st.fixed_dictionaries(dict.fromkeys(NAMES, people)), clock, st.sampled_from([*TYPES])
)
def test_any_story_makes_sense_and_loses_no_reply(tell, script, cast, second, habits):
    other = meeting("other", at=second, attendees=[*NAMES, "eli"], essential=["chen"], organizer="dev")
    story = tell(*script, meetings=[meeting(), other], eli={"habits": habits}, **cast)
    check_invariants(story, ["group", "other"])
    heard = story.where("decision", by="user") + story.where("late_input")
    heard = {(line["time"][11:16], line.get("agent"), line["subject"]) for line in heard}
    assert {(line["at"][11:], line["who"], line["about"]) for line in script if "says" in line} <= heard
