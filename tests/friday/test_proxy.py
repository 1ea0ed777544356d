"""What a Friday does for its person. The meeting is at 11:50, lasts an hour, and needs Ben."""

import itertools
import re

import pytest

from friday.decisions.meeting.guard_rails import TRUST
from friday.messages import Located, UserReply
from friday.proxy import Friday
from team.agent import Envelope
from team.meeting import Booking, Meeting
from team.messages import Update
from tests.stories import calendar, goes, later, meeting, says

SILENT = {"location": "away"}


def test_nobody_is_bothered_when_everyone_is_there(tell):
    story = tell()
    assert story.where("decision") == []
    assert story.outcome()["attended"] == ["ana", "ben", "chen", "dev"]


def test_friday_asks_and_then_buys_time_for_someone_who_is_silent(tell):
    story = tell(goes("12:04", "ben"), ben=SILENT)
    assert story.actions("ben") == ["ask", "delay"]
    assert story.outcome()["status"] == "held"
    waited = re.fullmatch(r"H\(([1-9]\d*)\)D", story.where("arrival", agent="ben")[0]["strategy"])
    assert later(story.time_of("ben", "ask"), int(waited[1])) == story.time_of("ben", "delay")
    assert f"ben's Friday delayed it to {story.start()}" in story.told("chen")


def test_every_decision_takes_its_best_option_and_is_the_one_that_was_foretold(tell):
    decisions = tell(meetings=[meeting(importance="high")], ben={"location": "office"}).where("decision", agent="ben")
    assert len(decisions) > 3
    for line, following in itertools.pairwise(decisions):
        name = f"{following['action']} {following.get('minutes', '')}".strip()
        assert following["options"][name] == max(following["options"].values())
        assert line["next"] == {"action": name, "time": following["time"]}


def test_the_question_follows_the_person_to_the_desk_and_leaves_a_desk_that_stays_silent(tell):
    asked = tell(ben=SILENT).time_of("ben", "ask")
    asks = tell(goes(later(asked, 1), "ben", "office"), ben=SILENT).where("decision", action="ask")
    assert [line["channel"] for line in asks] == ["phone", "desk", "phone"]
    assert "ben has not answered at the desk" in asks[-1]["why"]


def test_the_strategy_changes_when_the_person_moves(tell):
    stays = tell(ben=SILENT)
    leaves_town = tell(goes("11:40", "ben", "out_of_town"), ben=SILENT)
    assert "delay" in stays.actions("ben")
    assert leaves_town.actions("ben") == ["ask", "not_attending"]


def test_a_move_that_changes_the_time_left_for_an_answer_is_logged(tell):
    lines = tell(goes("11:51", "ben", "department"), goes("11:52", "ben", "away"), ben=SILENT).where("decision")
    nearer, away_again, delay = (line for line in lines if line["time"][11:16] >= "11:51")
    assert nearer["next"]["time"] > away_again["next"]["time"] == delay["time"]


def test_a_run_of_waits_is_logged_once(tell):
    story = tell(goes("11:25", "dev", "department"), goes("11:30", "dev", "office"), goes("11:44", "dev"), dev=SILENT)
    assert [line["action"] for line in story.where("decision")] == ["wait"]


def test_friday_is_of_use_with_no_location_at_all(tell):
    story = tell(goes("12:10", "ben"), ben={"location": "unknown"})
    assert {"ask", "delay"} == set(story.actions("ben"))
    assert story.outcome()["status"] == "held"


def test_a_question_that_was_not_delivered_is_no_licence_to_cancel(tell):
    story = tell(ben={"location": "out_of_town", "answers": "unreachable"})
    assert story.actions("ben") == ["ask"]
    assert len(story.where("undelivered")) == 1
    assert "still missing" in story.outcome()["why"]


@pytest.mark.parametrize(
    ("event", "why"),
    [
        (goes("11:56", "ben"), "ben has arrived"),
        (calendar("11:56", "cancel"), "the meeting was cancelled"),
        (calendar("11:56", "move", to="15:00"), "the meeting was changed"),
    ],
)
def test_a_question_that_is_moot_is_withdrawn(tell, event, why):
    first = tell(event, ben=SILENT).where("withdrawn")[0]
    assert first["time"][11:16] == "11:56"
    assert first["why"] == why


