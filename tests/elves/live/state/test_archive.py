"""A group that has run for two months: its log is archived, and nothing that anyone can see is the worse for it."""

import errno
import gzip
import json
import os
import shutil
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from itertools import count
from unittest.mock import patch

import pytest
import time_machine
from playwright.sync_api import expect
from structlog.testing import capture_logs

from broker.address import BrokerAddress
from broker.journal import JournalWriteError
from elves.formats.log import as_file, encode, read_lines
from elves.formats.log_excerpt import RECENT, time_of
from elves.group.load import load_group
from elves.live.host import LiveHost
from elves.live.state.group_log import GroupLog
from elves.live.state.log_files import LogFiles
from elves.live.state.state_check import faults_in
from elves.live.state.world import open_world
from elves.runtime.state import StateDirectory
from elves.web.log_replica import LogReplica
from elves.web.read_model import ReadModel
from tests.processes import text, until
from tests.stories import write

DAY = timedelta(days=1)
RULE = "forbid action = cancel"


def line(time, event, **fields):
    return {"time": time.isoformat(timespec="seconds"), "event": event, **fields}


def a_day(time):
    """Ben is asked about a meeting, and Ana is presumed to be at it. A wordy line makes few days fill a file."""
    about = {"subject": f"{time:%m%d}.1", "title": "Stand-up"}
    people = {"attendees": ["ana", "ben"]}
    asks = {"agent": "ben", "decision": "meeting", "action": "ask", "by": "agent", "why": "away"}
    held = {"kind": "meeting", "status": "held", "messages": {}, "delays": 0, "waited_for": {}, "delayed_by": []}
    held |= {"ending": "achieved", "attended": ["ana", "ben"]}
    start = {"start": time.isoformat()}
    return [
        line(
            time, "scheduled", **about, **start, **people, minutes=15, essential=[], importance="normal", keeper="ana"
        ),
        line(time, "decision", **about, **asks),
        line(time, "location", agent="ana", location="room", presumed=True),
        line(time, "outcome", **about, **start, **people, **held),
        line(time, "ignored", why="blah " * 8000),
    ]


def two_months(now):
    """Ana set a rule and went out of town in the first week, and has not been heard of since."""
    began = now - 60 * DAY
    lines = [
        line(began, "run", format=1, scenario="group", timezone="UTC", people=["ana", "ben"], live=True),
        line(began, "mode", agent="ana", shadow=False),
        line(began, "location", agent="ana", location="office"),
    ]
    for day in range(60):
        lines += a_day(began + day * DAY)
        if day == 5:
            lines.append(line(began + day * DAY, "preferences", agent="ana", constraints=[RULE], settings={}))
            lines.append(line(began + day * DAY, "location", agent="ana", location="out_of_town"))
    return lines


class OldGroup:
    """Its log is one file, as a release without an archive left it."""

    def __init__(self, folder):
        self.now = datetime.now(UTC)
        people = {who: {"calendar": "-"} for who in ("ana", "ben")}
        self.path = write(folder, {"timezone": "UTC", "people": people}, "group.yaml")
        self.group = load_group(self.path)
        self.state = StateDirectory(folder / "group.state")
        self.files = LogFiles(self.state)
        self.start(two_months(self.now))
        self.log = self.whole_log()

    def start(self, then_logs=()):
        """Returns what the page is given."""
        with open_world(self.group, self.state) as world:
            world.log.write(list(then_logs))
            world.pool.notify(world.clock.address)
            world.pool.record(0)
            return list(world.earlier)

    def whole_log(self):
        paths = [*sorted(self.state.path.glob("world/archive/*")), *self.state.path.glob("world/log.jsonl")]
        return b"".join(path.read_bytes() for path in paths)

    def faults(self):
        return faults_in(self.group, self.state)


@pytest.fixture
def old(tmp_path):
    return OldGroup(tmp_path)


@pytest.fixture
def archived(old):
    old.start([line(old.now, "resumed", format=1, scenario="group", timezone="UTC", people=["ana", "ben"])])
    old.log = old.whole_log()
    return old


def remembers_ana(lines):
    ana = ReadModel.of(lines).people["ana"]
    return ana.constraints == [RULE] and ana.location == "out_of_town"


