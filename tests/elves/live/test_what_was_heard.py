"""What people were told stays true. Ana organizes the meeting at 10:00, which needs Ben. Pat is a guest."""

from dataclasses import replace

import pytest

from elves.formats.calendars.model import Invitee
from elves.group.load import load_group
from elves.live.adapters.offers import one_tap_answers
from elves.live.agents.migration import add_talks_won_earlier
from elves.live.agents.reconciler_state import ReconcilerState
from elves.runtime.stored import StoredFormat
from team.agent import REGISTRAR, friday_of
from team.messages import Proposal, Refusal
from tests.elves.live.days import at, meeting
from tests.stories import write

PAT = Invitee("pat@example.com", name="Pat Doe")
MAIL = {"mail": {"server": "smtp://127.0.0.1:1", "from": "friday@example.org"}}
TALK = {"auctions": [{"meeting": "Group meeting", "leader": "ana", "bidders": ["ben", "chen"]}]}
BEN_IS_LATE = "Ben expects to be there at 10:10. Ben's Friday has delayed it to 10:10."
CANCELLED = "It has been cancelled: the calendar no longer has it at {}."


def call(start="10:00", **more):
    return meeting(start, **{"online": True, "guests": (PAT,)} | more)


@pytest.fixture
def morning(phone_day):
    """It is 09:50."""

    def begin(**people):
        day = phone_day(top=MAIL, **people)
        day.events = [call()]
        return day.until("09:49", asleep=True)

    return begin


def ben_is_late(day):
    return day.do("ben", says="arriving", late=10).until("09:51")


# One correction, whatever the cause


@pytest.mark.parametrize(
    ("events", "correction"),
    [
        ([], CANCELLED.format("10:10")),
        ([call("11:00")], "It has been moved in the calendar, and now starts at 11:00."),
        ([call("130:00")], "It has been moved in the calendar, and now starts at 10:00."),
        ([replace(call("11:00"), key="new series")], "It has been moved in the calendar, and now starts at 11:00."),
        ([call(members=("ana", "ben"), guests=())], "The calendar no longer has you in it at 10:10."),
    ],
    ids=["deleted", "moved", "moved to next week", "moved under another id", "removed from it"],
)
def test_whoever_heard_of_a_delay_hears_once_what_the_calendar_then_does(morning, events, correction):
    day = ben_is_late(morning())
    day.events = events
    day.until("10:30")
    for reader in ("chen", PAT.address):
        heard = [each.replace(" (UTC)", "") for each in day.pushed(reader)]
        assert [each.removesuffix(" Answers about the old time no longer apply.") for each in heard] == [
            BEN_IS_LATE,
            correction,
        ]


@pytest.mark.parametrize("events", [[], [call("11:00")], [call(members=("ana", "ben"), guests=())]])
def test_nobody_who_heard_nothing_is_bothered(morning, events):
    day = morning().do("ben", says="attending").until("09:51")
    day.events = events
    assert day.until("10:30").pushes == []


def test_a_meeting_that_comes_back_is_on_again_and_keeps_its_delay(morning):
    day = ben_is_late(morning())
    day.events = []
    day.until("09:53").events = [call()]
    assert day.until("09:55").pushed("chen")[1:] == [
        CANCELLED.format("10:10"),
        f"It is back in the calendar, so it is on again, at 10:10. {BEN_IS_LATE}",
    ]


def test_someone_who_is_added_later_hears_of_the_delay(morning):
    day = morning()
    day.events = [call(members=("ana", "ben"))]
    ben_is_late(day.until("09:50")).events = [call()]
    assert day.until("09:55").pushed("chen") == day.pushed("ana") == [BEN_IS_LATE]


def test_a_delay_that_is_taken_out_of_the_calendar_is_corrected(morning):
    day = morning().do("ben", says="delay", minutes=10).until("09:51")
    [booked] = day.events
    day.events = [replace(booked, start=at("10:10"), entry=replace(booked.entry, start=at("10:10")))]
    day.until("09:52").events = [booked]
    undone = "Ana has undone the delay, so it starts at 10:00."
    assert day.until("09:55").pushed("chen") == ["Ben has delayed it to 10:10.", undone]
    assert day.pushed("ben") == [undone]


