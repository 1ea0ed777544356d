"""A job's file means what it says, however it is typed, or is refused with every fault and its line."""

import json
from datetime import UTC, datetime, timedelta

import pytest
from jsonschema import Draft7Validator

from broker.packet import MOST_BYTES
from elves.errors import BadInputError
from elves.formats.document import parse_document
from elves.formats.scenario.load import load_scenario
from elves.formats.scenario.schema import MOST_JOB_BYTES, MOST_MEMBERS, MOST_STEPS
from elves.schemas import scenario as schema
from team.job import Extension, Job, Queue, Step, StepRun

SURVEY = """\
timezone: Europe/Paris
people:
  ana: {habits: {desk_answer: 3}}
  ben: {answers: {after: 6}, accuracy: 0.9}
agents: [rover-1, rover-2]
jobs:
  - id: survey
    start: 2026-03-27 09:00
    due: 70 min
    late_cost: 6
    idle_cost: 0.3
    extend: {minutes: 15, cost: 40, limit: 2}
    steps:
      - {id: route, by: rover-1, minutes: 20, ask: [ana, ben], confidence: [0.55, 0.98], cost_if_wrong: 100}
      - {id: drill, by: rover-2, minutes: 30, after: [route]}
      - {id: report, by: ana, minutes: 5, after: [route, drill]}
"""
SAME = {
    "70 min": ["70", "1h10", "PT70M", "in 70 minutes", "10:10", "10:10 am", "2026-03-27 10:10", "27 March 2026 10:10"],
    " min\n": ["\N{NO-BREAK SPACE}min\n"],
    "[0.55, 0.98]": ["0.55-0.98", "0.55 to 0.98", "55-98%", "[55%, 98 %]", '"0.55, 0.98"', "[.55, .98]"],
    "accuracy: 0.9": ["Accuracy: 90%"],
    "[rover-1, rover-2]": [
        "rover-1, rover-2",
        "rover-1 and rover-2",
        "{rover-1: , rover-2: {}}",
        "[rover-1, {rover-2: {constraints: []}}]",
    ],
    "[ana, ben]": ["all", "Ana and BEN"],
    "[route, drill]": ['"Route, drill"', "route and drill"],
    "by: rover-2, minutes: 30": ["By: ROVER-2, minutes: 0.5 h"],
    "jobs:": ["meetings: []\njobs:", "meetings:\nJobs:"],
    "late_cost": ["Late cost"],
}


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "s.yaml").write_text(text)
        return load_scenario(tmp_path / "s.yaml")

    return load


@pytest.fixture
def faults(load):
    def faults(text):
        with pytest.raises(BadInputError) as refusal:
            load(text)
        return [fault.partition("s.yaml:")[2] for fault in refusal.value.args]

    return faults


def test_every_key_is_read(load):
    scenario = load(SURVEY + "settings: {ask_cost: 2}")
    job = scenario.jobs["survey"]
    assert (job.start, job.due) == (datetime(2026, 3, 27, 8, tzinfo=UTC), datetime(2026, 3, 27, 9, 10, tzinfo=UTC))
    assert (job.late_cost, job.idle_cost, job.ask_cost, job.give_up, job.accuracy) == (6, 0.3, 6, 1440, {"ben": 0.9})
    assert job.extend == Extension(minutes=15, cost=40, limit=2)
    assert job.steps[:2] == (
        Step(id="route", by="rover-1", minutes=20, ask=("ana", "ben"), confidence=(0.55, 0.98), cost_if_wrong=100),
        Step(id="drill", by="rover-2", minutes=30, after=("route",)),
    )
    assert scenario.proxies == ["ana", "ben", "rover-1", "rover-2"]
    assert scenario.size == "2 people, 2 agents and 1 job"


