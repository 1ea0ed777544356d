"""An agent with only a token asks, waits, claims and withdraws, and gets no more than its owner gave it."""

import asyncio
import base64
import hmac
import json
import sqlite3
from contextlib import closing
from datetime import timedelta

import httpx
import pytest

from elves.api import Approvals, BadInputError, NotClaimableError, RunError
from elves.approvals.clients import remote
from elves.approvals.rules.actions import parse_json
from elves.approvals.server import long_poll
from elves.http import guard
from tests.elves.approvals.server import GATES, in_background, replying
from tests.processes import free_port, until
from tests.stories import write

V3 = '{"tag": "v3", "price": 10.50, "id": 12345678901234567890.5}'
SECRET = "a secret that the receiver has too"


@pytest.fixture
def as_ci(server, friday, monkeypatch):
    monkeypatch.setenv("FRIDAY_TOKEN", friday("serve", server.team.file, "--caller-token", "CI")[1])
    return lambda *words: friday(*words, "--server", server.url)


@pytest.fixture(autouse=True)
def long_polls_outlast_the_test(monkeypatch):
    """A wait that returns has therefore been ended by the server, however slow the machine is."""
    monkeypatch.setattr(remote, "LONG_POLL_SECONDS", 600)
    monkeypatch.setattr("elves.approvals.server.http_api.LONGEST_WAIT", 600)


def refund(server, caller="shop", key="k", **more):
    return server.approvals(caller).ask("Refund?", kind="refund", key=key, **{"wait": False} | more)


def test_a_pipeline_asks_and_claims_once_and_keeps_nothing_on_its_machine(server, as_ci, tmp_path, monkeypatch):
    (tmp_path / "agent").mkdir()
    monkeypatch.chdir(tmp_path / "agent")
    asking = "ask", "Ship v3?", "--kind", "deploy", "--key", "v3", "--action", V3
    assert as_ci(*asking, "--no-wait")[0] == 4
    assert as_ci("claim", "v3")[0] == 4
    waiting = in_background(as_ci, *asking, "--json")
    until(server.is_waited_on)
    server.answer("ana", "ci/v3")
    server.answer("ben", "ci/v3", reason="Looks fine")
    code, out, _ = waiting.result(120)
    assert code == 0
    assert json.loads(out).items() >= {"key": "v3", "by": "ben", "reason": "Looks fine", "caller": "ci"}.items()

    assert as_ci("claim", "v3", "--action", '{"tag": "v4"}')[0] == 4
    assert as_ci("claim", "v3", "--action", V3)[:2] == (0, f"{V3}\n")
    assert as_ci("claim", "v3", "--action", V3)[0] == 4
    assert not list((tmp_path / "agent").iterdir())


@pytest.mark.parametrize(
    "terms",
    [
        ("--kind", "deploy", "--approvers", "1"),
        ("--kind", "deploy", "--on-silence", "approve"),
        ("--kind", "deploy", "--to", "ana"),
        ("--kind", "drop-tables"),
        ("--to", "ana", "--within", "1 s"),
        ("--kind", "deploy", "--state", "here"),
    ],
)
def test_looser_terms_are_bad_input(server, as_ci, terms):
    assert as_ci("ask", "Ship?", "--no-wait", *terms)[0] == 2
    assert not server.store.open_requests()


def test_a_withdrawal_ends_the_wait_and_tells_whoever_was_asked(server, as_ci):
    waiting = in_background(refund, server, "ci", wait=True)
    until(lambda: server.team.messages("ana"))
    assert as_ci("withdraw", "k", "--reason", "Paid in cash")[0] == 0
    assert waiting.result(120).status == "withdrawn"
    until(lambda: server.team.messages("ana", "Paid in cash"))


@pytest.mark.parametrize("key", ["a/b", "a/claim", "../x", "100% ü?#&"])
def test_any_key_can_be_used(server, key):
    refund(server, key=key, within=timedelta(minutes=30), action=parse_json(V3))
    server.answer("ana", f"shop/{key}")
    assert server.approvals("shop").check(key)
    assert server.approvals("shop").claim(key).claimed


def test_the_largest_action_gets_through(server):
    action = {"text": "😀" * 15_980}
    asking = json.dumps({"question": "😀" * 3000, "kind": "refund", "key": "k", "action": action})
    assert server.http.post("/api/approvals", content=asking, headers=server.headers("shop")).is_success
    edit = json.dumps({"text": "🙂" * 15_980}, ensure_ascii=False)
    assert server.http.post(server.link("ana", "shop/k"), data={"option": 0, "edit": edit}).is_success
    too_large = server.http.post("/api/approvals", content=" " * 262_145, headers=server.headers("shop"))
    assert too_large.status_code == 413