def test_the_organizer_hears_that_someone_is_out_of_office_and_that_they_are_back(morning):
    day = morning()
    day.events = [call(members=("ana", "chen"), essential=(), excused=("ben",))]
    day.until("09:51").events = [call()]
    assert day.until("09:55").pushed("ana") == [
        "Ben's calendar has them out of office at 10:00.",
        "Ben's calendar no longer has them out of office at 10:00.",
    ]


def test_each_reader_gets_their_own_time_and_a_guest_gets_the_zone(morning):
    day = ben_is_late(morning(chen={"timezone": "America/New_York"}, ana={"timezone": "Asia/Tokyo"}))
    day.events = [call("11:00")]
    day.until("09:53")
    assert "delayed it to 19:10." in day.pushed("ana")[0]
    assert "now starts at 20:00." in day.pushed("ana")[1]
    assert "now starts at 11:00 (UTC)." in day.pushed(PAT.address)[1]
    assert not any("10:10" in each or "11:00" in each for each in day.pushed("chen"))


# Reading the calendar again


def test_a_tap_just_after_the_organizer_moved_the_meeting_announces_no_delay(morning):
    day = morning()
    day.unread = [call("11:00")]
    ben_is_late(day).until("10:30")
    assert [(each.to, each.text) for each in day.pushes] == [
        ("ben", "It has been moved in the calendar, and now starts at 11:00.")
    ]


def test_if_the_calendar_does_not_answer_the_delay_is_announced_in_seconds_and_corrected_later(morning):
    day = morning()
    day.unread = [call("11:00")]
    day.calendar_answers = False
    ben_is_late(day).refresh()
    delay, correction = day.until("09:53").pushed("chen")
    assert (delay, day.times("chen")[0]) == (BEN_IS_LATE, "09:50:09")
    assert correction.startswith("It has been moved in the calendar, and now starts at 11:00.")


# Questions


def asked(day):
    day.events = [meeting()]
    return day.do("ben", goes="away").until_friday("ask")


@pytest.mark.parametrize("shadow", [False, True])
def test_someone_who_is_being_asked_hears_that_it_is_cancelled_and_so_does_their_later_tap(morning, shadow):
    day = asked(morning(ben={"shadow": shadow}))
    link = day.subject("ben")
    day.events = []
    day.until("10:30")
    assert [each.to for each in day.pushes] == ["ben", "ben"]
    assert day.pushed("ben")[1] == CANCELLED.format("10:00")
    fate = day.world.reconciler.state.ledger.fate_of(day.group.voice("ben"), day.now, link)
    assert fate == "the meeting has been cancelled in the calendar"


def test_an_answer_that_crosses_a_move_is_not_told_that_the_meeting_was_cancelled(morning):
    day = asked(morning())
    old = day.subject("ben")
    day.events = [meeting("15:00")]
    day.until("10:10").do("ben", says="attending", about=old).until("10:11")
    assert day.pushed("ben")[-1] == "Your answer was not acted on: the meeting has been moved to 15:00."


def test_someone_whom_the_question_never_reached_hears_nothing_of_the_cancellation(morning):
    day = morning()
    day.down = {"ben"}
    asked(day).events = []
    day.until("10:10").down = set()
    assert day.until("10:30").pushed("ben") == []


# What waits in the queue


def test_a_delay_that_is_undone_while_a_phone_is_off_is_never_sent_to_it(morning):
    day = morning()
    day.down = {"chen", PAT.address}
    ben_is_late(day).do("ben", says="undo").until("09:52").down = set()
    day.until("09:59").events = []
    day.until("10:30")
    assert day.pushed("chen") == day.pushed(PAT.address) == []


def test_a_phone_that_comes_back_gets_one_message_with_how_things_stand(morning):
    day = morning()
    day.down = {"chen"}
    ben_is_late(day).do("ben", says="arriving", late=20).until("09:52").down = set()
    assert day.until("10:00").pushed("chen") == [BEN_IS_LATE.replace("10:10", "10:20")]


def test_what_was_true_in_someones_quiet_hours_is_not_sent_after_them(morning):
    day = ben_is_late(morning(chen={"quiet_hours": "22:00-09:55"}))
    day.do("ben", says="cancel").until("10:30")
    assert day.pushed("chen") == ["Ben has called it off."]


def test_a_report_of_a_delay_is_dropped_once_someone_else_has_made_it_longer(morning):
    day = morning()
    day.down = {"ben"}
    ben_is_late(day).do("ana", says="delay", minutes=10).until("09:52").down = set()
    assert day.until("10:00").pushed("ben") == ["Ana has delayed it to 10:20."]


