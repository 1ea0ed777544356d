"""Ana is in charge of her meeting at 10:00, which needs Ben."""

from dataclasses import replace
from datetime import UTC, datetime
from urllib.parse import parse_qsl

import pytest

from elves.formats.calendars.model import Invitee
from elves.live.adapters.dispatcher import Dispatcher
from elves.live.adapters.offers import one_tap_answers
from elves.live.agents.own_writes import OwnWrites
from elves.live.agents.reconciler import Published
from elves.web.page_state import personal_panel
from elves.web.privacy import Choices
from elves.web.read_model import ReadModel
from friday.messages import Undelivered
from friday.presence import CallSensed
from team.agent import CALENDAR, person
from tests.elves.live.days import PEOPLE, at, meeting
from tests.elves.live.phones import phone

ASKS = {"moves": "ask"}
MAY_BE_LATE = "Ben may be late: Ben's Friday has had no word."


def now_in(day):
    return datetime.fromtimestamp(day.wall, UTC)


def buttons(day, who):
    """What each button on the person's last message posts, by label."""
    notification = day.world.outbox.of(who)[-1].notification
    about = notification.question or notification.about
    read_model = ReadModel.of(day.story.lines)
    number = read_model.people[who].questions.get((about.subject, about.decision))
    asked = read_model.questions[number] if notification.question else None
    subject = read_model.subjects[about.subject]
    taps = one_tap_answers(who, about.decision, subject, asked, now_in(day), notification.can_be_undone)
    return {label: dict(parse_qsl(query)) for label, query in taps.items()}


def on_the_page(day, who):
    panel = personal_panel(ReadModel.of(day.story.lines), Choices(None), who, None, now_in(day), {})
    return [answer["label"] for item in panel["agenda"] for answer in item["answers"]]


def fail_to_reach(day, who, decision):
    day.tell(person(who), Undelivered(subject=day.subject(who), decision=decision))


# Friday asks before it guesses


@pytest.mark.parametrize(
    "rule", ["require action = delay", "forbid minutes_to_start > 40", "forbid action = wait and minutes_to_start < -2"]
)
def test_no_constraint_lets_a_delay_come_before_the_question(day, rule):
    day = day(*PEOPLE, ben={"constraints": [rule]}).do("ben", goes="away").until_friday("delay")
    asked, delayed = (day.story.where("decision", agent="ben", action=each)[0]["time"] for each in ("ask", "delay"))
    assert (datetime.fromisoformat(delayed) - datetime.fromisoformat(asked)).total_seconds() >= 120


def test_someone_who_may_not_be_asked_has_nothing_moved_for_them(day):
    day = day(*PEOPLE, ben={"constraints": ["forbid action = ask"]}).do("ben", goes="away").until("11:00")
    assert day.feed("ana") == ["10:00"]


def test_someone_in_another_meeting_is_asked_first_too(day):
    day = day(*PEOPLE, ben={"settings": {"guesses": True}})
    day.events.append(meeting("09:15", "first", members=("ben", "chen"), host="chen"))
    assert day.until("10:14").actions("ben")[:2] == ["ask", "delay"]


@pytest.mark.parametrize(
    "ben", [{"quiet_hours": "22:00-10:15"}, {"notify": []}, {"notify": phone("off")}], ids=["quiet", "no phone", "down"]
)
def test_a_question_that_did_not_arrive_is_not_silence(phone_day, ben):
    day = phone_day(ben=ben).do("ben", goes="away")
    day.down = {"off"}
    assert day.until("10:30").feed("ana") == ["10:00"]
    assert day.pushed("ana") == [MAY_BE_LATE]


def test_nor_is_one_that_went_out_late_as_after_a_restart(day):
    day = day(*PEOPLE, ben={"notify": "json://127.0.0.1:1"}).do("ben", goes="away").until_friday("ask")
    day.wall += 60
    Dispatcher("ben", day.group, day.world.outbox, lambda: ReadModel.of(day.story.lines), day.tell).begin(day.wall)
    assert day.until("10:30").feed("ana") == ["10:00"]


