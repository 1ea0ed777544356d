"""A served group with real servers. Ben calls off Ana's meeting, whose calendar takes cancellations. Pat is a guest."""

from datetime import UTC, datetime, timedelta

import httpx
import icalendar

from tests.calendar_servers import radicale
from tests.ical import calendar, event
from tests.outside import mail_server
from tests.processes import until

ON = {"shadow": False, "settings": {}, "constraints": []}


def call_it_off(group, who):
    token = group.link(who, "Your page").partition("#")[2]
    about = until(lambda: group.logged("established"))[-1]["subject"]
    body = {"deed": {"about": about, "says": "cancel"}}
    url = f"http://127.0.0.1:{group.port}/api/deed"
    httpx.post(url, json=body, headers={"Authorization": f"Bearer {token}"}, timeout=60).raise_for_status()


def updates_mailed(mailbox, who):
    letters = [each for each in mailbox if each["To"] == f"{who}@example.org"]
    parts = (part for each in letters for part in each.walk() if part.get_content_type() == "text/calendar")
    return [str(icalendar.Calendar.from_ical(each.get_content())["METHOD"]) for each in parts]


def serving(group, dav, smtp):
    start = datetime.now(UTC).replace(second=0, microsecond=0) + timedelta(hours=2)
    dav.put(calendar(event(start, people=["ana", "ben", "pat"])))
    ana = ON | {"calendar": dav.login(), "write_back": dav.login() | {"cancellations": True}}
    return group.served({"mail": {"server": smtp, "from": "friday@example.org"}}, ana=ana, ben=ON | {"calendar": []})


def test_a_cancellation_reaches_the_calendars_and_she_undoes_it_by_link_or_by_hand(group, tmp_path, starts_processes):
    with radicale(tmp_path) as dav, mail_server() as (smtp, mailbox), serving(group, dav, smtp):
        call_it_off(group, "ben")
        link = group.link("ana", "Ben has called it off")
        until(lambda: updates_mailed(mailbox, "ben") == updates_mailed(mailbox, "pat") == ["CANCEL"])
        assert "STATUS:CANCELLED" in dav.get()

        assert "Hold it anyway" in httpx.get(link, timeout=60).text
        httpx.post(f"{link}?says=reinstate", timeout=60).raise_for_status()
        until(lambda: updates_mailed(mailbox, "ben") == updates_mailed(mailbox, "pat") == ["CANCEL", "REQUEST"])
        until(lambda: group.messages("ben", "Ana has decided to hold it"))
        assert "CANCELLED" not in dav.get()
        assert updates_mailed(mailbox, "ana") == []

        call_it_off(group, "ana")
        until(lambda: updates_mailed(mailbox, "ben") == ["CANCEL", "REQUEST", "CANCEL"])
        dav.put(dav.get().replace("STATUS:CANCELLED", "STATUS:CONFIRMED"))
        until(lambda: len(group.logged("established")) == 2)
        until(lambda: len(group.logged("announcement", agent="ben")) == 3)
        assert "on again" in group.logged("announcement", agent="ben")[-1]["text"]
        assert "CANCELLED" not in dav.get()