def test_a_question_that_waited_goes_out_with_fridays_present_plan(morning):
    day = morning(ben={"constraints": ["forbid action = wait and asked = false and location = away"]})
    day.events = [meeting()]
    day.down = {"ben"}
    day.do("ben", goes="away").until("09:51")
    [queued] = day.told("ben")
    day.do("ben", goes="unknown").until("09:52").down = set()
    [question] = day.until("09:58").pushed("ben")
    assert "Friday will delay it" in queued
    assert question == "Will you be at Group meeting at 10:00?"


# What falls due together


def test_news_and_a_question_that_fall_due_together_are_one_push_with_the_questions_buttons(morning):
    day = morning()
    day.events.append(meeting("15:00", "review", essential=()))
    day.until("10:00").wait_for("ben").do("chen", "Review", says="not_attending").until("10:01")
    [push] = (each for each in day.pushes if each.to == "ben")
    question, news = push.text.split("\n\n")
    assert question.startswith("Ana says that Group meeting is waiting for you.")
    assert news == "Review: Chen will not attend."
    assert push.has_buttons_to_answer


def test_two_questions_that_waited_for_a_phone_each_get_a_push_with_buttons(phone_day):
    day = phone_day(top=TALK)
    day.events = [meeting(online=True, key="call"), meeting("82:00")]
    day.down = {"ben"}
    day.until("09:58", asleep=True).wait_for("ben", title="Call").until("10:00").down = set()
    pushes = [each for each in day.until("10:10").pushes if each.to == "ben"]
    assert sorted(each.text.split()[0] for each in pushes) == ["Ana", "Are"]
    assert all(each.has_buttons_to_answer for each in pushes)


@pytest.mark.parametrize("was_sent", [False, True])
def test_what_the_keeper_refused_is_corrected_only_if_it_was_reported(morning, was_sent):
    day = morning()
    day.down = set() if was_sent else {"ben"}
    subject = ben_is_late(day).subject("ben")
    proposal = Proposal(subject=subject, epoch=1, revision=0, by="agent", action="delay", start=at("10:10"))
    day.tell(friday_of("ben"), Refusal(proposal=proposal, why="there is no room"))
    day.until("09:52").down = set()
    assert day.until("09:58").pushed("ben")[1:] == ["Friday could not do that after all: there is no room."] * was_sent
    assert len(day.pushed("ben")) == 2 * was_sent


# Talks


@pytest.fixture
def talk(phone_day):
    """The meeting is in three days. Ben and Chen have been asked whether they would present."""
    day = phone_day(top=TALK)
    day.events = [meeting("82:00", essential=())]
    return day.until("08:05")


def ben_wins(day, chen_is_willing=True):
    day.about_the_talk("ben", says="bid", willing=True).about_the_talk("chen", says="bid", willing=chen_is_willing)
    day.until("08:07")
    assert day.pushed("ben")[1].startswith("You are the presenter for 10:00.")
    day.pushes.clear()
    return day


def test_someone_for_whom_friday_bids_as_the_auction_closes_hears_only_who_presents(phone_day):
    day = phone_day(top=TALK)
    day.events = [meeting("56:00", essential=())]
    day.until("08:05").about_the_talk("chen", says="bid", willing=True).run_until(at("31:00").timestamp() + 1)
    [bid] = day.story.where("decision", agent="ben", action="bid", by="agent", willing=False)
    too_late = Proposal(subject=bid["subject"], epoch=1, revision=0, by="agent", action="bid")
    day.tell(friday_of("ben"), Refusal(proposal=too_late, why="it was already over"))
    assert day.until("31:05").story.where("refused", agent="ben")
    assert day.pushed("ben")[1:] == ["Chen is the presenter for 08:00."]


def test_a_presenter_who_books_a_vacation_loses_the_talk_to_the_next_bidder(talk):
    day = ben_wins(talk)
    day.events = [meeting("82:00", essential=(), members=("ana", "chen"))]
    day.until("08:30")
    assert day.pushed("ben") == ["The calendar no longer has you in it at 10:00. You are no longer the presenter."]
    assert day.pushed("ana") == ["Chen is the presenter for 10:00, in place of Ben."]
    assert day.pushed("chen") == ["You are the presenter for 10:00, in place of Ben."]


