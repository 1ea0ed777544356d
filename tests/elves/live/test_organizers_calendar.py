"""A served group with real servers. Ben calls off Ana's meeting, whose calendar takes cancellations. Pat is a guest."""

from datetime import UTC, datetime, timedelta

import httpx
import icalendar
import pytest

from tests.calendar_servers import cyrus, radicale
from tests.ical import calendar, event
from tests.outside import mail_server
from tests.processes import until

pytestmark = pytest.mark.process

START = datetime.now(UTC).replace(second=0, microsecond=0) + timedelta(hours=3)
ON = {"shadow": False, "settings": {}, "constraints": []}


def say(group, who, says):
    token = group.link(who, "Your page").partition("#")[2]
    about = until(lambda: group.logged("established"))[-1]["subject"]
    body = {"deed": {"about": about, "says": says}}
    url = f"http://127.0.0.1:{group.port}/api/deed"
    httpx.post(url, json=body, headers={"Authorization": f"Bearer {token}"}, timeout=60).raise_for_status()


def updates_mailed(mailbox, who):
    letters = [each for each in mailbox if each["To"] == f"{who}@example.org"]
    parts = (part for each in letters for part in each.walk() if part.get_content_type() == "text/calendar")
    return [str(icalendar.Calendar.from_ical(each.get_content())["METHOD"]) for each in parts]


def invitation(*lines):
    return calendar(event(START, *lines, people=["ana", "ben", "pat"]))


def serving(group, dav, smtp, **ana):
    ana = ON | {"calendar": dav.login(), "write_back": dav.login() | {"cancellations": True}} | ana
    return group.served({"mail": {"server": smtp, "from": "friday@example.org"}}, ana=ana, ben=ON | {"calendar": []})


@pytest.mark.parametrize("server", ["Radicale", "Cyrus"])
def test_a_cancellation_reaches_the_calendars_and_she_undoes_it_by_link_or_by_hand(group, tmp_path, server):
    """Cyrus tells the members itself."""

    def wait_for_updates(*methods):
        until(lambda: updates_mailed(mailbox, "pat") == [*methods])
        until(lambda: updates_mailed(mailbox, "ben") == ([] if server == "Cyrus" else [*methods]))

    with cyrus() if server == "Cyrus" else radicale(tmp_path) as dav, mail_server() as (smtp, mailbox):
        dav.put(invitation())
        with serving(group, dav, smtp):
            say(group, "ben", "cancel")
            link = group.link("ana", "Ben has called it off")
            wait_for_updates("CANCEL")
            assert "STATUS:CANCELLED" in dav.get()

            assert "Hold it anyway" in httpx.get(link, timeout=60).text
            httpx.post(f"{link}?says=reinstate", timeout=60).raise_for_status()
            wait_for_updates("CANCEL", "REQUEST")
            until(lambda: group.messages("ben", "Ana has decided to hold it"))
            assert "CANCELLED" not in dav.get()
            assert updates_mailed(mailbox, "ana") == []

            say(group, "ana", "cancel")
            wait_for_updates("CANCEL", "REQUEST", "CANCEL")
            dav.put(dav.get().replace("STATUS:CANCELLED", "STATUS:CONFIRMED"))
            until(lambda: len(group.logged("established")) == 2)
            until(lambda: len(group.logged("announcement", agent="ben")) == 3)
            assert "on again" in group.logged("announcement", agent="ben")[-1]["text"]
            assert "CANCELLED" not in dav.get()


def test_an_undo_does_not_reinstate_what_she_has_cancelled_herself(group, tmp_path):
    """Friday reads a published copy of her calendar, which does not show her cancellation yet."""
    group.services.calendar = 200, invitation()
    with radicale(tmp_path) as dav, mail_server() as (smtp, mailbox):
        dav.put(invitation("STATUS:CANCELLED", "SEQUENCE:1"))
        as_she_left_it = dav.get()
        with serving(group, dav, smtp, calendar={"env": "CALENDAR"}):
            say(group, "ben", "cancel")
            until(lambda: mailbox)
            say(group, "ben", "undo")
            until(lambda: group.messages("ana", "someone has cancelled the event") or dav.get() != as_she_left_it)
        assert dav.get() == as_she_left_it
    assert updates_mailed(mailbox, "pat") == []
