"""A pytest plugin that keeps `make quick` quick: only a test that is marked `process` may start a process.

A test gets the marker from `@pytest.mark.process`, or from any fixture that asks for `starts_processes`.
"""

import sys
from multiprocessing.process import BaseProcess
from pathlib import Path

import pytest

PROGRAM_EVENTS = {"subprocess.Popen", "os.posix_spawn", "os.system"}
"""The audit events that start a program. Their first argument names it."""
FORK_EVENTS = {"os.fork", "os.forkpty"}
FONT_LISTERS = {"fc-list", "system_profiler"}
"""Matplotlib runs these once on each machine, in whichever test is the first to draw."""

started = []
"""What the current test and its fixtures have started."""


def note_process(event, arguments):
    if event in FORK_EVENTS:
        started.append("a fork")
    elif event in PROGRAM_EVENTS and Path(str(arguments[0])).name not in FONT_LISTERS:
        started.append(str(arguments[0]))


def start_and_note(process, start=BaseProcess.start):
    """multiprocessing raises no audit event when it spawns."""
    started.append("a worker of multiprocessing")
    start(process)


def pytest_configure(config):
    config.addinivalue_line("markers", "process: starts a process, browser or container, so `make quick` leaves it out")
    sys.addaudithook(note_process)
    BaseProcess.start = start_and_note


@pytest.fixture(scope="session")
def starts_processes():
    """A fixture that starts a process asks for this one, and so marks every test that uses it."""


def pytest_itemcollected(item):
    if "starts_processes" in item.fixturenames:
        item.add_marker("process")


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup():
    started.clear()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    result = yield
    if started and not item.get_closest_marker("process"):
        pytest.fail(
            f"This test started a process ({started[0]}), so it must stay out of `make quick`. Mark it with"
            " @pytest.mark.process, or have the fixture that starts the process ask for `starts_processes`.",
            pytrace=False,
        )
    return result
