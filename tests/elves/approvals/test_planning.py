"""The planner, the learning and the backtest."""

import json
import re
from itertools import product

import numpy as np
import pytest

from elves.approvals.planning import answer_times, planner
from elves.approvals.planning.answer_times import Waits
from elves.approvals.planning.backtest import backtest, tuned_waits
from elves.approvals.planning.history import History, read_history
from elves.approvals.planning.replay import fridays_waits
from elves.approvals.rules.request import Person
from elves.approvals.rules.terms import Stakes, read_terms
from elves.errors import BadInputError
from tests.processes import succeeds

HOUR = 3600
STAKES = Stakes(confidence=0.8, cost_if_wrong=100, cost_per_hour=30)
NOTHING = Waits(np.empty(0), np.empty(0, bool))
UNTAUGHT = answer_times.of_everyone(NOTHING)


def taught(ages, answered=True):
    return answer_times.of_one(Waits(np.array(ages, float), np.full(len(ages), answered)), UNTAUGHT)


def plan_for(models, **stakes):
    ids = [f"p{number}" for number in range(len(models))]
    usual = {"proposal": "approve", "on_silence": "proposal", **STAKES.model_dump()}
    terms = read_terms("Ship?", to=ids, within="8 h", **usual | stakes)
    return planner.plan(terms, [Person(id=who, name=who) for who in ids], models, 0)


def test_three_quick_answers_leave_a_long_tail():
    quick = taught([20, 30, 40])
    assert quick.silence(60) < UNTAUGHT.silence(60)
    assert quick.silence(8 * HOUR) > 0.02
    assert plan_for([quick]).end < 8 * HOUR


def test_a_withdrawn_question_speaks_of_the_time_for_which_it_was_open():
    ignoring = taught([600] * 50, answered=False)
    assert ignoring.silence(600) > UNTAUGHT.silence(600) + 0.2
    assert taught([1] * 50, answered=False).silence(600) == pytest.approx(UNTAUGHT.silence(600), abs=0.01)


def test_friday_waits_longer_the_more_is_at_risk_and_to_the_deadline_if_it_may_not_decide():
    ends = [plan_for([UNTAUGHT], cost_if_wrong=cost).end for cost in (1, 100, 1000, 10**6)]
    assert ends == sorted(set(ends))
    assert ends[-1] == plan_for([UNTAUGHT], cost_if_wrong=1, on_silence="fail").end == 8 * HOUR
    assert plan_for([UNTAUGHT], on_silence="deny").end > ends[1]


def test_a_quick_person_goes_first_and_a_slow_one_is_spared():
    turns = plan_for([taught([5 * HOUR] * 60), taught([60, 120] * 30)], cost_if_wrong=1000).turns
    assert turns[1] == 0
    assert turns[0] != 0


@pytest.mark.parametrize("seed", range(8))
def test_the_plan_costs_hardly_more_than_the_best_that_trying_every_turn_finds(seed):
    draw = np.random.default_rng(seed)
    models = [taught(draw.lognormal(draw.uniform(5, 9), 1, 40)) for _ in range(2)]
    loss = 10 ** draw.uniform(1, 3)
    times = np.linspace(0, 8 * HOUR, 2881)
    interruption = min(30 * planner.INTERRUPTION / HOUR, planner.INTERRUPTION_SHARE * loss)

    def costs(turns):
        turns = [(model, turn) for model, turn in zip(models, turns, strict=True) if turn is not None]
        silence = np.prod([model.silence(times - turn) for model, turn in turns], axis=0)
        asked = sum(np.interp(turn, times, silence) * (times >= turn) for _, turn in turns)
        return 30 / HOUR * 10 * (np.cumsum(silence) - silence) + loss * silence + interruption * asked

    every = [each for each in product([None, 0, *np.geomspace(60, 8 * HOUR, 40)], repeat=2) if 0 in each]
    plan = plan_for(models, cost_if_wrong=5 * loss)
    assert np.interp(plan.end, times, costs(plan.turns)) <= 1.02 * min(costs(each).min() for each in every)


def two_kinds_of_people(count=600):
    draw = np.random.default_rng(1)
    people = draw.integers(6, size=count)
    took = draw.lognormal(np.where(people < 3, 5.5, 9), 0.6)
    return History(people, np.arange(count) * 1800.0, np.where(draw.random(count) < 0.1, np.inf, took))


def test_friday_beats_the_best_single_time_out_where_people_differ():
    assert backtest(two_kinds_of_people(), STAKES, HOUR, 8 * HOUR)["tuned-timeout"].interval[1] < 1


