"""Writing to real CalDAV servers, by themselves and behind web servers that compress."""

from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

import pytest

from elves.calendars import write_back
from elves.calendars.fetching import Fetcher
from elves.group.schema import WriteBackSection
from tests.calendar_servers import behind_apache, behind_nginx, cyrus, radicale
from tests.elves.calendars.budget import entries, series, starts
from tests.processes import free_port, until

TEN = timedelta(minutes=10)
START = datetime.now(UTC).replace(second=0, microsecond=0) + timedelta(hours=1)
SERVERS = "Radicale", "Cyrus"
PROXIES = {
    "nginx": behind_nginx,
    "Apache": behind_apache,
    "a proxy that always compresses": lambda server, folder: behind_nginx(server, folder, asks_for="gzip"),
}
EVERY_WAY = *SERVERS, *(f"Cyrus behind {each}" for each in PROXIES)


@pytest.fixture
def dav(request, tmp_path, starts_processes):
    name, _, proxy = request.param.partition(" behind ")
    with ExitStack() as stack:
        server = stack.enter_context(cyrus() if name == "Cyrus" else radicale(tmp_path))
        yield stack.enter_context(PROXIES[proxy](server, tmp_path)) if proxy else server


def on(*servers):
    return pytest.mark.parametrize("dav", servers, indirect=True)


def target(dav, who="ana", **changes):
    return WriteBackSection(**dav.login(who) | changes).address


@pytest.fixture
def write(dav):
    dav.put(series(START))
    entry = entries(dav.get(), START)[0]

    def write(who="ana", to=START + TEN, is_cancelled=None, cancelled_in=(), **changes):
        return write_back.write(target(dav, who, **changes), entry, to, [START], UTC, is_cancelled, cancelled_in)

    return write


@on(*EVERY_WAY)
def test_a_write_is_made_once_and_never_over_a_change_since_its_reading(dav, write, monkeypatch):
    def moved(*arguments, edit=write_back.moved):
        dav.put(series(START).replace("Budget", "Renamed"))
        return edit(*arguments)

    with monkeypatch.context() as meanwhile:
        meanwhile.setattr(write_back, "moved", moved)
        assert "at the same moment" in write().failure
    assert starts(dav, START)[0] == START

    assert write().failure == ""
    written = dav.get()
    assert (entries(written, START)[0].title, starts(dav, START)[0]) == ("Renamed", START + TEN)
    assert "SEQUENCE:1" in write().update
    assert dav.get() == written


@on(*SERVERS)
async def test_the_same_login_reads_the_calendar(dav, write):
    assert b"SUMMARY:Budget" in await Fetcher(dav.url, target(dav).login).fetch()


@on(*EVERY_WAY[1:])
def test_these_servers_do_give_a_compressed_reply_another_etag(dav, write):
    compressed = dav.request("GET", "one.ics", headers={"Accept-Encoding": "gzip"}).headers
    assert compressed["Content-Encoding"] == "gzip"
    assert compressed["ETag"].startswith("W/") or compressed["ETag"].endswith('-gzip"')


@on(*SERVERS)
def test_a_write_that_is_refused_or_comes_too_late_changes_nothing(dav, write):
    before = dav.get()
    assert "does not let this login" in write("ben").failure
    assert "does not accept the login" in write(password="wrong").failure
    assert write(url=f"http://127.0.0.1:{free_port()}/").is_worth_retrying
    assert dav.get() == before

    dav.put(series(START + timedelta(hours=1)))
    before = dav.get()
    assert "changed the event meanwhile" in write().failure
    assert dav.get() == before

    dav.request("DELETE", "one.ics")
    assert "the event is not in the calendar" in write().failure


@on(*SERVERS)
def test_one_occurrence_is_cancelled_and_reinstated(dav, write):
    cancellation = write(to=START, is_cancelled=True)
    assert [each.cancelled for each in entries(dav.get(), START)] == [True, False]
    assert {"METHOD:CANCEL", "STATUS:CANCELLED", "SEQUENCE:1"} <= {*cancellation.update.splitlines()}
    assert "cancelled the event meanwhile" in write().failure
    assert "cancelled the event meanwhile" in write(to=START, is_cancelled=False, cancelled_in=[0]).failure
    assert write(to=START, is_cancelled=True) == write_back.Written()

    undo = write(to=START, is_cancelled=False, cancelled_in=[1])
    assert [each.cancelled for each in entries(dav.get(), START)] == [False, False]
    assert {"METHOD:REQUEST", "SEQUENCE:2"} <= {*undo.update.splitlines()}
    assert "STATUS" not in undo.update
    assert (cancellation.is_scheduling, undo.is_scheduling) == (False, False)  # Not even Cyrus passes these on.


@on("Cyrus")
def test_a_scheduling_server_tells_the_attendees_unless_the_event_says_not_to(dav, write):
    until(lambda: len(dav.mailbox) == 1)
    assert write().is_scheduling
    assert entries(dav.bens.request("GET").text, START)[0].start == START + TEN
    until(lambda: [each["To"] for each in dav.mailbox] == ["Pat Doe <pat@example.org>"] * 2)

    dav.put(series(START).replace("CN=Pat Doe", "SCHEDULE-AGENT=CLIENT"))
    written = write()
    assert (written.failure, written.is_scheduling) == ("", False)


@pytest.mark.parametrize(("dav", "is_scheduling"), [("Radicale", False), ("Cyrus", True)], indirect=["dav"])
def test_a_probe_says_what_a_write_would_meet(dav, is_scheduling):
    assert write_back.probe(target(dav)) == write_back.Written(is_scheduling=is_scheduling)
    assert "does not let this login change it" in write_back.probe(target(dav, "ben")).failure
    assert "does not accept the login" in write_back.probe(target(dav, password="wrong")).failure
    assert "no such calendar" in write_back.probe(target(dav, url=f"{dav.url[:-1]}-old/")).failure
    home = dav.url.rstrip("/").rpartition("/")[0] + "/"
    assert "not that of one CalDAV calendar" in write_back.probe(target(dav, url=home)).failure
