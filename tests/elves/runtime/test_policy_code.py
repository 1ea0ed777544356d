"""A user's policy is loaded from a file, a module or an object, and travels to other processes."""

import pickle
import subprocess
import sys
import threading
from functools import partial

import pytest

from elves.errors import BadInputError
from elves.research.compare.policies import policy_named
from elves.runtime.policy_code import PolicyCode, is_code, split
from friday.policies.registry import policy_class

EAGER = 'def eager(seen):\n    return "ask", "café"\n'


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])


def offered(code):
    code.offer()
    return policy_class(policy_named(code.name)).code[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_from_any_editor_reads_the_same(tmp_path, encoding):
    (tmp_path / "my rule.PY").write_text("# coding: utf-8\n" + EAGER, encoding, newline="\r\n")
    code = PolicyCode.of("my rule.PY:eager")
    assert offered(code)(None) == ("ask", "café")
    assert code.argument == f"{tmp_path}/my rule.PY:eager"


def test_a_name_without_its_file_is_told_how_to_give_one():
    with pytest.raises(BadInputError, match=r"unknown policy 'keen'.* Give your own as FILE.py:NAME"):
        policy_named("keen")


def test_a_drive_letter_is_part_of_the_path():
    assert split(r"C:\work\my.py:eager") == (r"C:\work\my.py", "eager")
    assert is_code("my.py")
    assert not is_code("tuned-rule")


def test_a_file_may_have_a_neighbour_a_dataclass_and_the_name_of_one_of_our_packages(tmp_path, capsys):
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules/neighbour_of_team.py").write_text("ACTION = 'wait'")
    (tmp_path / "rules/team.py").write_text(
        "from __future__ import annotations\nfrom dataclasses import dataclass\nimport team.agent, neighbour_of_team\n"
        "print('loading')\n"
        "@dataclass\nclass Very_Calm:\n    action: str = neighbour_of_team.ACTION\n"
        "    def __call__(self, seen): return self.action\n"
        "if __name__ == '__main__': raise SystemExit\n"
    )
    assert offered(PolicyCode.of("rules/team.py:Very_Calm"))()(None) == "wait"
    assert capsys.readouterr() == ("", "loading\n")


def test_a_module_is_found_in_the_working_directory(tmp_path):
    (tmp_path / "my_lab").mkdir()
    (tmp_path / "my_lab/rules.py").write_text(EAGER, "utf-8")
    assert offered(PolicyCode.of("my_lab.rules:eager"))(None)[0] == "ask"


def test_an_edited_file_is_read_again(tmp_path):
    for action in ("ask", "wait"):
        (tmp_path / "my.py").write_text(f"def eager(seen): return {action!r}")
        assert offered(PolicyCode.of("my.py:eager"))(None) == action


@pytest.mark.parametrize(
    ("text", "given", "complaint"),
    [
        (EAGER, "gone.py:eager", "gone.py: cannot be read: No such file"),
        (EAGER, "no_such_module:eager", "no_such_module: cannot be imported: ModuleNotFoundError"),
        (EAGER, "my.py", "my.py: give your policy as FILE.py:NAME"),
        (EAGER, r"C:\my.py", "give your policy as FILE.py:NAME"),
        (EAGER, "my.py:eagre", "my.py: it defines nothing named 'eagre'; did you mean 'eager'"),
        ("\ndef eager(seen)\n", "my.py:eager", "my.py:2: SyntaxError: expected ':'"),
        ("import json\n\njson.loads('')", "my.py:eager", "my.py:3: cannot be imported: JSONDecodeError"),
        ("raise SystemExit(0)", "my.py:eager", "my.py:1: cannot be imported: SystemExit"),
        ("eager = 5", "my.py:eager", "my.py:eager: a policy is a function, or a class with __call__, and not 5"),
        ("class Eager: pass", "my.py:Eager", "the class Eager has no __call__"),
        ("class E:\n def __init__(s, x): ...\n def __call__(s, seen): ...", "my.py:E", "must need no arguments"),
        ("import functools\nclass E: ...\nearly = functools.partial(E)", "my.py:early", "is a partial of a class"),
        ("def eager(): pass", "my.py:eager", "must take one argument"),
        ("async def eager(seen): pass", "my.py:eager", "is async"),
        ("def rule(seen): pass", "my.py:rule", "my.py:rule: Friday has a policy named 'rule' already"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, text, given, complaint):
    (tmp_path / "my.py").write_text(text, "utf-8")
    with pytest.raises(BadInputError, match=complaint):
        PolicyCode.of(given)


@pytest.mark.process
def test_a_file_and_a_local_function_travel_to_a_process_that_has_neither(tmp_path):
    def patient(seen, action):
        return action

    (tmp_path / "my.py").write_text(EAGER, "utf-8")
    sent = pickle.dumps([PolicyCode.of("my.py:eager"), PolicyCode.of(partial(patient, action="wait"))])
    (tmp_path / "my.py").unlink()
    script = "import pickle, sys\nfor c in pickle.load(sys.stdin.buffer): print(c.name, c.source.load()(None)[0])"
    assert subprocess.check_output([sys.executable, "-c", script], input=sent).split() == b"eager ask patient w".split()


def test_an_object_that_cannot_travel_works_here_and_says_why_it_cannot_leave():
    lock = threading.Lock()
    code = PolicyCode.of(lambda seen: "wait" if lock else None)
    assert offered(code)(None) == "wait"
    with pytest.raises(BadInputError, match="cannot be sent to another process"):
        pickle.dumps(code)


EXPERIMENT = """
from elves.api import compare
def patient(seen): return "wait"
print(compare("hasty-time-out", [{policy}], seeds=2, jobs={jobs}))
"""


@pytest.mark.parametrize("place", ["my.py", "my_script"])
def test_a_file_that_also_runs_an_experiment_can_be_named_as_a_policy(tmp_path, capsys, place):
    """The experiment stays in this process, as the test's lack of the mark `process` proves."""
    (tmp_path / f"{place.removesuffix('.py')}.py").write_text(EXPERIMENT.format(policy="patient", jobs=None))
    code = PolicyCode.of(f"{place}:patient")
    assert "regret" in capsys.readouterr().err
    assert pickle.loads(pickle.dumps(code)) == code


@pytest.mark.parametrize("policy", ["patient", "'my.py:patient'"])
def test_a_file_that_asks_for_workers_while_it_is_imported_is_told_to_add_a_guard(tmp_path, policy):
    (tmp_path / "my.py").write_text(EXPERIMENT.format(policy=policy, jobs=2))
    with pytest.raises(BadInputError, match=r"my.py:4: .*my.py runs it while being imported; put that under `if __n"):
        PolicyCode.of("my.py:patient")
