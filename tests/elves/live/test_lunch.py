"""Lunch in a real group: what the shop gets, and what the diners get."""

import re

import pytest

from elves.formats.user_input import UserInput
from elves.live.adapters.offers import one_tap_answers
from elves.live.agents.device import InputReceived
from team.agent import person
from tests.elves.live.days import PEOPLE
from tests.elves.live.phones import phone

MENU = {
    "Falafel": {"price": 9},
    "Soup": {"price": 5},
    "Salad": {"price": 7},
    "Satay": {"price": 4, "contains": ["peanuts"]},
}
LUNCH = {"lunch": {"cutoff": "12:00", "days": "daily", "menu": MENU}}


@pytest.fixture
def lunch(phone_day):
    def begin(**shops):
        taste = {"ratings": {"falafel": 5, "salad": 4}, "avoids": ["peanuts"]}
        diners = {
            who: {"lunch": taste | {"order_to": [phone(each) for each in shops.get(who, ["deli"])]}} for who in PEOPLE
        }
        day = phone_day(top=LUNCH, **diners)
        day.events = []
        for who in PEOPLE:
            day.do(who, goes="office")
        return day

    return begin


def lunch_of(day, who):
    return next(each for each in day.read_model.current.values() if each.members == [who])


def test_those_who_order_from_one_shop_make_one_order(lunch):
    day = lunch(ben=["deli", "bens-records"], chen=["cafe"]).until("11:30")
    soup = UserInput(says="order", choice="Soup", about=lunch_of(day, "ben").opening["subject"])
    day.tell(person("ben"), InputReceived(user_input=soup))
    day.until("12:30")
    [order] = day.pushed("deli")
    assert sorted(order.split("\n\n")) == ["Falafel, for Ana, please.", "Soup, for Ben, please."]
    assert day.pushed("bens-records") == ["Soup, for Ben, please."]
    assert day.pushed("cafe") == ["Falafel, for Chen, please."]
    [ana], [ben] = ([each for each in day.pushed(who) if "has gone" in each] for who in ("ana", "ben"))
    number = re.search(r"Lunch order \d{6}", ana)[0]
    assert ana == f"{number} has gone: Falafel, for Ana, please."
    assert ben == f"{number} has gone: Soup, for Ben, please."


def test_a_shop_that_is_back_gets_the_whole_order_once_and_the_other_gets_no_second(lunch):
    day = lunch(chen=["cafe"])
    day.down = {"deli"}
    day.until("12:01").down = set()
    day.until("12:30")
    assert [each.count("please") for each in day.pushed("deli")] == [2]
    assert len(day.pushed("cafe")) == 1


def test_each_diner_learns_that_the_order_could_not_be_sent(lunch):
    day = lunch(chen=["cafe"])
    day.down = {"deli"}
    day.until("12:40")
    assert "could not be sent: Falafel, for Ana" in day.pushed("ana")[-1]
    assert "could not be sent: Falafel, for Ben" in day.pushed("ben")[-1]
    assert "has gone" in day.pushed("chen")[-1]


def test_the_buttons_offer_the_likeliest_dishes_that_suit(lunch):
    def buttons(asked):
        dishes = day.group.preferences("ana").taste.suitable(day.group.menu)
        return list(one_tap_answers("ana", "lunch", lunch_of(day, "ana"), asked, day.now, dishes=dishes))

    day = lunch().until("11:58")
    asked = next(each for each in day.read_model.questions.values() if each.line["agent"] == "ana")
    assert buttons(asked) == ["Falafel", "Salad", "No lunch"]
    assert "Friday picked Falafel for you" in day.pushed("ana")[-1]
    assert buttons(None) == ["Soup", "Salad", "No lunch"]


def test_someone_who_has_read_that_silence_means_no_lunch_is_not_told_so_again(lunch):
    [question] = lunch().do("ana", goes="unknown").until("12:30").pushed("ana")
    assert "With no answer, Friday will order nothing" in question
