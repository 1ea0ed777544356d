"""A job on the page. Ana and Ben never answer, unless a visitor does it for them."""

import json
import re

import pytest
from playwright.sync_api import expect

from elves.api import replay
from elves.research.laboratory.differences import differences
from elves.research.laboratory.experiment import Job, Setup, conduct
from elves.web.read_model import ReadModel
from tests.elves.web.test_page import LAPTOP, PHONE, assert_axe_finds_nothing, press, tab
from tests.processes import text
from tests.site import served
from tests.stories import DAY, write

TITLE = "<img src=x onerror=alert(1)>"
GRAVE = {"ask": ["ana"], "confidence": 0.5, "cost_if_wrong": 400}


def job(*steps, **facts):
    return {
        "id": "survey",
        "start": f"{DAY} 09:00",
        "due": "60 min",
        "late_cost": 20,
        "give_up": 60,
        "steps": list(steps),
    } | facts


def team(*jobs):
    people = {who: {"answers": "never"} for who in ("ana", "ben", "chen")}
    return {"timezone": "Etc/UTC", "people": people, "agents": ["rover", "drone", "crane"], "jobs": list(jobs)}


SURVEY = job(
    {"id": "route", "by": "rover", "minutes": 30, **GRAVE},
    {"id": "scan", "by": "drone", "minutes": 5, **GRAVE},
    {"id": "drill", "by": "crane", "minutes": 30, "after": ["route", "scan"]},
    title=TITLE,
    extend={"minutes": 15, "cost": 1, "limit": 1},
)


def saved(lines):
    content = "".join(f"{json.dumps(line)}\n" for line in lines)
    return {"name": "job.jsonl", "mimeType": "text/plain", "buffer": content.encode()}


@pytest.fixture
def site(tmp_path, starts_processes):
    options = "--in-process", "--web", 0, "--paused", "--log", tmp_path / "log.jsonl"
    with served(tmp_path, "run", write(tmp_path, team(SURVEY)), *options) as site:
        yield site


def test_a_visitor_watches_a_job_answers_from_the_queue_and_the_run_replays(site, browse, tmp_path):
    site.step_until("queue", length=2)
    page = browse(site.links["operator"], **LAPTOP)
    expect(page.get_by_role("tab")).to_have_text(["Jobs", "Experiment"])
    expect(page.get_by_role("region", name="Job").get_by_role("heading")).to_have_text(TITLE)
    expect(page.locator(".step.critical .name b")).to_have_text(["route", "drill"])
    expect(page.get_by_role("group", name="ana’s queue")).to_contain_text("2 waiting")
    assert not re.search("meeting", page.locator("body").inner_text(), re.IGNORECASE)

    why = page.get_by_role("region", name="Why")
    page.get_by_role("button", name="asks ana about route").first.click()
    page.keyboard.press("ArrowDown")
    expect(why).to_contain_text(site.logged("decision", step="scan")[0]["why"])
    expect(why.get_by_role("heading").first).to_be_in_viewport()

    press(page, "Try it: answer for ana")
    expect(page.get_by_role("button", name="Hand back")).to_be_visible()
    _, state = site.watch("ana", lambda state: state["desk"]["played"])
    assert state["clock"]["slowed"]
    question = {each["step"]: each["id"] for each in state["desk"]["questions"]}
    scan = {"says": "decide", "about": "survey", "choice": "scan"}
    assert site.do("ana", question["route"], **scan).status_code == 400
    assert site.do("ben", question["scan"], **scan).status_code == 404
    press(page, "Decide scan")
    expect(page.get_by_role("complementary")).to_contain_text("1 question waiting")
    assert site.do("ana", question["scan"], **scan).status_code == 409
    assert_axe_finds_nothing(page)

    site.step_until("extended")
    press(page, "Decide route")
    expect(page.get_by_role("complementary")).to_contain_text("No questions waiting")
    site.finish()
    assert [each["step"] for each in site.logged("decision", by="user", who="ana")] == ["scan", "route"]
    expect(page.get_by_role("region", name="Summary")).to_contain_text("over: 1 job done")
    expect(page.get_by_role("list", name="How the job stands")).to_contain_text("10:15, after 1 extension")
    ten = page.locator(".tick", has_text="10:00").bounding_box()["x"]
    former, due = (each.bounding_box()["x"] for each in page.locator(".due").all())
    assert ten == former < due

    (tmp_path / "recorded.yaml").write_bytes(site.get("operator", "/api/scenario").content)
    assert replay(tmp_path / "recorded.yaml") == list(map(json.loads, text(site.log).splitlines()))


