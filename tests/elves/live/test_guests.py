"""Who is not mailed as a guest: anyone who has opted out, and anyone who has left the group."""

import re
from datetime import timedelta

import httpx
import pytest

from elves.group.load import load_group
from elves.live.state.roster import update_roster
from elves.runtime.state import StateDirectory
from tests.elves.live.test_health import Operator
from tests.ical import calendar, event
from tests.outside import mail_server
from tests.processes import until
from tests.stories import write


def body_of(letter):
    return letter.get_body(("plain",)).get_content()


@pytest.mark.process
def test_only_the_guests_who_want_e_mails_get_them(group, friday):
    def letters_to(who):
        return [each for each in mailbox if each["To"] == f"{who}@example.org"]

    def delay_it(times):
        url, _, token = group.link("ana", "Your page").partition("#")
        [booked] = until(lambda: group.logged("established", title="Group meeting"))
        said = {"says": "delay", "about": booked["subject"], "minutes": 10}
        httpx.post(f"{url}api/deed", json={"deed": said}, headers={"Authorization": f"Bearer {token}"})
        until(lambda: len(letters_to("zed")) == times)  # Zed is mailed last.
        until(lambda: group.messages("ana", "Not told, having no Friday: chen@example.org, dara@example.org"))

    guests = ["chen", "dara", "eve", "pat", "zed"]
    group.services.calendar = 200, calendar(event(group.start + timedelta(hours=1), people=["ana", "ben", *guests]))
    earlier = {who: {"email": f"{who}@example.org", "notify": "json://127.0.0.1:1"} for who in ("ben", "chen", "dara")}
    earlier_file = write(group.folder, {"people": earlier}, "group.yaml")
    update_roster(load_group(earlier_file), StateDirectory(group.state))
    assert friday("serve", earlier_file, "--erase", "dara")[0] == 0
    assert friday("serve", earlier_file, "--opt-out", "ben@example.org")[0] == 2
    assert friday("serve", earlier_file, "--opt-out", "eve")[0] == 2

    operator = Operator(friday, group)
    with mail_server() as (smtp, mailbox):
        top = {"mail": {"server": smtp, "from": "friday@example.org"}}
        with group.served(top, ana={"shadow": False, "constraints": []}, ben={"constraints": []}):
            operator.output_of("--opt-out", "Eve Example <EVE@example.org>")
            delay_it(1)
            assert [who for who in guests if letters_to(who)] == ["pat", "zed"]
            operator.part_once("ok", "mail")

            [letter] = letters_to("pat")
            link = re.search(r"To stop these e-mails: (\S+)", body_of(letter))[1]
            assert dict(letter.raw_items())["List-Unsubscribe"] == f"<{link}>"
            assert letter["List-Unsubscribe-Post"] == "List-Unsubscribe=One-Click"
            for _ in range(2):
                assert "Stop these e-mails" in httpx.get(link).text
            assert httpx.post(link[:-3]).status_code == 404
            assert "no more e-mails" in httpx.post(link, data={"List-Unsubscribe": "One-Click"}).text
            operator.output_of("--opt-in", "eve@example.org")
            delay_it(2)
            assert [len(letters_to(who)) for who in guests] == [0, 0, 1, 1, 2]
            assert "Stop these e-mails" in httpx.post(link, data={"answer": "resume"}).text
