"""`friday serve`, with real parts on loopback."""

import json
import os
import re
import socket
import subprocess
import time
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import httpx
import icalendar
import pytest
from playwright.sync_api import expect

from elves.http.address import WebAddress
from elves.live.adapters.answers import link_to_answer
from elves.live.wording.notifications import QuestionRef
from elves.web.app import Page
from tests.elves.live.served import SECRET
from tests.ical import calendar, event
from tests.processes import succeeds, text, until
from tests.stories import write


def starts(feed):
    return [each.start for each in icalendar.Calendar.from_ical(httpx.get(feed).content).events]


def test_from_a_calendar_and_a_phone_to_a_teammates_feed(group, mosquitto, browse):
    def publish(topic, message):
        subprocess.run(["mosquitto_pub", "-p", str(mosquitto.port), "-r", "-t", topic, "-m", message], check=True)

    fix = {"_type": "location", "lat": 51.50073, "lon": -0.12463}
    publish("owntracks/ben/phone", json.dumps(fix | {"tst": int(time.time()) - 60}))
    publish("ha/person/ana/state", "not_home")  # Nobody knows how old this is.
    top = {"broker": str(mosquitto), "locations": {"regions": {"Work": "office"}, "settle_seconds": 0}}
    ask_at_once = "forbid action = wait and asked = false and location = away"
    ben = {"owntracks": "owntracks/ben/phone", "constraints": [ask_at_once], "name": "Ben Ode"}
    with group.served(top, ben=ben, ana={"home_assistant": "ha/person/ana", "constraints": []}):
        ana, ben = (browse(group.link(who, "Your Friday is running")) for who in ("ana", "ben"))
        feed = ana.get_by_role("link", name="Your calendar feed").get_attribute("href")
        until(lambda: group.logged("location", agent="ben", location="away"))
        publish("owntracks/ben/phone", json.dumps(fix | {"tst": int(time.time()) - 600, "inregions": ["Work"]}))
        publish("ha/person/ana/state", '"Work"')
        until(lambda: group.logged("location", agent="ana", presumed=True))
        assert not group.logged("location", agent="ana", location="away")
        shadow_link = group.link("ben", "Budget <b> (shadow): Will you be at Budget <b> at")

        ben.get_by_role("button", name="Switch Friday on").click()
        link = group.link("ben", "Budget <b>: Will you be at")
        assert httpx.post(shadow_link, data={"answer": "says=cancel"}).status_code == 409
        assert httpx.post(f"{shadow_link}?says=undo").status_code == 409
        until(lambda: group.messages("ben", "was not passed on. Too late: the meeting has been changed."))
        assert httpx.get(f"{link}?answer=says%3Dcancel").status_code == httpx.head(link).status_code == 200
        phone = browse(link, viewport={"width": 360, "height": 740})
        expect(phone.get_by_role("heading")).to_contain_text("Will you be at Budget <b> at")
        assert group.logged("decision", by="user") == []
        assert starts(feed) == [group.start]

        phone.get_by_role("group", name="Delay it by").get_by_role("button", name="10 min").click()
        expect(phone.get_by_role("heading")).to_contain_text("Thank you. The meeting is delayed to")
        until(lambda: starts(feed) == [group.start + timedelta(minutes=10)])
        until(lambda: group.messages("ana", "Ben Ode has delayed it to"))
        until(lambda: group.messages("ben", "Not told, having no Friday: guest@example.org"))
        expect(ana.get_by_role("complementary")).to_contain_text("Ben Ode has delayed it to")
        expect(ben.get_by_role("region", name="Why")).to_contain_text("Ben Ode")
        ben.get_by_role("button", name="Ben Ode delays 10 min").first.click()
        for tab in ("Day", "Policy", "Rules", "Where"):
            ben.get_by_role("tab", name=tab).click()
            expect(ben.get_by_role("tabpanel")).to_contain_text("Ben Ode")
            expect(ben.get_by_role("main")).not_to_contain_text(re.compile(r"\b(ana|ben)\b"), use_inner_text=True)
        phone.goto(link)
        phone.get_by_role("button", name="Undo").click()
        until(lambda: starts(feed) == [group.start])
        assert not group.logged("location", agent="ben", location="office")

    stored = b"".join(path.read_bytes() for path in (group.output, *group.state.rglob("*")) if path.is_file())
    for private in (SECRET, "51.50073", "48.8584", link.rpartition("/")[2], "/#"):
        assert private.encode() not in stored


