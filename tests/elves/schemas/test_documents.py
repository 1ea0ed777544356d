"""`friday schema`: its documents accept what Friday reads and writes, and refuse what it does not."""

import json
import re
from typing import get_args

import pytest
import yaml
from jsonschema import Draft7Validator
from pydantic_asyncapi.v3 import AsyncAPI

import elves.live.service  # noqa: F401 (A message registers its kind when its module is imported.)
from elves.api import replay
from elves.errors import BadInputError
from elves.formats.document import parse_document
from elves.formats.scenario.load import bundled, load_scenario
from elves.schemas import scenario, topics
from team.agent import Message
from team.messages import Proposed
from tests.elves.formats.test_spelling import SAME_SCENARIO, SCENARIO, retyped
from tests.processes import ROOT

TOPICS_PAGE = (ROOT / "docs/topics.md").read_text(encoding="utf-8")
FAST_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@pytest.fixture(scope="module")
def editor():
    return Draft7Validator(json.loads(json.dumps(scenario.document())))


def faults(editor, content):
    return [f"{error.json_path}: {error.message[:200]}" for error in editor.iter_errors(content)]


@pytest.mark.parametrize("name", ["scenario", "Log"])
def test_the_command_prints_a_json_schema(friday, name):
    code, out, _ = friday("schema", name)
    assert code == 0
    assert name.lower() in json.loads(out)["title"]
    Draft7Validator.check_schema(json.loads(out))


@pytest.mark.parametrize("name", ["asyncapi", "topics", "messages"])
def test_the_command_prints_asyncapi(friday, asyncapi, name):
    assert json.loads(friday("schema", name)[1]) == asyncapi


@pytest.mark.parametrize("words", [["senario"], []])
def test_an_unknown_name_lists_the_names(friday, words):
    code, out, error = friday("schema", *words)
    assert (code, out) == (2, "")
    assert "scenario, log and asyncapi" in error


@pytest.mark.parametrize("name", bundled())
def test_a_bundled_scenario_is_valid(editor, name):
    assert faults(editor, yaml.load(bundled()[name].read_bytes(), FAST_LOADER)) == []


def test_every_ordinary_spelling_is_valid(editor, tmp_path):
    texts = [retyped(SCENARIO, clean, typed) for clean in SAME_SCENARIO for typed in SAME_SCENARIO[clean]]
    assert [fault for text in texts for fault in faults(editor, parse_document(tmp_path, text).root.plain())] == []


@pytest.mark.parametrize(
    ("clean", "typed", "is_valid"),
    [
        ("timezone:", "TimeZone:", True),
        ("{location: room}", "{Location: Out of town, shares-location: no}", True),
        ("{location: room}", "", True),
        ("{location: room}", "{location: , answers: Never, quiet_hours: no}", True),
        ("[often_late, travelling]", "{like: often_late, late_by: 20 min}", True),
        ("- forbid action = cancel", "- forbid: action = cancel", True),
        ('"[WIP] plan"', "2026", True),
        ("every: week\n      days: [mon, tue, wed, thu, fri]", "every: Daily", True),
        ("minutes: 90", "roles: {chair: ana, scribe: {any: [ben, chen]}}", True),
        ("minutes: 90", "terms: all", True),
        ("timezone:", "timzone:", False),
        ("timezone: Europe/Paris\n", "", False),
        ("location: room", "locaton: room", False),
        ("location: room", "location: ofice", False),
        ("{after: 90}", "{afer: 90}", False),
        ("[often_late, travelling]", "{lates: 0.5}", False),
        ("{location: room}", "{settings: {wait_costs: 2}}", False),
        ("minutes: 90", "minuts: 90", False),
        ("minutes: 90", "minutes: long", False),
        ("minutes: 90", "minutes: -5", False),
        ("minutes: 90", "roles: {chair: {anny: ana}}", False),
        ("minutes: 90", "patience: 500", False),
        ("- forbid action = cancel", "- forbd: action = cancel", False),
        ("count: 5", "cuont: 5", False),
        ("{price: 5}", "{prise: 5}", False),
        ("party:", "partie:", False),
        ("    attendees: [ana]\n", "", False),
        ("lunches:", "script: [{at: 2026-07-06 09:00, who: ana, gose: room}]\nlunches:", False),
    ],
)
def test_the_schema_agrees_with_the_reader(editor, tmp_path, clean, typed, is_valid):
    path = tmp_path / "file.yaml"
    path.write_text(retyped(SCENARIO, clean, typed))
    assert editor.is_valid(yaml.load(path.read_text(), FAST_LOADER)) == is_valid
    if is_valid:
        load_scenario(path)
    else:
        with pytest.raises(BadInputError):
            load_scenario(path)


