"""Erasing a person from a state folder that has been lived in."""

import gzip
import json
import re
import shutil
from datetime import UTC, datetime, timedelta
from itertools import count
from pathlib import Path

import httpx
import pytest

from elves.formats.log import read_lines
from elves.group.load import load_group
from elves.http.tokens import Tokens
from elves.live.erasure.pseudonym import Pseudonym
from elves.live.state.log_files import LogFiles
from elves.live.state.state_check import Inspection, faults_in
from elves.runtime.state import StateDirectory
from tests.elves.live.days import PEOPLE, meeting
from tests.elves.live.phones import phone
from tests.elves.live.served import served_group
from tests.elves.live.test_lunch import lunch_of
from tests.ical import calendar, event
from tests.processes import ROOT, text, until
from tests.stories import write

NAME = "Zoë Quill"
TRACES = "zofia", "zoë quill", "zq@example.org", "therapy"


def traces_in(folder, traces=TRACES):
    """Searches every byte of every file, and every name."""
    found = set()
    for path in folder.rglob("*"):
        content = path.read_bytes() if path.is_file() else b""
        content = gzip.decompress(content) if path.suffix == ".gz" else content
        searched = (path.name.encode() + content).lower()
        found |= {(str(path.relative_to(folder)), each) for each in traces if each.encode() in searched}
    return found


def post(link, route, body):
    url, _, token = link.partition("#")
    return httpx.post(f"{url}api/{route}", json=body, headers={"Authorization": f"Bearer {token}"})


def with_zofia(group):
    people = {who: {"email": f"{who}@example.org", "notify": f"json://{group.address}/{who}"} for who in ("ana", "ben")}
    people["zofia"] = {"name": NAME, "email": "zq@example.org", "notify": f"json://{group.address}/zofia"}
    asks_at_once = {"settings": {"guesses": True}, "constraints": ["forbid action = wait and asked = false"]}
    calendars = {"ana": "team.ics", "ben": "team.ics", "zofia": ["team.ics", "own.ics"]}
    return {who: each | asks_at_once | {"shadow": False, "calendar": calendars[who]} for who, each in people.items()}


def archive_half_of_the_log(state):
    files = LogFiles(state)
    lines = state.log.read_bytes().splitlines(keepends=True)
    half = len(lines) // 2
    state.log.write_bytes(b"".join(lines[:half]))
    files.archive_current(files.excerpt(datetime.now(UTC)), datetime.now(UTC))
    files.settle()
    heading = json.loads(lines[0]) | {
        "event": "resumed",
        "time": (datetime.now(UTC) + timedelta(seconds=1)).isoformat(),
    }
    state.log.write_bytes(b"".join([json.dumps(heading).encode() + b"\n", *lines[half:]]))


@pytest.fixture(scope="module")
def before_erasure(tmp_path_factory, starts_processes):
    """Zofia's Friday keeps her meeting, which she and Ben have delayed.

    A message waits for her when the service is killed. The folder also has an archive, and files from a recovery.
    """
    with served_group(tmp_path_factory.mktemp("erasure")) as group:
        group.start += timedelta(minutes=20)
        meeting = event(group.start, title="Budget", people=["zq", "ana", "ben"])
        (group.folder / "team.ics").write_text(calendar(meeting))
        (group.folder / "own.ics").write_text(
            calendar(event(group.start + timedelta(hours=5), uid="t", title="Therapy", people=["zq", "dr"]))
        )
        top = {"people": with_zofia(group)}
        with group.served(top):
            group.zofias_page = group.link("zofia", "Your page")
            assert post(group.zofias_page, "sharing", {"others": "place"}).is_success
            assert post(group.link("ana", "Your page"), "sharing", {"people": {"zofia": "nothing"}}).is_success
            [booked] = until(lambda: group.logged("scheduled", title="Budget"))
            assert booked["keeper"] == "zofia"
            until(lambda: group.logged("established", title="Budget") and group.logged("established", title="Therapy"))
            said = {"says": "delay", "about": booked["subject"], "minutes": 10}
            assert post(group.zofias_page, "deed", {"deed": said}).is_success
            until(lambda: group.messages("ana", NAME))
            group.services.down = {"zofia"}
            said = {"says": "delay", "about": booked["subject"], "minutes": 10}
            assert post(group.link("ben", "Your page"), "deed", {"deed": said}).is_success
            until(lambda: group.messages("ana", "Ben has delayed"))
            until(lambda: "notify 1 (json) was not sent" in text(group.output))
            group.process.kill()
        archive_half_of_the_log(StateDirectory(group.state))
        shutil.copytree(group.state / "friday-zofia", group.state / "before-recovery-1/friday-zofia")
        del group.content["people"]["zofia"]
        write(group.folder, group.content, "group.yaml")
        return group


@pytest.fixture
def copy(before_erasure, group):
    """The same folder, with Zofia removed from the file, and with this test's own phones."""
    shutil.copytree(before_erasure.folder, group.folder, dirs_exist_ok=True)
    return group


