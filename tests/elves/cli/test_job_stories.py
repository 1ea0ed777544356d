"""What `friday run` tells of a job, and the how-to that leads to it."""

import json
import re
import shlex

import pytest

from elves.api import replay
from tests.processes import ROOT
from tests.stories import write

HOW_TO = (ROOT / "docs/jobs.md").read_text()


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", HOW_TO, re.DOTALL)


@pytest.fixture
def survey(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)
    path = tmp_path / "survey.yaml"
    path.write_text(blocks("yaml")[0])
    return path


def test_the_how_to_runs_as_it_is_written(friday, survey):
    for command in "".join(blocks("sh")).splitlines():
        code, out, error = friday(*shlex.split(command)[1:])
        assert code == 0, error
    assert [row for row in blocks("text")[0].splitlines() if row not in out] == []
    assert "route → drill, takes 50 min, which leaves 10 min for decisions" in out
    assert "with 6 min to spare; it cost" in out
    assert "meeting" not in out


def test_every_variation_of_the_how_to_works_and_a_job_that_is_given_up_says_why(friday, survey):
    ana, confidence, extend, idle, repeat, agents = re.findall(r"\| `(.*)` \|", HOW_TO)
    text = survey.read_text().replace("agents: [rover-1, rover-2]", agents)
    survey.write_text(re.sub(r"\{after: \d\}", "never", text))
    assert re.search("is given up +.*route had no decision", friday("run", survey, "--in-process")[1])

    text = re.sub("ana: .*", ana, text).replace("confidence: 0.6", confidence)
    survey.write_text(text.replace("    steps:", f"    {extend}\n    {idle}\n    {repeat}\n    steps:"))
    assert "20 jobs: " in friday("run", survey, "--in-process", "--quiet")[1]


@pytest.mark.parametrize("name", ["rescue-robots", "software-release"])
def test_a_bundled_story_shows_what_it_is_there_for(friday, monkeypatch, name):
    monkeypatch.delenv("COLUMNS", raising=False)
    story = friday("run", name, "--in-process")[1]
    for sign in (r"asks \w+ .*not \w+, who has \d question", "waits .*late anyway", "is extended", "decides alone"):
        assert re.search(sign, story), sign


def test_the_summary_agrees_with_the_log(friday):
    lines = replay("rescue-robots")
    [outcome] = (line for line in lines if line["event"] == "outcome")
    summary = json.loads(friday("run", "rescue-robots", "--in-process", "--json")[1])
    jobs = summary["jobs"]
    members = jobs["members"].values()
    assert (summary["unsettled"], jobs["on_time"] + jobs["late"], jobs["extensions"]) == (0, 1, outcome["extensions"])
    assert jobs["cost"] == pytest.approx(outcome["cost"], abs=0.001)
    assert sum(each["steps"] for each in members) == 9
    assert sum(each["answered"] + each["alone"] for each in members) == 7
    assert sum(each["asks"] for each in members) == outcome["asks"]
    assert sum(each["answered"] + each["withdrawn"] for each in jobs["advisers"].values()) == outcome["asks"]
    assert 0.2 * sum(each["minutes_idle"] for each in members) == pytest.approx(outcome["costs"]["idling"], abs=0.01)


def test_beside_another_job_a_step_is_shown_with_its_own_and_meetings_are_summed_up_too(friday, tmp_path):
    start = "2026-03-05 09:00"
    jobs = [{"id": id, "start": start, "due": 9, "steps": [{"id": "dig", "by": id, "minutes": 5}]} for id in "ab"]
    meetings = [{"id": "m", "start": start, "attendees": ["ana"]}]
    content = {"timezone": "UTC", "people": {"ana": {"location": "room"}}, "agents": ["a", "b"]}
    out = friday("run", write(tmp_path, content | {"jobs": jobs, "meetings": meetings}), "--in-process")[1]
    assert "dig, a" in out
    assert "dig, b" in out
    assert "1 meeting: 1 held, 0 cancelled; 0 delayed.\n2 jobs: 2 on time, 0 late" in out
