"""Joint commitments, roles, repair and selective communication. The meeting is at 11:50, and Ana's Friday keeps it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from elves.api import BadInputError
from team.roles import Role, failures
from tests.stories import DAY, calendar, friday_goes, goes, meeting, says

AWAY = {"location": "away"}
DEMO = meeting(
    essential=[],
    roles={"robot": {"any": ["chen", "dev"]}, "demo": {"all": "ben", "depends_on": "robot"}},
    needs=["demo"],
)


def test_a_commitment_is_established_among_those_who_can_confirm(tell):
    assert tell().where("established")[0]["without"] == []
    story = tell(friday_goes("08:00", "dev", "down"), says("10:00", "ben", "attending"))
    assert story.outcome()["attended"] == ["ana", "ben", "chen"]
    assert tell(friday_goes("2026-03-03 08:00", "dev", "down")).where("established")[0]["without"] == ["dev"]


@pytest.mark.parametrize(
    ("script", "ending"),
    [
        ((), "achieved"),
        ([says("11:00", "ben", "not_attending")], "unachievable"),
        ([calendar("11:00", "cancel")], "irrelevant"),
    ],
)
def test_it_ends_in_one_of_three_ways(tell, script, ending):
    assert tell(*script).outcome()["ending"] == ending


@pytest.mark.parametrize(
    ("absent", "failed"), [(["chen"], []), (["chen", "dev"], ["demo", "robot"]), (["ben"], ["demo"]), (["ana"], [])]
)
def test_and_or_and_dependency(tell, absent, failed):
    story = tell(*(says("11:00", who, "not_attending") for who in absent), meetings=[DEMO])
    assert [line["role"] for line in story.where("role", failed=True)] == failed
    assert story.outcome()["status"] == ("cancelled" if failed else "held")


def test_the_last_who_can_fill_a_role_becomes_worth_waiting_for(tell):
    late = goes("12:04", "dev")
    assert tell(late, meetings=[DEMO], dev=AWAY).outcome()["began"][11:16] == "11:50"
    the_last = tell(late, says("11:00", "chen", "not_attending"), meetings=[DEMO], dev=AWAY)
    assert the_last.actions("dev")[0] == "ask"
    assert the_last.outcome()["began"][11:16] == "12:04"


@given(st.sets(st.sampled_from("abcd")))
def test_roles_fail_as_their_logic_says(missing):
    roles = {"x": Role(all=["a", "y"]), "y": Role(any=["b", "c"]), "z": Role(any=["x", "d"], depends_on=["y"])}
    a, b, c, d = (who not in missing for who in "abcd")
    holds = {"x": a and (b or c), "y": b or c, "z": (a or d) and (b or c)}
    assert failures(roles, {}, missing).keys() == {role for role in holds if not holds[role]}


@pytest.mark.parametrize(
    ("roles", "fault"),
    [
        ({"a": {"depends_on": "b"}, "b": {"depends_on": "a"}}, "these roles depend on each other: a → b → a"),
        ({"a": ["chn"]}, "'chn' is neither an attendee nor a role of group; did you mean 'chen'"),
        ({"ben": ["chen"]}, "has the name of an attendee"),
    ],
)
def test_roles_that_make_no_sense_are_refused(tell, roles, fault):
    with pytest.raises(BadInputError, match=fault):
        tell(meetings=[meeting(roles=roles)])


def test_a_keeper_that_stays_down_is_replaced_and_a_proposal_sent_to_it_is_not_lost(tell):
    outage = friday_goes("11:30", "ana", "down"), friday_goes("12:30", "ana", "up")
    story = tell(*outage, says("11:32", "ben", "delay", minutes=10), calendar("11:20", "move", "11:55"))
    assert [(line["time"][11:16], line["agent"]) for line in story.where("takeover")] == [("11:35", "ben")]
    assert story.start() == "12:05"
    assert story.outcome()["delays"] == 1
    assert story.where("late_input") == []
    assert "ana" in story.outcome()["attended"]


def test_a_change_in_the_calendar_reaches_the_successor(tell):
    assert tell(friday_goes("11:00", "ana", "down"), calendar("11:02", "move", "14:00")).start() == "14:00"


def test_a_short_outage_is_waited_out(tell):
    story = tell(
        friday_goes("11:30", "ana", "down"), says("11:31", "ben", "delay", minutes=5), friday_goes("11:33", "ana", "up")
    )
    assert story.where("takeover") == []
    assert story.start() == "11:55"


def test_news_goes_only_to_those_for_whom_it_is_worth_a_message(tell):
    def hears(cost):
        story = tell(
            says("11:45", "ben", "attending"),
            goes("11:50", "ben"),
            goes("11:50", "dev"),
            ben=AWAY,
            dev=AWAY,
            top={"message_cost": cost},
        )
        told = [who for who in ("ana", "ben", "chen", "dev") if "ben says that ben will attend" in story.told(who)]
        return told, story.outcome()["messages"]

    (free, most), (usual, fewer), (dear, least) = map(hears, (0, 1, 100))
    assert free == ["ana", "chen", "dev"]
    assert usual == ["ana", "chen"]
    assert dear == []
    assert least["sent"] < fewer["sent"] < most["sent"] < most["to_tell_all"] == least["to_tell_all"]


def test_a_guest_joins_is_introduced_takes_part_and_leaves(tell):
    kim = {
        "location": "room",
        "interests": ["vision"],
        "guest": {"host": "ana", "from": f"{DAY} 09:00", "until": f"{DAY} 17:00"},
    }
    cast = {"ben": {"location": "room", "interests": "robotics"}, "chen": {"location": "room", "interests": "logic"}}
    usual = {"kim": kim, "top": {"topics": {"robotics": ["vision"]}}, **cast}
    story = tell(meetings=[meeting(attendees=["kim", "ana", "ben", "chen"], organizer="kim")], **usual)
    assert story.where("introduction")[0]["meet"] == {"ben": ["vision"]}
    times = [line["time"][11:16] for line in story.lines if line.get("agent") == "kim"]
    assert times[0] == "09:00"
    assert times[-1] == "17:00"
    assert "kim" in story.outcome()["attended"]
    with pytest.raises(BadInputError, match="outside their visit"):
        tell(meetings=[meeting(at="18:00", attendees=["kim", "ana", "ben", "chen"])], **usual)
