"""A served group delays a meeting and takes the delay back. Ana organizes it, and Pat is a guest."""

from datetime import UTC, datetime, timedelta

import httpx
import icalendar

from elves.live.agents.moves import Move
from tests.calendar_servers import cyrus
from tests.elves.calendars.budget import entries, starts
from tests.ical import calendar, event
from tests.outside import mail_server
from tests.processes import text, until

TEN = timedelta(minutes=10)
ON = {"shadow": False, "settings": {}, "constraints": []}


def ana_says(group, **deed):
    token = group.link("ana", "Your page").partition("#")[2]
    until(lambda: group.logged("established"))
    about = group.logged("scheduled")[-1]["subject"]
    url = f"http://127.0.0.1:{group.port}/api/deed"
    body = {"deed": {"about": about, **deed}}
    httpx.post(url, json=body, headers={"Authorization": f"Bearer {token}"}, timeout=60).raise_for_status()


def test_cyrus_resets_the_answers_and_friday_keeps_them_across_a_restart(group, starts_processes):
    start = datetime.now(UTC).replace(second=0, microsecond=0) + timedelta(hours=2)
    invited = ["ana", "ben;PARTSTAT=DECLINED", "pat;PARTSTAT=ACCEPTED"]
    with cyrus() as dav:
        dav.put(calendar(event(start, "RRULE:FREQ=WEEKLY", people=invited)))
        people = {"ana": ON | {"calendar": dav.login(), "write_back": dav.login()}, "ben": ON | {"calendar": []}}
        with group.served(**people):
            ana_says(group, says="delay", minutes=10)
            until(lambda: any("NEEDS-ACTION" in text(each) for each in group.state.glob("calendars/*")))
            group.process.kill()

        with group.served(**people):
            until(lambda: text(group.output).count("The page is at") == 2)
            assert httpx.get(group.feed_of("ana"), timeout=60).text.count("BEGIN:VEVENT") == 3
            assert httpx.get(group.feed_of("ben"), timeout=60).text.count("BEGIN:VEVENT") == 0
        assert starts(dav, start)[0] == start + TEN
    assert not [line for line in group.logged("scheduled") if "ben" in line["attendees"]]


def test_with_no_write_back_each_update_supersedes_the_last_and_none_outranks_the_organizer(group, starts_processes):
    start = datetime.now(UTC).replace(second=0, microsecond=0) + timedelta(hours=2)
    group.services.calendar = 200, calendar(event(start, "SEQUENCE:3", people=["ana", "ben", "pat"]))
    with mail_server() as (smtp, mailbox):
        with group.served({"mail": {"server": smtp, "from": "friday@example.org"}}, ana=ON, ben=ON):
            ana_says(group, says="delay", minutes=10)
            until(lambda: [each for each in mailbox if each["To"] == "pat@example.org"])
            ana_says(group, says="undo")
            until(lambda: len([each for each in mailbox if each["To"] == "pat@example.org"]) == 2)
        letters = [each for each in mailbox if each["To"] == "pat@example.org"]
    parts = (part for each in letters for part in each.walk() if part.get_content_type() == "text/calendar")
    delay, undo = (icalendar.Calendar.from_ical(each.get_content()).events[0] for each in parts)
    assert [(each.start, each["SEQUENCE"]) for each in (delay, undo)] == [(start + TEN, 3), (start, 3)]
    assert delay["DTSTAMP"].dt < undo["DTSTAMP"].dt


def test_an_undo_after_an_upgrade_is_not_outranked_by_the_earlier_releases_update():
    start = datetime(2027, 3, 1, 10, tzinfo=UTC)
    [entry] = entries(calendar(event(start, "SEQUENCE:3", people=["ana", "pat"])), start)
    move = Move(booked=start, start=start, published=start + TEN, count=1)
    assert "SEQUENCE:4" in move.update_without_writing(entry, start).splitlines()
