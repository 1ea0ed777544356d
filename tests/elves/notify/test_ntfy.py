"""What a real ntfy is sent, and how its refusals are reported."""

import logging
import shutil
import socket
import subprocess
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import apprise
import pytest

from elves.notify.push import NOT_VERBATIM, Buttons, send
from tests.outside import ntfy
from tests.processes import free_port, needs

pytestmark = pytest.mark.process

PAGE = "http://127.0.0.1:8765/my%20friday/answer/a_b"
APPROVE = Buttons(PAGE, {"approve": f"{PAGE}?option=0"})


@pytest.fixture
def phones(tmp_path):
    with ntfy(tmp_path) as server:
        yield server


@pytest.fixture(autouse=True)
def _without_apprises_log(monkeypatch):
    monkeypatch.setattr(logging.getLogger("apprise"), "disabled", True)


def hashed(password):
    needs(shutil.which("ntfy"), "an ntfy server")
    return subprocess.check_output(["ntfy", "user", "hash"], input=f"{password}\n" * 2, text=True).strip()


async def test_a_rate_limit_is_a_refusal_that_will_pass(tmp_path):
    with ntfy(tmp_path, visitor_request_limit_burst=2, visitor_request_limit_replenish="1h") as phones:
        results = [await send(f"ntfy://{phones.address}/ana", "Friday", "Hello") for _ in range(3)]
        assert len(phones.messages("ana")) == 2
    assert [each.status for each in results] == ["sent", "sent", "failed"]
    assert results[-1] == ("failed", "it answered 429 (ntfy's code 42901: too many requests)", False)


async def test_a_wrong_login_is_refused_for_good_and_a_password_or_a_token_is_accepted(tmp_path):
    token = "tk_" + "a" * 29
    access = {"auth_users": [f"ana:{hashed('pw')}:admin"], "auth_tokens": [f"ana:{token}"]}
    with ntfy(tmp_path, auth_file=str(tmp_path / "users.db"), auth_default_access="deny-all", **access) as phones:
        logins = "ana:pw@", f"{token}@", "ana:wrong@", ""
        results = [await send(f"ntfy://{login}{phones.address}/ana", "Friday", "Hello") for login in logins]
        assert len(phones.messages("ana", auth=("ana", "pw"))) == 2
    assert results[2:] == [
        ("failed", "it answered 401 (ntfy's code 40101: it does not accept the login)", True),
        ("failed", "it answered 403 (ntfy's code 40301: this login may not publish to the topic)", True),
    ]


@pytest.mark.parametrize(
    "options",
    [
        "",
        "priority=low&tags=tada,bell&image=no",
        "click=https://example.org/a?b=c&avatar_url=https://example.org/me.png&actions=view%2CGo%2Chttp%3A//a.b",
        "attach=https://example.org/a.png&filename=b.png&format=markdown&emojis=yes&mode=private",
    ],
)
async def test_the_options_of_a_url_do_what_they_do_in_apprise(phones, options):
    url = f"ntfy://{phones.address}/ana/ben?rto=30&{options}"
    assert apprise.Apprise(url).notify("Привет :smile:", "Título")
    assert (await send(url, "Título", "Привет :smile:")).status == "sent"
    for topic in ("ana", "ben"):
        theirs, ours = phones.messages(topic)
        for message in (theirs, ours):
            message.update(id=None, time=None, expires=None)
            message["actions"] = [each | {"id": None} for each in message.get("actions", [])]
        assert ours == theirs


@pytest.mark.parametrize(
    ("options", "minutes", "priority"),
    [("", 60, 4), ("", 61, 3), ("priority=min&delay=1h", 5, 4), ("priority=min", 90, 1), ("priority=max", 5, 5)],
)
async def test_a_question_with_an_hour_to_answer_it_wakes_an_idle_phone(phones, options, minutes, priority):
    await send(f"ntfy://{phones.address}/now?rto=30&{options}", "Friday", "Coming?", answer_within=minutes * 60)
    await send(f"ntfy://{phones.address}/now", "Friday", "News")
    [question], [news] = phones.messages("now", "Coming?"), phones.messages("now", "News")
    assert (question.get("priority", 3), news.get("priority", 3)) == (priority, 3)
    assert question["time"] <= news["time"]


@pytest.mark.parametrize("label", ["100%25 off", "a%20b+c&d=e#f", 'да, "нет"; x', "=?UTF-8?Q?no?="])
async def test_a_button_has_exactly_its_label_and_its_address(phones, label):
    address = f"{PAGE}?says=a%26b"
    await send(f"ntfy://{phones.address}/ana", "Friday", "Which?", "", Buttons(PAGE, {label: address}))
    [message] = phones.messages("ana")
    assert [(each["label"], each["url"]) for each in message["actions"]] == [(label, address)]
    assert message["click"] == PAGE


@pytest.mark.parametrize(
    ("options", "action", "is_exact"),
    [
        ("", '{"run": "rm -r a_b/*", "to": "ana@example.org"}', True),
        ("", '{"to": "@ops"}', False),
        ("format=markdown", '{"run": "rm -r a_b/*"}', False),
        ("format=markdown", '{"text": "&lt;"}', False),
    ],
)
async def test_no_button_stands_beside_an_action_that_the_markup_guard_altered(phones, options, action, is_exact):
    await send(
        f"ntfy://{phones.address}/ana?rto=30&{options}", "Friday", f"Run it?\n{action}", "", APPROVE, verbatim=action
    )
    [message] = phones.messages("ana")
    assert (action in message["message"], "actions" in message) == (is_exact, is_exact)
    assert (NOT_VERBATIM in message["message"]) != is_exact
    assert message["click"] == PAGE


@pytest.mark.parametrize(("options", "action"), [("emojis=yes", '{"say": ":smile:"}'), ("", f'"{"я" * 5_000}"')])
async def test_no_button_stands_beside_an_action_that_changed_on_its_way_out(phones, options, action):
    await send(f"ntfy://{phones.address}/ana?rto=30&{options}", "Friday", action, f"\n{PAGE}", APPROVE, verbatim=action)
    [message] = phones.messages("ana")
    assert "actions" not in message
    assert message["message"].endswith(PAGE)


async def test_a_redirect_that_drops_the_message_is_not_taken_for_delivery(phones):
    class Redirect(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_response(301)
            self.send_header("Location", f"http://{phones.address}/v1/health")
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Redirect) as proxy:
        Thread(target=proxy.handle_request, daemon=True).start()
        result = await send(f"ntfy://127.0.0.1:{proxy.server_port}/ana", "Friday", "Hello")
    assert (result.status, result.is_permanent) == ("failed", True)


async def test_a_server_that_is_down_has_not_taken_the_message_and_a_silent_one_may_have(silent_port):
    assert await send(f"ntfy://127.0.0.1:{free_port()}/ana", "Friday", "Hi") == (
        "failed",
        "it cannot be reached",
        False,
    )
    result = await send(f"ntfy://127.0.0.1:{silent_port}/ana?rto=0.1", "Friday", "Hi")
    assert result == ("unknown", "it did not answer in time", False)


@pytest.fixture
def silent_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener.getsockname()[1]
