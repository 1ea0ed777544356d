"""A real group's state folder, with each of its files missing, empty or damaged."""

import json
import shutil
from datetime import UTC, datetime
from random import Random

import httpx
import pytest

from elves.formats.log import read_lines
from elves.group.load import load_group
from elves.live.state.group_log import GroupLog
from elves.live.state.log_files import LogFiles
from elves.live.state.state_check import Inspection
from elves.runtime.state import StateDirectory
from elves.web.page_state import location_board, personal_panel
from elves.web.privacy import Choices
from elves.web.read_model import ReadModel
from elves.web.whatif import WhatIf
from tests.elves.live.served import served_group
from tests.processes import ROOT, text, until

LOG = "world/log.jsonl"
JOURNALS = ["world/journal.sqlite", "friday-ben/journal.sqlite"]
SMALL = ["world/password", "friday-ben/password", "web/secret", "web/sharing.json", "web/url"]
RULE = "forbid action = cancel"
RELEASED_LOG = ROOT / "tests/stored/format-1-serve/state" / LOG


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def as_ben(group, route, body):
    url, _, token = group.link("ben", "Your page").partition("#")
    assert httpx.post(f"{url}api/{route}", json=body, headers={"Authorization": f"Bearer {token}"}).is_success


@pytest.fixture(scope="module")
def lived_in(tmp_path_factory, starts_processes):
    """A state in which Ben has left shadow mode and set a rule on his page, and a backup from before that."""
    with served_group(tmp_path_factory.mktemp("lived-in")) as group:
        with group.served():
            group.link("ben", "Will you be at")
        shutil.copytree(group.state, group.folder / "backup")
        with group.served():
            until(lambda: group.logged("resumed"))
            as_ben(group, "deed", {"deed": {"shadow": False}})
            group.link("ben", "Budget <b>: Will you be at")
            as_ben(group, "deed", {"deed": {"constraints": [RULE]}})
            as_ben(group, "sharing", {"others": "nothing"})
            until(lambda: group.logged("preferences", constraints=[RULE]))
        return group.folder


@pytest.fixture
def copy(lived_in, group, monkeypatch):
    monkeypatch.setenv("CALENDAR", "-")
    shutil.copytree(lived_in / "group.state", group.state)
    shutil.copy(lived_in / "group.yaml", group.folder)
    return group


