"""A person sees exactly what they approve, and an answer that Friday could not store is never taken for silence."""

import html
import json
import re
import sqlite3
from contextlib import closing

import pytest
from axe_playwright_python.sync_playwright import Axe
from hypothesis import given, settings
from hypothesis import strategies as st
from playwright.sync_api import expect

from elves.api import Approvals
from elves.approvals.sending.link_page import visible
from elves.approvals.storage.store import Store
from elves.http.tokens import Tokens, owner_of_caller
from tests.elves.approvals.server import GATES, in_background
from tests.outside import nginx, ntfy
from tests.processes import free_port, running, text, until

PHONE = {"viewport": {"width": 390, "height": 844}}
HIDDEN = "\u202e\u200b\u200d\u2066\u3164\U000e0041\U000e0100"


def deploy(server, **more):
    asked = {"kind": "deploy", "key": "v3", "action": {"tag": "v3"}, "wait": False} | more
    server.approvals("ci").ask(asked.pop("question", "Ship v3?"), **asked)
    return lambda: server.approvals("ci").check("v3")


def part(page, pattern):
    return html.unescape(re.search(pattern, page.text, re.DOTALL)[1])


def test_the_page_hides_nothing(server):
    action = {f"to{HIDDEN}": f"<b>Дана{HIDDEN}</b>", "spaces": "a  b\nc"}
    key = f"k{HIDDEN}"
    deploy(server, question=f"Pay{HIDDEN}?\nNow{HIDDEN}", action=action, key=key, on_behalf_of="chen")
    server.answer("ana", f"ci/{key}", reason=f"Fine{HIDDEN}")
    page = server.http.get(server.link("ben", f"ci/{key}"))
    assert not set(HIDDEN) & set(html.unescape(page.text))
    assert "<b>" not in page.text
    assert "Дана\\u202e" in page.text
    assert json.loads(part(page, 'id="action">(.*?)</pre>')) == action
    facts = dict(re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", page.text))
    assert facts.items() >= {"Asked by": "ci", "For": "Chen, as the asker says", "Approved by": "Ana (1 of 2)"}.items()


def test_persian_and_emoji_are_left_as_they_are():
    words = "می\u200cخندم ❤\ufe0f 👩\u200d💻"
    assert visible(words) == words


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.text(st.sampled_from(f"ab1 {HIDDEN}\u200c\ufe0f")))
def test_nothing_can_hide_among_ascii(words):
    assert not re.search("(^|[ -~])[^ -~]", visible(words))


def test_an_old_button_or_page_does_not_approve_a_newer_edit(server):
    check = deploy(server)
    old_link = server.link("ben", "ci/v3")
    old_form = {"option": 0, "revision": 0, "edit": part(server.http.get(old_link), 'name="edit".*?>(.*?)</textarea>')}
    assert server.answer("ana", "ci/v3", edit={"tag": "v4"}).json()["effect"] == "counted"

    assert server.http.post(old_link, params={"option": 0}).status_code == 409
    assert server.http.post(old_link, json={"option": "approve"}).status_code == 409
    page = server.http.post(old_link, data=old_form)
    assert (page.status_code, json.loads(part(page, 'id="action">(.*?)</pre>'))) == (409, {"tag": "v4"})
    assert check().approved_by == ("ana",)

    until(lambda: server.team.messages("ben", "v4"))
    assert server.http.post(server.team.link("ben", "v4"), params={"option": 0}).is_success
    approval = check()
    assert (approval.decision, approval.action, bool(approval)) == ("approve", {"tag": "v4"}, False)
    answers = [(step["who"], step["via"]) for step in approval.steps if step["what"] in ("approved", "answered")]
    assert answers == [("ana", "link"), ("ben", "button")]


def test_a_refusal_counts_whatever_the_form_showed_or_holds(server):
    check = deploy(server)
    link = server.link("ben", "ci/v3")
    server.answer("ana", "ci/v3", edit={"tag": "v4"})
    assert server.http.post(link, data={"option": 1, "revision": 0, "edit": "{oops", "reason": "No"}).is_success
    assert (check().decision, check().reason) == ("deny", "No")


def test_a_withdrawn_request_has_no_buttons(server):
    deploy(server)
    server.approvals("ci").withdraw("v3", "The build failed")
    page = server.http.get(server.link("ana", "ci/v3"))
    assert part(page, "<h1>(.*?)</h1>") == "The request was withdrawn by ci. Reason: The build failed"
    assert "<button" not in page.text


@pytest.fixture
def veto(server, clock):
    """Ana has two hours to object, and the links are served for all of them."""
    server.approvals(None).ask("Ship?", key="k", to="ana", within="2 h", on_silence="approve", wait=False)
    until(lambda: server.store.find("k").reached())
    request = server.store.find("k")
    server.store.note_links_served(request.opened - 1, request.deadline)
    return request