def test_a_start_archives_an_old_log_whole_and_takes_up_only_what_still_matters(old):
    first = old.start()

    [file] = old.files.archived()
    assert file.name == f"log-{old.now - 60 * DAY:%F}-to-{old.now:%F}.jsonl"
    assert file.read_bytes() == old.log
    assert old.files.size() == 0
    recent = [each for each in two_months(old.now) if time_of(each) > old.now - RECENT]
    assert first[-len(recent) :] == recent
    assert len(first) < 1.5 * len(recent)
    assert remembers_ana(first)


def test_the_archive_can_be_taken_away(archived):
    before = archived.start()
    shutil.rmtree(archived.files.archive)
    assert not archived.faults()
    assert archived.start() == before
    assert remembers_ana(before)


def test_a_served_group_shows_its_last_days_and_says_so_and_the_page_opens_its_archive(old, group, browse):
    with group.served():
        page = browse(group.link("ana", "Your page"))
        expect(page.get_by_text("are no longer on this page")).to_be_visible()
        until(lambda: group.logged("scheduled"))
        page = browse(f"http://127.0.0.1:{group.port}")
        later_file = group.folder / "later.jsonl"
        later_file.write_text(text(old.state.log).replace('"event": "run"', '"event": "resumed"'))
        for file in (later_file, *old.files.archived()):
            page.get_by_label("Open a log").set_input_files(file)
            expect(page.locator(".brand")).to_contain_text(file.name)
    assert old.whole_log().startswith(old.log)
    assert old.files.size() < 100_000


@contextmanager
def failing(monkeypatch, step, failure):
    """Calls `failure` in place of that one of the calls that change the disk. Yields whether there were so many."""
    calls = count()
    failed = []

    def in_place_of(real):
        def call(*given, **options):
            if next(calls) == step:
                failed.append(True)
                failure()
            return real(*given, **options)

        return call

    with monkeypatch.context() as patches:
        for name in ("mkdir", "open", "fsync", "rename", "replace", "unlink"):
            patches.setattr(os, name, in_place_of(getattr(os, name)))
        yield failed


class Killed(BaseException):
    """Nothing catches it, so it leaves the disk as SIGKILL would."""


def be_killed():
    raise Killed


def run_out_of_room():
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("failure", [be_killed, run_out_of_room])
def test_no_line_is_lost_or_repeated_wherever_archiving_is_cut_short(old, monkeypatch, tmp_path, failure):
    """An earlier crash has left a line that the journal does not know of, and that will come again."""
    recorded = len(old.log)
    unrecorded = line(old.now, "notice", agent="ana", subject="group", title="Group", text="it has begun")
    whole = old.log + as_file([encode(unrecorded)])
    old.state.log.write_bytes(whole)
    backup = shutil.copytree(old.state.path, tmp_path / "backup")
    for step in count():
        stops = suppress(Killed, JournalWriteError)
        with failing(monkeypatch, step, failure) as failed, closing(GroupLog(old.files)) as log, stops:
            log.resume(recorded, old.now)
        assert old.whole_log() == whole, step
        assert not old.faults(), step

        assert remembers_ana(old.start([unrecorded])), step
        assert old.whole_log() == whole, step
        assert len(old.files.archived()) == 1
        if not failed:
            break
        shutil.rmtree(old.state.path)
        shutil.copytree(backup, old.state.path)
    assert step > 10


def test_with_no_room_for_a_checkpoint_the_log_goes_on_and_is_archived_an_hour_later(old):
    with closing(GroupLog(old.files)) as log, capture_logs() as diagnostics:
        with patch.object(gzip, "compress", lambda *_, **__: run_out_of_room()):
            log.resume(len(old.log), old.now)
        log.write(later := a_day(old.now))
        assert not log.archive_if_due(old.now + timedelta(minutes=59))
        assert log.archive_if_due(old.now + timedelta(minutes=60))
    assert diagnostics[0].items() >= {"event": "log_archive_failed", "cause": "No space left on device"}.items()
    assert old.whole_log() == old.log + as_file(map(encode, later))