def test_an_experiment_offers_and_shows_only_what_bears_on_jobs(site, browse):
    page = browse(site.links["operator"])
    tab(page, "Experiment")
    expect(page.get_by_role("slider")).to_have_count(1)
    page.get_by_label("Policy", exact=True).select_option("alone")
    press(page, "Run")
    results = page.get_by_role("region", name="Results")
    expect(results.get_by_role("row", name="Questions").get_by_role("cell").nth(1)).to_have_text("0")
    expect(results).to_contain_text("decides route alone")
    expect(results).not_to_contain_text("meeting", ignore_case=True)


def test_a_step_is_found_among_a_thousand_on_a_phone(site, browse):
    """Four of every five steps have time to spare."""
    steps = [{"id": f"s{n}", "by": "drone", "minutes": 1} for n in range(1000)]
    for step in steps[::5]:
        step.update(by="rover", minutes=10)
    steps[995] |= GRAVE
    page = browse(site.url, color_scheme="dark", **PHONE)
    page.get_by_label("Open a log").set_input_files(saved(replay(team(job(*steps, due="2010 min")))))
    expect(page.locator(".step")).to_have_count(30)
    page.get_by_label("Which steps").select_option("critical")
    press(page, "Later steps")
    expect(page.get_by_role("region", name="Job")).to_contain_text("Steps 31 to 60 of 200")
    page.get_by_label("Find a step").fill("s995")
    page.get_by_role("group", name="s995").get_by_role("button", name="asks ana").click()
    expect(page.get_by_role("region", name="Why")).to_contain_text("Strategy from here")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert_axe_finds_nothing(page)


def test_a_person_sees_of_others_only_what_the_job_tells_its_members():
    later = {"id": "later", "start": f"{DAY} 15:00"}
    ask_either = {"id": "route", "by": "rover", "minutes": 5, **GRAVE, "ask": ["ana", "ben"]}
    secret = {"id": "secret", "by": "drone", "minutes": 5, **GRAVE}
    lines = replay(team(job(ask_either), job(secret, id="beside"), job(secret, **later)))
    read_model = ReadModel.of(lines)

    def seen_by(who):
        return [line for line in map(json.loads, read_model.seen_by(who).texts) if line.get("agent") != who]

    seen = seen_by("ben")
    assert {line["event"] for line in seen} >= {"job", "step", "queue", "decision", "outcome"}
    assert {line.get("subject") for line in seen} == {None, "survey"}
    assert {line["action"] for line in seen if line["event"] == "decision"} == {"decide"}
    assert not any(line.keys() & {"why", "options", "state", "strategy", "text", "member"} for line in seen)

    anas = [line for line in lines if line["event"] == "queue" and line["agent"] == "ana"]
    ended = next(n for n, line in enumerate(lines) if line["event"] == "outcome" and line["subject"] == "survey")
    told = [{key: line[key] for key in ("time", "event", "agent", "length")} for line in anas if line in lines[:ended]]
    assert [line for line in seen if line["event"] == "queue"] == told
    assert 0 < len(told) < len(anas)
    assert [line["event"] for line in seen_by("chen")] == ["run"]


def test_a_withdrawn_question_can_no_longer_be_answered():
    read_model = ReadModel.of(replay(team(SURVEY)))
    assert [each.closed for each in read_model.questions.values()] == ["Too late: the question has been withdrawn."] * 2


def test_an_experiment_on_a_job_gives_its_cost_and_compares_it_step_by_step():
    source = json.dumps(team(SURVEY))
    ours, alone = (conduct(Job(setup=Setup(scenario="s", policy=name), source=source)) for name in ("mdp", "alone"))
    outcome = next(line for line in map(json.loads, ours.log) if line["event"] == "outcome")
    assert ours.totals["regret"] == outcome["cost"]
    assert ours.totals["asks"] == 2
    assert differences(ours.log, alone.log)["count"] == 2