@pytest.mark.parametrize("policy", [fridays_waits, tuned_waits])
@pytest.mark.parametrize("row", [300, 303, 450])
def test_no_policy_knows_what_has_not_happened_yet(policy, row):
    history = two_kinds_of_people()
    watched = history.asked[row] - history.asked
    other_future = history._replace(took=np.where(history.took > watched, watched.clip(0) + 1, history.took))
    so_far = slice(row - 300 + 1)
    assert (policy(history, STAKES, 8 * HOUR)[so_far] == policy(other_future, STAKES, 8 * HOUR)[so_far]).all()


TABLE = (
    "person,asked_at,minutes\nb,2026-01-14 09:00,\na,2026-01-13 09:00,2.5\nb,2026-01-15 09:00,10\na,2026-01-15 09:00,\n"
)


@pytest.mark.process
def test_the_command_scores_the_second_half_by_the_stated_cost(tmp_path):
    (tmp_path / "history.csv").write_text(TABLE)
    stakes = (
        "--cost-per-hour",
        60,
        "--cost-if-wrong",
        100,
        "--confidence",
        0.75,
        "--timeout",
        "10 min",
        "--within",
        "1h",
    )
    policies = json.loads(succeeds("backtest", tmp_path / "history.csv", *stakes, "--json").stdout)["policies"]
    assert policies["alone"]["cost"] == 25
    assert policies["timeout"]["cost"] == pytest.approx((10 + 35) / 2)
    assert policies["tuned-timeout"]["cost"] == pytest.approx(27.5)
    assert "your time-out" in succeeds("backtest", tmp_path / "history.csv", *stakes).stdout


@pytest.mark.parametrize(
    "saved",
    [
        TABLE.replace("\n", "\r\n").encode("utf-8-sig"),
        TABLE.replace(",", "\t").encode("utf-16"),
        ("sep=;\n" + TABLE.replace(",", ";").replace("2.5", "2,5").replace("\nb", "\nBé") + ";;\n").encode("cp1252"),
        TABLE.replace("person,asked_at,minutes", '"Person","Asked At",MINUTES,note').encode(),
        TABLE.replace("2026-01-", "1/").replace(" 09:00", "/26 9:00 AM").encode(),
        TABLE.replace("2026-01-", "").replace(" 09:00", ".01.2026 09:00:00").encode(),
        TABLE.replace(" 09:00", "T10:00:00.000+01:00").encode(),
        ('Approvals; January, "final\n,,\n' + TABLE).encode(),
        ("Approvals, January\n\n" + TABLE.replace(",", ";")).encode(),
        TABLE.replace(",\n", ",N/A\n", 1).replace(",\n", ",-\n").encode(),
        TABLE.replace("2.5", "2 min 30 s").replace(",10", ",10 min").encode(),
        TABLE.replace("2.5", "0:02:30").encode(),
        TABLE.replace("2026-01-", "").replace(" 09:00", "/Jan/26 9:00 AM").encode(),
        TABLE.replace("2026-01-", "").replace(" 09:00", "-01-26 09:00").encode(),
        TABLE.replace("2026-01-", "26-01-").encode(),
        re.sub(r"2026-01-(\d\d) 09:00", lambda day: f"{46022 + int(day[1])}.375", TABLE).encode(),
    ],
)
def test_a_table_reads_the_same_however_a_spreadsheet_saved_it(tmp_path, saved):
    (tmp_path / "clean.csv").write_text(TABLE)
    (tmp_path / "saved.csv").write_bytes(saved)
    assert np.array_equal(read_history(tmp_path / "saved.csv"), read_history(tmp_path / "clean.csv"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("minutes", "minute", ":1: there should be one column called 'minutes'"),
        ("2.5", "-2", ":3: minutes should be a number from 0 up"),
        ("2.5", "2,5", ":3: more cells than columns"),
        ("2.5", '"2,500"', ":3: minutes: '2,500' could have a decimal mark"),
        ("2026-01-13", "03/04/2026", ":3: asked_at: '03/04/2026' is ambiguous"),
        ("person,", "A title\n\nperson,note,", ":4: asked_at: '' is not a date"),
        ("2.5", "soon", ":3: minutes should be a number from 0 up, a span such as 2 h"),
        ("2.5", '"2.5', "this is not CSV"),
    ],
)
def test_a_table_that_cannot_be_read_for_sure_is_refused(tmp_path, old, new, cause):
    (tmp_path / "history.csv").write_text(TABLE.replace(old, new))
    with pytest.raises(BadInputError, match=cause):
        read_history(tmp_path / "history.csv")


def test_dates_whose_year_could_be_at_either_end_are_refused(tmp_path):
    (tmp_path / "history.csv").write_text("person,asked_at,minutes\na,26-12-30 09:00,1\na,27-01-02 09:00,1\n")
    with pytest.raises(BadInputError, match=":2: asked_at: '26-12-30 09:00' is ambiguous"):
        read_history(tmp_path / "history.csv")
