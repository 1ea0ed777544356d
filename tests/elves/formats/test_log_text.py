"""How lines of the log are put into words."""

import pytest
from rich.style import Style

from elves.formats.log_text import rows
from tests.stories import goes, says


def line(event, agent="ben", **fields):
    return {"time": "2026-03-05T11:50:00-08:00", "event": event, "agent": agent, "subject": "group", **fields}


@pytest.mark.parametrize("by", ["agent", "user"])
def test_an_action_of_a_new_decision_is_shown_by_its_own_name(by):
    [row] = rows([line("decision", action="book_room", by=by, why="it is free")], verbose=False)
    assert row.what == "book room"
    assert row.why == "it is free"
    assert bool(Style.parse(row.style).underline) == (by == "user")


def test_a_question_withdrawn_on_arrival_shares_the_arrivals_row():
    lines = [line("arrival", strategy="H", minutes_late=3), line("withdrawn", why="ben has come")]
    [row] = rows(lines, verbose=False)
    assert row.why == "3 min after the start; strategy followed: H; question withdrawn"


@pytest.mark.parametrize(
    "before",
    [line("arrival", strategy="", minutes_late=0), line("decision", action="arrives", by="agent", why="it is time")],
    ids=["an arrival that is not shown", "an action in the same words"],
)
def test_any_other_withdrawal_has_its_own_row(before):
    shown = rows([before, line("withdrawn", why="it is moot")], verbose=False)
    assert shown[-1].what == "withdraws question"


def test_fridays_that_wait_for_one_reason_share_a_row():
    reasons = {"ana": "it is early", "ben": "ben is near", "chen": "it is early"}
    lines = [line("decision", who, action="wait", by="agent", why=why) for who, why in reasons.items()]
    assert [row.who for row in rows(lines, verbose=True)] == [("ana", "chen"), ("ben",)]


@pytest.mark.parametrize(
    ("asked", "to_go", "is_shown"), [("no", 30, False), ("no", 1, False), ("no", 0, True), ("phone", 20, True)]
)
def test_a_wait_is_shown_once_a_question_is_open_or_the_start_has_come(asked, to_go, is_shown):
    state = {"asked": asked, "minutes_to_start": to_go}
    wait = line("decision", action="wait", by="agent", why="", state=state, next={"action": "delay 5"})
    assert bool(rows([wait], verbose=False)) == is_shown


def test_a_delayed_meeting_does_not_begin_on_time(tell):
    story = tell(says("11:00", "chen", "delay", minutes=10), goes("12:00", "ben"), ben={"location": "away"})
    [row] = rows(story.where("began"), verbose=False)
    assert row.why == "10 min late, after a delay of 10 min"