def test_a_callers_keys_are_closed_to_other_tokens(server):
    refund(server, "ci", action={"euros": 1})
    server.answer("ana", "ci/k")
    for other in server.approvals("shop"), server.approvals(None):
        for key in "k", "ci/k", "../ci/k":
            for call in other.check, other.claim, other.withdraw:
                with pytest.raises(BadInputError, match="no request has the key"):
                    call(key)
    assert refund(server, "shop").status == "open"
    assert [each.caller for each in server.approvals("shop").pending()] == ["shop"]
    assert server.approvals("shop").ended() == []
    assert server.approvals("ci").pending() == []
    assert [(each.key, each.claimed) for each in server.approvals("ci").ended(status="answered")] == [("k", False)]


def test_the_agent_token_sets_its_own_terms_but_names_no_kind_and_takes_no_callers_key(server):
    agent = server.approvals(None)
    assert agent.ask("Ship?", key="mine", to="ben", within="1 h", wait=False).status == "open"
    with pytest.raises(BadInputError, match="cannot name a kind"):
        agent.ask("Ship?", kind="refund", wait=False)
    with pytest.raises(BadInputError, match="that caller's own"):
        agent.ask("Ship?", key="ci/v3", to="ben", within="1 h", wait=False)
    with pytest.raises(BadInputError, match="cannot list"):
        agent.pending()


@pytest.mark.parametrize("caller", ["shop", None])
def test_no_token_can_answer(server, caller):
    refund(server)
    headers = server.headers(caller)
    for path in f"/answer/approval/{server.token(caller)}", "/api/approvals/k/answer", "/api/approvals/k":
        assert server.http.post(path, json={"option": 0}, headers=headers).is_client_error
    assert server.http.get("/api/waiting", headers=headers).status_code == 401
    assert "/answer/" not in server.http.get("/api/approvals/k", headers=server.headers("shop")).text
    assert server.store.find("shop/k").status == "open"


def test_revoking_one_caller_ends_its_wait_and_leaves_the_others(server, friday):
    waiting = in_background(refund, server, "ci", wait=True)
    shop = server.approvals("shop")
    until(server.is_waited_on)
    assert friday("serve", server.team.file, "--revoke-caller-token", "ci")[0] == 0
    with pytest.raises(BadInputError, match="revoked"):
        waiting.result(120)
    assert shop.pending() == []
    assert server.approvals("ci").check("k").status == "open"
    assert friday("serve", server.team.file, "--caller-token", "cj")[0] == 2


def test_a_caller_that_was_taken_out_of_the_file_has_no_access(server):
    refund(server, "ci")
    server.restart(callers={"shop": GATES["callers"]["shop"]})
    assert server.http.get("/api/approvals/k", headers=server.headers("ci")).status_code == 401


def test_each_caller_has_its_own_rate(server, monkeypatch):
    monkeypatch.setitem(guard.RATES, "reading", (0, 2))
    statuses = [server.http.get("/api/approvals", headers=server.headers(who)).status_code for who in ["ci"] * 3]
    assert statuses == [200, 200, 429]
    assert server.approvals("shop").pending() == []


def test_a_callers_limit_for_a_minute_is_a_failure_that_released_code_still_catches(server, as_ci, clock):
    server.restart(callers={"ci": {"kinds": ["refund"], "per_minute": 1}})
    refund(server, "ci")
    with pytest.raises(RunError, match=r"^ci has reached its limit of 1 a minute") as refusal:
        refund(server, "ci", key="another")
    assert isinstance(refusal.value, BadInputError)
    assert as_ci("ask", "Refund?", "--kind", "refund")[0] == 1
    asking = {"question": "Refund?", "kind": "refund"}
    assert server.http.post("/api/approvals", json=asking, headers=server.headers("ci")).status_code == 429


def test_a_caller_exports_its_own_history_as_the_owner_would(server, as_ci, friday):
    refund(server, "ci", action=parse_json(V3))
    server.answer("ana", "ci/k", edit={"tag": "v2"}, reason="v3 is broken")
    refund(server, "shop")
    server.answer("ana", "shop/k")

    for form in [], ["--csv"]:
        on_the_server = friday("history", "--state", server.team.state, "--caller", "ci", *form)[1]
        assert "v3 is broken" in on_the_server
        assert as_ci("history", *form)[:2] == (0, on_the_server.replace("ci/k", "k"))
    [exported] = parse_json(as_ci("history", "--json")[1])
    assert (exported["original_action"], exported["action"]) == (parse_json(V3), {"tag": "v2"})
    assert as_ci("history", "--caller", "shop")[1] == "No ended request matches.\n"


