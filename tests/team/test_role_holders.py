"""Whoever holds a role is asked and waited for. Ben wins the talk at 11:50, for which nobody is essential."""

import pytest

from elves.errors import BadInputError
from elves.formats.scenario.load import load_scenario
from elves.research.compare.trial import score
from tests.stories import goes, meeting, scenario, write

TALK = {
    "auctions": [{"id": "talk", "meeting": "group", "opens": "2026-03-03 09:00", "leader": "ana", "bidders": ["ben"]}]
}
BID = {"at": "2026-03-03 09:10", "who": "ben", "says": "bid", "about": "talk"}
OPEN = [meeting(essential=[])]
AT_HIS_DESK = {"location": "office"}


def test_the_presenter_is_asked_and_waited_for(tell):
    story = tell(BID, goes("11:53", "ben"), meetings=OPEN, top=TALK, ben=AT_HIS_DESK)
    assert story.actions("ben")[0] == "ask"
    assert story.outcome()["began"][11:16] == "11:53"
    assert "failed_roles" not in story.outcome()


@pytest.mark.parametrize("answers", ["never", {"after": 1}])
def test_if_they_never_come_the_role_has_failed_and_the_meeting_goes_on(tell, answers):
    story = tell(BID, meetings=OPEN, top=TALK, ben=AT_HIS_DESK | {"answers": answers})
    assert story.outcome()["status"] == "held"
    assert story.outcome()["failed_roles"] == ["presenter"]
    assert story.where("role", role="presenter")[-1]["failed"]


def test_it_is_cancelled_only_if_it_needs_the_role(tell):
    story = tell(BID, meetings=[meeting(essential=[], needs=["presenter"])], top=TALK, ben=AT_HIS_DESK)
    assert story.outcome()["status"] == "cancelled"


def test_a_talk_that_found_nobody_is_a_failed_role(tell):
    assert tell(meetings=OPEN, top=TALK).outcome()["failed_roles"] == ["presenter"]


def test_a_lost_talk_costs_the_meetings_own_worth(tmp_path):
    def result(*script):
        return score(load_scenario(write(tmp_path, scenario(*script, meetings=OPEN, top=TALK))))[0]

    given, lost = result(BID), result()
    assert given.utilities["group"] - lost.utilities["group"] == 0.25 * 60 * 4
    assert (given.counts["lost_talks"], lost.counts["lost_talks"]) == (0, 1)


@pytest.mark.parametrize(("at_least", "status"), [(2, "held"), (3, "cancelled")])
def test_a_role_can_take_so_many_of_its_parts(tell, at_least, status):
    quorum = {"roles": {"quorum": {"any": ["ben", "chen", "dev"], "at_least": at_least}}, "needs": ["quorum"]}
    assert tell(meetings=[meeting(essential=[], **quorum)], ben={"location": "away"}).outcome()["status"] == status


@pytest.mark.parametrize(
    ("facts", "cause"),
    [
        ({"roles": {"quorum": {"any": ["ben", "chen"], "at_least": 3}}}, "takes 3 of 'any', which has 2"),
        ({"duration": 30}, "did you mean 'minutes'"),
    ],
)
def test_a_fault_is_named(tell, facts, cause):
    with pytest.raises(BadInputError, match=cause):
        tell(meetings=[meeting(**facts)])


@pytest.mark.parametrize(("people", "attendees"), [(["ana", "ben"], ("ana", "ben")), (["ana", "all"], ("all",))])
def test_all_is_everyone_but_the_guests_unless_someone_is_called_so(tmp_path, people, attendees):
    guest = {"guest": {"host": "ana", "from": "2026-03-05 09:00", "until": "2026-03-05 10:00"}}
    everyone = {who: {} for who in people} | {"kim": guest}
    content = {
        "timezone": "UTC",
        "people": everyone,
        "meetings": [{"id": "m", "start": "2026-03-05 12:00", "attendees": "All"}],
    }
    assert load_scenario(write(tmp_path, content)).bookings["m"].attendees == attendees