def erase(friday, group, *words):
    return friday("serve", group.folder / "group.yaml", "--erase", *words)


def faults(group):
    return faults_in(load_group(group.folder / "group.yaml"), StateDirectory(group.state))


@pytest.mark.process
def test_no_byte_of_her_is_left_and_the_others_meeting_goes_on(friday, copy, before_erasure):
    assert {trace for _, trace in traces_in(copy.state)} == set(TRACES)
    code, report, error = erase(friday, copy, "ZQ@example.org")

    assert code == 0, error
    assert traces_in(copy.state) == set()
    assert "before-recovery-1" in report
    assert "name or address in" not in report
    assert erase(friday, copy, "zofia")[0] == 0
    assert faults(copy) == []
    for log in (copy.state / "world").rglob("*.jsonl"):
        lines, damaged = read_lines(log.read_bytes())
        assert not damaged
        assert {line["agent"] for line in lines if "agent" in line} == {"ana", "ben"}

    people = with_zofia(copy)
    with copy.served({"people": {who: people[who] for who in ("ana", "ben")}}):
        [again] = until(lambda: copy.logged("scheduled", attendees=["ana", "ben"]))
        delayed = (before_erasure.start + timedelta(minutes=20)).isoformat()
        until(lambda: copy.logged("carried_over", agent="ben", subject=again["subject"], start=delayed))
        said = {"says": "not_attending", "about": again["subject"]}
        assert post(copy.link("ben", "Your page"), "deed", {"deed": said}).is_success
        until(lambda: copy.messages("ana", "Ben will not attend"))
        code, _, error = erase(friday, copy, "ben")
        assert (code, "stop it first" in error) == (2, True)
    assert "zofia" not in copy.services.tries
    assert not [message for _, message in copy.services.messages if "rased" in message]
    tokens = Tokens(copy.state / "web/secret")
    assert tokens.read("page", before_erasure.zofias_page.partition("#")[2]) is None
    assert tokens.read("page", tokens.make("page", "zofia")) == ["zofia"], "someone new may take the id"


class Killed(BaseException):
    pass


def test_an_erasure_that_is_cut_off_at_any_step_is_finished_by_the_next(friday, copy, before_erasure, monkeypatch):
    rename = Path.replace

    def dying(path, target):
        if next(steps_left) == 0:
            raise Killed
        return rename(path, target)

    for fatal in count(step=3):
        steps_left = count(fatal, -1)
        shutil.rmtree(copy.state)
        shutil.copytree(before_erasure.state, copy.state)
        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", dying)
            try:
                erase(friday, copy, "zofia")
                break
            except Killed:
                pass
        assert "is sound" in friday("serve", copy.folder / "group.yaml", "--recover")[1]
        assert erase(friday, copy, "zofia")[0] == 0
        assert (traces_in(copy.state), faults(copy)) == (set(), [])
    assert fatal > 12


def test_compressed_archives_are_erased_too_and_what_cannot_be_read_is_named(friday, copy):
    [archived] = (copy.state / "world/archive").iterdir()
    Path(f"{archived}.gz").write_bytes(gzip.compress(archived.read_bytes() + b'{"agent": "zofia", "torn'))
    archived.rename(f"{archived}.xz")
    report = erase(friday, copy, "zofia")[1]
    assert {path for path, _ in traces_in(copy.state)} == {f"world/archive/{archived.name}.xz"}
    assert f"{archived.name}.xz, which is not a log" in report


def test_a_log_whose_archiving_was_cut_off_is_erased_too(friday, copy):
    files = LogFiles(StateDirectory(copy.state))
    files.archive_current(files.excerpt(datetime.now(UTC)), datetime.now(UTC) + timedelta(days=7))
    assert erase(friday, copy, "zofia")[0] == 0
    assert (traces_in(copy.state), faults(copy)) == (set(), [])


def test_an_unknown_person_is_refused(friday, copy):
    for name, hint in ("zofya", "did you mean 'zofia'"), ("", "unknown person"):
        code, _, error = erase(friday, copy, name)
        assert (code, hint in error) == (2, True)
    assert (copy.state / "friday-zofia").exists()


def test_a_person_can_be_erased_from_the_first_releases_folder(friday, tmp_path):
    shutil.copytree(ROOT / "tests/stored/format-1-serve/state", tmp_path / "group.state")
    path = write(tmp_path, {"people": {"ana": {"notify": "json://127.0.0.1:1"}}}, "group.yaml")
    code, _, error = friday("serve", path, "--erase", "ben", "--known-as", "ben@example.org")
    assert code == 0, error
    assert traces_in(tmp_path / "group.state", ["ben"]) == set()
    assert faults_in(load_group(path), StateDirectory(tmp_path / "group.state")) == []


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("Ben's Friday says that BEN  ODE is late.", "erased-1's Friday says that erased-1 is late."),
        ("Mail Ben@Example.org.", "Mail erased-1@erased.invalid."),
        ("Ben Smith, ben-2, ben@elsewhere.org, Reuben and the benefits", None),
    ],
)
def test_only_this_person_is_replaced_in_a_text(given, expected):
    pseudonym = Pseudonym("ben", "erased-1", ["Ben Ode", "ben@example.org"], others=["ben-2", "Ben Smith"])
    assert pseudonym.in_text(given) == (expected or given)


