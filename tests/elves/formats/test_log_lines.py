"""Which stored lines count as damaged, and what readers do with the lines of a later release."""

import json

import pytest

from elves.cli.terminal.summary import Summary
from elves.formats.log import encode, read_lines
from elves.formats.log_text import rows
from elves.runtime.clock_messages import Report
from elves.web.read_model import ReadModel
from team.agent import Message
from tests.processes import ROOT

ABOUT = {"time": "2026-03-05T11:50:00-08:00", "agent": "ben", "subject": "group", "title": "Group meeting"}
ENDED = {"event": "outcome", "status": "skipped", "ending": "irrelevant", "messages": {"sent": 0, "to_tell_all": 0}}


def is_sound(line):
    return read_lines(encode(line).encode()) == ([line], [])


@pytest.mark.parametrize(
    ("line", "needed"),
    [
        (ABOUT | {"event": "notice", "text": "delayed to 12:00"}, "text"),
        (ABOUT | {"event": "undelivered", "why": "the first release names no decision"}, "why"),
        (ABOUT | ENDED | {"kind": "lunch", "orders": {}}, "orders"),
        (ABOUT | ENDED | {"kind": "picnic"}, "messages"),
        (ABOUT | {"event": "eclipse"}, "time"),
    ],
)
def test_a_line_is_damaged_if_it_lacks_a_field_that_its_type_requires(line, needed):
    assert is_sound(line)
    assert not is_sound({key: value for key, value in line.items() if key != needed})


def test_no_line_that_a_release_stored_is_damaged():
    logs = b"".join(path.read_bytes() for path in (ROOT / "tests/stored").rglob("*.jsonl"))
    lines, damaged = read_lines(logs)
    assert lines
    assert damaged == []


def test_readers_pass_over_the_events_and_fields_of_a_later_release(tell):
    lines = tell(ben={"location": "away"}).lines
    later = [each for line in lines for each in (line | {"mood": "calm"}, ABOUT | {"event": "eclipse", "why": "moon"})]

    def read(log):
        summary = Summary()
        summary.read(log)
        read_model = ReadModel.of(log)
        shown = [row for line in log for row in rows([line], verbose=True)]
        return summary, shown, read_model.people, read_model.seen_by("ana").texts[0]

    assert all(map(is_sound, later))
    assert read(later) == read(lines)


def test_a_report_carries_any_line_as_it_is():
    lines = [{"zone": 1, "event": "eclipse"}, {"start": 5, "event": "moved", "mood": "calm"}]
    body = json.loads(Report(lines=lines, sent={}).model_dump_json())
    assert encode(Message.read("report", body, extra="forbid").lines) == encode(lines)
