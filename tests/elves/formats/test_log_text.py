"""How lines of the log are put into words."""

import pytest
from rich.style import Style

from elves.formats.log_text import Repeats, rows
from tests.stories import goes, meeting, says


def line(event, agent="ben", **fields):
    return {"time": "2026-03-05T11:50:00-08:00", "event": event, "agent": agent, "subject": "group", **fields}


@pytest.mark.parametrize("by", ["agent", "user"])
def test_an_action_of_a_new_decision_is_shown_by_its_own_name(by):
    [row] = rows([line("decision", action="book_room", by=by, why="it is free")], verbose=False)
    assert row.what == "book room"
    assert row.why == "it is free"
    assert bool(Style.parse(row.style).underline) == (by == "user")


def test_a_question_withdrawn_on_arrival_shares_the_arrivals_row():
    lines = [line("arrival", strategy="H", minutes_late=0), line("withdrawn", why="ben has come")]
    [row] = rows(lines, verbose=False)
    assert row.why == "strategy followed: H; question withdrawn"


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
    assert row.why == "10 min late (booked for 11:50, delayed to 12:00)"


def told(lines):
    return [(row.what, row.why) for row in rows(lines, verbose=False)]


def test_times_are_told_by_the_clock_once_a_meeting_is_delayed(tell):
    story = tell(says("11:00", "chen", "delay", minutes=10), goes("12:02", "ben"), ben={"location": "office"})
    shown = dict(told(story.lines))
    assert shown["asks at the desk"].startswith("in the office, due at 12:00;")
    assert shown["arrives"].startswith("due at 12:00;")
    assert told(story.where("decision", agent="chen", action="delay"))[0][1].startswith("to 12:00;")
    assert shown["begins"] == "12 min late (booked for 11:50, delayed to 12:00)"
    assert "it has begun, at 12:02" in story.told("ana")


def test_someone_who_never_came_is_named_and_a_routine_announcement_has_no_stake(tell):
    story = tell(dev={"location": "away"})
    shown = dict(told(story.lines))
    assert shown["ends"] == "dev never came"
    assert story.where("decision", action="start_without")[0]["stake"] > 1
    assert "stake" not in shown["says not to wait"]
    assert "ends" not in dict(told(tell().lines))


def test_a_reason_does_not_repeat_what_was_said(tell):
    story = tell(says("11:00", "dev", "not_attending"), dev={"location": "away"})
    assert told(story.where("decision", by="user")) == [("says not attending", "dev told Friday so")]


def test_a_lost_talk_is_plain(tell):
    talk = {"id": "talk", "meeting": "group", "opens": "2026-03-03 09:00", "leader": "ana", "bidders": ["ben"]}
    story = tell(meetings=[meeting(essential=[])], top={"auctions": [talk]})
    assert dict(told(story.lines))["ends"] == "it was held without its presenter"


def test_a_presumed_arrival_is_not_told_as_a_fact():
    [(what, _)] = told([line("arrival", strategy="H", minutes_late=0, presumed=True)])
    assert what == "is presumed there"


@pytest.mark.parametrize(
    ("willing", "how"), [(["ben"], "the only willing bidder"), (["ben", "dev"], "the best of 2 willing bidders")]
)
def test_a_refusal_is_not_counted_among_the_winners_rivals(willing, how):
    bids = {who: {"willing": who in willing} for who in ("ben", "chen", "dev")}
    outcome = line("outcome", kind="auction", status="assigned", winner="ben", by="agent", bids=bids)
    assert told([outcome]) == [("is assigned", f"to ben, {how}")]


@pytest.mark.parametrize(("winner", "is_remarked"), [("ben", True), ("chen", False)])
def test_a_friday_that_picks_its_own_person_says_so(winner, is_remarked):
    [(_, why)] = told([line("decision", action="close", by="agent", why="it is time", winner=winner)])
    assert ("its own person" in why) == is_remarked


def test_a_second_check_of_the_skills_is_news_only_if_it_differs():
    checks = [line("matched", why=f"{who} can cover planning") for who in ("ben", "ben", "chen")]
    assert list(map(Repeats().is_news, checks)) == [True, False, True]


def test_someone_who_sent_word_is_not_said_to_have_never_come(tell):
    away = {"location": "away"}
    story = tell(says("11:00", "dev", "not_attending"), chen=away, dev=away)
    assert story.outcome()["excused"] == ["dev"]
    assert dict(told(story.lines))["ends"] == "chen never came"


def test_a_meeting_that_lapses_after_a_delay_says_from_when_it_counts(tell):
    story = tell(ben={"location": "away"})
    assert story.start() > "11:50"
    assert story.outcome()["why"] == f"it needs ben, still missing after 20 min (due at {story.start()})"
