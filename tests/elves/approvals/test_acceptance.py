"""Learning how often a proposal is rejected, and `friday backtest --answers`."""

import json

import numpy as np
import pytest

from elves.approvals.planning.acceptance import Answers, learn
from elves.approvals.planning.backtest import backtest, costs_of, tuned_waits
from elves.approvals.planning.history import History, Outcomes, read_history_with_answers
from elves.approvals.planning.replay import fridays_waits
from elves.approvals.rules.terms import Stakes
from elves.errors import BadInputError
from tests.processes import succeeds

HOUR, DAY = 3600, 86_400
STAKES = Stakes(confidence=0.5, cost_if_wrong=10, cost_per_hour=1)


def record(rejected, ages=30, is_theirs=True):
    """The latest answer comes first."""
    rejected = np.array(rejected, bool)
    return learn(Answers(rejected, np.resize(ages, len(rejected)), np.resize(is_theirs, len(rejected))))


def test_two_rejections_outweigh_a_long_record_but_two_acceptances_do_not():
    assert record([1] + [0] * 200).doubt(0.5) < 0.02
    assert record([1, 1] + [0] * 200).doubt(0.5) > 0.5
    assert record([0, 0] + [1] * 200).doubt(0.5) > 0.9


def test_old_answers_fade():
    assert record([0] * 500 + [1] * 500).doubt(0.5) < 0.2


def test_a_new_approver_starts_from_the_others_record_and_then_gets_their_own():
    others = [1, 0] * 200
    assert record(others, is_theirs=False).doubt(0) == pytest.approx(0.45, abs=0.03)
    assert record([0] * 200 + others, is_theirs=[True] * 200 + [False] * 400).doubt(0.5) < 0.1


def test_rejections_that_come_slowly_make_a_late_answer_worth_more():
    quick, slow = record([0, 0, 0, 1] * 100, ages=[30, 30, 30, DAY]).doubt_by_age(0.5, np.array([30, DAY]))
    assert quick < 0.1
    assert slow > 0.6


def easy_and_hard(count=400, seed=1):
    """People reject 1% of one kind and 30% of the other. One answer in ten comes at once, and one never comes."""
    draw = np.random.default_rng(seed)
    kinds = draw.integers(2, size=count)
    took = draw.choice([0, np.inf, *[1] * 8], count) * draw.lognormal(6, 1.5, count)
    history = History(draw.integers(2, size=count), np.arange(count) * 1800.0, took)
    return history, Outcomes(kinds, draw.random(count) < np.where(kinds, 0.3, 0.01))


def test_friday_stops_asking_about_the_easy_kind_but_for_spot_checks():
    history, outcomes = easy_and_hard(1200)
    waits = fridays_waits(history, STAKES, DAY, outcomes)
    is_hard = outcomes.kinds[600:] == 1
    assert waits[is_hard].all()
    assert 0.05 <= (waits[~is_hard] > 0).mean() < 0.25
    assert backtest(history, STAKES, HOUR, DAY, outcomes)["tuned-timeout"].ratio < 0.95


@pytest.mark.parametrize("policy", [fridays_waits, tuned_waits])
@pytest.mark.parametrize("row", [200, 300])
def test_no_policy_knows_an_answer_before_it_comes(policy, row):
    history, outcomes = easy_and_hard()
    is_to_come = (history.asked + history.took > history.asked[row]) | (np.arange(400) >= row)
    other_future = outcomes._replace(rejected=outcomes.rejected ^ is_to_come)
    so_far = slice(row - 200 + 1)
    assert (policy(history, STAKES, DAY, outcomes)[so_far] == policy(history, STAKES, DAY, other_future)[so_far]).all()


def test_friday_learns_nothing_from_an_answer_that_it_did_not_wait_for():
    history, outcomes = easy_and_hard()
    waits = fridays_waits(history, STAKES, DAY, outcomes)
    is_missed = np.append(np.zeros(200, bool), (history.took[200:] > waits) | (waits == 0))
    assert is_missed.sum() > 50
    otherwise = history._replace(took=history.took + DAY * is_missed), STAKES, DAY
    assert (fridays_waits(*otherwise, outcomes._replace(rejected=outcomes.rejected ^ is_missed)) == waits).all()


@pytest.mark.parametrize("seed", range(5))
def test_the_tuned_time_out_is_the_best_single_wait_for_the_first_half(seed):
    history, outcomes = easy_and_hard(100, seed)
    stakes = STAKES.model_copy(update={"cost_if_wrong": 3.0**seed})
    twice = History(np.tile(history.people, 2), np.arange(200) * 2.0 * DAY, np.tile(history.took, 2))
    outcomes = Outcomes(*(np.tile(each, 2) for each in outcomes))
    every = [costs_of(twice, wait, stakes, outcomes).mean() for wait in [0, *history.took[history.took <= DAY]]]
    assert backtest(twice, stakes, HOUR, DAY, outcomes)["tuned-timeout"].cost == pytest.approx(min(every))


TABLE = """person,asked_at,minutes,proposal,answer
a,2026-01-01,5,approve,approve
a,2026-01-02,5,approve,approve
a,2026-01-03,5,approve,approve
a,2026-01-04,5,approve,approve
a,2026-01-05,0,approve,deny
a,2026-01-06,6,approve,deny
a,2026-01-07,20,approve,deny
a,2026-01-08,20,approve,Approve
"""


@pytest.mark.process
def test_the_command_scores_by_the_answers_and_counts_questions_saved_and_wrong_decisions(tmp_path):
    (tmp_path / "history.csv").write_text(TABLE)
    command = "backtest", tmp_path / "history.csv", "--answers", "--cost-per-hour=60", "--cost-if-wrong=100"
    command += "--timeout=10min", "--within=1h"
    policies = json.loads(succeeds(*command, "--json").stdout)["policies"]
    shown = {name: (each["cost"], each["questions_saved"], each["wrong_decisions"]) for name, each in policies.items()}
    assert shown["alone"] == shown["tuned-timeout"] == (200 / 4, 4, 2)
    assert shown["timeout"] == ((0 + 6 + 10 + 10 + 4 * 15 + 100) / 4, 0, 1)
    assert "questions saved  wrong decisions" in succeeds(*command).stdout


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (",answer", ",reply", ":1: there should be one column called 'answer'"),
        ("0,approve,deny", "0,,deny", ":6: proposal is empty"),
        ("0,approve,deny", "0,approve,", ":6: answer is empty, but minutes says that one came"),
    ],
)
def test_a_table_without_its_answers_is_refused(tmp_path, old, new, cause):
    (tmp_path / "history.csv").write_text(TABLE.replace(old, new))
    with pytest.raises(BadInputError, match=cause):
        read_history_with_answers(tmp_path / "history.csv")