def test_months_without_a_restart_leave_the_file_and_the_page_no_larger_and_an_open_page_in_its_place(archived):
    replica = LogReplica()
    sizes = []
    written = []
    shown = []
    with open_world(archived.group, archived.state) as world:
        host = LiveHost(BrokerAddress.parse("mqtt://127.0.0.1:1"), "group", world, replica)
        world.log.readers.append(written.extend)
        position = None
        for day in range(90):
            now = archived.now + day * DAY
            with time_machine.travel(now, tick=False):
                replica.connected()
                host.step(now.timestamp())
                world.log.write(a_day(now))
                for _ in range(10):
                    host.step(now.timestamp())
            page = replica.read_model
            transcript = page.seen_by("ben")
            if position is None:
                position = transcript.start + len(transcript.texts)
            assert transcript.can_resume_at(position)
            shown += (batch := transcript.read(position, 100))
            position += len(batch)
            sizes.append((archived.files.size(), len(page.lines), len(page.subjects), len(host.log_feed._lines)))

    for early, late in zip(zip(*sizes[:45], strict=True), zip(*sizes[45:], strict=True), strict=True):
        assert max(late) <= 1.1 * max(early)
    asked = [each for each in map(json.loads, shown) if each["event"] == "decision"]
    assert asked == [each for each in written if each["event"] == "decision"][1:]
    assert all(page.lines_from(number)[0] is each.line for number, each in page.questions.items())
    assert not transcript.can_resume_at(transcript.start), "a page that has been away too long begins again"
    assert remembers_ana(page.lines)
    assert archived.whole_log() == archived.log + as_file(map(encode, written))
    assert len(archived.files.archived()) == 4
    for file in archived.files.archived():
        assert read_lines(file.read_bytes())[0][0]["people"] == ["ana", "ben"]


def test_a_damaged_recent_line_is_reported_by_its_number_in_the_file(old):
    texts = old.log.splitlines(keepends=True)
    texts[299] = texts[299].replace(b"event", b"evemt")
    old.state.log.write_bytes(b"".join(texts))
    with capture_logs() as diagnostics:
        old.start()
    assert diagnostics[0].items() >= {"event": "log_damaged", "line": 300, "damaged_lines": 1}.items()


@pytest.mark.parametrize(
    ("spoil", "fault", "outcome"),
    [
        (lambda files: files.checkpoint.unlink(), "checkpoint is missing", "made anew from the archive"),
        (lambda files: os.truncate(files.checkpoint, 500), "checkpoint is damaged", "made anew from the archive"),
        (lambda files: os.truncate(files.current, 20), "shorter than the journal says", "Some of the log was lost"),
        (lambda files: files.current.unlink(), "missing or empty", "Some of the log was lost"),
        (lambda files: shutil.copy(files.archived()[0], files.current), "archived before", "is set aside"),
    ],
)
def test_a_log_that_does_not_fit_its_archive_is_refused_and_can_be_recovered(archived, friday, spoil, fault, outcome):
    [file] = archived.files.archived()
    content = file.read_bytes()
    spoil(archived.files)
    code, _, error = friday("serve", archived.path)
    assert code == 2
    assert fault in error

    _, said, _ = friday("serve", archived.path, "--recover")
    assert outcome in said
    assert ("booked afresh" in said) == ("checkpoint" not in fault)
    assert not archived.faults()
    assert remembers_ana(archived.start())
    assert file.read_bytes() == content


def test_rules_that_only_the_archived_log_has_survive_the_loss_of_the_journal(archived, friday):
    archived.state.world.unlink()
    shutil.rmtree(archived.files.archive)
    assert "The log is kept" in friday("serve", archived.path, "--recover")[1]
    with open_world(archived.group, archived.state) as world:
        assert world.devices["ana"].state.constraints == (RULE,)
        assert not world.devices["ana"].state.shadow


def test_a_newer_fridays_checkpoint_is_neither_served_nor_recovered(archived, friday):
    archived.files.checkpoint.write_bytes(gzip.compress(b'{"format": 2}\n'))
    for more in ([], ["--recover"]):
        code, _, error = friday("serve", archived.path, *more)
        assert code == 2
        assert "a newer Friday wrote this checkpoint" in error
