"""Whoever presses "We are waiting" learns what happened. It is 10:01, and Ana waits for Ben."""

import pytest

from tests.elves.live.days import meeting
from tests.elves.live.phones import phone

WAYS_ON = (
    "You can try to reach Ben another way, start without Ben or delay the meeting on your page. "
    "Friday will tell you if Ben answers."
)
UNREACHABLE = f"Friday could not reach Ben. {WAYS_ON}"
NO_ANSWER = f"No answer from Ben yet. {WAYS_ON}"
TWO_PHONES = {"notify": [phone("ben"), phone("second")]}


@pytest.fixture
def call(phone_day):
    def begin(outsiders=0, **ben):
        day = phone_day(ben=ben)
        day.events = [meeting(online=True, outsiders=outsiders)]
        return day.until("09:58", asleep=True).until("10:00")

    return begin


def minutes_until_no_answer(day, title="Group meeting"):
    pressed = day.now
    day.wait_for("ben", title=title).until(f"{pressed:%H}:15")
    return (next(each.time for each in day.pushes if each.to == "ana" and each.time > pressed) - pressed).seconds / 60


@pytest.mark.parametrize("ben", [{"notify": []}, {"notify": [phone("broken"), phone("off")]}], ids=["none", "down"])
def test_she_hears_at_once_that_he_cannot_be_reached(call, ben):
    day = call(**ben)
    day.down = {"broken", "off"}
    assert day.wait_for("ben").until("10:15").pushed("ana") == [UNREACHABLE]
    assert day.times("ana")[0] < "10:01:10"
    assert day.pushed("chen") == []


def test_she_hears_the_same_if_his_own_rule_forbids_questions(call):
    day = call(constraints=["forbid action = ask"]).wait_for("ben").until("10:01")
    assert day.pushed("ana") == [UNREACHABLE]


def test_she_hears_that_there_is_no_answer_and_then_the_answer(call):
    day = call().wait_for("ben").until("10:08").do("ben", says="attending").until("11:10")
    assert day.pushed("ana") == [NO_ANSWER, "Ben is coming now."]
    assert len(day.pushed("ben")) == 1


def test_if_he_answers_in_time_she_hears_only_that(call):
    day = call().wait_for("ben").until("10:01").do("ben", says="attending").until("10:30")
    assert day.pushed("ana") == ["Ben is coming now."]


@pytest.mark.parametrize(
    ("joins", "told"), [("10:01", []), ("10:08", [NO_ANSWER, "Ben seems to have joined the call."])]
)
def test_that_he_has_joined_is_told_only_as_a_correction(call, joins, told):
    assert call().wait_for("ben").until(joins).do("ben", joins=True).until("10:30").pushed("ana") == told


def test_she_hears_of_an_answer_that_is_no_news_to_the_others(call):
    day = call().wait_for("ben").until("10:01").do("ben", says="undo").until("10:15")
    assert day.pushed("ana") == ["Ben has answered, but has given no time."]
    assert day.pushed("chen") == []


def test_no_answer_is_not_sent_once_the_answer_has_come(call):
    day = call()
    day.down = {"ana"}
    day.wait_for("ben").until("10:08").do("ben", says="attending").until("10:09").down = set()
    assert day.until("10:20").pushed("ana") == ["Ben is coming now."]


# How long she waits


@pytest.mark.parametrize("place", ["office", "away", "out_of_town", "room"])
def test_neither_the_words_nor_their_time_show_where_he_is(call, place):
    day = call().do("ben", goes=place)
    assert minutes_until_no_answer(day) == pytest.approx(3.5, abs=0.1)
    assert day.pushed("ana")[0] == NO_ANSWER


@pytest.mark.parametrize("dearer", [{"outsiders": 3}, {"settings": {"wait_cost": 3}}])
def test_she_hears_sooner_when_waiting_costs_more(call, dearer):
    assert minutes_until_no_answer(call(**dearer)) < 2.5


def test_she_hears_sooner_once_friday_has_learned_that_he_never_answers(call):
    day = call()
    day.events += [meeting(f"{hour}:00", f"call {hour}", online=True, minutes=30) for hour in (12, 13, 14)]
    at_first = minutes_until_no_answer(day)
    later = [minutes_until_no_answer(day.until(f"{hour}:00"), f"Call {hour}") for hour in (12, 13, 14)]
    assert later[-1] < at_first - 1


# The next address


def test_an_unanswered_question_goes_to_his_next_address_before_she_hears_of_no_answer(call):
    day = call(**TWO_PHONES).wait_for("ben").until("10:15")
    assert day.pushed("ben") == day.pushed("second")
    assert day.times("ben") < ["10:02"] < day.times("second") < day.times("ana")


def test_an_answered_question_goes_no_further(call):
    day = call(**TWO_PHONES).wait_for("ben").until("10:01").do("ben", says="attending").until("10:15")
    assert day.pushed("second") == []


