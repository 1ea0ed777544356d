"""Ana leads an auction of the presenter for Thursday's meeting. It opens on Sunday, to Ben, Chen and Dev."""

from datetime import date, datetime, timedelta

import pytest

from elves.api import replay
from tests.stories import Story, calendar, friday_goes, goes, meeting, says

TALK = {
    "id": "talk",
    "meeting": "group",
    "opens": "2026-03-01 11:50",
    "leader": "ana",
    "bidders": ["ben", "chen", "dev"],
}


def on(day, who, what="bid", **more):
    """`day` is such as `1 13:00`, for the first of March."""
    return {"at": f"2026-03-0{day}", "who": who, "says": what, "about": "talk", **more}


@pytest.fixture
def auction(tell):
    def run(*script, top=None, talk=None, **cast):
        return tell(*script, top={"auctions": [TALK | (talk or {})], **(top or {})}, **cast)

    return run


def result(story, subject="talk"):
    return tuple(story.outcome(subject)[key] for key in ("status", "winner", "by"))


def test_willing_outranks_capable_and_a_better_bid_is_waited_for(auction):
    story = auction(on("1 12:00", "ben", willing=False), on("1 13:00", "dev", capable=False))
    assert result(story) == ("assigned", "dev", "agent")
    assert "2026-03-04" <= story.outcome("talk")["time"] <= "2026-03-04T14"
    assert result(auction(on("1 13:00", "dev", capable=False), on("3 13:00", "chen")))[1] == "chen"


def test_with_no_willing_bid_the_leader_is_asked_and_nobody_is_drafted():
    story = Story(replay("unwilling-presenter"))
    assert result(story) == ("unfilled", None, "agent")
    assert story.actions("ana", "talk") == ["ask", "close"]
    assert not story.where("decision", willing=True)


def test_no_weight_or_constraint_volunteers_a_silent_person(auction):
    ben = {"location": "room", "settings": {"ask_cost": 1e6}, "constraints": "require action = bid and willing = yes"}
    story = auction(ben=ben)
    assert result(story)[0] == "unfilled"
    assert story.where("conflict", agent="ben", subject="talk")


def test_the_leader_may_close_or_assign_at_any_time_even_to_a_visitor(auction):
    assert result(auction(on("1 12:00", "ana", "assign", to="Dr Visitor"))) == ("assigned", "Dr Visitor", "user")
    assert result(auction(on("1 12:00", "dev"), on("1 12:01", "ana", "close"))) == ("assigned", "dev", "user")
    assert result(auction(on("1 12:00", "ana", "close"))) == ("unfilled", None, "user")


def test_the_simple_rule_asks_the_leader_at_once_and_closes_sooner_with_more_bids(auction):
    bids = on("1 12:00", "ben"), on("1 13:00", "chen", willing=False), on("1 14:00", "dev", willing=False)
    few, many = (auction(*bids[:count], talk={"closing": "simple"}) for count in (1, 3))
    assert few.did("ana", "talk")[0] == "11:50 ask"
    assert result(few) == result(many) == ("assigned", "ben", "agent")
    assert many.outcome("talk")["time"] < few.outcome("talk")["time"]


def weekly(auction, *script, weeks=3, **cast):
    series = [meeting(repeat={"every": "week", "count": weeks})]
    return auction(*script, talk={"opens": None, "notice": "4 days"}, meetings=series, **cast)


def test_recent_presenters_give_way_to_others(auction):
    script = [on("1 12:00", who) | {"at": f"2026-03-{day:02} 12:00"} for day in (2, 9, 16) for who in TALK["bidders"]]
    assert [line["winner"] for line in weekly(auction, *script).where("outcome", kind="auction")] == [
        "ben",
        "chen",
        "dev",
    ]


@pytest.mark.parametrize(("times", "volunteered"), [(2, False), (10, True)])
def test_a_silent_person_is_volunteered_only_after_a_long_run_of_yeses(auction, times, volunteered):
    days = (date(2026, 3, 2) + timedelta(weeks=week) for week in range(times))
    story = weekly(auction, *(on("1 12:00", "ben") | {"at": f"{day} 12:00"} for day in days), weeks=times + 1)
    assert bool(story.where("decision", agent="ben", by="agent", willing=True)) == volunteered


def test_the_matcher_fills_in_capable_and_the_bidder_can_override_it(auction):
    cast = {"chen": {"location": "room", "skills": "agents"}, "dev": {"location": "room", "skills": "vision"}}
    usual = {
        "talk": {"skills": ["Planning"]},
        "top": {"topics": {"agents": ["search"], "search": ["planning"]}},
        **cast,
    }
    assert result(auction(on("1 12:00", "dev"), on("1 13:00", "chen"), **usual))[1] == "chen"
    assert (
        result(auction(on("1 12:00", "dev", capable=True), on("1 13:00", "chen", capable=False), **usual))[1] == "dev"
    )
    [split] = auction(**usual | {"talk": {"skills": ["planning", "vision"]}}).where("matched")
    assert split["capable"] == []
    assert split["team"] == {"chen": ["planning"], "dev": ["vision"]}


@pytest.mark.parametrize("drops_out", [on("2 09:00", "chen", "withdraw"), says("07:00", "chen", "not_attending")])
def test_when_the_presenter_drops_out_the_role_is_auctioned_again(auction, drops_out):
    won = on("1 12:00", "chen"), on("1 12:01", "ana", "close")
    story = auction(*won, drops_out, on("5 08:00", "dev"), meetings=[meeting(needs="presenter")])
    assert result(story)[1] == "chen"
    assert result(story, "talk#2")[1] == "dev"
    assert story.where("opened", subject="talk#2")[0]["bidders"] == ["ben", "dev"]
    assert story.outcome()["status"] == "held"


