"""The delay MDP: its hard limits, its default strategies, and how each weight moves them."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from friday.decisions.meeting.model import DESK, NO, PHONE, DelayModel, _transition, build
from friday.decisions.meeting.policy import delay_policy_for, situation_of
from friday.decisions.meeting.rewards import Rewards
from friday.decisions.meeting.situation import LEAD, PLACES, Situation, State
from friday.decisions.meeting.user_model import user_model
from friday.decisions.notation import TimedAction, notation
from friday.settings import Settings
from friday.solvers.staged import END, solve
from team.meeting import Booking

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
    slack=st.sampled_from([0, 15, 60]),
    free_at=st.sampled_from([0, 10, 85]),
)


def steps(place, attendees=4, essential=True, importance="normal", slack=60, **settings):
    situation = Situation(Settings(**settings), attendees, essential, importance, slack=slack)
    return list(delay_policy_for(situation).ahead(State(-LEAD, place)))


def actions(*args, **options):
    return [step.action.split()[0] for step in steps(*args, **options)]


def time_bought(*args, **options):
    return sum(int(step.action.split()[1]) for step in steps(*args, **options) if " " in step.action)


@given(situations)
def test_whatever_the_weights_friday_never_cancels_unasked_or_delays_a_fourth_time(situation):
    model = DelayModel(situation)
    mdp = build(model)
    policy = solve(mdp)
    assert np.isfinite(policy.after).all()
    names = np.array([action.name.split()[0] for action in mdp.actions] + ["none"])
    assert names[END] == "none"
    chosen = names[policy.choice]
    unasked = np.delete(chosen, [DESK, PHONE], axis=1)
    assert "cancel" not in unasked
    assert not situation.essential or "not_attending" not in unasked
    spent = [situation.delays_used + count == 3 for count, _ in model.schedules]
    assert "delay" not in chosen[..., spent]
    assert "delay" not in chosen[:, NO, ..., 1:], "a second delay takes a question first"


@given(situations)
def test_arriving_answering_and_carrying_on_are_all_that_can_happen(situation):
    model = DelayModel(situation)
    person = user_model(model.stage_minutes, situation.free_at)
    transition, answers = _transition(model, person)
    assert transition.min() >= -1e-12
    total = transition.sum(axis=2).reshape(answers.shape[:3]) + answers.sum(axis=3) + person.arrives[:, None]
    np.testing.assert_allclose(total, 1)
    np.testing.assert_allclose(person.arrival.sum(axis=2), 1)


@pytest.mark.parametrize(("attendees", "importance"), list(product([2, 3, 4, 7, 12], ["low", "normal", "high"])))
def test_the_defaults_do_what_people_expect(attendees, importance):
    away = steps("away", attendees, True, importance)
    assert min(step.minute for step in away if "delay" in step.action) <= 0
    assert "cancel" not in [step.action for step in away]
    assert actions("out_of_town", attendees, False, importance)[-1] == "not_attending"
    assert "delay" not in actions("out_of_town", attendees, False, importance)
    assert all(step.minute >= -5 for step in steps("office", attendees, True, importance)), "it nags"
    for place in PLACES[:5]:
        assert "ask" in actions(place, attendees, True, importance), "the meeting would lapse unasked"


def test_an_important_meeting_is_held_open_for_longer():
    low, normal, high = (time_bought("away", importance=each) for each in ("low", "normal", "high"))
    assert 0 < low < normal < high


def test_friday_cancels_on_a_guess_only_for_someone_who_is_out_of_town():
    assert [place for place in PLACES if "cancel" in actions(place)] == ["out_of_town"]


def test_each_place_has_its_own_strategy():
    assert len({notation(steps(place)) for place in PLACES[:5]}) == 5


def test_each_weight_pulls_its_own_way():
    assert time_bought("away", repair_cost=20) < time_bought("away")
    assert time_bought("away", wait_cost=0.05) < time_bought("away")
    assert time_bought("away", success_value=0.1) < time_bought("away")
    optional = {"essential": False, "importance": "high"}
    assert "ask" in actions("office", **optional)
    assert "ask" not in actions("office", **optional, ask_cost=20)
    assert "ask" not in actions("office", **optional, desk_answer_minutes=600)


def test_a_delay_costs_more_when_long_repeated_sudden_or_into_the_next_meeting():
    free, tight = (Rewards(Situation(Settings(), 4, True, slack=slack)) for slack in (60, 0))
    usual = free.repair(-20, 0, 10, 0)
    assert free.repair(-20, 0, 15, 0) > usual
    assert free.repair(-20, 0, 10, 1) > usual
    assert free.repair(0, 0, 10, 0) > usual
    assert tight.repair(-20, 0, 10, 0) > usual


def test_waiting_is_convex_and_grows_with_the_team():
    small, large = (Rewards(Situation(Settings(), attendees, True)) for attendees in (2, 5))
    assert small.wait(-5) == 0
    assert small.wait(20) > 2 * small.wait(10)
    assert large.wait(10) == 4 * small.wait(10)


def test_a_question_that_was_lost_is_worth_less_than_one_that_is_open():
    policy = delay_policy_for(Situation(Settings(), 4, True))
    lost, open_ = (policy.options(State(0, "away", asked=asked)) for asked in ("undelivered", "phone"))
    assert lost["wait"] < open_["wait"]
    assert not {"ask", "cancel", "not_attending"} & set(lost)


def test_meetings_that_differ_little_share_a_policy():
    def policy(id, minutes, slack):
        facts = {"start": "2026-03-05T12:00Z", "timezone": "UTC", "attendees": ("ana", "ben")}
        booking = Booking(id=id, title=id, minutes=minutes, **facts)
        return delay_policy_for(situation_of("ben", booking, Settings(), slack=slack))

    assert policy("one", 50, 17) is policy("two", 60, 29)
    assert policy("one", 50, 17) is not policy("two", 60, 0)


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
    assert notation([TimedAction(*step) for step in taken]) == written
