"""A policy is one class in one registry, and everything that offers or runs policies follows from that."""

import json
from dataclasses import replace

import pytest

from elves.formats.scenario.load import load_scenario
from elves.research.compare.policies import under
from elves.research.compare.trial import score
from friday.actions import ASK
from friday.decisions.executor import act
from friday.messages import PolicyChoice
from friday.policies import UnknownPolicyError, registry
from friday.policies.base import Policy


@pytest.fixture
def eager(monkeypatch):
    registry.policies()
    monkeypatch.setattr(registry, "_registered", dict(registry._registered))

    @registry.register
    class Eager(Policy):
        name = "eager"
        about = "asks at once"

        def decide(self, now, open_decision, context, out):
            if not open_decision.steps:
                act(now, open_decision, context, ASK, {"why": "why wait", "options": {"ask": 0}}, None, out)

    return Eager


def test_a_new_policy_runs(eager, friday, tmp_path):
    friday("run", "hasty-time-out", "--in-process", "--policy", "eager", "--log", tmp_path / "log")
    heading, *lines = map(json.loads, (tmp_path / "log").read_text().splitlines())
    assert heading["policy"] == "eager"
    assert {line["why"] for line in lines if line.get("action") == "ask"} == {"why wait"}


def test_a_new_policy_is_compared(eager, friday):
    _, out, _ = friday("compare", "hasty-time-out", "--seeds", 1, "--jobs", 1, "--policies", "eager", "--json")
    assert json.loads(out)["policies"]["eager"]["asks"] >= 1


@pytest.mark.parametrize("command", ["run", "compare"])
def test_a_new_policy_is_in_the_help(eager, friday, capsys, command):
    with pytest.raises(SystemExit):
        friday(command, "--help")
    assert ["eager", "asks at once"] in [row.split(maxsplit=1) for row in capsys.readouterr().out.splitlines()]


def test_a_name_cannot_be_taken_twice(eager):
    with pytest.raises(TypeError, match="both named 'eager'"):
        registry.register(type("Other", (Policy,), {"name": "eager"}))


def test_an_unknown_name_raises():
    with pytest.raises(UnknownPolicyError, match="'eager'"):
        under(load_scenario("hasty-time-out"), "eager")


def test_a_friday_that_lacks_its_policy_stops_and_does_not_follow_another(monkeypatch):
    scenario = load_scenario("hasty-time-out")
    people = {
        who: replace(each, policy_choice=PolicyChoice(policy="os:system")) for who, each in scenario.people.items()
    }
    monkeypatch.setattr("elves.sim.setup.policy_class", lambda _: Policy)  # As if only the world had it.
    with pytest.raises(UnknownPolicyError, match="'os:system'"):
        score(replace(scenario, people=people))