def test_if_the_first_address_is_down_the_next_gets_the_question_at_once(call):
    day = call(**TWO_PHONES)
    day.down = {"ben"}
    assert day.wait_for("ben").until("10:15").times("second") == ["10:01:01"]
    assert day.pushed("ana") == [NO_ANSWER]


def test_fridays_own_question_goes_to_the_next_address_before_friday_acts_alone(phone_day):
    day = phone_day(ben=TWO_PHONES).do("ben", goes="away").until_friday("delay")
    first, second = (each for each in day.pushes if each.has_buttons_to_answer)
    assert (first.to, second.to) == ("ben", "second")
    assert first.time < second.time < day.pushes[-1].time


# A second press


def test_a_second_press_asks_him_again_and_she_hears_again(call):
    day = call().wait_for("ben").until("10:06").wait_for("ben").until("10:15")
    assert day.times("ben") == ["10:01:01", "10:07:01"]
    assert day.pushed("ana") == [NO_ANSWER] * 2


def test_two_who_press_together_both_hear_and_he_is_asked_once(call):
    day = call().wait_for("ben").wait_for("ben", by="chen").until("10:15")
    assert day.pushed("ana") == day.pushed("chen") == [NO_ANSWER]
    assert len(day.pushed("ben")) == 1


def test_a_second_press_reaches_a_phone_that_is_back(call):
    day = call()
    day.down = {"ben"}
    day.wait_for("ben").until("10:04").down = set()
    assert day.wait_for("ben").until("10:15").times("ben") == ["10:05:01"]
    assert day.pushed("ana") == [UNREACHABLE, NO_ANSWER]


@pytest.mark.parametrize(
    ("reply", "answer"),
    [
        ({"says": "not_attending"}, "will not attend"),
        ({"says": "arriving", "minutes": 3}, "expects to be there at 10:04"),
        ({"says": "attending"}, "is expected now"),
    ],
)
def test_a_press_for_someone_who_has_answered_gets_that_answer(call, reply, answer):
    day = call().do("ben", **reply).until("10:01").wait_for("ben").until("10:02")
    assert day.pushed("ana")[-1] == f"Ben has already answered, and {answer}."
    assert not day.story.where("decision", agent="ben", action="ask")


# Missing a meeting


def test_he_hears_that_he_missed_it(call):
    day = call().wait_for("ben").until("11:05")
    assert day.pushed("ben")[1:] == [
        "You seem to have missed it: it was at 10:00, and is now over. "
        "Ana was waiting for you, and Friday had no answer from you."
    ]


def test_so_does_someone_who_was_away_and_silent_throughout(phone_day):
    day = phone_day(ben={"constraints": ["forbid action = delay"]}).do("ben", goes="away").until("11:05")
    assert day.pushed("ben")[-1].endswith("You seemed to be elsewhere, and Friday had no answer from you.")
    assert not any("missed" in each for who in ("ana", "chen") for each in day.pushed(who))


@pytest.mark.parametrize("sign", [{"joins": True}, {"goes": "room"}, {"says": "not_attending"}, None])
def test_he_hears_no_such_thing_if_he_came_or_answered_or_if_friday_was_not_running(call, sign):
    day = call().wait_for("ben").until("10:10")
    day.do("ben", **sign).until("11:05") if sign else day.until("13:00", asleep=True).until("13:05")
    assert len(day.pushed("ben")) == 1


def test_an_address_that_is_listed_twice_gets_a_message_once(phone_day):
    day = phone_day(chen={"notify": [phone("chen")] * 2}).until("09:00").do("ben", says="cancel")
    assert day.until("09:05").pushed("chen") == ["Ben has called it off."]


def test_he_is_not_blamed_for_leaving_unanswered_a_question_that_never_came(call):
    [missed] = call(quiet_hours="09:00-10:30").wait_for("ben").until("11:05").pushed("ben")
    assert missed.endswith("Ana was waiting for you, and Friday could not reach you.")


@pytest.mark.parametrize(("needed", "chen_reads"), [(("ben",), ["Ben is coming now."]), (("ana",), [])])
def test_those_who_did_not_press_hear_that_he_is_coming_only_if_the_meeting_needs_him(phone_day, needed, chen_reads):
    day = phone_day()
    day.events = [meeting(online=True, essential=needed)]
    day.until("10:00").wait_for("ben").until("10:01").do("ben", says="attending").until("11:10")
    assert day.pushed("ana") == ["Ben is coming now."]
    assert day.pushed("chen") == chen_reads


def test_she_is_not_advised_to_start_a_meeting_of_two_without_him(phone_day):
    day = phone_day(ben={"notify": []})
    day.events = [meeting(online=True, members=("ana", "ben"))]
    [push] = day.until("10:00").wait_for("ben").until("10:02").pushed("ana")
    assert "You can try to reach Ben another way or delay the meeting on your page." in push
