"""The recipe in `friday/decisions/__init__.py`: a copy of the package gains `handouts.py`, and nothing else changes."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pydantic import TypeAdapter

import friday
from friday.decisions.discovery import decision_names, register
from team.events.decisions import DecisionLine
from tests.stories import Story, says, scenario, write

RESTART = """
from datetime import timedelta

from pydantic import TypeAdapter

from friday.memory import Memory
from friday.messages import UserReply
from friday.proxy import Friday
from team.agent import Envelope
from team.meeting import Booking, Meeting
from team.messages import Update

booking = Booking(id="m", title="m", start="2026-03-05T12:00Z", minutes=60, timezone="UTC", attendees=["ana"])
update = Update(activity=Meeting(booking=booking, keeper="ana", epoch=1, start=booking.start))
first = Friday("ana")
opens = first.handle(booking.start - timedelta(hours=2), Envelope("friday/ana", first.address, update)).wake
first.handle(opens, None)

journal = TypeAdapter(Memory)
second = Friday("ana")
second.state = journal.validate_json(journal.dump_json(first.state, by_alias=True), extra="forbid")
assert second.state == first.state

reply = Envelope("person/ana", second.address, UserReply(subject="m", says="print"))
[line] = second.handle(opens + timedelta(minutes=3), reply).lines
print(line["why"])
print(journal.dump_json(second.state, by_alias=True).decode())
"""


@pytest.fixture
def python(tmp_path):
    """Runs Python where `import friday` finds the copy. Returns what it printed."""
    shutil.copytree(Path(friday.__file__).parent, tmp_path / "friday")
    shutil.copy(Path(__file__).with_name("handouts.py"), tmp_path / "friday/decisions")

    def run(*words):
        done = subprocess.run([sys.executable, *words], cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture
def handouts(python, tmp_path):
    """Runs a scenario in which Ana organizes a meeting at 11:50. Returns the decisions about handouts."""

    def run(*script, **people):
        path = write(tmp_path, scenario(*script, **people))
        python("-m", "elves", "run", path, "--in-process", "--state", "state", "--no-sync", "--log", "log.jsonl")
        story = Story([json.loads(line) for line in (tmp_path / "log.jsonl").read_text().splitlines()])
        assert story.outcome()["status"] == "held"
        return Story(story.where("decision", decision="handouts"))

    return run


@pytest.mark.process
def test_a_new_decision_opens_when_it_says_and_acts_alone_after_silence(handouts):
    story = handouts()
    assert story.did("ana") == ["10:50 ask", "11:40 print"]
    assert {line["agent"] for line in story.lines} == {"ana"}


@pytest.mark.process
def test_a_new_decision_logs_fields_of_its_own_within_the_logs_types(handouts):
    [line] = handouts().where("decision", action="print")
    assert TypeAdapter(DecisionLine).validate_python(line, strict=True)["extra"] == {"copies": 4}


@pytest.mark.process
def test_a_new_decision_takes_its_own_replies(handouts):
    assert handouts(says("11:00", "ana", "paperless")).did("ana") == ["10:50 ask", "11:00 paperless!"]


@pytest.mark.process
def test_a_new_decision_obeys_a_constraint_in_its_own_terms(handouts):
    rule = "forbid decision = handouts and action = print and copies > 3"
    story = handouts(ana={"location": "room", "constraints": rule})
    assert story.actions("ana") == ["ask"]
    assert story.where("decision", constraints=[rule])


@pytest.mark.process
def test_a_new_decision_is_restored_with_its_question_open_and_its_own_fields(python):
    why, saved = python("-c", RESTART).splitlines()
    assert why == "ana answers after 3 min: print"
    meeting, handouts = json.loads(saved)["matters"]
    assert meeting["decision"] == "meeting"
    assert handouts["decision"] == "handouts"
    assert handouts["printed"]


@pytest.mark.parametrize(
    ("name", "reply", "fault"),
    [
        ("lunch", "print", "both named 'lunch'"),
        ("handouts", "skip", "both take the reply 'skip'"),
        ("handouts", "print", "define it in friday/decisions"),
    ],
)
def test_a_decision_that_clashes_or_is_defined_elsewhere_is_refused(name, reply, fault):
    assert decision_names() == ["meeting", "closing", "volunteering", "lunch", "step", "consent"]
    with pytest.raises(TypeError, match=fault):
        register(type("New", (), {"decision": name, "replies": (reply,)}))
