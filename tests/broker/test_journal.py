import sqlite3
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from broker.journal import FORMAT, Journal, JournalWriteError, RefusedJournalError, inspect

RECORDS = {"a": b"1" * 3000, "b": b"2" * 6000}


def written(path):
    with closing(Journal(path)) as journal:
        journal.commit(RECORDS)
    return path


def alter(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(statement)


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        (lambda path: alter(path, f"PRAGMA user_version = {FORMAT + 1}"), "a newer Friday wrote"),
        (lambda path: alter(path, "PRAGMA application_id = 7"), "not one of Friday's"),
        (lambda path: alter(path, "UPDATE records SET value = x'00'"), "fails its checksum"),
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "damaged"),
        (lambda path: path.write_text("Dear diary, " * 50), "damaged"),
    ],
)
def test_a_bad_journal_is_refused_and_left_untouched(tmp_path, harm, cause):
    path = written(tmp_path / "journal")
    harm(path)
    before = {each: each.read_bytes() for each in tmp_path.iterdir()}
    with pytest.raises(RefusedJournalError, match=cause):
        Journal(path)
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before


@given(st.integers(0, 2**20), st.integers(1, 255))
def test_a_flipped_byte_is_refused_or_harmless(tmp_path_factory, offset, flip):
    path = written(tmp_path_factory.mktemp("flip") / "journal")
    data = bytearray(path.read_bytes())
    data[offset % len(data)] ^= flip
    path.write_bytes(data)
    try:
        found = inspect(path)
    except RefusedJournalError:
        return
    assert found == RECORDS


def test_a_journal_has_one_owner_at_a_time(tmp_path):
    with closing(Journal(tmp_path / "journal")), pytest.raises(RefusedJournalError, match="another process"):
        Journal(tmp_path / "journal")


def test_a_journal_is_as_large_as_what_it_holds_however_often_it_is_written(tmp_path):
    with closing(Journal(tmp_path / "journal", durable=False)) as journal:
        for count in range(5000):
            journal.commit({"state": str(count).encode() * 1000})
        assert sum(each.stat().st_size for each in tmp_path.iterdir()) < 400_000


def test_only_a_want_of_room_is_blamed_on_the_disk(tmp_path):
    journal = Journal(tmp_path / "journal")
    journal._db.execute("PRAGMA max_page_count = 4")
    with pytest.raises(JournalWriteError, match="is the disk full"):
        journal.commit({"large": bytes(100_000)})
    journal._db.execute("DROP TABLE records")
    with pytest.raises(JournalWriteError, match=r"no such table: records\)\. Nothing"):
        journal.commit({"small": b""})