# Being asked first


@pytest.fixture
def asked(day):
    """Ben is ten minutes late, and Ana has the question."""
    return day(*PEOPLE, ana=ASKS).until("09:50").do("ben", says="arriving", late=10).until("09:51")


def test_the_organizer_allows_a_delay_with_a_button(asked):
    assert asked.told("ana")[0] == "Delay Group meeting to 10:10 for Ben? Unless you allow that, it stays at 10:00."
    assert asked.told("ben") == [
        "Friday is asking Ana whether to delay it to 10:10. Unless Ana agrees, it stays at 10:00."
    ]
    assert (asked.feed("ana"), asked.world.reconciler.state.moves) == (["10:00"], {})
    asked.world.outbox.remove(asked.world.outbox.of("ana")[-1])
    asked.do("ana", **buttons(asked, "ana")["Allow"]).until("09:53")
    assert asked.told("ben")[-1] == asked.told("chen")[-1] == "Ana has delayed it to 10:10."
    assert asked.feed("ana") == ["10:10"]


@pytest.mark.parametrize(
    ("how", "told"),
    [
        ("refuses", "Ana has not agreed to delay it to 10:10, so it stays at 10:00."),
        ("is silent", "Ana has not answered whether to delay it to 10:10, so it stays at 10:00."),
        ("is not reached", "Friday could not reach Ana to ask whether to delay it to 10:10, so it stays at 10:00."),
    ],
)
def test_nothing_but_her_consent_moves_it_and_the_latecomer_hears_why(asked, how, told):
    if how == "refuses":
        asked.do("ana", says="refuse")
    elif how == "is not reached":
        fail_to_reach(asked, "ana", "consent")
    assert asked.until("10:30").told("ben")[1].startswith(told)
    assert (asked.feed("ana"), asked.world.reconciler.state.moves) == (["10:00"], {})


def test_she_can_still_allow_it_on_her_page_if_the_question_did_not_arrive(asked):
    fail_to_reach(asked, "ana", "consent")
    assert asked.until("09:52").do("ana", says="allow").until("09:55").feed("ana") == ["10:10"]


def test_an_old_button_is_no_consent_to_a_longer_delay(asked):
    asked.world.outbox.remove(asked.world.outbox.of("ana")[-1])
    old = buttons(asked, "ana")["Allow"]
    asked.do("ben", says="arriving", late=20).until("09:53").do("ana", **old).until("09:55")
    assert asked.feed("ana") == ["10:00"]
    assert asked.told("ana")[-1] == "Your answer was not acted on: that request is no longer open."


def test_a_latecomer_who_is_on_time_after_all_takes_the_request_back(asked):
    asked.do("ben", says="attending").until("09:53")
    assert asked.told("ana")[-1] == "Ben now expects to be on time. Ben no longer asks to delay it."
    assert asked.story.where("withdrawn", agent="ana", decision="consent")


def test_she_gets_one_push_however_often_he_asks_and_her_next_address_in_time(phone_day):
    day = phone_day(ana=ASKS | {"notify": [phone("ana"), phone("desk")]}).until("09:39")
    day.do("ben", says="delay", minutes=10).until("09:44").do("ben", says="delay", minutes=10).until("10:30")
    assert (
        day.pushed("ana")
        == day.pushed("desk")
        == ["Ben asks to delay Group meeting to 10:10. Unless you allow that, it stays at 10:00."]
    )
    assert day.times("desk") < ["09:55"]
    assert day.pushed("chen") == []


def test_her_question_says_so_if_the_start_changes_meanwhile(asked):
    read_model = ReadModel.of(asked.do("ana", says="delay", minutes=5).until("09:53").story.lines)
    [number] = read_model.people["ana"].questions.values()
    assert read_model.questions[number].text(UTC).endswith("It now starts at 10:05.")


def test_a_request_outlives_a_new_booking(asked):
    asked.events = [meeting(busy=(at("12:00"),))]
    assert asked.until("09:53").do("ana", says="allow").until("09:55").feed("ana") == ["10:10"]
    assert len(asked.story.where("scheduled")) == 2


