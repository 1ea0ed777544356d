"""The delay MDP: its hard limits, its default strategies, and how each weight moves them."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from friday.actions import ASK, CANCEL, NOT_ATTENDING, START_WITHOUT, WAIT, Action
from friday.decisions.meeting.model import DelayModel
from friday.decisions.meeting.payoffs import FORESIGHT
from friday.decisions.meeting.policy import delay_policy_for, situation_of
from friday.decisions.meeting.rewards import COME, Rewards
from friday.decisions.meeting.situation import LEAD, PLACES, Situation, State
from friday.decisions.meeting.user_model import ABSENT, COMES, DESK, NO_QUESTION, PHONE, UNDELIVERED, user_model
from friday.decisions.notation import TimedAction, notation
from friday.decisions.policy import policy_for
from friday.evidence import Evidence
from friday.settings import Settings
from friday.solvers.staged.listing import Listing
from friday.solvers.staged.mdp import END
from friday.solvers.staged.policy import solve
from team.meeting import Booking, KnockOn

OFFICE, AWAY, OUT_OF_TOWN = map(PLACES.index, ("office", "away", "out_of_town"))

weights = st.sampled_from([0, 0.1, 1, 10, 1e6])
situations = st.builds(
    Situation,
    settings=st.builds(
        Settings,
        repair_cost=weights,
        wait_cost=weights,
        success_value=weights,
        ask_cost=weights,
        step_minutes=st.sampled_from([2.5, 4, 5]),
    ),
    attendees=st.integers(1, 200),
    essential=st.booleans(),
    importance=st.sampled_from(["low", "normal", "high"]),
    patience=st.integers(0, 45),
    delays_used=st.integers(0, 3),
    slack=st.sampled_from([0, 15]),
    downstream=st.sampled_from([0, 8]),
    free_at=st.sampled_from([0, 10, 85]),
)


def steps(place, attendees=4, essential=True, importance="normal", downstream=0, **settings):
    situation = Situation(Settings(**settings), attendees, essential, importance, downstream=downstream)
    return list(delay_policy_for(situation).ahead(State(-LEAD, place)))


def actions(*args, **options):
    return [step.action.verb for step in steps(*args, **options)]


def time_bought(*args, **options):
    return sum(step.action.minutes for step in steps(*args, **options))


@given(situations)
def test_whatever_the_weights_friday_keeps_within_its_guard_rails(situation):
    model = DelayModel(situation)
    mdp = model.build()
    policy = solve(Listing.of(mdp))
    assert np.isfinite(policy.after).all()
    names = np.array([action.name.split()[0] for action in mdp.actions] + ["none"])
    assert names[END] == "none"
    chosen = names[policy.best_actions.reshape(mdp.shape)]

    in_town = np.delete(chosen, OUT_OF_TOWN, axis=2)
    assert "cancel" not in in_town
    assert "not_attending" not in in_town
    assert "cancel" not in chosen[:, [NO_QUESTION, UNDELIVERED]]
    assert not situation.essential or "not_attending" not in chosen[:, NO_QUESTION]
    assert not situation.essential or "start_without" not in chosen
    assert "delay" not in chosen[:, NO_QUESTION, OFFICE]
    spent = [situation.delays_used + schedule.delays == 3 for schedule in model.schedules]
    assert "delay" not in chosen[..., spent]


@given(situations)
def test_arriving_answering_and_carrying_on_are_all_that_can_happen(situation):
    person = user_model(situation, DelayModel(situation).stage_minutes)
    transition = np.array([person.transition.matrix(stage) for stage in range(len(person.arrives))])
    assert transition.min() >= -1e-12
    carries_on = transition.sum(axis=2).reshape(person.arrives.shape)
    np.testing.assert_allclose(carries_on + person.answers.sum(axis=3) + person.arrives, 1)
    np.testing.assert_allclose(person.belief.sum(axis=3), 1)


def test_staying_put_and_staying_silent_are_each_evidence_of_absence():
    before, at_the_start, later = user_model(Situation(Settings(), 4, True), (-30, 0, 15)).belief
    assert before[NO_QUESTION, AWAY, COMES] > at_the_start[NO_QUESTION, AWAY, COMES] > later[NO_QUESTION, AWAY, COMES]
    assert before[NO_QUESTION, OFFICE, COMES] > before[NO_QUESTION, AWAY, COMES]
    assert at_the_start[PHONE - 1, OFFICE, ABSENT] > at_the_start[DESK, OFFICE, ABSENT]


@pytest.mark.parametrize(("attendees", "importance"), list(product([2, 3, 4, 7, 12], ["low", "normal", "high"])))
def test_the_defaults_do_what_people_expect(attendees, importance):
    assert importance == "low" or "delay" in actions("away", attendees, True, importance)
    assert actions("out_of_town", attendees, False, importance) == ["not_attending"]
    assert actions("office", attendees, True, importance)[0] == "ask"
    is_quiet = all(step.minute >= -5 for step in steps("office", attendees, True, importance))
    assert is_quiet == (importance != "high" or attendees < 7), "only the highest stakes are worth an early question"
    for place in PLACES[:5]:
        assert "ask" in actions(place, attendees, True, importance), "the meeting would lapse unasked"


@pytest.mark.parametrize("attendees", [4, 7, 30])
@pytest.mark.parametrize("place", ["office", "away", "unknown"])
def test_the_team_starts_on_time_without_someone_optional(attendees, place):
    assert TimedAction(0, START_WITHOUT) in steps(place, attendees, essential=False)


def test_an_important_meeting_is_held_open_for_longer():
    assert time_bought("away", importance="low") < time_bought("away") < time_bought("away", importance="high")


def test_friday_ends_a_meeting_only_for_someone_who_is_out_of_town():
    assert [place for place in PLACES if {"cancel", "not_attending"} & set(actions(place))] == ["out_of_town"]


def test_each_weight_pulls_its_own_way():
    assert time_bought("away", repair_cost=20) < time_bought("away")
    assert time_bought("away", success_value=0.1) < time_bought("away", success_value=10)
    assert time_bought("away", wait_cost=10) > time_bought("away")
    optional = {"essential": False, "importance": "high"}
    assert "ask" in actions("office", **optional)
    assert "ask" not in actions("office", **optional, ask_cost=20)
    assert "ask" not in actions("office", **optional, desk_answer_minutes=6000, phone_answer_minutes=6000)


def test_a_delay_costs_more_when_long_repeated_or_sudden():
    rewards = Rewards(Situation(Settings(), 4, True))
    usual = rewards.repair(-20, 0, 10, 0)
    assert rewards.repair(-20, 0, 15, 0) > usual
    assert rewards.repair(-20, 0, 10, 1) > usual
    assert rewards.repair(0, 0, 10, 0) > usual


def test_a_delay_spares_only_those_who_have_not_set_out():
    rewards = Rewards(Situation(Settings(), 4, True))
    assert rewards.notice(-15, 0, 10) > rewards.notice(-5, 0, 10) > rewards.notice(0, 0, 10) == 0


def test_friday_guesses_less_when_other_meetings_follow():
    assert time_bought("away", attendees=2, downstream=8) < time_bought("away", attendees=2)


def test_waiting_is_convex_and_grows_with_the_team():
    small, large = (Rewards(Situation(Settings(), attendees, True)) for attendees in (2, 5))
    assert small.wait(-5) == 0
    assert small.wait(20) > 2 * small.wait(10)
    assert large.wait(10) == 4 * small.wait(10)


@given(situations, st.floats(0, COME), st.sampled_from([0, 5, 60]), st.integers(0, 60))
def test_time_only_adds_to_what_waiting_and_sitting_cost(situation, latecomers, overdue, start):
    rewards = Rewards(replace(situation, latecomers=latecomers, overdue=overdue))
    minutes = np.arange(-LEAD, 90, 0.5)
    rounding = 1e-9 * (1 + rewards.wait(90))
    waited = rewards.wait(minutes, start)
    left_to_sit = rewards.sitting(minutes, start)
    assert min(waited.min(), left_to_sit.min()) >= -rounding
    assert np.diff(waited).min() >= -rounding
    assert np.diff(left_to_sit).max() <= rounding
    assert np.diff(rewards.sitting(0, minutes[minutes >= 0])).min() >= -rounding
    for new_start in range(start, start + 30, 5):
        spared = rewards.notice(minutes, start, new_start)
        added = rewards.sitting(minutes, new_start) - left_to_sit
        assert (-rounding <= spared).all()
        assert (spared <= added + rounding).all()


def test_those_who_are_late_themselves_wait_and_sit_only_once_they_have_come():
    punctual, tardy = (Rewards(Situation(Settings(), 4, True, latecomers=share)) for share in (0, 0.9))
    assert tardy.wait(2) < punctual.wait(2) / 4
    assert tardy.sitting(0, 2) < punctual.sitting(0, 2) / 4
    assert tardy.sitting(40, 45) == pytest.approx(punctual.sitting(40, 45), rel=0.01)


def test_a_team_that_is_always_late_is_not_delayed_for_nothing():
    booking = Booking(id="m", title="m", start="2026-03-05T12:00Z", minutes=60, timezone="UTC", attendees=tuple("abcd"))

    def plan(teammates):
        situation = situation_of("a", booking, Settings(), essential=True, evidence=Evidence(teammates=teammates))
        return [step.action.verb for step in delay_policy_for(situation).ahead(State(-LEAD, "away"))]

    assert "delay" in plan(teammates=(60, 0))
    assert "delay" not in plan(teammates=(0, 60))


def test_friday_does_not_ask_early_for_an_on_time_that_would_tell_it_nothing():
    """A quarter of an hour ahead, half of those who will be late do not know it yet."""
    first = steps("office", attendees=7, importance="high")[0]
    assert first.action == ASK
    assert first.minute > -FORESIGHT / 2


def test_a_question_that_was_lost_is_worth_less_than_one_that_is_open():
    policy = delay_policy_for(Situation(Settings(), 4, True))
    lost, open_ = (policy.options(State(0, "away", asked=asked)) for asked in ("undelivered", "phone"))
    assert lost[WAIT] < open_[WAIT]
    assert not {ASK, CANCEL, NOT_ATTENDING} & set(lost)


def test_meetings_that_differ_little_share_a_policy():
    def policy(id, minutes, next_at):
        facts = {"start": "2026-03-05T12:00Z", "timezone": "UTC", "attendees": ("ana", "ben")}
        booking = Booking(id=id, title=id, minutes=minutes, **facts)
        knock_on = KnockOn(after=f"2026-03-05T{next_at}Z", people=3)
        return delay_policy_for(situation_of("ben", booking, Settings(), knock_on=knock_on))

    assert policy("one", 50, "13:07") is policy("two", 60, "13:29")
    assert policy("one", 50, "13:07") is not policy("two", 60, "13:00")


@pytest.mark.parametrize(
    ("taken", "written"),
    [
        ([], ""),
        ([(0, "ask")], "H"),
        ([(0, "ask"), (8, "delay 15")], "H(8)D"),
        ([(0, "ask"), (8, "delay 15"), (20, "cancel")], "H(8)DH(12)A"),
        ([(0, "delay 5"), (3, "ask"), (4, "word")], "DH"),
        ([(0, "ask"), (0, "undelivered"), (9, "delay 5"), (30, "not_attending")], "H(0)DA"),
        ([(0, "attending"), (9, "delay 5"), (14, "attending")], "DA"),
    ],
)
def test_strategies_are_written_as_in_the_paper(taken, written):
    assert notation([TimedAction(minute, Action.read(text)) for minute, text in taken]) == written


@pytest.mark.parametrize("essential", [True, False])
@pytest.mark.parametrize("minute", [-20, 0, 5])
def test_the_stake_is_the_gain_over_a_friday_that_never_acts(essential, minute):
    model = DelayModel(Situation(Settings(), attendees=5, essential=essential))
    state = State(minute, "away")
    policy = policy_for(model)
    never_acting = policy_for(model, once=True).options(state)[WAIT]
    for action, utility in policy.options(state).items():
        assert policy.stake(state, action) == pytest.approx(utility - never_acting, rel=0.01, abs=0.2)
