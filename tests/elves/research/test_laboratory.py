"""Experiments, by way of the page's routes."""

import csv
import json

import psutil
import pytest

from elves.api import compare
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


def refused(site, **setup):
    site.post("operator", "experiment", setup)
    return until(lambda: site.get("operator", "/api/experiment").json().get("failure"))


def downloaded(site):
    return list(csv.DictReader(site.get("operator", "/api/experiment/rows").content.decode("utf-8-sig").splitlines()))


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


@pytest.mark.process
def test_several_seeds_give_the_rows_and_the_paired_interval_of_compare(tmp_path):
    often_late = {"habits": {"late": 0.6, "late_by": 10}}
    daily = meeting(repeat={"every": "weekday", "count": 3})
    path = write(tmp_path, scenario(meetings=[daily], ana=often_late, ben=often_late), "=1+1 é.json")
    expected = compare(path, ["mdp", "none"], seeds=[3, 4, 5, 6], jobs=1, progress=False)
    with served(tmp_path, "run", path, "--in-process", "--web", 0) as site:
        until(lambda: "The run is over" in text(site.output))
        assert site.get("operator", "/api/experiment/rows").status_code == 404
        found = conducted(site, scenario="=1+1 é", seed=3, seeds=4, policy="none")
        rows = downloaded(site)

    change = found["changes"]["regret"]
    assert change["margin"] > 0
    assert change["mean"] == pytest.approx(expected.summary[1]["difference"])
    assert change["mean"] + change["margin"] == pytest.approx(expected.summary[1]["difference_high"])
    assert [row.pop("run") for row in rows] == ["last"] * 12 + ["this"] * 12
    assert rows == [{key: str(value) for key, value in row.items()} | {"world": "'=1+1 é"} for row in expected.rows]


def test_weights_are_in_the_csv_and_do_not_move_what_regret_is_measured_from(site):
    changes = conducted(site, scenario="research-week", seeds=2, weights={"ask_cost": 10})["changes"]
    rows = downloaded(site)
    assert {(row["run"], row["ask_cost"]) for row in rows} == {("last", ""), ("this", "10.0")}
    meetings = len({row["subject"] for row in rows})
    assert changes["utility"]["mean"] != 0
    assert changes["regret"]["mean"] * meetings == pytest.approx(-changes["utility"]["mean"])


def test_too_many_meetings_are_refused_before_any_run(site):
    assert "The limit is 10,000" in refused(site, scenario="seven-months", seeds=100)


@pytest.mark.process
def test_it_offers_the_policy_that_it_was_started_with_and_imports_no_other(tmp_path):
    mine = tmp_path / "mine.py"
    mine.write_text("import os\ndef patient(seen):\n    os.write(1, b'thinking\\n')\n    return 'wait'\n")
    other = tmp_path / "other.py"
    other.write_text(f"open({str(tmp_path / 'imported')!r}, 'w')\ndef other(seen): ...\n")
    arguments = "run", "hasty-time-out", "--in-process", "--web", 0, "--policy", f"{mine}:patient"
    with served(tmp_path, *arguments, cwd=tmp_path) as site:
        assert "patient" in site.get("operator", "/api/experiment").json()["choices"]["policies"]
        found = conducted(site, **HASTY, policy="patient")
        assert found["after"]["totals"]["asks"] == 0 < found["before"]["totals"]["asks"]

        for name in (f"{other}:other", "other:other", "other", f"{mine}:patient"):
            assert site.post("operator", "experiment", HASTY | {"policy": name}).status_code == 400
        assert not (tmp_path / "imported").exists()

        mine.write_text("def patient(seen):\n    return 1 / 0\n")
        assert "patient raised ZeroDivisionError" in refused(site, **HASTY, policy="patient")
        assert "return 1 / 0" in text(site.output)
        site.output.write_text("")  # `served` takes any other traceback for a fault.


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
        responses += [site.get(who, f"/api/experiment{route}") for route in ("", "/log", "/rows")]
        assert {each.status_code for each in responses} == {status}


@pytest.mark.parametrize(
    ("setup", "cause"),
    [
        ({"scenario": "scenarios/campus.yaml"}, "neither the running scenario nor a bundled one"),
        (HASTY | {"policy": "best"}, "not one of the policies"),
        (HASTY | {"seed": -1}, "seed"),
        (HASTY | {"seeds": 0}, "seeds"),
        (HASTY | {"seeds": 101}, "100"),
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