def test_ordinary_spellings_mean_the_same_and_an_editor_takes_them(load, tmp_path):
    clean = load(SURVEY)
    editor = Draft7Validator(json.loads(json.dumps(schema.document())))
    for text in (SURVEY.replace(usual, typed) for usual in SAME for typed in SAME[usual]):
        assert text != SURVEY
        assert (load(text).jobs, load(text).characters) == (clean.jobs, clean.characters), text
        editor.validate(parse_document(tmp_path, text).root.plain())


def test_an_agent_has_its_own_rules_and_weights_and_can_be_switched_off(load):
    agents = "{rover-1: {constraints: [forbid action = ask], settings: {learns: false}}, rover-2: }"
    script = "script: [{at: 2026-03-27 09:05, who: Rover-1, friday: down}]"
    scenario = load(SURVEY.replace("[rover-1, rover-2]", agents) + script)
    first, second = scenario.agents.values()
    assert (first.constraints, first.settings.learns) == (("forbid action = ask",), False)
    assert (second.constraints, second.settings.learns) == ((), True)
    assert [(each.who, each.on) for each in scenario.switches] == [("rover-1", False)]


@pytest.mark.parametrize(("due", "hours"), [("24 h", [24, 24, 24]), ("2026-03-28 09:00", [24, 23, 24])])
def test_when_the_clocks_change_a_span_keeps_its_length_and_a_time_its_hour(load, due, hours):
    jobs = load(SURVEY.replace("70 min", f"{due}\n    repeat: {{every: day, count: 3}}")).jobs
    assert list(jobs) == ["survey@2026-03-27", "survey@2026-03-28", "survey@2026-03-29"]
    assert [(job.due - job.start) / timedelta(hours=1) for job in jobs.values()] == hours


@pytest.mark.parametrize(
    ("clean", "typed", "fault"),
    [
        ("after: [route]}", "after: [report]}", "a cycle of steps, so none of them can begin: "),
        ("after: [route]}", "after: [drill]}", "15: a cycle of steps, so none of them can begin: drill after drill"),
        ("after: [route]}", "after: [rout]}", "15: unknown step 'rout'; did you mean 'route'?"),
        ("after: [route]}", "after: [route, Route]}", "15: 'Route' is listed twice"),
        ("after: [route]}", "needs: [route]}", "15: unknown key 'needs'; did you mean 'after'?"),
        ("by: rover-2", "by: rover2", "15: unknown member 'rover2'; did you mean 'rover-2'?"),
        ("[ana, ben]", "[ana, bem]", "14: unknown person 'bem'; did you mean 'ben'?"),
        ("[ana, ben]", "[rover-2]", "14: 'rover-2' is an agent, and only a person can be named here"),
        ("id: report", "id: Route", "16: duplicate step 'Route', first used on line 14"),
        ("rover-2]", "rover-2, ANA]", "5: duplicate id: 'ANA' is the same person as 'ana'"),
        ("rover-2]", "rover-2, rover-1]", "5: duplicate id: 'rover-1' is the same agent as 'rover-1'"),
        ("rover-2]", "rover-2, [x]]", "5: an agent should be an id"),
        ("70 min", "2026-03-27 08:00", "9: due: 2026-03-27 08:00 is before the start, 2026-03-27 09:00"),
        ("70 min", "-5 min", "9: due: 2026-03-27 08:55 is before the start"),
        ("70 min", "1:10", "a span is written as 1h30"),
        ("70 min", "2026-03-28", "9: due: '2026-03-28' is not a date and time"),
        ("70 min", "soon", "9: due: should be a span"),
        ("70 min", "999999999 weeks", "past the limit of 366 days"),
        ("[0.55, 0.98]", "1.2", "14: confidence: should be from 0 to 1, not 1.2"),
        ("[0.55, 0.98]", "[-0.1, 0.5]", "14: confidence: should be from 0 to 1, not -0.1"),
        ("[0.55, 0.98]", "80", "for a percentage, write 80%"),
        ("[0.55, 0.98]", "[0.9, 0.6]", "write [0.6, 0.9]"),
        ("[0.55, 0.98]", "[0.1, 0.2, 0.3]", "not 3 figures"),
        (", cost_if_wrong: 100", "", "14: a step with 'ask' needs 'cost_if_wrong'"),
        ("accuracy: 0.9", "accuracy: 2", "4: accuracy: should be from 0 to 1, not 2"),
        ("late_cost: 6", "late_cost: -6", "10: late_cost should be greater than or equal to 0"),
        ("jobs:", "script: [{at: 2026-03-27 09:05, who: rover-1, goes: away}]\njobs:", "6: 'rover-1' is an agent"),
    ],
)
def test_a_fault_is_named_with_its_line(faults, clean, typed, fault):
    [found] = faults(SURVEY.replace(clean, typed))
    assert fault in found


