"""The store keeps what it is given: beside readers and writers, on a full disk, and between accounts."""

import asyncio
import os
import resource
import shutil
import sqlite3
import stat
from contextlib import closing
from pathlib import Path

import pytest

from elves.api import Approvals
from elves.approvals.people_file.directory import Directory
from elves.approvals.sending.link_server import links_served
from elves.approvals.sending.links import Links
from elves.approvals.storage.database import connected
from elves.approvals.storage.store import Store
from elves.errors import BadInputError
from elves.group.load import load_group
from tests.processes import friday

ASKING = {"to": "ana", "within": "1 h", "wait": False}


def test_an_open_cursor_holds_up_no_answer(tmp_path, monkeypatch):
    monkeypatch.setattr("elves.approvals.storage.store.LOCK_SECONDS", 0)
    approvals = Approvals(tmp_path)
    for key in "abc":
        approvals.ask("Ship?", key=key, **ASKING)
    with closing(sqlite3.connect(f"{Store(tmp_path).path.as_uri()}?mode=ro", uri=True)) as reader:
        cursor = reader.execute("SELECT * FROM requests")
        cursor.fetchone()
        assert approvals.answer("a", "deny", by="ana").decision == "deny"


def test_a_store_with_a_rollback_journal_is_switched_over_by_its_first_write(tmp_path):
    approvals = Approvals(tmp_path)
    approvals.ask("Ship?", key="k", **ASKING)
    with closing(sqlite3.connect(Store(tmp_path).path)) as database:
        database.execute("PRAGMA journal_mode = DELETE")
    approvals.answer("k", "deny", by="ana")
    with closing(sqlite3.connect(Store(tmp_path).path)) as database:
        assert database.execute("PRAGMA journal_mode").fetchone() == ("wal",)


async def test_a_long_writer_does_not_hold_up_the_event_loop(team):
    """Only this loop can end the writer's transaction, so a call that blocked the loop would give up with an error."""
    await team.approvals.ask_async("Ship?", key="k", **ASKING)
    store = Store(team.state)
    async with links_served(Links(store, Directory(load_group(team.file, is_served=False), team.state))):
        with closing(sqlite3.connect(store.path, timeout=60)) as writer:
            writer.execute("BEGIN IMMEDIATE")
            calls = asyncio.gather(
                team.approvals.check_async("k"),
                team.approvals.answer_async("k", "deny", by="ana"),
                team.approvals.ask_async("And this?", key="other", **ASKING),
            )
            await asyncio.sleep(0.3)
            assert not calls.done()
        assert (await calls)[1].decision == "deny"


def test_a_new_store_is_synced_with_the_folders_that_lead_to_it_and_so_is_each_commit(tmp_path, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append(os.fstat(descriptor).st_ino))
    Approvals(tmp_path / "a/b").ask("Ship?", **ASKING)
    assert {each.stat().st_ino for each in (tmp_path, tmp_path / "a", tmp_path / "a/b")} <= set(synced)
    with connected(Store(tmp_path / "a/b").path, 0) as database:
        assert database.execute("PRAGMA synchronous").fetchone() == (3,)


def test_the_files_beside_the_store_are_shared_as_it_is(tmp_path):
    Approvals(tmp_path).ask("Ship?", **ASKING)
    path = Store(tmp_path).path
    group = 4242 if os.geteuid() == 0 else os.getgroups()[-1]
    os.chown(path, -1, group)
    path.chmod(0o660)
    with connected(path, 0):
        shared = [each.stat() for each in tmp_path.glob("approvals.sqlite-*")]
    assert [(each.st_gid, stat.S_IMODE(each.st_mode)) for each in shared] == [(group, 0o660)] * 2


def test_the_log_of_a_store_that_was_moved_aside_is_not_applied_to_the_next(tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    Approvals(old).ask("Ship?", **ASKING)
    new.mkdir()
    with connected(Store(old).path, 0):
        Approvals(old).ask("Ship?", key="old", **ASKING)
        shutil.copy(old / "approvals.sqlite-wal", new)
    Approvals(new).ask("Ship?", key="new", **ASKING)
    assert [each.key for each in Approvals(new).pending()] == ["new"]
    Store(new).verify()


@pytest.mark.process
def test_a_first_request_that_does_not_fit_on_the_disk_is_refused_and_leaves_no_damage(tmp_path):
    words = "ask", "Ship?", "--to", "ana", "--within", "1 h", "--no-wait", "--state", tmp_path
    done = friday(*words, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (8_192, 8_192)))
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert "the store of approvals cannot be used" in done.stderr
    assert not list(tmp_path.glob("*approvals.sqlite")) + list(tmp_path.glob("*draft*"))
    assert Approvals(tmp_path).ask("Ship?", **ASKING).status == "open"


def damage(path: Path, change):
    path.write_bytes(damaged := change(path.read_bytes()))
    return damaged


@pytest.mark.parametrize(
    "change",
    [
        lambda data: b"",
        lambda data: data[:-1],
        lambda data: data[:-4096],
        lambda data: data[:-4096] + bytes(4096),
        lambda data: data.replace(b"Ship?", b"Shop?"),
    ],
)
def test_any_damage_is_found_when_the_whole_store_is_read(tmp_path, change):
    Approvals(tmp_path).ask("Ship?", **ASKING)
    store = Store(tmp_path)
    store.verify()
    damaged = damage(store.path, change)
    with pytest.raises(BadInputError, match="the store of approvals is damaged"):
        store.verify()
    assert store.path.read_bytes() == damaged


@pytest.mark.process
def test_recovery_does_not_call_a_folder_with_a_truncated_store_sound(team):
    team.approvals.ask("Ship?", **ASKING)
    damage(Store(team.state).path, lambda data: data[: len(data) // 2])
    done = friday("serve", team.file, "--recover")
    assert (done.returncode, done.stdout) == (2, "")
    assert "approvals.sqlite: the store of approvals is damaged" in done.stderr
