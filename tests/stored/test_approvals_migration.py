"""A store of approvals goes from format 1 to format 2 whole, or not at all."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
import time_machine

from elves.api import Approvals, BadInputError
from elves.approvals.storage.store import Filter, Store

STORED = Path(__file__).parent / "format-1-answer-times" / "state"
FORKS = """
import os, signal, sys
from pathlib import Path
from elves.approvals.storage import tables
from elves.approvals.storage.store import Filter, Store
store = Store(Path(sys.argv[1]))
"""


@pytest.fixture
def state(tmp_path):
    with time_machine.travel("2026-03-03 12:15 +0000", tick=False):
        yield shutil.copytree(STORED, tmp_path / "state")


def rows(state, query):
    with closing(sqlite3.connect(state / "approvals.sqlite")) as database:
        return database.execute(query).fetchall()


def contents(state):
    people = "SELECT key, person, opened, reached, until, answered FROM people"
    return [sorted(rows(state, query)) for query in ("SELECT * FROM requests", people, "SELECT * FROM notes")]


def test_nothing_is_lost_and_the_result_is_like_a_new_store(state, tmp_path):
    before = contents(state)
    ended = Store(state).ended_requests(Filter())
    assert contents(state) == before
    assert rows(state, "PRAGMA user_version") == [(2,)]
    assert sorted(each.status for each in ended) == ["answered"] * 8 + ["decided", "expired"]
    assert rows(state, "SELECT count(*) FROM summaries") == [(11,)]

    Approvals(tmp_path / "new").ask("Ship?", to="ana", within="1 h", wait=False)
    layout = "SELECT name, sql FROM sqlite_master ORDER BY name"
    assert rows(state, layout) == rows(tmp_path / "new", layout)


def test_an_old_request_can_be_claimed_and_exported(state, friday):
    assert Approvals(state).answer("open", "ship", by="ana")
    assert [friday("claim", "open", "--state", state)[0] for _ in range(2)] == [0, 4]
    assert len(json.loads(friday("history", "--json", "--state", state)[1])) == 11
    assert [friday("history", *more, "--state", state)[0] for more in ([], ["--csv"])] == [0, 0]


def test_one_damaged_request_keeps_no_other_from_being_read(state):
    with closing(sqlite3.connect(state / "approvals.sqlite", isolation_level=None)) as database:
        database.execute("UPDATE requests SET crc = 0 WHERE key = 'open'")
    assert len(Store(state).ended_requests(Filter())) == 10
    with pytest.raises(BadInputError, match="'open' is not as it was written"):
        Store(state).find("open")


@pytest.mark.process
def test_a_kill_part_way_leaves_format_1(state):
    before = contents(state)
    program = f"""{FORKS}
written, write = [], tables.write_indexes
def deadly(*given):
    written.append(write(*given))
    if len(written) == 6:
        os.kill(os.getpid(), signal.SIGKILL)
tables.write_indexes = deadly
store.find("open")
"""
    assert subprocess.run([sys.executable, "-c", program, state], timeout=120, check=False).returncode == -9
    assert (rows(state, "PRAGMA user_version"), contents(state)) == ([(1,)], before)
    assert len(Store(state).ended_requests(Filter())) == 10


@pytest.mark.process
def test_processes_that_open_it_at_once_all_succeed(state):
    program = f"""{FORKS}
start, go = os.pipe()
for _ in range(8):
    if not os.fork():
        os.close(go)
        os.read(start, 1)
        os._exit(len(store.ended_requests(Filter())))
os.close(go)
print([os.waitstatus_to_exitcode(os.wait()[1]) for _ in range(8)])
"""
    assert json.loads(subprocess.check_output([sys.executable, "-c", program, state], timeout=120)) == [10] * 8