def test_no_fault_hides_another(faults):
    text = SURVEY.replace("70 min", "08:00").replace("late_cost: 6", "late_cost: x").replace("0.98]", "1.5]")
    text = text.replace("by: rover-1", "after: [drill], by: robot").replace("[route, drill]", "[dril]")
    found = faults(text + "sede: 3")
    signs = "before the start", "late_cost", "cycle", "from 0 to 1", "unknown member", "unknown step", "unknown key"
    assert [sign for sign in signs if not any(sign in fault for fault in found)] == []
    assert len(found) == len(signs)


def job_of(steps, members, name="{}"):
    agents = [name.format(f"a{number}") for number in range(members - 1)]
    decision = {"minutes": 5, "ask": ["ana"], "confidence": [0.55, 0.98], "cost_if_wrong": 100}
    ids = [name.format(f"s{number}") for number in range(steps)]
    chain = [
        {"id": id, "by": agents[number % len(agents)], "after": ids[:number][-2:], **decision}
        for number, id in enumerate(ids)
    ]
    job = {"id": "big", "start": "2026-03-05 09:00", "due": "5 days", "steps": chain}
    return {"timezone": "UTC", "people": {"ana": {}}, "agents": agents, "jobs": [job]}


def test_a_job_at_the_limits_is_read():
    job = load_scenario(job_of(MOST_STEPS, MOST_MEMBERS, "a-fairly-long-name-{}")).jobs["big"]
    assert (len(job.steps), len(job.members)) == (1000, 250)


def test_a_job_at_the_limits_fits_in_a_message_when_every_step_has_been_everywhere():
    content = job_of(MOST_STEPS, MOST_MEMBERS - 199, "{:x<36}")
    people = [f"person-{number:x<21}" for number in range(200)]
    content["people"] = {who: {} for who in people}
    for number, step in enumerate(content["jobs"][0]["steps"]):
        step |= {"after": [], "ask": [people[(number + more) % 200] for more in range(4)]}
    plan = load_scenario(content).jobs["big"]
    assert len(plan.members) == MOST_MEMBERS
    assert len(plan.model_dump_json()) > 0.95 * MOST_JOB_BYTES

    times = dict.fromkeys(("opened", "extended_to", "began", "done"), plan.due)
    runs = {step.id: StepRun(step=step.id, asked=step.ask, answered_by=step.ask[0], **times) for step in plan.steps}
    queue = Queue(steps=tuple(runs)[:2], since=plan.due, rates=(1 / 3,) * 15, quiet_until=plan.due)
    facts = {"keeper": people[0], "epoch": 1, "due": plan.due, "updated": plan.due}
    job = Job(job_plan=plan, runs=runs, queues=dict.fromkeys(people, queue), **facts)
    assert len(job.model_dump_json()) < 0.9 * MOST_BYTES


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (job_of(MOST_STEPS + 1, 2), "steps: 1,001 are more than the limit of 1,000"),
        (job_of(300, MOST_MEMBERS + 1), "251 members are more than the limit of 250"),
        (job_of(MOST_STEPS, 2, "{:x<64}"), "past the limit of 300 kB"),
    ],
)
def test_a_job_past_a_limit_is_refused(content, limit):
    with pytest.raises(BadInputError, match=limit):
        load_scenario(content)
