"""MDP files as programs write them: with rounding errors, and with minus infinity for what cannot be done."""

import json
from math import inf

import pytest

SAVINGS = """\
start: low
discount: 0.9
states:
  low:
    actions:
      overspend: {reward: %s, next: %s}
      save: {reward: 1, next: {low: 1}}
"""


@pytest.fixture
def solved(friday, tmp_path):
    def solved(mdp, *flags):
        """The result, or else the error."""
        path = tmp_path / ("mdp.yaml" if isinstance(mdp, str) else "mdp.json")
        path.write_text(mdp if isinstance(mdp, str) else json.dumps({"start": "s", "states": mdp}))
        code, out, err = friday("solve", path, "--json", *flags)
        return err if code == 2 else json.loads(out)

    return solved


def acts(**actions):
    return {"actions": {name: {"reward": reward, "next": goals} for name, (reward, goals) in actions.items()}}


def three_ways(rest):
    return {"s": acts(go=(1, {"t": 0.8, "u": 0.2, "v": rest})), "t": {}, "u": {}, "v": {"features": {"bad": 1}}}


@pytest.mark.parametrize("rest", [1 - 0.8 - 0.2, -6e-8, -0.0])
def test_a_probability_that_rounding_has_put_below_zero_cannot_happen(solved, rest):
    result = solved(three_ways(rest), "--constraint", "forbid bad = 1")
    assert (result["value"], result["satisfied"]) == (1, True)


def test_one_that_is_really_negative_is_refused(solved):
    assert "next.v: a probability is from 0 to 1, not -0.001" in solved(three_ways(-0.001))


@pytest.mark.parametrize("reward", ["-.inf", "-.Inf", "-inf", "-Inf", "-Infinity"])
@pytest.mark.parametrize("goals", ["{low: 1}", "{low: 0}", "{}"])
def test_an_action_worth_minus_infinity_is_never_taken(solved, reward, goals):
    result = solved(SAVINGS % (reward, goals))
    assert result["value"] == pytest.approx(10)
    assert [row["action"] for row in result["policy"]] == ["save"]


def test_nor_is_it_taken_to_keep_a_constraint(solved):
    for text in ("require action = overspend", "forbid action = save"):
        result = solved(SAVINGS % ("-.inf", "{low: 1}"), "--constraint", text)
        assert (result["given_up"], result["value"]) == ([text], pytest.approx(10))


def test_a_state_with_only_such_actions_is_a_dead_end_and_not_a_terminal_state(solved):
    rest = {"ruin": acts(stay=(-inf, {"ruin": 1})), "end": {}}
    gamble = 100, {"end": 0.99, "ruin": 0.01}
    assert solved({"s": acts(gamble=gamble, stop=(1, {"end": 1})), **rest})["value"] == 1
    assert "states.s: every policy may come to a state in which" in solved({"s": acts(gamble=gamble), **rest})


def test_plus_infinity_is_refused(solved):
    assert "reward should be a finite number" in solved({"s": acts(a=(-inf, {"s": 1}), b=(inf, {"s": 1}))})