@pytest.mark.parametrize(
    ("who", "sentence"),
    [
        ("will", "{} will not attend. Will you be at Budget? Friday will tell you if {} answers."),
        ("will", "it needs ana and {}, who will not attend; {}'s Friday is asking Ben, and will tell you"),
        ("may", "{} may be late, and only {} may allow it"),
        ("jan", "{} has delayed it to 10:10 on Mon 4 Jan, so you can start without {} or wait"),
        ("min", "{} expects to be 10 min late"),
        ("an", "Friday waits for an answer from {} until 10:00"),
        ("grant", "Grant review, with {} (about the grant)"),
    ],
)
def test_a_name_that_is_also_a_word_is_replaced_only_where_it_is_the_name(who, sentence):
    pseudonym = Pseudonym(who, "erased-1", [], others=[])
    erased = sentence.replace("{}", "erased-1")
    assert pseudonym.in_text(sentence.replace("{}", who.title())) == erased
    assert not pseudonym.is_in(erased)


def test_erasing_will_does_to_a_log_what_erasing_ben_does(before_erasure):
    log = b"".join(each.read_bytes() for each in (before_erasure.state / "world").rglob("*.jsonl")).decode()
    assert "Ben has delayed" in log
    renamed = re.sub(r"\bBen\b", "Will", re.sub(r"\bben\b", "will", log))
    for bens, wills in zip(log.splitlines(), renamed.splitlines(), strict=True):
        without_will = Pseudonym("will", "erased-1", ["will@example.org"], []).in_line(json.loads(wills))
        without_ben = Pseudonym("ben", "erased-1", ["ben@example.org"], []).in_line(json.loads(bens))
        assert without_will == without_ben


@pytest.mark.parametrize("word", ["user", "agent", "meeting", "start", "delay", "title", "unknown", "utc", "1"])
def test_an_id_that_is_also_one_of_fridays_words_damages_nothing(before_erasure, word):
    pseudonym = Pseudonym(word, "erased-1", [], others=[])
    state = StateDirectory(before_erasure.state)
    found = Inspection(load_group(before_erasure.folder / "group.yaml"), state)
    for runner in (each for pool in found.pools.values() for each in pool.hosted.values() if hasattr(each, "agent")):
        runner.agent.state = pseudonym.in_state(runner.agent.state)
        runner.restore(runner.save(), wall=0)
    lines, _ = read_lines(state.log.read_bytes())
    changed, damaged = read_lines("\n".join(json.dumps(pseudonym.in_line(line)) for line in lines).encode())
    assert not damaged
    assert [(line["event"], line.get("action"), line.get("start")) for line in changed] == [
        (line["event"], line.get("action"), line.get("start")) for line in lines
    ]


def test_a_time_zone_that_has_their_name_stays_for_the_others():
    heading = {"event": "run", "timezones": {"sofia": "Asia/Tokyo", "ben": "Europe/Sofia"}}
    assert Pseudonym("sofia", "erased-1", [], ["ben"]).in_line(heading)["timezones"] == {"ben": "Europe/Sofia"}


@pytest.mark.parametrize("who", PEOPLE)
def test_no_request_wait_talk_or_lunch_order_keeps_the_name(phone_day, who):
    top = {
        "auctions": [{"meeting": "Seminar", "leader": "ana", "bidders": ["ben", "chen"]}],
        "lunch": {"cutoff": "10:00", "days": "daily", "menu": {"Soup": {"price": 5}}},
    }
    diner = {"lunch": {"order_to": phone("deli"), "ratings": {"soup": 5}}}
    day = phone_day(top=top, ana=diner | {"moves": "ask"}, ben=diner, chen=diner)
    day.events.append(meeting("82:00", "seminar", essential=()))
    day.down = {"deli", "chen"}
    day.until("08:05").about_the_talk("ben", says="bid", willing=True).about_the_talk("chen", says="bid", willing=True)
    lunch = lunch_of(day.until("09:55"), "ben").opening["subject"]
    day.do("ben", says="order", choice="Soup", about=lunch).until("09:57")
    day.do("ben", "Group", says="delay", minutes=10).until("09:58")
    day.do("ana", "Group", says="refuse").until("10:00").wait_for("chen", by="ben").until("10:03")
    saved = b"".join(each.save() for each in day.world.pool.hosted.values()).decode()
    assert [each for each in ('"refused"', '"unreachable"', '"filled"', "Lunch order") if each not in saved] == []

    pseudonym = Pseudonym(who, "erased-1", [], others=set(PEOPLE) - {who})
    for hosted in day.world.pool.hosted.values():
        holder = getattr(hosted, "agent", hosted)
        assert not re.findall(rf"(?i).{{0,60}}\b{who}\b", repr(pseudonym.in_state(holder.state)))
