"""The team's rules. The meeting is at 11:50, lasts an hour, and needs Ben."""

from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from team.agent import Reaction
from team.meeting import Booking, Meeting
from team.messages import Proposal
from team.rules.meeting import MeetingRules
from tests.stories import calendar, goes, later, meeting, says

AWAY = {"location": "away"}
NOON = datetime(2026, 3, 5, 12, tzinfo=UTC)


def test_two_delays_at_once_merge_into_the_later(tell):
    story = tell(says("11:40", "chen", "delay", minutes=15), says("11:40", "dev", "delay", minutes=10))
    assert story.start() == "12:05"
    assert story.outcome()["delayed_by"] == [{"person": "chen", "by": "user"}]


def test_a_delayed_meeting_begins_once_everyone_is_in(tell):
    story = tell(says("11:30", "ben", "delay", minutes=30), goes("11:57", "ben"), ben=AWAY)
    assert story.start() == "12:20"
    assert story.where("began")[0]["minutes_early"] == 23
    assert story.outcome()["began"][11:16] == "11:57"


def test_it_never_begins_before_the_start_as_booked(tell):
    assert tell(says("11:30", "ben", "delay", minutes=30)).outcome()["began"][11:16] == "11:50"


def test_delays_one_after_another_add_up_and_people_may_ask_for_more_than_three(tell):
    story = tell(*(says(f"11:4{n}", "ben", "delay", minutes=5) for n in range(5)))
    assert story.start() == "12:15"
    assert story.outcome()["delays"] == 5


def test_the_limit_of_three_is_for_the_meeting_not_for_each_friday(tell):
    needs_three = meeting(essential=["ben", "chen", "dev"], importance="high")
    eager = {"settings": {"success_value": 100}}
    story = tell(meetings=[needs_three], ben=AWAY | eager, chen=AWAY | eager, dev={"location": "office"} | eager)
    assert story.outcome()["delays"] == 3


@pytest.mark.parametrize(("arrives", "status"), [("12:10", "held"), ("12:10:01", "cancelled")])
def test_an_arrival_wins_a_tie_with_patience(tell, arrives, status):
    story = tell(says("11:00", "ben", "attending"), goes(arrives, "ben"), ben=AWAY)
    assert story.outcome()["status"] == status


def test_patience_counts_from_the_start_as_last_scheduled_and_then_the_team_goes_ahead(tell):
    story = tell(says("11:00", "dev", "delay", minutes=10), meetings=[meeting(patience=5)], dev=AWAY)
    assert story.where("began")[0].items() >= {"minutes_late": 5, "without": ["dev"]}.items()
    assert story.outcome()["time"][11:16] == "13:05"


def test_someone_essential_who_declines_can_change_their_mind_until_the_start(tell):
    assert tell(says("11:00", "ben", "not_attending")).outcome()["status"] == "cancelled"
    assert tell(says("11:00", "ben", "not_attending"), says("11:49", "ben", "attending")).outcome()["status"] == "held"


def test_a_meeting_that_nobody_came_to_was_not_held(tell):
    gone = {"location": "out_of_town"}
    story = tell(meetings=[meeting(attendees=["ana", "ben"], essential=[])], ana=gone, ben=gone)
    assert story.outcome()["why"] == "nobody came"


def test_a_meeting_moved_while_a_decision_is_open_is_decided_afresh(tell):
    before = tell(ben=AWAY)
    asked_afresh = tell(meetings=[meeting(at="15:00")], ben=AWAY).time_of("ben", "ask")
    story = tell(calendar("11:59", "move", to="15:00"), goes(later(asked_afresh, 1), "ben"), ben=AWAY)
    assert before.actions("ben") == ["ask", "delay"]
    assert story.did("ben") == [*before.did("ben"), f"{asked_afresh} ask"]
    assert "moved to 15:00" in story.told("dev")


def test_a_meeting_can_be_moved_earlier(tell):
    assert tell(calendar("09:00", "move", to="09:10")).outcome()["began"][11:16] == "09:10"


@pytest.mark.parametrize("at", ["12:00", "14:00"])
def test_the_calendar_cannot_cancel_what_has_begun(tell, at):
    story = tell(calendar(at, "cancel"))
    assert story.outcome()["status"] == "held"
    assert len(story.where("late_input")) == 1


def test_a_reply_that_crosses_a_change_from_outside_is_not_lost(tell):
    story = tell(calendar("11:40", "cancel"), says("11:40", "dev", "delay", minutes=5))
    assert story.did("dev") == ["11:40 delay 5!"]
    assert story.told("dev")[-1] == "cancelled: it was taken off the calendar"


@pytest.mark.parametrize(("organizer", "keeper"), [("chen", "chen"), ("eli", "eli"), ("The dean", "ana")])
def test_the_keeper_is_the_organizers_friday_or_else_an_attendees(tell, organizer, keeper):
    story = tell(meetings=[meeting(organizer=organizer)], eli=AWAY)
    assert story.where("scheduled")[0]["keeper"] == keeper
    assert story.outcome()["status"] == "held"


def commitment():
    booking = Booking(id="m", title="m", start=NOON, minutes=60, timezone="UTC", attendees=["ana", "ben"])
    return MeetingRules(
        activity=Meeting(booking=booking, keeper="ana", epoch=2, start=NOON), requested=NOON, unconfirmed=[]
    )


def delay(minutes, by="agent"):
    return Proposal(subject="m", epoch=2, revision=0, by=by, action="delay", start=NOON + timedelta(minutes=minutes))


@pytest.mark.parametrize(("by", "cancelled_by"), [("user", "ben"), ("agent", None)])
def test_a_meeting_records_the_person_who_cancelled_it(by, cancelled_by):
    kept = commitment()
    kept.consider(NOON, "ben", Proposal(subject="m", epoch=2, revision=0, by=by, action="cancel"), Reaction())
    assert kept.activity.status == "cancelled"
    assert kept.activity.cancelled_by == cancelled_by


@given(st.lists(st.tuples(st.booleans(), st.integers(1, 90), st.sampled_from(["agent", "user"]))))
def test_in_any_order_the_start_only_moves_later_and_no_persons_delay_is_refused(proposals):
    kept = commitment()
    now = NOON
    for is_later, minutes, by in proposals:
        if is_later:
            now += timedelta(seconds=1)
        before = kept.activity.start
        refused = kept.consider(now, "ben", delay(minutes, by), Reaction())
        assert kept.activity.start == (before if refused else max(before, delay(minutes).start))
        assert sum(each.by == "agent" for each in kept.activity.delays) <= 3
        assert not refused or by == "agent"