@pytest.mark.parametrize(("busy", "questions"), [("12:00", 1), ("11:05", 2)])
def test_a_new_booking_asks_her_again_only_if_the_question_has_changed(phone_day, busy, questions):
    day = phone_day(ana=ASKS).until("09:39").do("ben", says="delay", minutes=10).until("09:41")
    day.events = [meeting(busy=(at(busy),))]
    assert len(day.until("09:50").story.where("scheduled")) == 2
    assert (len(day.pushed("ana")), len(day.pushed("ben"))) == (questions, 1)


def test_a_question_that_had_not_reached_her_is_sent_for_the_new_booking(phone_day):
    day = phone_day(ana=ASKS).until("09:39")
    day.down = {"ana"}
    day.do("ben", says="delay", minutes=10).until("09:41").down = set()
    day.events = [meeting(busy=(at("12:00"),))]
    assert len(day.until("09:50").pushed("ana")) == 1


def test_she_is_not_asked_to_consent_to_a_guess_but_hears_that_he_may_be_late(day):
    day = day(*PEOPLE, ana=ASKS).do("ben", goes="away").until("10:15")
    assert day.told("ben")[0].endswith("With no answer, Friday will tell the others that you may be late.")
    assert (day.told("ana"), day.feed("ana")) == ([MAY_BE_LATE], ["10:00"])


# Being the only one who cancels


@pytest.mark.parametrize("says", ["cancel", "not_attending"])
def test_nobody_else_calls_it_off_even_by_staying_away(day, says):
    day = day(*PEOPLE, ana={"cancels": "organizer"}).until("09:00")
    assert "Cancel it" in set(on_the_page(day, "ana")) - set(on_the_page(day, "ben"))
    day.do("ben", says=says).until("09:05")
    assert (day.told("ana"), day.feed("ana")) == (["Ben will not attend."], ["10:00"])
    assert day.do("ana", says="cancel").until("09:10").told("chen")[-1] == "Ana has called it off."


def test_nor_does_a_friday_that_may_guess(day):
    day = day(*PEOPLE, ana={"cancels": "organizer"}, ben={"settings": {"guesses": True}})
    day.do("ben", goes="out_of_town").until("12:00")
    assert day.story.where("outcome", status="held")
    assert not day.story.where("refused")


# Undoing


def test_she_undoes_a_delay_from_its_message_and_friday_does_not_make_it_again(day):
    day = day(*PEOPLE).do("ben", goes="away").until_friday("delay")
    assert "Undo the delay" in set(on_the_page(day, "ana")) - set(on_the_page(day, "chen"))
    [(label, tap)] = buttons(day, "ana").items()
    day.do("ana", **tap).until("10:10").do("ben", says="arriving", minutes=8).until("10:30")
    assert label == "Undo the delay"
    assert "Ana has undone the delay, so it has been due since 10:00." in day.told("chen")[1]
    assert (day.feed("ana"), day.actions("ben").count("delay")) == (["10:00"], 1)
    assert not day.story.where("refused")


def test_after_her_undo_an_order_to_delay_is_put_to_her(day):
    day = day(*PEOPLE).until("09:00").do("ben", says="delay", minutes=10).until("09:01")
    day.do("ana", says="restore").until("09:02").do("ben", says="delay", minutes=10).until("09:03")
    assert day.told("ana")[-1].startswith("Ben asks to delay Group meeting to 10:10.")
    assert day.feed("ana") == ["10:00"]


@pytest.mark.parametrize(("sequence", "failure", "start"), [(2, "", "10:00"), (0, "", "10:10"), (2, "no", "10:10")])
def test_she_may_move_it_back_before_friday_has_read_its_own_write(day, sequence, failure, start):
    """A copy from before the write, or one that the write never reached, is no undo."""
    day = day(*PEOPLE).until("09:00").do("ben", says="delay", minutes=10).until("09:01")
    state = day.world.reconciler.state
    [booked] = day.events
    OwnWrites(state.writes).expect(booked.entry, at("10:10"), None)
    day.tell(CALENDAR, Published(occurrence=next(iter(state.moves)), start=at("10:10"), failure=failure))
    day.events = [replace(booked, entry=replace(booked.entry, sequence=sequence))]
    assert day.until("09:05").feed("ana") == [start]