def test_a_history_of_many_pages_comes_whole(server, monkeypatch, clock):
    monkeypatch.setattr(remote, "PAGE", 3)
    shop, keys = server.approvals("shop"), list("abcdefgh")
    for key in keys:
        refund(server, key=key)
        shop.withdraw(key)
        clock.shift(1)
    assert [each.key for each in shop.ended()] == keys
    assert [each.key for each in shop.ended(limit=4)] == keys[-4:]


def test_the_agent_is_told_each_step_and_the_key_that_it_left_to_friday(server, as_ci):
    told = as_ci("ask", "Ship?", "--kind", "deploy", "--no-wait")[2]
    key = told.partition("its key is ")[2].strip(".\n")
    until(lambda: server.store.find(f"ci/{key}").reached("ben"))
    server.answer("ana", f"ci/{key}")
    told = as_ci("ask", "Ship?", "--kind", "deploy", "--no-wait", "--key", key)[2].lower()
    assert "the question was sent to ben" in told
    assert "ana answered 'approve' over http with their link" in told


def test_a_mistaken_key_or_path_gets_a_hint(server, as_ci, friday):
    refund(server, "ci")
    assert "did you mean 'ci/k'?" in friday("answer", "k", "approve", "--as", "ana", "--state", server.team.state)[2]
    assert as_ci("claim", "x")[2] == "no request has the key 'x' among this caller's\n"
    code, _, error = friday("claim", "k", "--server", f"{server.url}/elsewhere")
    assert code == 2
    assert "check the path" in error


def test_past_the_limit_on_long_polls_a_call_returns_at_once(server, monkeypatch):
    monkeypatch.setattr(long_poll, "MOST_FOR_ONE_TOKEN", 1)
    refund(server)
    poll = {"url": "/api/approvals/k?wait=60", "headers": server.headers("shop")}
    held = in_background(server.http.get, **poll)
    until(server.is_waited_on)
    assert server.http.get(**poll).json()["status"] == "open"
    assert not held.done()
    server.team.approvals.answer("shop/k", "deny", by="ana")
    assert held.result(120).json()["decision"] == "deny"
    assert server.http.get("/api/approvals/k?wait=nan", headers=poll["headers"]).status_code == 400


def test_a_locked_store_holds_up_only_the_calls_that_write(server):
    refund(server)
    with closing(sqlite3.connect(server.store.path)) as other:
        other.execute("BEGIN IMMEDIATE")
        answering = in_background(server.answer, "ana", "shop/k")
        until(lambda: server.store.attempts.unrecorded(server.store.find("shop/k")))
        assert server.approvals("shop").check("k").status == "open"
        assert server.http.get(server.link("ana", "shop/k")).is_success
    assert answering.result(120).is_success


def test_waiting_survives_a_restart_of_the_server(server):
    waiting = in_background(refund, server, wait=True)
    until(server.is_waited_on)
    server.restart()
    until(server.is_waited_on)
    server.answer("ana", "shop/k")
    assert waiting.result(120)


def test_a_server_that_stays_down_is_a_failure(server, as_ci, monkeypatch):
    monkeypatch.setattr(remote, "PATIENCE_SECONDS", 0)
    server.stop()
    for words in ("ask", "Ship?", "--kind", "deploy"), ("claim", "k"), ("withdraw", "k"):
        code, out, err = as_ci(*words)
        assert (code, out) == (1, "")
        assert f"{server.url} is not answering: Connection refused" in err


def test_a_server_that_goes_down_for_good_during_a_wait_is_a_failure(server, monkeypatch, clock):
    monkeypatch.setattr(remote, "PATIENCE_SECONDS", 0)
    opened = refund(server)
    reply = [(200, {}, opened.as_json().encode())]
    clock.shift(3600)
    with replying(lambda *_: reply.pop() if reply else None) as url, pytest.raises(RunError, match="not answering"):
        Approvals(server=url, token="s3cret").ask("Refund?", kind="refund", key="k")


def test_people_who_have_no_notify_can_be_served_a_kind(friday, tmp_path):
    file = write(tmp_path, {"people": {"ana": {}}, "kinds": {"refund": GATES["kinds"]["refund"]}}, "people.yaml")
    assert friday("serve", file, "--links")[0] == 0


