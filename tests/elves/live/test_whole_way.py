"""A hybrid team's morning, with a real calendar server, a real ntfy and a real mail server."""

import subprocess
from datetime import UTC, datetime, timedelta

import httpx
import icalendar
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.elves.calendars.budget import CALL, series, starts
from tests.ical import calendar, event
from tests.outside import PASSWORD, mail_server, ntfy
from tests.processes import text, until

TEN = timedelta(minutes=10)


def letters_to(mailbox, who):
    return [each for each in mailbox if each["To"] == f"{who}@example.org"]


def test_a_teammate_waits_one_tap_answers_and_the_calendar_and_the_outsider_follow(group, dav, browse, tmp_path):
    start = datetime.now(UTC).replace(second=0, microsecond=0) + timedelta(minutes=4)
    dav.put(series(start))
    untouched = icalendar.Calendar.from_ical(dav.get()).events[0]
    next_week = starts(dav, start)[1]
    with ntfy(tmp_path) as phones, mail_server() as (smtp, mailbox):
        top = {"timezone": "Europe/Paris", "mail": {"server": smtp, "from": "friday@example.org"}}
        people = {
            who: {"calendar": dav.login(who), "notify": f"ntfy://{phones.address}/{who}", "shadow": False}
            | {"settings": {}, "constraints": []}
            for who in ("ana", "ben")
        }
        people["ana"]["write_back"] = dav.login()
        with group.served(top, **people):
            [welcome] = until(lambda: phones.messages("ana"))
            ana = browse(welcome["click"], viewport={"width": 360, "height": 740})
            join = ana.get_by_role("link", name="Join the call").get_attribute("href")
            assert httpx.get(join).status_code == httpx.head(join).status_code == 200
            assert not group.logged("arrival")
            assert httpx.post(f"{join}?to=https://evil.example").headers["Location"] == CALL
            until(lambda: group.logged("arrival", agent="ana"))
            assert Axe().run(ana).violations_count == 0

            assert not phones.messages("ben", "Budget at")
            ana.get_by_role("button", name="We are waiting for Ben").click()
            expect(ana.get_by_role("alert")).to_contain_text("Friday is asking Ben, and will tell you what comes of it")
            [question] = until(lambda: phones.messages("ben", "Ana says that Budget is waiting for you"))
            for _ in range(2):
                phones.tap(question, "10 min late")
            until(lambda: starts(dav, start) == [start + TEN, next_week])
            [letter] = until(lambda: letters_to(mailbox, "pat"))
            group.process.kill()

        with group.served(top, **people):
            until(lambda: text(group.output).count("The page is at") == 2)
            until(lambda: any("RECURRENCE-ID" in text(each) for each in group.state.glob("calendars/*")))
            [did] = until(lambda: phones.messages("ben", "Friday delayed it by 10 min"))[:1]
            master, moved = icalendar.Calendar.from_ical(dav.get()).events
            assert master.to_ical() == untouched.to_ical()
            assert (moved["SEQUENCE"], moved["X-COLOUR"], len(moved.subcomponents)) == (1, "teal", 1)
            assert len(group.logged("scheduled", attendees=["ana", "ben"])) == 1
            assert phones.messages("ana", "Ben's Friday has delayed it to")

            assert (letter["To"], letter["Reply-To"]) == ("pat@example.org", "Ben <ben@example.org>")
            assert "Ben expects to be there at" in letter.get_body(("plain",)).get_content()
            [part] = (each for each in letter.walk() if each.get_content_type() == "text/calendar")
            update = icalendar.Calendar.from_ical(part.get_content())
            assert (update["METHOD"], part.get_param("method")) == ("REQUEST", "REQUEST")
            assert (update.events[0].start, update.events[0]["RECURRENCE-ID"].dt) == (start + TEN, start)

            phones.tap(did, "Undo")
            until(lambda: starts(dav, start) == [start, next_week])
            until(lambda: "taken the delay back" in letters_to(mailbox, "pat")[-1].get_body(("plain",)).get_content())
            assert len({each["Message-ID"] for each in letters_to(mailbox, "pat")}) == 2
    stored = b"".join(path.read_bytes() for path in (group.output, *group.state.rglob("*")) if path.is_file())
    assert PASSWORD.encode() not in stored
    assert not any(
        "secret agenda" in text(each) for each in (*group.state.glob("calendars/*"), group.state / "world/log.jsonl")
    )


def test_only_an_attendee_can_say_that_they_wait_and_not_without_end(group, mosquitto):
    group.start = datetime.now(UTC) + timedelta(minutes=4)
    soon = event(group.start, f"LOCATION:{CALL}", people=["ana", "ben"])
    later = event(group.start + timedelta(hours=2), uid="two", title="Later", people=["ana", "ben"])
    group.services.calendar = 200, calendar(soon, later)
    on = {"shadow": False, "settings": {}, "constraints": []}
    with group.served({"broker": str(mosquitto)}, ana=on, ben=on | {"in_call": "calls/ben"}):
        token = group.link("ana", "Your page").partition("#")[2]
        until(lambda: len(group.logged("established")) == 2)
        subjects = {line["title"]: line["subject"] for line in group.logged("scheduled", attendees=["ana", "ben"])}

        def wait_for(who, about=subjects["Group meeting"]):
            url = f"http://127.0.0.1:{group.port}/api/deed"
            body = {"deed": {"waits_for": who, "about": about}}
            return httpx.post(url, json=body, headers={"Authorization": f"Bearer {token}"})

        assert [wait_for(who).status_code for who in ("ana", "nobody")] == [409, 409]
        assert wait_for("ben", "another").status_code == 404
        assert "before the start" in wait_for("ben", subjects["Later"]).text
        assert [wait_for("ben").text for _ in range(6)] == ["{}"] * 6
        assert "6 times in 10 minutes" in wait_for("ben").text
        until(lambda: group.messages("ben", "is waiting for you"))

        until(lambda: "listening for locations" in text(group.output))
        subprocess.run(["mosquitto_pub", "-p", str(mosquitto.port), "-t", "calls/ben", "-m", "ON"], check=True)
        until(lambda: group.logged("withdrawn", agent="ben", why="ben has arrived"))
        assert len(group.messages("ben", "is waiting for you")) == 1