def test_a_presenter_who_leaves_the_group_loses_the_talk_too(talk, tmp_path):
    day = ben_wins(talk)
    people = {who: {"calendar": "-", "shadow": False} for who in ("ana", "chen")}
    auctions = [TALK["auctions"][0] | {"bidders": ["chen"]}]
    without_ben = {"timezone": "UTC", "people": people, "auctions": auctions}
    day.world.reconciler.group = load_group(write(tmp_path, without_ben, "later.yaml"))
    day.events = [meeting("82:00", essential=(), members=("ana", "chen"))]
    assert day.until("08:30").pushed("ana") == ["Chen is the presenter for 10:00, in place of Ben."]


def test_the_leaders_question_names_those_who_are_willing_by_now_and_has_a_button_for_each(phone_day):
    def buttons():
        [asked] = (each for each in day.read_model.questions.values() if each.line["agent"] == "ana")
        subject = day.read_model.subjects[asked.line["subject"]]
        return list(one_tap_answers("ana", "closing", subject, asked, day.now, name=day.group.voice("ana").name))

    day = phone_day(top=TALK, ana={"constraints": ["forbid action = wait and asked = false", "forbid action = close"]})
    day.events = [meeting("82:00", essential=())]
    day.down = {"ana"}
    day.until("08:00").about_the_talk("ben", says="bid", willing=True).until("08:01").down = set()
    assert day.until("08:10").pushed("ana")[0].endswith("? So far Ben has volunteered.")
    assert buttons() == ["Ben"]
    day.about_the_talk("chen", says="bid", willing=True).about_the_talk("ben", says="bid", willing=False).until("08:12")
    assert buttons() == ["Chen"]


def test_nobody_is_pushed_that_friday_did_not_volunteer_them(phone_day):
    day = phone_day(top=TALK)
    day.events = [meeting("09:00", essential=())]
    day.until("08:55")
    assert day.story.where("decision", agent="ben", action="bid", by="agent", willing=False)
    assert not [each for each in day.pushed("ben") if "not willing" in each]


def test_the_leader_hears_when_the_presenter_is_gone_and_nobody_else_is_willing(talk):
    day = ben_wins(talk, chen_is_willing=False)
    day.events = [meeting("82:00", essential=(), members=("ana", "chen"))]
    assert "Ben is no longer the presenter for 10:00, and " in day.until("08:30").pushed("ana")[0]


def test_a_presenter_hears_that_their_talk_has_moved_and_is_asked_again_in_the_same_push(talk):
    day = ben_wins(talk)
    day.events = [meeting("86:00", essential=())]
    assert day.until("08:10").pushed("ben") == [
        f"Are you willing to be the presenter for {at('86:00'):%a %-d %b} 14:00?\n\n"
        "Group meeting: It has been moved in the calendar, and now starts at 14:00. "
        "You are no longer the presenter for 14:00, and Friday is looking for another."
    ]


def test_those_who_were_asked_to_present_hear_that_the_meeting_is_cancelled(talk):
    talk.events = []
    assert talk.until("08:10").pushed("ben")[1:] == [CANCELLED.format("10:00")]
    assert talk.pushed("ana") == []


# Earlier releases


def upgrade(day):
    stored = StoredFormat(ReconcilerState)
    state = day.world.reconciler.state
    earlier = stored._adapter.dump_json(state, by_alias=True, exclude={"ledger", "listings"})
    day.world.reconciler.state = stored.load(earlier)
    add_talks_won_earlier(day.world.reconciler.state.ledger, day.world.pool.hosted[REGISTRAR].agent.state)
    day.pushes.clear()
    return day


def test_a_talk_that_was_won_before_the_ledger_is_not_announced_again_and_a_vacation_frees_it(talk):
    day = upgrade(ben_wins(talk))
    assert day.until("08:10").pushes == []
    day.events = [meeting("82:00", essential=(), members=("ana", "chen"))]
    assert day.until("08:30").pushed("ana") == ["Chen is the presenter for 10:00, in place of Ben."]
    assert "You are no longer the presenter" in day.pushed("ben")[0]


def test_a_journal_from_before_the_ledger_repeats_nothing_and_is_corrected_from_then_on(morning):
    day = upgrade(ben_is_late(morning()))
    day.do("chen", says="not_attending").until("09:53").events = []
    day.until("09:55")
    assert day.pushed("ana") == ["Chen will not attend.", CANCELLED.format("10:10")]
    assert len(day.pushed(PAT.address)) == 2