def test_meetings_may_be_left_to_the_calendars(editor):
    content = {"timezone": "UTC", "people": {"ana": {"calendar": "ana.ics"}}}
    assert faults(editor, content) == ["$: 'meetings' is a required property"]
    assert faults(editor, content | {"calendars": {"from": "2026-03-02", "to": "2026-03-09"}}) == []


def test_every_key_of_a_scenario_is_described_and_has_a_shape(editor):
    sections = [editor.schema, *editor.schema["definitions"].values()]
    keys = [(key, field) for section in sections for key, field in section["properties"].items()]
    assert len(keys) > 100
    assert [key for key, field in keys if not field.get("description")] == []
    assert [key for key, field in keys if field.get("items") == {} or field.get("additionalProperties") is True] == []


def test_every_line_of_a_run_and_of_the_stored_logs_is_valid(line_faults):
    stored = [
        json.loads(text) for path in (ROOT / "tests/stored").rglob("*.jsonl") for text in path.read_bytes().splitlines()
    ]
    lines = [*stored, *replay("research-week")]
    assert len(stored) > 500
    assert [fault for line in lines for fault in line_faults(line)] == []


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"location": 3}, "$.location: 3 is not of type 'string'"),
        ({"place": "room"}, "'place' was unexpected"),
        ({"event": "locaton"}, "$.event: 'locaton' is not one of"),
        ({"event": "outcome"}, "'kind' is a required property"),
    ],
)
def test_a_faulty_line_gets_one_fault(line_faults, change, fault):
    line = {"time": "2026-03-05T10:00:00Z", "event": "location", "agent": "ben", "location": "room"}
    [found] = line_faults(line | change)
    assert fault in found


def test_the_topics_are_asyncapi_3_and_every_reference_leads_somewhere(asyncapi):
    AsyncAPI.model_validate(asyncapi)
    for reference in set(re.findall(r'"\$ref": "#/([^"]*)"', json.dumps(asyncapi))):
        found = asyncapi
        for step in reference.split("/"):
            found = found[step]
    assert [kind for kind, each in asyncapi["components"]["messages"].items() if not each["description"]] == []


def test_a_new_kind_of_message_appears_with_its_docstrings(monkeypatch):
    monkeypatch.setattr(Message, "kinds", dict(Message.kinds))

    class Queue(Message, kind="queue_for_this_test"):
        """How long a person's queue is."""

        length: int
        """In questions."""

    document = topics.document()
    assert document["channels"][Queue.kind]["address"].endswith(f"/{Queue.kind}")
    assert document["components"]["messages"][Queue.kind]["description"] == "How long a person's queue is."
    assert '"In questions."' in json.dumps(document["components"]["schemas"])


def words_in(section, column):
    """The words in backticks in one column of the tables under this heading."""
    text = TOPICS_PAGE.partition(f"\n## {section}\n")[2].partition("\n## ")[0]
    cells = [row.split("|")[column] for row in text.splitlines() if row.startswith("|")]
    return set(re.findall(r"`(\w+)`", " ".join(cells)))


def test_every_kind_of_message_is_on_the_page(asyncapi):
    assert words_in("Kinds", 2) == {*Message.kinds, *asyncapi["channels"]}


def test_every_proposal_is_on_the_page():
    assert words_in("Proposals", 1) == {action for words in get_args(Proposed) for action in get_args(words)}
