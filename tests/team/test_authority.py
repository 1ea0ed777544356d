"""Ana is in charge of the meeting at 11:50, which needs Ben. tests/elves/live/test_organizer.py has a real group's."""

from datetime import UTC, datetime

import pytest

from elves.errors import BadInputError
from friday.decisions.meeting.answers import AGES
from team.agent import Reaction
from team.authority import FAIR_CHANCE, Organizer
from team.meeting import Booking, Meeting
from team.messages import Proposal
from team.rules.meeting import MeetingRules
from team.timing import MINUTE
from tests.stories import calendar, friday_goes, meeting, says

NOON = datetime(2026, 3, 5, 12, tzinfo=UTC)
ANSWERS = {"location": "room", "answers": {"after": 1}}


def in_charge(**authority):
    return [meeting(terms="all", authority=authority)]


def requests(story, who="ben"):
    return list(dict.fromkeys(line["requests"][who] for line in story.where("ruling") if who in line["requests"]))


def test_the_planners_first_span_of_a_question_is_the_keepers_fair_chance():
    assert AGES[1] * MINUTE == FAIR_CHANCE


@pytest.mark.parametrize(("grounds", "is_taken"), [("none", False), ("silence", True), ("word", True)])
def test_the_keeper_refuses_a_guess_from_a_friday_that_has_not_asked(grounds, is_taken):
    facts = {"id": "group", "title": "group", "start": NOON, "timezone": "UTC", "minutes": 60}
    booking = Booking(**facts, attendees=("ana", "ben"), organizer=Organizer(who="ana"))
    kept = MeetingRules(
        activity=Meeting(booking=booking, start=NOON, keeper="ana", epoch=1), requested=NOON, unconfirmed=[]
    )
    delay = {"action": "delay", "start": NOON + 5 * MINUTE, "grounds": grounds}
    refusal = kept.consider(
        NOON, "ben", Proposal(subject="group", epoch=1, revision=0, by="agent", **delay), Reaction()
    )
    assert refusal == (None if is_taken else "a Friday may not change it on a guess")
    assert bool(kept.activity.delays) == is_taken


def test_a_delay_waits_for_an_organizer_who_is_asked_first_and_is_then_hers(tell):
    story = tell(says("11:40", "ben", "delay", minutes=10), ana=ANSWERS, meetings=in_charge(moves="ask"))
    assert (story.did("ben"), story.did("ana")) == (["11:40 request 10!"], ["11:40 ask", "11:41 allow!"])
    assert story.outcome()["delayed_by"] == [{"person": "ana", "by": "user"}]
    assert story.start() == "12:00"


def test_requests_are_put_to_her_one_at_a_time_and_a_longer_delay_covers_a_shorter(tell):
    script = [says("11:40", "ben", "delay", minutes=10), says("11:40:20", "chen", "delay", minutes=20)]
    story = tell(*script, says("11:40:40", "dev", "delay", minutes=15), ana=ANSWERS, meetings=in_charge(moves="ask"))
    assert story.actions("ana") == ["ask", "allow!", "ask", "allow!"]
    assert (story.start(), requests(story, "dev")) == ("12:10", ["asked", "allowed"])


@pytest.mark.parametrize("change", [says("11:45", "ben", "delay", minutes=10), says("11:45", "ben", "cancel")])
def test_her_silence_is_no_consent(tell, change):
    story = tell(change, meetings=in_charge(moves="ask"))
    assert requests(story) == ["asked", "unanswered"]
    assert story.where("ruling")[-1]["time"][11:16] == "11:55"
    assert (story.start(), story.outcome()["status"]) == ("11:50", "held")


def test_her_consent_outlives_the_keeper(tell):
    booked = [meeting(terms="all", authority={"moves": "ask"}, organizer="chen")]
    script = friday_goes("11:20", "chen", "down"), says("11:30", "ben", "delay", minutes=10)
    story = tell(*script, friday_goes("11:40", "chen", "up"), chen=ANSWERS, meetings=booked)
    assert story.where("takeover")
    assert story.outcome()["delayed_by"] == [{"person": "chen", "by": "user"}]


def test_she_undoes_the_others_delays_and_keeps_her_own(tell):
    delays = says("11:30", "ana", "delay", minutes=5), says("11:31", "ben", "delay", minutes=10)
    assert tell(*delays, says("11:32", "ana", "restore"), meetings=in_charge()).start() == "11:55"


@pytest.mark.parametrize("undo", ["restore", "reinstate"])
def test_nobody_else_can_undo_anothers_change(tell, undo):
    change = says("11:30", "ben", "delay", minutes=10) if undo == "restore" else says("11:30", "ben", "cancel")
    story = tell(change, says("11:31", "chen", undo), meetings=in_charge())
    assert (story.start(), story.outcome()["status"]) != ("11:50", "held")
    assert story.where("refused", agent="chen") or story.where("late_input", agent="chen")


def test_a_move_in_the_calendar_starts_afresh(tell):
    undone = says("11:20", "ben", "delay", minutes=10), says("11:21", "ana", "restore")
    again = calendar("11:25", "move", to="13:00"), says("12:40", "ben", "delay", minutes=10)
    assert tell(*undone, *again, meetings=in_charge()).start() == "13:10"


def test_a_slip_in_the_terms_is_named(tell):
    with pytest.raises(BadInputError, match=r"moves.*true, false or ask"):
        tell(meetings=in_charge(moves="maybe"))