def test_an_answer_gets_a_delay_that_fits(tell):
    story = tell(goes("12:13", "ben"), ben={"location": "away", "answers": {"after": 1}})
    answered = later(story.time_of("ben", "ask"), 1)
    assert story.did("ben")[1:] == [f"{answered} attending!", f"{answered} delay 25"]
    assert story.start() == "12:15"


def test_the_team_is_not_held_up_for_long_by_someone_that_it_can_do_without(tell):
    story = tell(says("11:40", "dev", "arriving", minutes=50), goes("12:30", "dev"), dev=SILENT)
    assert story.did("dev") == ["11:40 attending!", "11:40 start_without"]
    assert "dev expects to be there at 12:30" in story.told("ana")[0]
    assert not any("will not attend" in text for text in story.told("ana"))
    assert story.outcome()["began"][11:16] == "11:50"
    assert "dev" in story.outcome()["attended"]


def test_friday_takes_the_decision_back_when_a_named_time_passes(tell):
    story = tell(says("11:25", "ben", "arriving", minutes=25), goes("12:15", "ben"), ben=SILENT)
    assert story.did("ben")[0] == "11:25 attending!"
    assert story.actions("ben")[1] == "delay"
    after_his_word = story.where("decision", agent="ben", by="agent")[1]
    assert after_his_word["time"][11:16] == later("11:50", TRUST)
    assert story.outcome()["status"] == "held"


def test_an_instruction_stands(tell):
    story = tell(says("11:25", "ben", "attending"), goes("12:05", "ben"), ben=SILENT)
    assert story.did("ben") == ["11:25 attending!"]
    assert story.outcome()["waited_for"] == {"ben": 15}


@pytest.mark.parametrize("reply", [says("11:45", "dev", "attending"), says("11:45", "dev", "delay", minutes=5)])
def test_a_persons_reply_overrides_fridays(tell, reply):
    story = tell(reply, goes("11:58", "dev"), dev={"location": "out_of_town"})
    assert story.actions("dev")[0] == "not_attending"
    assert story.outcome()["began"][11:16] == "11:58"


def test_someone_in_the_room_can_still_decline(tell):
    assert tell(says("11:30", "dev", "not_attending")).outcome()["attended"] == ["ana", "ben", "chen"]


def test_walking_in_takes_back_a_refusal(tell):
    story = tell(says("11:00", "ben", "not_attending"), goes("11:48", "ben"), ben=SILENT)
    assert story.outcome()["status"] == "held"


def test_someone_who_leaves_again_is_awaited_again(tell):
    story = tell(goes("11:35", "ben", "away"), goes("12:02", "ben"))
    assert "delay" in story.actions("ben")
    assert story.outcome()["began"][11:16] >= "12:02"


def test_on_time_names_the_start_once_the_meeting_has_been_delayed(tell):
    def reason(*script):
        story = tell(*script, says("11:30", "ben", "arriving", minutes=15), goes("11:45", "ben"), ben=SILENT)
        return story.where("decision", agent="ben", by="user")[0]["why"]

    assert reason() == "ben says: on time"
    assert reason(says("11:00", "chen", "delay", minutes=10)) == "ben says: on time for 12:00"


def test_an_answer_after_a_delay_is_still_acted_on(tell):
    story = tell(ben={"location": "away", "answers": {"after": 15}})
    assert story.actions("ben") == ["ask", "delay", "not_attending!"]


@pytest.mark.parametrize(("at", "why"), [("12:00", "had already begun"), ("18:00", "was already over")])
def test_a_reply_that_comes_too_late_is_acknowledged(tell, at, why):
    story = tell(says(at, "dev", "delay", minutes=5))
    [late] = story.where("late_input", agent="dev", subject="group")
    assert why in late["why"]
    assert story.start() == "11:50"


def test_an_answer_after_the_outcome_is_acknowledged(tell):
    story = tell(ben={"location": "out_of_town", "answers": {"after": 200}})
    [late] = story.where("late_input")
    assert late["time"] > story.outcome()["time"]
    assert "already been cancelled" in late["why"]