def spoil(path, how):
    for each in path.parent.glob(f"{path.name}-*"):
        each.unlink()
    if how == "missing":
        path.unlink()
    else:
        path.write_bytes(b"" if how == "empty" else b"\xff\x00{" * (path.stat().st_size // 3 + 1))


def bens_settings(group):
    state = Inspection(load_group(group.folder / "group.yaml"), StateDirectory(group.state)).world.devices["ben"].state
    return state.shadow, state.constraints


def is_refused_untouched(friday, group, named):
    before = files(group.state)
    code, _, error = friday("serve", group.folder / "group.yaml")
    assert code == 2, error
    assert named in error
    assert "--recover" in error
    return files(group.state) == before


@pytest.mark.parametrize("how", ["missing", "empty", "damaged"])
@pytest.mark.parametrize("name", JOURNALS)
def test_a_lost_journal_is_refused_before_anything_is_written_and_can_be_recovered(friday, copy, name, how):
    spoil(copy.state / name, how)
    log = (copy.state / LOG).read_bytes()
    assert is_refused_untouched(friday, copy, name)

    assert friday("serve", copy.folder / "group.yaml", "--recover")[0] == 0
    assert (copy.state / LOG).read_bytes().startswith(log)
    assert bens_settings(copy) == (False, (RULE,))
    assert "is sound" in friday("serve", copy.folder / "group.yaml", "--recover")[1]


@pytest.mark.parametrize("name", JOURNALS)
def test_one_journal_from_a_backup_is_noticed(friday, copy, lived_in, name):
    spoil(copy.state / name, "missing")
    for each in (lived_in / "backup" / name).parent.glob("journal*"):
        shutil.copy(each, (copy.state / name).parent)
    assert is_refused_untouched(friday, copy, f"{name}: the journal is older than the others")


@pytest.mark.parametrize("how", ["missing", "empty"])
def test_a_lost_log_is_noticed(friday, copy, how):
    spoil(copy.state / LOG, how)
    assert is_refused_untouched(friday, copy, LOG)
    assert "The log was lost" in friday("serve", copy.folder / "group.yaml", "--recover")[1]
    assert bens_settings(copy) == (False, (RULE,))


@pytest.mark.parametrize("name", SMALL[:-1])
def test_a_damaged_password_secret_or_choice_is_refused_and_can_be_recovered(friday, copy, name):
    spoil(copy.state / name, "damaged")
    journal = (copy.state / JOURNALS[0]).read_bytes()
    assert is_refused_untouched(friday, copy, name)
    assert friday("serve", copy.folder / "group.yaml", "--recover")[0] == 0
    assert "is sound" in friday("serve", copy.folder / "group.yaml", "--recover")[1]
    assert (copy.state / JOURNALS[0]).read_bytes() == journal
    assert Choices(copy.state / "web/sharing.json").of("ben").others == "nothing"


@pytest.mark.parametrize("how", ["missing", "empty", "damaged"])
def test_the_group_is_served_without_whatever_can_be_made_anew(friday, copy, how):
    names = {"missing": SMALL, "empty": [*SMALL[:3], "web/url"], "damaged": ["web/url"]}[how]
    for path in [*(copy.state / name for name in names), *(copy.state / "calendars").iterdir()]:
        spoil(path, how)
    assert friday("serve", copy.folder / "group.yaml", "--links")[0] == 0
    asked = len(copy.logged("decision", action="ask"))
    with copy.served():
        until(lambda: len(copy.logged("decision", action="ask")) > asked)


def test_after_a_recovery_the_group_goes_on_with_its_whole_log_and_its_links(friday, copy):
    spoil(copy.state / JOURNALS[0], "missing")
    log = (copy.state / LOG).read_bytes().replace(b'"event": "mode"', b'"evemt": "mode"', 1)
    (copy.state / LOG).write_bytes(log)
    feed = copy.feed_of("ben")
    assert friday("serve", copy.folder / "group.yaml", "--recover")[0] == 0
    with copy.served():
        assert httpx.post(copy.link("ana", "Will you be at"), data={"answer": "says=attending"}).is_success
        assert "Budget" in httpx.get(feed).text
        assert "another process" in spoilt_while_served(friday, copy)
    assert "line 2 is damaged" in text(copy.output)
    assert (copy.state / LOG).read_bytes().startswith(log)
    lines, _ = read_lines((copy.state / LOG).read_bytes())
    booked = [line["subject"] for line in lines if line["event"] == "scheduled"]
    assert len(set(booked)) == len(booked)
    assert len(ReadModel.of(lines).current) == 2, "the team's booking and Ana's shadow, and none of the old run"


def spoilt_while_served(friday, group):
    (group.state / "friday-ana/password").write_bytes(b"\xff")
    return friday("serve", group.folder / "group.yaml", "--recover")[2]


def test_a_simulations_folder_is_neither_served_nor_recovered(friday, copy, tmp_path):
    assert friday("run", "hasty-time-out", "--in-process", "--state", tmp_path / "run")[0] == 0
    before = files(tmp_path / "run")
    for more in ([], ["--recover"]):
        assert "from a simulation" in friday("serve", copy.folder / "group.yaml", "--state", tmp_path / "run", *more)[2]
    assert files(tmp_path / "run") == before


def test_lines_that_a_crash_kept_from_the_journal_stay_in_the_log_and_are_not_written_twice(tmp_path):
    first, second, third = (
        {"time": f"2026-03-05T12:0{n}:00+00:00", "event": "ignored", "why": str(n)} for n in range(3)
    )
    path = tmp_path / LOG
    path.parent.mkdir()
    recorded = json.dumps(first) + "\n"
    path.write_text(before := recorded + json.dumps(second) + '\n{"time": "20')
    heard = []
    event_log = GroupLog(LogFiles(StateDirectory(tmp_path)))
    event_log.readers.append(heard.extend)
    assert event_log.resume(len(recorded), datetime.now(UTC)) == [first]
    event_log.write([second | {"time": third["time"]}, third])
    event_log.close()
    assert text(path).startswith(before)
    assert read_lines(path.read_bytes()) == ([first, second, third], [3])
    assert len(heard) == 2


def test_no_changed_byte_in_the_log_keeps_the_page_from_being_made():
    original = RELEASED_LOG.read_bytes()
    draw = Random(14)
    noticed = 0
    for attempt in range(600):
        data = bytearray(original)
        data[draw.randrange(len(data))] = draw.choice(b'ax07"{ \xff')
        lines, damaged = read_lines(bytes(data))
        noticed += bool(damaged)
        read_model = ReadModel.of(lines)
        for who in ("ana", "ben", "chen"):
            assert read_model.seen_by(who).texts
            assert personal_panel(read_model, Choices(None), who, None, None, {})
            assert location_board(read_model, Choices(None), who)
        if attempt % 20 == 0:
            assert WhatIf(read_model, "ben", None).map({}, asked=False)
    assert noticed > 100


def test_a_changed_byte_in_a_simulations_log_is_refused_by_its_line(friday, tmp_path):
    command = "run", "hasty-time-out", "--in-process", "--state", tmp_path
    friday(*command)
    (tmp_path / LOG).write_text(text(tmp_path / LOG).replace('"attendees"', '"attendeez"'))
    code, _, error = friday(*command)
    assert code == 2
    assert "of the log is damaged" in error