@pytest.mark.process
def test_faults_in_the_calendar_and_the_phone_are_survived_and_so_is_a_crash(group):
    good = group.services.calendar
    group.services.down = {"ben"}
    with group.served(ben={"shadow": False}):
        until(lambda: group.logged("undelivered", agent="ben"))
        group.services.calendar = 200, "<!doctype html><title>Sign in</title>"
        until(lambda: group.messages("ana", "a web page, perhaps for logging in"))
        group.process.kill()

    group.services.calendar = 404, ""
    group.services.down = set()
    with group.served(ben={"shadow": False}):
        until(lambda: group.messages("ana", "404 Not Found"))
        assert "last good copy" in group.messages("ana", "404")[0]
        assert not group.logged("outcome")
        assert httpx.post(group.link("ben", "Will you be at"), data={"answer": "says=not_attending"}).is_success
        until(lambda: group.messages("ana", "Ben will not attend"))

        broken = event(";TZID=Nowhere:" + f"{group.start:%Y%m%dT%H%M%S}", uid="x", title="Odd")
        group.services.calendar = 200, good[1].replace("END:VCALENDAR", f"{broken}\r\nEND:VCALENDAR")
        until(lambda: group.messages("ana", "the event 'Odd' is left out"))
        assert not group.logged("outcome")
        other = event(group.start + timedelta(days=2), uid="y", title="Later", people=["ana", "guest"])
        feed = group.feed_of("ana")
        group.services.calendar = 200, group.services.calendar[1].replace("BEGIN:VEVENT", f"{other}\r\nBEGIN:VEVENT", 1)
        until(lambda: len(starts(feed)) == 2)
        group.services.calendar = 200, calendar()
        until(lambda: group.logged("outcome", unbooked=True, attendees=["ben"]))
        assert len(group.messages("ana", "Your Friday is running")) == len(group.messages("ana", "404")) == 1
        assert len(group.logged("trouble", agent="ana")) == 3, "the broken event has only moved to another line"
    assert SECRET not in text(group.output)


@pytest.mark.process
def test_a_link_is_good_for_one_thing_and_not_for_ever(group):
    with group.served():
        link = group.link("ben", "Will you be at")
        token = group.link("ben", "Your page").partition("#")[2]
        url = f"http://127.0.0.1:{group.port}"
        page = Page(WebAddress("127.0.0.1", group.port), group.state / "web")
        [asked] = group.logged("decision", agent="ben", action="ask")
        question = QuestionRef(subject=asked["subject"], decision="meeting", time=asked["time"])
        expired = link_to_answer(page, "ben", question, datetime.now(UTC) - timedelta(seconds=1))
        assert httpx.post(expired, data={"answer": "says=attending"}).status_code == 410
        for wrong in (link[:-2], f"{url}/answer/{token}", f"{url}/feed/{token}.ics"):
            assert httpx.get(wrong).status_code == 404
        for wrong in (link.rpartition("/")[2], page.tokens.make("page")):  # There is no operator.
            assert httpx.get(f"{url}/api/events", headers={"Authorization": f"Bearer {wrong}"}).status_code == 401
        for wrong in ("shadow=false", "goes=away", "says=bid", ""):
            assert httpx.post(link, data={"answer": wrong}).status_code == 400
        assert not group.logged("decision", by="user")


