"""The types in `team.events` say what is really logged, and docs/log.md says what the types do."""

import json
import re
from collections import defaultdict
from functools import cache
from typing import get_args

import pytest
from pydantic import TypeAdapter

from elves.formats.scenario.load import load_scenario
from elves.formats.user_input import UserInput
from elves.group.load import load_group
from elves.live.agents.troubles import Trouble
from elves.live.state.world import open_world
from elves.research.compare.policies import under
from elves.research.compare.trial import score
from elves.research.stress.tally import Tally
from elves.runtime.state import StateDirectory
from team.agent import person
from team.events import Line, line_types
from team.events.people import DeedLine
from tests.elves.live.days import PEOPLE, LiveDay, meeting
from tests.processes import ROOT
from tests.stories import DAY, write

TYPES = line_types()
STORED_LOGS = sorted((ROOT / "tests/stored").rglob("*.jsonl"))
MANUAL = (ROOT / "docs/log.md").read_text(encoding="utf-8")
COMMON_FIELDS = {"time", "occurred", "event", "agent", "subject", "title"}

adapter = cache(TypeAdapter)


def checked_events(lines):
    """Fails unless each line has its time and fits its type, with no other field. Returns the events that occur."""
    assert lines
    for line in lines:
        assert "time" in line
        adapter(TYPES[line["event"], line.get("kind")]).validate_python(line, strict=True, extra="forbid")
    return {line["event"] for line in lines}


@pytest.mark.parametrize("policy", ["mdp", "rule", "timeout", "clairvoyant"])
def test_every_line_of_a_simulated_week_fits_its_type(policy):
    lines = []
    score(under(load_scenario("research-week"), policy), [lines.extend])
    assert checked_events(lines) >= {"decision", "opened", "lunch", "outcome"}


def test_every_line_of_some_runs_on_a_faulty_network_fits_its_type():
    lines = [line for seed in range(8) for _, trace in Tally().run(seed) for line in trace.log]
    assert checked_events(lines) >= {"takeover", "late_input", "refused", "moved", "announcement", "waiting"}


def test_every_line_of_a_recording_fits_its_type(tell):
    inputs = [{"plays": True}, {"says": "arriving", "about": "group", "late": 10}, {"goes": "room"}]
    recording = [{"at": f"{DAY} 11:4{number}", "who": "ben", **each} for number, each in enumerate(inputs)]
    assert "deed" in checked_events(tell(ben={"location": "away"}, top={"recording": recording}).lines)


def test_every_line_of_a_real_groups_day_fits_its_type(tmp_path):
    people = {who: {"calendar": "-", "shadow": False} for who in PEOPLE}
    group = load_group(write(tmp_path, {"timezone": "UTC", "people": people}))
    with open_world(group, StateDirectory(tmp_path / "state")) as world:
        day = LiveDay(group, world)
        day.tell(person("ana"), Trouble(text="Your calendar cannot be read."))
        day.until("09:40").do("ben", says="arriving", late=10).until("09:45")
        day.events = [meeting(minutes=45, online=True)]
        day.until("10:12").wait_for("chen").until("11:30")
    assert checked_events(day.story.lines) >= {"mode", "trouble", "announcement", "carried_over", "outcome"}


@pytest.mark.parametrize("path", STORED_LOGS, ids=lambda path: str(path.relative_to(ROOT / "tests/stored")))
def test_every_line_that_a_release_stored_fits_its_type(path):
    checked_events([json.loads(text) for text in path.read_text(encoding="utf-8").splitlines()])


def test_a_deed_has_the_fields_of_a_user_input():
    assert DeedLine.__annotations__.keys() - COMMON_FIELDS == UserInput.model_fields.keys()


def test_no_two_types_claim_the_same_event():
    assert set(TYPES.values()) == set(get_args(Line))


def names_in(text):
    return re.findall(r"`(\w+)`", text)


def documented_fields():
    """By event, the fields in the manual's tables. A row with an empty first cell continues the event above it."""
    fields = defaultdict(set)
    for table in re.findall(r"^\| Event \| Field .*\n.*\n((?:\|.*\n)+)", MANUAL, re.MULTILINE):
        events = []
        for row in table.splitlines():
            _, first, second, *_ = row.split("|")
            events = names_in(first) or events
            for event in events:
                fields[event].update(re.findall(r"`(\w+)`(\??)", second))
    return fields


def test_the_manual_lists_every_event_with_its_fields_and_marks_those_that_are_optional():
    declared = defaultdict(set)
    for (event, _), line_type in TYPES.items():
        for name in line_type.__annotations__.keys() - COMMON_FIELDS:
            declared[event].add((name, "?" if name in line_type.__optional_keys__ else ""))
    assert documented_fields() == declared


def test_the_manual_names_the_common_fields_and_those_inside_other_fields():
    definitions = TypeAdapter(Line).json_schema()["$defs"].values()
    assert {name for each in definitions for name in each["properties"]} - set(names_in(MANUAL)) == set()


def test_the_manuals_example_fits_its_type():
    [example] = re.findall(r"```json\n(.*?)```", MANUAL, re.DOTALL)
    assert checked_events([json.loads(example)]) == {"decision"}