def test_a_claim_whose_reply_was_lost_is_spent_once(server):
    refund(server)
    server.answer("ana", "shop/k")
    statuses = []

    def lose_the_first_reply(path, headers, content):
        reply = server.http.post(path, content=content, headers={"Authorization": headers["Authorization"]})
        statuses.append(reply.status_code)
        return (reply.status_code, {}, reply.content) if len(statuses) > 1 else None

    with replying(lose_the_first_reply) as url:
        approvals = Approvals(server=url, token=server.token("shop"))
        assert approvals.claim("k").claimed
        with pytest.raises(NotClaimableError, match="claimed already"):
            approvals.claim("k")
    assert statuses == [200, 200, 409]


def test_a_token_follows_no_redirect():
    paths = []

    def redirect(path, *_):
        paths.append(path)
        return 307, {"Location": "/elsewhere"}, b""

    with replying(redirect) as url, pytest.raises(BadInputError, match="never follows a redirect"):
        Approvals(server=url, token="s3cret").check("k")
    assert paths == ["/api/approvals/k"]


@pytest.mark.parametrize(
    ("status", "content"),
    [(200, b"<h1>Welcome</h1>"), (200, b'{"decision": "approve"}'), (401, b'{"error": "s3cret?"}'), (502, b"s3cret")],
)
def test_another_programs_reply_is_no_approval_and_shows_no_token(friday, monkeypatch, status, content):
    monkeypatch.setattr(remote, "PATIENCE_SECONDS", 0)
    monkeypatch.setenv("FRIDAY_TOKEN", "s3cret")
    with replying(lambda *_: (status, {}, content)) as url:
        for words in ("ask", "Ship?", "--kind", "deploy"), ("claim", "k"):
            code, out, err = friday(*words, "--server", url)
            assert code in (1, 2)
            assert "s3cret" not in out + err


@pytest.mark.parametrize(
    ("url", "token"),
    [("http://me:s3cret@127.0.0.1:{}", "t"), ("127.0.0.1:{}", "t"), ("http://127.0.0.1:{}", "s3cret\nX: 1")],
)
def test_a_bad_address_or_token_is_refused_and_not_repeated(url, token):
    with pytest.raises(BadInputError) as refusal:
        Approvals(server=url.format(free_port()), token=token)
    assert "s3cret" not in str(refusal.value)


def test_the_webhook_is_signed_and_is_tried_until_it_arrives_even_across_a_restart(server):
    calls = []
    status = [500]

    def receive(path, headers, content):
        calls.append((path, headers, content))
        return status[0], {}, b""

    def tries():
        return [step.what for step in server.store.find("shop/k").steps if step.message == "webhook"]

    with replying(receive) as url:
        shop = {"kinds": ["refund"], "webhook": {"url": f"{url}/shop", "secret": SECRET}}
        server.restart(callers={"shop": shop}, webhook={"url": f"{url}/others", "secret": SECRET})
        own = {"question": "Refund?", "kind": "refund", "webhook": f"{url}/mine"}
        assert server.http.post("/api/approvals", json=own, headers=server.headers("shop")).status_code == 400
        refund(server)
        server.answer("ana", "shop/k", "deny", reason="No receipt")
        until(lambda: "failed" in tries())
        server.stop()
        status[0] = 204
        server.start()
        until(lambda: "sent" in tries())

    _, headers, content = calls[-1]
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + content
    signature = base64.b64encode(hmac.digest(SECRET.encode(), signed, "sha256")).decode()
    assert headers["webhook-signature"] == f"v1,{signature}"
    assert json.loads(content)["data"].items() >= {"key": "k", "decision": "deny", "reason": "No receipt"}.items()
    assert {(path, headers["webhook-id"], content) for path, headers, content in calls} == {
        ("/shop", headers["webhook-id"], content)
    }
    assert url not in server.store.find("shop/k").model_dump_json()


async def test_200_links_answered_at_once_all_count(server):
    unnotified = Approvals(server.team.state)
    keys = [str(number) for number in range(200)]
    for key in keys:
        await unnotified.ask_async("Ship?", key=key, to="ana", within="1 h", wait=False)
    links = [server.link("ana", key) for key in keys]
    async with httpx.AsyncClient(verify=False, timeout=120, limits=httpx.Limits(max_connections=None)) as client:
        replies = await asyncio.gather(*(client.post(link, params={"option": 1}) for link in links))
    assert {reply.status_code for reply in replies} == {200}
    assert {server.store.find(key).decision for key in keys} == {"deny"}