def test_a_delay_that_runs_into_the_next_meeting_delays_that_too(tell):
    following = meeting("next", at="12:50", attendees=["ben", "eli"], organizer="eli")
    script = says("11:30", "chen", "delay", minutes=15), goes("12:05", "chen")
    story = tell(*script, meetings=[meeting(), following], chen=SILENT)
    assert story.did("ben", "next") == ["12:35 delay 15"]
    assert "another meeting" in story.where("decision", subject="next", action="delay")[0]["why"]
    assert story.outcome("next")["began"][11:16] == "13:05"
    assert story.outcome("next")["waited_for"] == {}


def test_a_promise_to_attend_is_evaluated_again_when_an_earlier_meeting_overruns(tell):
    following = meeting("next", at="12:50", attendees=["ben", "eli"], organizer="eli")
    script = says("09:00", "ben", "attending", about="next"), says("11:30", "chen", "delay", minutes=30)
    story = tell(*script, goes("12:20", "chen"), meetings=[meeting(), following], chen=SILENT)
    assert story.actions("ben", "next")[:2] == ["attending!", "delay"]
    assert story.outcome("next")["status"] == "held"


def test_nobody_is_chased_for_a_meeting_that_cannot_go_ahead(tell):
    both = [meeting(essential=["ben", "dev"])]
    story = tell(says("11:00", "dev", "not_attending"), meetings=both, ben=SILENT)
    assert story.did("ben") == []
    assert story.outcome()["time"][11:16] == "11:50"
    revived = tell(says("11:00", "dev", "not_attending"), says("11:40", "dev", "attending"), meetings=both, ben=SILENT)
    assert revived.actions("ben")[0] == "ask"


def test_those_who_will_not_attend_are_not_counted_as_waiting(tell):
    story = tell(says("11:00", "dev", "not_attending"), meetings=[meeting(importance="high")], ben=SILENT)
    assert "2 others would wait" in story.where("decision", action="delay")[0]["why"]


def test_back_to_back_meetings_that_keep_time_need_no_decision(tell):
    story = tell(meetings=[meeting(), meeting("next", at="12:50")])
    assert story.where("decision") == []
    assert story.outcome("next")["began"][11:16] == "12:50"


def test_decisions_about_overlapping_meetings_run_side_by_side(tell):
    other = meeting("other", at="12:00", attendees=["ben", "eli", "fay"], essential=[], organizer="eli")
    story = tell(goes("12:04", "ben", about="group"), meetings=[meeting(), other], ben=SILENT)
    assert story.actions("ben")[0] == "ask"
    assert story.actions("ben", "other") == ["start_without"]
    assert "ben" in story.outcome()["attended"]
    assert story.outcome("other")["attended"] == ["eli", "fay"]


def test_a_new_keeper_is_told_the_longest_delay_that_the_old_one_never_confirmed():
    booking = Booking(id="m", title="m", start="2026-03-05T12:00Z", minutes=60, timezone="UTC", attendees=["ben"])
    kept = Meeting(booking=booking, keeper="ana", epoch=1, start=booking.start)
    friday = Friday("ben")

    def receive(sender, message):
        return friday.handle(booking.start, Envelope(sender, friday.address, message)).sends

    receive("friday/ana", Update(activity=kept))
    for minutes in (50, 5):
        receive("person/ben", UserReply(subject="m", says="delay", minutes=minutes))
    sent = receive("friday/dev", Update(activity=kept.model_copy(update={"keeper": "dev", "epoch": 2})))
    assert [f"{each.start:%H:%M}" for to, each in sent if to == "friday/dev" and each.action == "delay"] == ["12:50"]


def test_a_friday_listens_only_to_its_own_person_and_to_the_keeper():
    booking = Booking(id="m", title="m", start="2026-03-05T12:00Z", minutes=60, timezone="UTC", attendees=["ben"])
    kept = Meeting(booking=booking, keeper="ana", epoch=1, start=booking.start)
    friday = Friday("ben")

    def events(sender, message):
        return [line["event"] for line in friday.handle(booking.start, Envelope(sender, friday.address, message)).lines]

    assert events("friday/ana", Update(activity=kept)) == []
    assert events("person/ana", Located(location="room")) == ["ignored"]
    assert events("friday/ana", UserReply(subject="m", says="cancel")) == ["ignored"]
    assert events("friday/dev", Update(activity=kept.model_copy(update={"version": 9}))) == ["ignored"]
    assert events("friday/dev", Update(activity=kept.model_copy(update={"version": 9, "keeper": "dev"}))) == ["ignored"]
    assert friday.state.open_decisions[0].activity == kept