def test_moving_it_back_in_her_calendar_is_an_undo_too(day):
    day = day(*PEOPLE).until("09:00").do("ben", says="arriving", late=10).until("09:01")
    [booked] = day.events
    day.tell(CALENDAR, Published(occurrence=next(iter(day.world.reconciler.state.moves)), start=at("10:10")))
    day.events = [replace(booked, start=at("10:10"), entry=replace(booked.entry, start=at("10:10")))]
    day.until("09:05").events = [booked]
    assert day.until("09:10").do("ben", says="arriving", late=15).until("10:30").feed("ana") == ["10:00"]


@pytest.mark.parametrize(("says", "without"), [("cancel", ""), ("not_attending", ", without Ben")])
def test_she_holds_a_meeting_that_someone_has_called_off(day, says, without):
    day = day(*PEOPLE).until("09:00").do("ben", says=says).until("09:01")
    assert day.feed("chen") == ["10:00 off"]
    assert "Hold it anyway" in on_the_page(day, "ana")
    tap = buttons(day, "ana")["Hold it anyway"]
    day.events = [meeting(busy=(at("12:00"),))]  # It is booked again meanwhile.
    day.until("09:05").do("ana", **tap).until("12:00")
    assert day.told("chen")[1:] == [f"Ana has decided to hold it, so it is on again, at 10:00{without}."]
    assert day.story.where("outcome", status="held")


def test_she_is_not_told_of_her_own_undos(day):
    day = day(*PEOPLE).until("09:00")
    for minute, says in enumerate(["cancel", "reinstate"] * 2, start=1):
        day.do("ana", says=says).until(f"09:{minute}")
    assert (day.told("ana"), len(day.told("ben"))) == ([], 4)


def test_whoever_called_it_off_can_take_that_back_and_others_no_longer_see_it(day):
    day = day(*PEOPLE).until("09:00").do("ben", says="cancel").until("09:01")
    assert (on_the_page(day, "ben"), on_the_page(day, "chen")) == (["Undo what was said for me"], [])
    assert day.do("ben", says="undo").until("09:05").told("chen")[-1] == "It is on again, at 10:00."


def test_a_cancellation_that_nobody_undoes_troubles_nobody_again(day):
    day = day(*PEOPLE).do("ben", goes="away").until("09:00").do("chen", says="cancel").until("12:00")
    assert day.told("ben") == day.told("ana") == ["Chen has called it off."]
    assert day.story.where("outcome", status="cancelled", why="chen called it off")


# Busy time


@pytest.fixture
def before_teaching(day):
    begun = day(*PEOPLE)
    begun.events = [meeting(busy=(at("11:05"),))]
    return begun


@pytest.mark.parametrize("answers", [True, False])
def test_friday_delays_nothing_into_someones_busy_time(before_teaching, answers):
    day = before_teaching.do("ben", goes="away").until("09:55")
    if answers:
        day.do("ben", says="arriving", late=15)
    assert day.until("10:45").feed("ana")[0] <= "10:05"


def test_an_order_that_runs_into_it_is_put_to_the_organizer(before_teaching):
    day = before_teaching.until("09:00").do("ben", says="delay", minutes=15).until("09:01")
    assert day.told("ana") == [
        "Ben asks to delay Group meeting to 10:15. It would then run into someone's busy time. "
        "Unless you allow that, it stays at 10:00."
    ]
    assert day.feed("ana") == ["10:00"]


def test_her_own_order_is_carried_out_with_a_warning(before_teaching):
    day = before_teaching.until("09:00").do("ana", says="delay", minutes=15).until("09:01")
    assert (day.told("ana"), day.feed("ben")) == (["With your delay, it runs into someone's busy time."], ["10:15"])


# A room and a call


def hybrid():
    event = meeting(online=True)
    return replace(event, entry=replace(event.entry, has_room=True))


