"""A sensor that has someone out of town can be wrong. The meeting is at 11:50, and needs Ben."""

from dataclasses import replace

from elves.formats.scenario.load import load_scenario
from elves.research.compare.conditions import wrong_locations
from elves.research.compare.trial import score
from friday.actions import ASK, NOT_ATTENDING
from friday.decisions.meeting.policy import delay_policy_for
from friday.decisions.meeting.situation import Situation, State
from friday.evidence import Evidence
from friday.settings import Settings
from tests.stories import goes, meeting, scenario, write


def test_a_trip_is_believed_only_if_there_was_time_to_leave_town(tell):
    def actions(left):
        return tell(goes(left, "ben", "away"), goes("11:25", "ben", "out_of_town"), ben={"location": "office"}).actions(
            "ben"
        )

    assert "not_attending" in actions("09:00")
    assert "not_attending" not in actions("11:05")


def test_a_sensor_that_has_once_been_wrong_about_a_trip_supports_no_claim():
    def options(*plans):
        evidence = Evidence(plans=(("out_of_town", "absent", 20), *plans))
        return delay_policy_for(Situation(Settings(), 4, False, evidence=evidence)).options(State(0, "out_of_town"))

    assert NOT_ATTENDING in options()
    assert NOT_ATTENDING not in options(("out_of_town", "sets out -3", 1))


def test_a_false_claim_about_a_meeting_that_it_cancelled_is_counted(tmp_path):
    story = scenario(goes("11:55", "ben"), ben={"location": "out_of_town"})
    counts = score(load_scenario(write(tmp_path, story)))[0].counts
    assert (counts["cancelled"], counts["false_claims"]) == (1, 1)


def test_friday_claims_nothing_false_when_a_third_of_the_locations_are_wrong(tmp_path):
    people = {who: {"habits": {"travels": 0.1}} for who in ("ana", "ben", "chen", "dev")}
    story = scenario(meetings=[meeting(repeat={"every": "day", "count": 20})], **people)
    counts = score(wrong_locations(load_scenario(write(tmp_path, story)), 0.33))[0].counts
    assert counts["claims"] > 0
    assert counts["false_claims"] == counts["needless_cancellations"] == 0


def test_a_smaller_chance_of_trouble_is_worth_a_question_where_more_is_at_stake():
    usual = Situation(Settings(), attendees=4, essential=True)
    at_the_desk = State(-10, "office")
    assert ASK not in delay_policy_for(usual).options(at_the_desk)
    assert ASK in delay_policy_for(replace(usual, attendees=20)).options(at_the_desk)
