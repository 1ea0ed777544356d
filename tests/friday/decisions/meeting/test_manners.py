"""What Friday may say and do in a person's name. The meeting is at 11:50, lasts an hour, and needs Ben."""

import pytest

from elves.formats.scenario.load import load_scenario
from elves.research.compare.policies import under
from elves.research.compare.trial import score
from tests.stories import Story, goes, meeting, says, scenario, write

AWAY = {"location": "away"}
AT_THE_DESK = {"location": "office"}


@pytest.mark.parametrize("place", ["office", "department", "away", "unknown"])
def test_friday_does_not_claim_that_someone_in_town_will_not_come(tell, place):
    story = tell(goes("11:58", "dev"), dev={"location": place})
    assert story.did("dev")[0] == "11:50 start_without"
    assert "not_attending" not in story.actions("dev")
    assert "dev's Friday says not to wait for dev" in " ".join(story.told("ana"))
    assert story.outcome()["began"][11:16] == "11:50"
    assert "dev" in story.outcome()["attended"]


def test_a_constraint_on_not_attending_also_covers_starting_without(tell):
    story = tell(goes("11:58", "dev"), dev=AWAY | {"constraints": "forbid action = not_attending"})
    assert "start_without" not in story.actions("dev")
    assert story.outcome()["began"][11:16] == "11:58"


def test_a_reminder_stays_open_after_the_start_and_its_answer_is_passed_on(tell):
    important = [meeting(importance="high")]
    story = tell(goes("12:20", "dev"), meetings=important, dev=AT_THE_DESK | {"answers": {"after": 12}})
    [answer] = story.where("decision", by="user")
    assert answer["time"] > story.outcome()["began"]
    assert answer["arrival"][11:16] == "12:20"
    assert not story.where("late_input")


def test_someone_who_has_named_a_time_is_left_alone_until_three_minutes_after_it(tell):
    story = tell(says("11:45", "ben", "arriving", minutes=7), ben=AT_THE_DESK)
    _, following, *_ = story.did("ben")
    assert following[:5] >= "11:55"


def test_one_early_delay_fits_a_meeting_that_holds_the_person(tell):
    earlier = meeting("earlier", at="11:00", minutes=95, attendees=["ben"], organizer="ben")
    story = tell(meetings=[earlier, meeting()])
    [delay] = story.where("decision", subject="group", action="delay")
    assert delay["minutes"] == 45
    assert delay["time"][11:16] <= "11:35"


def test_friday_does_not_guess_with_a_teammates_morning(tell):
    pair = meeting(attendees=["ana", "ben"])
    following = meeting("next", at="12:50", attendees=["ana", "eli", "fay", "gus", "hana"], essential=["ana"])
    assert "delay" in tell(meetings=[pair], ben=AWAY).actions("ben")
    assert "delay" not in tell(meetings=[pair, following], ben=AWAY).actions("ben")


def test_someone_who_is_always_a_minute_late_is_soon_left_in_peace(tell):
    drifts = {"late": 1, "late_by": 1, "absent": 0, "forgets": 0, "travels": 0, "warns": 0, "sensor_error": 0}
    story = tell(meetings=[meeting(repeat={"every": "day", "count": 20})], ben={"habits": drifts})
    last_ten = [line for line in story.where("decision", agent="ben") if line["time"] > "2026-03-15"]
    assert not [line for line in last_ten if line["action"] in ("ask", "delay")]
    assert all("min late" in line["why"] for line in last_ten if line["state"]["location"] != "department")


def lifted(folder, rail, *script, **cast):
    """The stories with a guard rail, and without it."""
    loaded = load_scenario(write(folder, scenario(*script, **cast)))
    stories = Story([]), Story([])
    for story, policy in zip(stories, ("mdp", f"mdp-without-{rail}"), strict=True):
        score(under(loaded, policy), [story.lines.extend])
    return stories


def test_only_a_guard_rail_keeps_friday_from_cancelling_on_a_guess(tmp_path):
    held, free = lifted(tmp_path, "cancel", meetings=[meeting(importance="low")], ben=AWAY)
    assert not {"cancel", "not_attending"} & set(held.actions("ben"))
    assert {"cancel", "not_attending"} & set(free.actions("ben"))


def test_only_a_guard_rail_makes_friday_ask_at_the_desk_when_questions_are_dear(tmp_path):
    held, free = lifted(tmp_path, "desk", ben=AT_THE_DESK | {"settings": {"ask_cost": 30}})
    assert held.actions("ben")[0] == "ask"
    assert free.actions("ben")[0] == "delay"


def test_only_a_guard_rail_makes_friday_ask_before_a_meeting_lapses_when_questions_are_dear(tmp_path):
    held, free = lifted(tmp_path, "lapse", ben=AWAY | {"settings": {"ask_cost": 1000}})
    assert "ask" in held.actions("ben")
    assert "ask" not in free.actions("ben")


def test_only_a_guard_rail_keeps_friday_quiet_when_questions_are_free(tmp_path):
    held, free = lifted(tmp_path, "quiet", goes("11:44", "ben"), ben=AT_THE_DESK | {"settings": {"ask_cost": 0}})
    assert held.actions("ben") == []
    assert "ask" in free.actions("ben")


def test_only_a_guard_rail_lets_the_others_go_when_the_meeting_is_priceless(tmp_path):
    held, free = lifted(tmp_path, "hold", ben=AWAY | {"settings": {"success_value": 1000}})
    assert held.start() <= "12:20" < free.start()


@pytest.mark.parametrize("place", ["office", "away", "out_of_town"])
def test_for_a_call_friday_does_the_same_wherever_its_person_is(tell, place):
    def course(**ben):
        return tell(goes("12:10", "ben"), meetings=[meeting(online=True)], ben=ben).did("ben")

    assert course(location=place) == course(location="unknown") != []


def test_of_someone_who_shares_no_location_friday_sees_only_the_arrival(tell):
    story = tell(goes("11:45", "ben", "department"), goes("11:48", "ben"), ben=AWAY | {"shares_location": False})
    assert [line["location"] for line in story.where("location", agent="ben")] == ["room"]
