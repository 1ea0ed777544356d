"""The line between `make quick` and the other tests."""

import os
import re
import subprocess
import sys

import pytest

from tests.processes import ROOT

pytestmark = pytest.mark.process

SUITE = """
import multiprocessing, os, subprocess
import pytest

@pytest.fixture(scope="module")
def undeclared():
    subprocess.run("true")

@pytest.fixture(scope="module")
def declared(starts_processes):
    subprocess.run("true")

def test_program():
    subprocess.run("true")

def test_fork():
    os.waitpid(os.fork() or os._exit(0), 0)

def test_worker():
    multiprocessing.get_context("spawn").Process().start()

def test_undeclared_fixture(undeclared):
    pass

def test_declared_fixture(declared):
    pass

@pytest.mark.process
def test_marked():
    subprocess.run("true")

def test_nothing():
    pass
"""


@pytest.fixture
def report(tmp_path):
    def run(*options):
        words = sys.executable, "-m", "pytest", "-p", "tests.quick", "--verbose", *options
        env = os.environ | {"PYTHONPATH": str(ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        return subprocess.run(words, cwd=tmp_path, env=env, capture_output=True, text=True, timeout=120).stdout

    (tmp_path / "test_suite.py").write_text(SUITE)
    return run


def test_an_unmarked_test_that_starts_a_process_fails_and_is_told_what_to_do(report):
    printed = report()
    assert re.findall(r"::test_(\w+) FAILED", printed) == ["program", "fork", "worker", "undeclared_fixture"]
    assert re.findall(r"::test_(\w+) PASSED", printed) == ["declared_fixture", "marked", "nothing"]
    assert "started a process (true)" in printed
    assert "@pytest.mark.process" in printed


def test_the_marker_and_the_fixture_each_keep_a_test_out_of_the_quick_run(report):
    assert re.findall(r"::test_(\w+) PASSED", report("-m", "not process")) == ["nothing"]
