"""Three runs of a small scenario, each under its own policy, were killed around noon on Friday. Each resumes whole."""

import shutil

import pytest

from elves.research.compare.learned import memory_in
from elves.runtime.state import StateDirectory
from tests.processes import succeeds
from tests.stored.resuming import STORED, having, log_in, openings, outcomes, turns

MEETING = "daily@2026-03-06"
OPTIONS = {
    "format-1-run": (),
    "format-1-rule": ("--in-process", "--policy", "rule"),
    "format-1-tree": ("--in-process", "--policy", "tree"),
}
RECORDED_UNTIL = {"format-1-run": "12:13", "format-1-rule": "12:00", "format-1-tree": "11:58"}


def recorded(name):
    """The lines of a stored log that its journals know of."""
    return [line for line in log_in(STORED / name) if line["time"][:16] <= f"2026-03-06T{RECORDED_UNTIL[name]}"]


def resume(name, folder):
    shutil.copytree(STORED / name, folder, dirs_exist_ok=True)
    succeeds("run", "scenario.yaml", *OPTIONS[name], "--state", "state", "--no-sync", "--quiet", cwd=folder)
    old = recorded(name)
    lines = log_in(folder)
    assert lines[: len(old)] == old
    assert set(openings(lines).values()) == {1}
    assert len(openings(lines)) == 9 + 1 + 1, "meetings, the auction and the lunch"
    assert outcomes(lines) == openings(lines)
    return old, lines[len(old) :]


def assert_is_ended_and_not_put_afresh(old, new, who, subject):
    assert turns(old, who, subject) == ["asked"]
    assert turns(new, who, subject)[:1] in (["answered"], ["withdrawn"])


@pytest.mark.process
def test_fridays_own_policy_goes_on_with_its_questions_its_delay_and_what_it_learned(tmp_path):
    old, new = resume("format-1-run", tmp_path)
    for who, subject in (("ben", MEETING), ("ben", "talk"), ("chen", "talk"), ("chen", "lunch")):
        assert_is_ended_and_not_put_afresh(old, new, who, subject)
    [delay] = having(old, subject=MEETING, action="delay")
    [outcome] = having(new, subject=MEETING, event="outcome")
    assert outcome["start"] >= delay["start"]
    assert having(outcome["delayed_by"], person="ben", by="agent")
    before = having(old, event="learned", agent="ben")[-1]
    after = having(new, event="learned", agent="ben")[0]
    assert after["meetings"] > before["meetings"] > 1


@pytest.mark.process
def test_the_rule_goes_on_with_its_question_and_still_governs(tmp_path):
    old, new = resume("format-1-rule", tmp_path)
    assert_is_ended_and_not_put_afresh(old, new, "ben", MEETING)
    choices = having(new, decision="meeting", by="agent")
    assert choices
    assert not having(choices, action="wait"), "only Friday's own policy logs its waits"


@pytest.mark.process
def test_the_trees_go_on_with_their_time_out_and_keep_their_examples(tmp_path):
    pytest.importorskip("sklearn")
    old, new = resume("format-1-tree", tmp_path)
    assert turns(old, "ben", MEETING) == ["asked"]
    choice, *_ = having(new, agent="ben", subject=MEETING, by="agent")
    assert choice["time"][11:16] == "12:00"
    assert "no answer in 5 min" in choice["why"]

    def examples(folder):
        return memory_in(StateDirectory(folder / "state"), "ben").trees.examples["meeting"]

    before = examples(STORED / "format-1-tree")
    assert examples(tmp_path)[: len(before)] == before != []
