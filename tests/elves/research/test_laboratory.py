"""Experiments, by way of the page's routes."""

import json

import psutil
import pytest

from elves.research.laboratory.differences import differences
from tests.processes import succeeds, text, until
from tests.site import served
from tests.stories import meeting, scenario, write

HASTY = {"scenario": "hasty-time-out"}


@pytest.fixture(scope="module")
def site(tmp_path_factory, starts_processes):
    with served(tmp_path_factory.mktemp("site"), "run", "hasty-time-out", "--in-process", "--web", 0) as site:
        yield site


def conducted(site, **setup):
    assert "progress" in site.post("operator", "experiment", setup).json()
    return until(lambda: site.get("operator", "/api/experiment").json().get("comparison"))


def test_a_run_is_set_beside_the_last_one_on_the_same_lives(site, tmp_path):
    first = conducted(site, **HASTY, seed=5, policy="none")
    assert first["before"]["setup"]["policy"] == "mdp"
    assert first["after"]["totals"]["asks"] == 0 < first["before"]["totals"]["asks"]
    assert first["differences"]["count"] == 1

    second = conducted(site, **HASTY, seed=5)
    assert (second["before"], second["after"]) == (first["after"], first["before"])
    succeeds("run", "hasty-time-out", "--seed", 5, "--in-process", "--log", tmp_path / "log.jsonl")
    assert site.get("operator", "/api/experiment/log").text == text(tmp_path / "log.jsonl")
    assert conducted(site, **HASTY, seed=6)["before"] is None


@pytest.mark.process
@pytest.mark.parametrize("name", ["mine", "research-week"])
def test_the_running_scenario_is_tried_as_it_was_loaded(tmp_path, name):
    path = write(tmp_path, scenario(meetings=[meeting(title="Café 🎉")], ben={"location": "away"}), f"{name}.json")
    with served(tmp_path, "run", path, "--in-process", "--web", 0, "--log", tmp_path / "log.jsonl") as site:
        until(lambda: "The run is over" in text(site.output))
        assert site.post("operator", "experiment", {"scenario": str(path)}).status_code == 400
        path.unlink()
        assert site.get("operator", "/api/experiment").json()["choices"]["scenarios"][0] == name
        conducted(site, scenario=name)
        assert site.get("operator", "/api/experiment/log").text == text(site.log)


def test_one_runs_at_a_time_and_a_cancelled_one_leaves_no_process(site):
    site.post("operator", "experiment", {"scenario": "seven-months"})
    [child] = until(psutil.Process(site.process.pid).children)
    until(lambda: site.get("operator", "/api/experiment").json()["progress"] > 0)
    assert site.post("operator", "experiment", HASTY).status_code == 409
    assert "progress" not in site.post("operator", "experiment/cancel", {}).json()
    assert not child.is_running()


def test_they_are_the_operators_alone(site):
    for who, status in (("ben", 403), (None, 401)):
        responses = [site.post(who, route, HASTY) for route in ("experiment", "experiment/cancel")]
        responses += [site.get(who, route) for route in ("/api/experiment", "/api/experiment/log")]
        assert {each.status_code for each in responses} == {status}


@pytest.mark.parametrize(
    ("setup", "cause"),
    [
        ({"scenario": "scenarios/campus.yaml"}, "neither the running scenario nor a bundled one"),
        (HASTY | {"policy": "best"}, "not one of the policies"),
        (HASTY | {"seed": -1}, "seed"),
        (HASTY | {"weights": {"wait_cost": -1}}, "wait_cost"),
        (HASTY | {"weights": {"step_minutes": 1}}, "wait_cost"),
    ],
)
def test_a_bad_setup_is_refused_with_its_cause(site, setup, cause):
    response = site.post("operator", "experiment", setup)
    assert response.status_code == 400
    assert cause in response.json()["error"]


def test_decisions_differ_by_what_was_done_and_not_by_their_reasons():
    def log(**changes):
        line = {"time": "2026-03-05T11:50:00Z", "event": "decision", "subject": "s", "agent": "ben", "action": "delay"}
        return [json.dumps(line | {"minutes": 5, "why": "one reason"} | changes)]

    assert differences(log(), log(why="another"))["count"] == 0
    assert differences(log(), log(minutes=10))["count"] == 1
    assert differences(log(), log(action="wait"))["first"][0]["after"] == []
