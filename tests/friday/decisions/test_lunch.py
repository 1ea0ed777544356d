"""Orders go at 12:15. Eli has rated the menu."""

import pytest

from tests.stories import DAY, friday_goes, goes, says

MENU = {"pad thai": {"price": 12, "contains": "nuts"}, "falafel": {"price": 9}, "burger": {"price": 14}}
RATINGS = {"Pad Thai": 5, "burger": 4.5, "falafel": 4}


@pytest.fixture
def lunch(tell):
    def run(*script, taste=None, **eli):
        top = {"menu": MENU, "lunches": [{"id": "lunch", "cutoff": f"{DAY} 12:15", "party": ["fay", "eli"]}]}
        return tell(*script, top=top, fay={}, eli={"lunch": {"ratings": RATINGS} | (taste or {}), **eli})

    return run


def orders(story):
    return [line["orders"] for line in story.where("order")]


@pytest.mark.parametrize(
    ("taste", "dish"), [({}, "pad thai"), ({"avoids": "Nuts"}, "burger"), ({"avoids": "nuts", "budget": 10}, "falafel")]
)
def test_a_silent_person_who_is_in_gets_their_best_dish_within_diet_and_budget_at_the_last_moment(lunch, taste, dish):
    story = lunch(taste=taste)
    assert orders(story) == [{"eli": dish}]
    assert story.did("eli", "lunch")[-1] == "12:10 order"


@pytest.mark.parametrize(
    "eli", [{"location": "out_of_town"}, {"taste": {"budget": 1}}, {"taste": {"ratings": {"burger": 2}}}]
)
def test_nothing_is_ordered_that_would_be_wasted_unaffordable_or_disliked(lunch, eli):
    story = lunch(**eli)
    assert orders(story) == []
    assert story.outcome("lunch")["status"] == "skipped"


def test_leaving_changes_the_decision(lunch):
    assert orders(lunch(goes("11:50", "eli", "out_of_town"))) == []


def test_the_persons_reply_stands_until_the_cut_off_and_is_late_after_it(lunch):
    story = lunch(says("12:12", "eli", "order", "lunch", dish="burger"), says("12:16", "eli", "skip", "lunch"))
    assert orders(story) == [{"eli": "burger"}]
    assert "cut-off had passed" in story.where("late_input")[0]["why"]


def test_a_constraint_changes_the_dish_and_says_so(lunch):
    story = lunch(constraints="forbid action = order and price > 10")
    assert orders(story) == [{"eli": "falafel"}]
    assert "would order pad thai, but for the constraint" in story.where("decision", action="order")[0]["why"]


def test_the_order_is_placed_once_though_its_keeper_is_down_at_the_cut_off(lunch):
    story = lunch(friday_goes("12:13", "fay", "down"), friday_goes("12:40", "fay", "up"))
    assert orders(story) == [{"eli": "pad thai"}]


def test_an_outage_does_not_stretch_the_cut_off(lunch):
    story = lunch(friday_goes("12:12", "fay", "down"), says("12:16", "eli", "skip", "lunch"))
    assert orders(story) == [{"eli": "pad thai"}]
    both = [friday_goes(at, who, how) for at, how in (("12:12", "down"), ("15:00", "up")) for who in ("fay", "eli")]
    assert lunch(*both).outcome("lunch")["ending"] == "unachievable"


@pytest.mark.parametrize("typed", ["nut", "nutts"])
def test_a_slip_in_a_diet_still_protects(lunch, typed):
    assert orders(lunch(taste={"avoids": typed})) == orders(lunch(taste={"avoids": "nuts"})) != orders(lunch())