@pytest.mark.parametrize(
    ("event", "remote", "is_asked"),
    [(hybrid(), False, True), (hybrid(), True, False), (meeting(online=True), False, False), (meeting(), True, False)],
    ids=["on site", "remote", "only a call", "remote, only a room"],
)
def test_someone_away_is_asked_only_if_the_meeting_expects_them_in_its_room(day, event, remote, is_asked):
    day = day(*PEOPLE, ben={"remote": remote}).do("ben", goes="away")
    day.events = [event]
    assert bool(day.until("10:30").told("ben")) == is_asked


@pytest.mark.parametrize(("place", "in_call"), [("away", True), ("office", False), ("unknown", False)])
def test_either_the_call_or_the_room_counts_as_being_there(day, place, in_call):
    day = day(*PEOPLE).do("ben", goes=place)
    day.events = [hybrid()]
    day.until("09:57").tell(person("ben"), CallSensed(in_call=in_call))
    assert day.until("10:30").told("ben") == []


@pytest.mark.parametrize("place", ["away", "out_of_town"])
def test_someone_who_could_join_the_call_is_asked_before_the_others_are_told_not_to_wait(phone_day, place):
    day = phone_day().do("ben", goes=place)
    day.events = [replace(hybrid(), essential=("ana",))]
    question, did = day.until("10:10").pushes[:2]
    assert (question.to, question.has_buttons_to_answer) == ("ben", True)
    assert (did.time - question.time).total_seconds() > 100
    assert day.pushed("ana")


def test_someone_who_joins_just_as_friday_gives_up_on_them_does_not_read_that_the_others_were_told(phone_day):
    day = phone_day().do("ben", goes="away")
    day.events = [replace(hybrid(), essential=("ana",))]
    day.until("09:55")
    while not day.story.where("decision", agent="ben", action="start_without"):
        day.run_until(day.wall + 0.5)
        day.wall += 0.5
    day.do("ben", joins=True).until("10:10")
    assert [each.has_buttons_to_answer for each in day.pushes] == [True]


# Calendars


@pytest.fixture
def mailing(day):
    def begin(**write_back):
        people = {who: {"email": f"{who}@example.org"} for who in PEOPLE}
        people["ana"]["write_back"] = {"url": "http://127.0.0.1:1/ana/", **write_back}
        begun = day(*PEOPLE, top={"mail": {"server": "smtp://127.0.0.1:1", "from": "friday@example.org"}}, **people)
        begun.events = [meeting(guests=(Invitee("pat@example.com"),))]
        return begun.until("09:00")

    return begin


def publish(day, **result):
    """Returns the calendar updates that were mailed, by the first part of each address."""
    before = len(day.world.outbox.state.queue)
    [(occurrence, move)] = day.world.reconciler.state.moves.items()
    assert move.is_pending
    day.tell(CALENDAR, Published(occurrence=occurrence, start=move.start, is_off=move.is_off, **result))
    day.world.pool.advance(day.wall)
    mails = (each.notification for each in day.world.outbox.state.queue[before:])
    return {each.to.partition("@")[0]: each.calendar for each in mails if each.calendar}


@pytest.mark.parametrize(("is_scheduling", "mailed"), [(False, ["ben", "chen", "pat"]), (True, ["pat"])])
def test_members_get_the_guests_update_unless_the_server_sends_its_own(mailing, is_scheduling, mailed):
    day = mailing().do("ben", says="delay", minutes=10).until("09:01")
    assert publish(day, calendar="update", is_scheduling=is_scheduling) == dict.fromkeys(mailed, "update")


def test_a_cancellation_stays_out_of_the_calendar_unless_she_allows_it(mailing):
    assert mailing().do("ben", says="cancel").until("09:01").world.reconciler.state.moves == {}


def test_she_hears_if_it_could_not_be_written(mailing):
    day = mailing(cancellations=True).do("ben", says="cancel").until("09:01")
    assert publish(day, failure="it was refused") == {}
    assert day.told("ana")[-1] == "Your calendar was not changed to show that it is off: it was refused."