def test_a_meeting_that_needs_an_unfilled_role_is_unachievable(auction):
    outcome = auction(meetings=[meeting(needs="presenter")]).outcome()
    assert outcome["ending"] == "unachievable"
    assert outcome["why"] == "it needs the role presenter, which cannot be filled"


def test_an_auction_follows_its_meeting(auction):
    assert auction(calendar("09:00", "cancel") | {"at": "2026-03-02 09:00"}).outcome("talk")["ending"] == "irrelevant"
    later = {"at": "2026-03-02 09:00", "calendar": "move", "about": "group", "to": "2026-03-09 11:50"}
    assert auction(later, on("1 12:00", "dev", capable=False)).outcome("talk")["time"] > "2026-03-07"


def test_a_successor_gets_the_bids_again_and_the_old_auctioneers_return_changes_nothing(auction):
    outage = friday_goes("2026-03-01 14:00", "ana", "down"), friday_goes("06:00", "ana", "up")
    story = auction(on("1 12:00", "dev"), on("1 14:02", "chen", capable=False), *outage)
    assert story.where("takeover", subject="talk")[0]["agent"] == "ben"
    assert result(story)[1] == "dev"
    assert {"chen", "dev"} <= story.outcome("talk")["bids"].keys()
    assert "dev is the presenter for 11:50" in story.told("ana")


def test_a_bid_that_is_repeated_changed_late_or_from_an_outsider(auction):
    script = on("1 12:00", "ben"), on("1 12:10", "ben"), on("1 12:20", "ben", willing=False), on("1 12:30", "eli")
    story = auction(*script, on("1 12:40", "ana"), on("1 13:00", "ana", "close"), on("1 14:00", "dev"), eli={})
    assert [line["why"] for line in story.where("refused")] == [
        "ben has already bid that (willing), and the bid stands",
        "eli says bid, but eli has no part in it",
        "ana says bid, but ana was not invited to bid",
    ]
    assert story.outcome("talk")["bids"] == {"ben": {"capable": True, "willing": False, "by": "user"}}
    assert story.where("late_input")[0]["why"] == "dev says bid, but the auction had already closed"


def test_only_the_leader_may_assign(auction):
    story = auction(on("1 12:00", "ben", "assign", to="ben"))
    assert story.where("refused")[0]["why"] == "ben says assign, but only ana, the leader, may assign"
    assert result(story)[0] == "unfilled"


def test_constraints_bind_closing_and_volunteering(auction):
    ana = {"location": "room", "constraints": "require action = ask and decision = closing"}
    ben = {"location": "room", "constraints": "forbid action = ask and decision = volunteering"}
    story = auction(on("1 12:00", "chen"), ana=ana, ben=ben)
    assert "but for the constraint" in story.where("decision", agent="ana", action="ask")[0]["why"]
    assert story.actions("ben", "talk") == ["bid"]


def test_someone_who_will_not_attend_does_not_win(auction):
    story = auction(
        on("1 12:00", "ben"),
        says("09:00", "ben", "not_attending") | {"at": "2026-03-01 13:00"},
        on("1 14:00", "chen", capable=False),
    )
    assert result(story)[1] == "chen"
    assert story.where("vacated") == []


def test_what_was_said_in_one_round_holds_for_the_next(auction):
    story = auction(
        on("1 12:00", "chen"), on("1 12:01", "dev"), on("1 12:02", "ana", "close"), on("2 09:00", "chen", "withdraw")
    )
    assert result(story, "talk#2")[1] == "dev"
    assert story.did("dev", "talk#2") == []
    assert "dev is the presenter for Thu 5 Mar 11:50" in story.told("chen")


UNREACHABLE = {"location": "room", "answers": "unreachable"}


def test_a_bidder_who_was_not_reached_is_tried_again_and_keeps_the_time_to_bid(auction):
    story = auction(goes("12:00", "ben", "away") | {"at": "2026-03-01 12:00"}, ben=UNREACHABLE)
    first, second, *later = (datetime.fromisoformat(line["time"]) for line in story.where("undelivered", agent="ben"))
    assert timedelta(hours=18) <= second - first <= timedelta(days=1)
    assert len(later) <= 2
    [bid] = story.where("decision", agent="ben", action="bid")
    assert bid["state"]["minutes_left"] <= 180


@pytest.mark.parametrize(("closing", "tries_again"), [("mdp", True), ("simple", False)])
def test_a_leader_who_was_not_reached_is_tried_again_except_by_the_simple_rule(auction, closing, tries_again):
    ana = UNREACHABLE | {"settings": {"ask_cost": 0.1}}
    story = auction(on("1 12:00", "dev"), ana=ana, talk={"closing": closing})
    assert (len(story.where("undelivered", agent="ana")) > 1) == tries_again


def test_nobody_is_asked_in_a_round_that_the_earlier_bids_settle(auction):
    dropped = on("1 12:00", "chen"), on("1 12:02", "ana", "close"), on("2 09:00", "chen", "withdraw")
    bids = on("1 12:01", "dev"), on("1 12:01", "eli", willing=False), on("1 12:01", "fay", willing=False)
    settled = auction(*bids, *dropped, talk={"bidders": ["ben", "chen", "dev", "eli", "fay"]}, eli={}, fay={})
    assert settled.outcome("talk#2")["time"].startswith("2026-03-02T09:00")
    assert settled.did("ben", "talk#2") == []
    assert auction(*dropped).did("ben", "talk#2")[0] == "09:11 ask"