@pytest.mark.process
def test_one_persons_links_can_be_revoked_and_the_others_go_on(group):
    def statuses(page, feed, question):
        url, _, token = page.partition("#")
        with httpx.stream("GET", f"{url}api/events", headers={"Authorization": f"Bearer {token}"}) as events:
            return [events.status_code, httpx.get(feed).status_code, httpx.get(question).status_code]

    with group.served():
        bens = group.link("ben", "Your page"), group.feed_of("ben"), group.link("ben", "Will you be at")
        anas = group.link("ana", "Your page"), group.feed_of("ana"), group.link("ana", "Will you be at")
        url, _, token = bens[0].partition("#")
        with httpx.stream(
            "GET", f"{url}api/events", headers={"Authorization": f"Bearer {token}"}, timeout=60
        ) as open_page:
            succeeds("serve", group.folder / "group.yaml", "--revoke", "Ben", env=os.environ | {"CALENDAR": "-"})
            open_page.read()  # It ends.
        assert statuses(*bens) == [401, 404, 404]
        assert statuses(*anas) == [200, 200, 200]
        _, welcome = until(lambda: group.messages("ben", "Your page")[1:] and group.messages("ben", "Your page"))
        assert statuses(re.search(r"http://\S+", welcome)[0], group.feed_of("ben"), anas[2]) == [200, 200, 200]
    with group.served():
        until(lambda: group.logged("resumed"))
        assert statuses(*bens) == [401, 404, 404]


@pytest.mark.process
def test_a_changed_file_takes_effect_and_a_faulty_one_does_not(group):
    def save(**changes):
        write(group.folder, group.content | changes, "group.yaml")

    with group.served(), socket.create_server(("127.0.0.1", 0)) as taken:
        link = group.link("ben", "Will you be at")
        people = group.content["people"]
        save(
            people=people
            | {"chen": people["ana"] | {"email": "c@example.org", "notify": f"json://{group.address}/chen"}}
        )
        until(lambda: group.messages("chen", "Your Friday is running"))
        for number, (faulty, cause) in enumerate(
            [
                ({"timezone": "Nowhere"}, r"group.yaml:\d+: timezone"),
                ({"web": {"listen": taken.getsockname()[1]}}, "cannot be served"),
            ],
            start=1,
        ):
            save(**faulty)
            until(lambda number=number: text(group.output).count("last good version") == number)
            assert re.search(cause, text(group.output))
        until(lambda: len(group.logged("resumed")) == 2)
        assert "chen" in group.logged("resumed")[-1]["people"]
        until(lambda: text(group.output).count("The page is at") == 3)
        assert httpx.post(link, data={"answer": "says=attending"}).is_success
        assert len(group.messages("ben", "Will you be at")) == 1


@pytest.mark.process
def test_in_quiet_hours_nothing_is_sent_and_a_question_counts_as_undelivered(group):
    now = datetime.now(ZoneInfo("Asia/Tokyo"))
    hours = f"{now - timedelta(hours=1):%H:%M}-{now + timedelta(hours=1):%H:%M}"
    with group.served(ben={"timezone": "Asia/Tokyo", "quiet_hours": hours}):
        until(lambda: group.logged("undelivered", agent="ben") and group.messages("ana", "Will you be at"))
        assert "ben" not in group.services.tries


@pytest.mark.process
def test_the_file_that_init_writes_works_as_it_is_and_is_never_overwritten(friday, tmp_path, monkeypatch):
    path = tmp_path / "group.yaml"
    tomorrow = datetime.now(UTC) + timedelta(days=1)
    assert [friday("init", path)[0] for _ in range(2)] == [0, 2]
    assert path.stat().st_mode & 0o777 == 0o600
    assert re.search(r"group.yaml:\d+: calendar: the environment variable MY_CALENDAR", friday("serve", path)[2])
    (tmp_path / "mine.ics").write_text(calendar(event(tomorrow, people=["me", "guest"])))
    monkeypatch.setenv("MY_CALENDAR", "mine.ics")
    monkeypatch.setenv("MY_PHONE", "json://127.0.0.1:1")
    assert "Group meeting  me*, 1 from outside" in succeeds("serve", path, "--check").stdout
    assert re.search(r"me +http://127.0.0.1:8765/#\S+", friday("serve", path, "--links")[1])