def test_with_no_tap_silence_approves(server, veto, clock):
    server.stop()
    clock.shift(7200)
    assert server.team.approvals.check("k").decision == "approve"


def test_a_tap_that_met_a_locked_store_rules_out_silence_even_if_the_server_stops(server, veto, clock, monkeypatch):
    with monkeypatch.context() as patch, closing(sqlite3.connect(server.store.path, timeout=60)) as other:
        other.execute("BEGIN IMMEDIATE")
        patch.setattr("elves.approvals.storage.store.LOCK_SECONDS", 0)
        patch.setattr(server.served.links, "update_store", lambda: None)  # It gets no chance to before it stops.
        assert server.answer("ana", "k", "deny").status_code == 503
        server.stop()
    clock.shift(7200)
    assert server.team.approvals.check("k").summary == "Nothing was decided: Ana tried to answer, and was turned away."


def test_a_tap_that_is_still_waiting_for_the_store_at_the_deadline_rules_out_silence(server, veto, clock):
    with closing(sqlite3.connect(server.store.path, timeout=60)) as other:
        other.execute("BEGIN IMMEDIATE")
        tap = in_background(server.answer, "ana", "k", "deny")
        until(lambda: Store(server.team.state).attempts.unrecorded(veto))
        clock.shift(7200)
    assert tap.result(60).status_code == 409
    assert server.store.find("k").status == "expired"


@pytest.mark.parametrize("passes_the_path_on", [True, False])
def test_links_and_callers_work_behind_a_proxy_with_a_path(team, passes_the_path_on, starts_processes, server):
    port = free_port()
    public = f"http://127.0.0.1:{port}/friday"
    server.public = public
    server.restart()
    slash = "" if passes_the_path_on else "/"
    with nginx(team.folder, port, f"location /friday{slash} {{ proxy_pass {server.url}{slash}; }}"):
        server.url = public
        check = deploy(server)
        until(lambda: team.messages("ana"))
        page = server.http.get(team.link("ana"))
        assert server.http.get(page.url.join(part(page, 'stylesheet" href="(.*?)"'))).is_success
        posted = server.http.post(page.url, data={"option": 1}, headers={"Origin": f"http://127.0.0.1:{port}"})
        assert posted.is_success
        assert check().decision == "deny"
        assert server.http.get(public, follow_redirects=True).url == f"{public}/"


def test_from_a_persons_page_to_an_edit_and_a_tap_under_a_path(team, browse):
    """With the real `friday serve`, nginx, ntfy and Chromium, for a people file that has no calendars."""
    port, front = free_port(), free_port()
    public = f"http://127.0.0.1:{front}/friday"
    output = team.folder / "output.txt"
    proxy = nginx(team.folder, front, f"location /friday/ {{ proxy_pass http://127.0.0.1:{port}/; }}")
    with ntfy(team.folder) as phones, proxy:
        team.describe(GATES | {"web": {"listen": port, "url": public}}, ben={"notify": f"ntfy://{phones.address}/ben"})
        with running("serve", team.file, output=output) as process:
            until(lambda: "The page is at" in text(output) or process.poll())
            tokens = Tokens(team.state / "web/secret")
            ci = Approvals(server=public, token=tokens.make("caller", owner_of_caller("ci")))
            ci.ask("Ship v3?", kind="deploy", key="v3", action={"tag": "v3"}, on_behalf_of="chen", wait=False)
            ci.ask("Refund 40 euros?", kind="refund", key="1042", wait=False)

            page = browse(f"{public}/#{tokens.make('page', 'ana')}", **PHONE)
            expect(page.get_by_text("2 approvals waiting")).to_be_visible()
            expect(page.get_by_text("shadow mode")).to_have_count(0)
            assert Axe().run(page).violations_count == 0
            page.get_by_label("Approval ci/v3").get_by_role("link").click()
            page.get_by_text("Edit the action").click()
            page.locator("[name=edit]").fill('{"tag": v4}')
            page.get_by_label("Your reason").fill("v3 is broken")
            page.get_by_role("button", name="approve").click()
            expect(page.get_by_role("alert")).to_contain_text("The edit is not JSON")
            expect(page.locator("[name=edit]")).to_have_value('{"tag": v4}')
            expect(page.get_by_label("Your reason")).to_have_value("v3 is broken")
            assert Axe().run(page).violations_count == 0
            assert page.evaluate("document.documentElement.scrollWidth") == 390
            page.locator("[name=edit]").fill('{"tag": "v4"}')
            page.get_by_role("button", name="approve").click()
            expect(page.get_by_role("heading", level=1)).to_contain_text("1 more")
            page.goto(f"{public}/")
            expect(page.get_by_text("1 approval waiting")).to_be_visible()

            phones.tap(until(lambda: phones.messages("ben", "v4"))[0], "approve")
            assert ci.claim("v3", {"tag": "v4"}).approved_by == ("ana", "ben")
    assert "Traceback" not in text(output)
