"""`friday strategy`, `friday solve`, `friday policy --export`, and the manual's code."""

import json
import re

import pytest

from tests.processes import ROOT
from tests.stories import goes, meeting, scenario, write

PROBLEM = ROOT / "examples/problem.yaml"
MDP = ROOT / "examples/mdp.yaml"


def edited(tmp_path, source, old, new):
    assert old in source.read_text()
    path = tmp_path / source.name
    path.write_text(source.read_text().replace(old, new, 1))
    return path


def test_the_best_strategy_is_worth_what_eval_says_and_is_drawn(friday, tmp_path):
    best = json.loads(friday("strategy", "best", PROBLEM, "--json", "--plot", tmp_path / "plot.svg")[1])
    assert json.loads(friday("strategy", "eval", PROBLEM, best["strategy"], "--json")[1]) == best
    assert "take it back at" in (tmp_path / "plot.svg").read_text()
    shape = json.loads(friday("strategy", "best", PROBLEM, "--shape", "eA", "--json")[1])
    assert re.fullmatch(r"G\([\d.]+\)A", shape["strategy"])
    assert f"the best: {best['strategy']}" in friday("strategy", "eval", PROBLEM, "H(5)A")[1]


@pytest.mark.parametrize(
    ("source", "old", "new", "fault"),
    [
        (PROBLEM, "rate: 0.04", "rate: -1", ":4: rate should be greater than or equal to 0"),
        (PROBLEM, "quality: 26", "quality: .nan", ":4: quality: should be a number"),
        (PROBLEM, "rate: 0.15", "rte: 0.15", ":5: unknown key 'rte'; did you mean 'rate'?"),
        (PROBLEM, "rate: 0.15", "median: 3", ":5: G: say when it answers in one way"),
        (PROBLEM, "  G:", "  D:", ":5: an entity cannot be called D"),
        (PROBLEM, ", deadline: 45", "", ":6: wait takes either"),
        (MDP, "broken: 0.1", "broken: 0.2", ":7: states.built.actions.ship.next: the probabilities sum to 1.1, not 1"),
        (MDP, "reward: -2", "reward: NaN", ":8: reward should be a finite number"),
        (MDP, "{passed: 0.9", "{pased: 0.9", ":8: states.built.actions.test.next.pased: unknown state; did you mean"),
        (MDP, "reward: -1", "reward: 1", ":4: states.built: rewards grow without bound"),
        (MDP, "forbid outage", "forbid outrage", ":17: constraints.0: 'forbid outrage = yes': unknown feature"),
        (MDP, "action = tell", "action = yell", "unknown action 'yell'; did you mean 'tell'?"),
        (MDP, "action = tell", "action tell", "column 16: expected one of = != < <= > >=, not 'tell'"),
        (MDP, "start: built", "start: built\nversion: 2", ":3: version: this Friday reads version 1"),
    ],
)
def test_a_fault_has_its_place_and_cause(friday, tmp_path, source, old, new, fault):
    command = ["strategy", "best"] if source == PROBLEM else ["solve"]
    code, out, err = friday(*command, edited(tmp_path, source, old, new))
    assert code == 2
    assert out == ""
    assert fault in err


def test_a_conflict_is_an_answer(friday):
    code, out, _ = friday("solve", MDP, "--constraint", "FORBID action=tell", "--json")
    assert code == 0
    assert json.loads(out)["conflict"] == ["FORBID action=tell", "require action = tell"]
    assert friday("solve", MDP, "--constraint", "forbid x = 1")[2].startswith("--constraint 'forbid x = 1': unknown")


def test_an_exported_policy_solves_to_the_same_value(friday, tmp_path):
    ben = {
        "location": "away",
        "constraints": ["require action = ask", "forbid delays > 1"],
        "settings": {"step_minutes": 5},
    }
    path = write(tmp_path, scenario(meetings=[meeting(patience=10)], ben=ben))
    exported = tmp_path / "mdp.json"
    policy = json.loads(
        friday("policy", path, "--meeting", "group", "--user", "ben", "--json", "--export", exported)[1]
    )
    solved = json.loads(friday("solve", exported, "--json")[1])
    assert solved["value"] == pytest.approx(policy["value"], rel=1e-6)  # A policy is kept in single precision.
    code, _, err = friday("solve", edited(tmp_path, exported, '"reward":', '"rewards":'))
    assert code == 2
    assert "unknown key 'rewards'" in err


@pytest.mark.parametrize(
    ("constraints", "fault"),
    [
        (["forbid action = dely"], "unknown action 'dely'; did you mean 'delay'?"),
        (["forbid meeting_time > noon"], "meeting_time is a time such as 12:00, not 'noon'"),
        (["forbid location > away"], "location has no order"),
        (["forbid delays = 1 or delays = 2"], "for 'or', write two constraints"),
        ([f"require delays = {n}" for n in range(4)], "limit of 3 requirements"),
    ],
)
def test_a_bad_constraint_in_a_scenario_is_a_fault(friday, tmp_path, constraints, fault):
    code, _, err = friday("check", write(tmp_path, scenario(ben={"constraints": constraints})))
    assert code == 2
    assert fault in err


def test_check_foresees_a_conflict(friday, tmp_path):
    ben = {"constraints": ["require action = delay", "forbid delays > 0"]}
    code, out, _ = friday("check", write(tmp_path, scenario(goes("12:00", "ben"), ben=ben)))
    assert code == 0
    assert "'require action = delay' conflicts with 'forbid delays > 0'" in out


@pytest.mark.parametrize("page", ["tutorial.md", "constraints.md"])
def test_the_code_in_the_manual_runs_and_prints_what_it_says(page, capsys):
    code = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL))
    exec(code, {})
    promised = re.findall(r"# → (.*)", code)
    assert promised
    assert capsys.readouterr().out.splitlines() == promised
