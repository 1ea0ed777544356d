"""Friday must not say yes because an answer was lost, a key was taken first, or a link was revoked."""

import asyncio
import sqlite3
from contextlib import asynccontextmanager, closing

import httpx
import pytest

from elves.api import BadInputError
from elves.approvals.server.served import ServedApprovals
from elves.approvals.storage.store import Store
from elves.group.load import load_group
from elves.http import guard
from elves.http.address import WebAddress
from elves.http.tokens import Tokens
from elves.web.app import Page
from tests.processes import until

VETO = {"question": "Ship?", "key": "k", "to": "ana", "within": "2 h", "on_silence": "approve"}
STAKES = {"proposal": "approve", "confidence": 0.9, "cost_if_wrong": 1000, "cost_per_hour": 60}


async def once(condition):
    return await asyncio.to_thread(until, condition)


@asynccontextmanager
async def serving(team):
    """Yields a client of the application that `friday serve` runs, once an agent has put a question to Ana."""
    address = WebAddress("127.0.0.1", 8765)
    approvals = ServedApprovals(load_group(team.file, is_served=False), team.state, address)
    app = Page(address, team.state / "web", live=True).app(approvals.routes())
    running = asyncio.create_task(approvals.run())
    try:
        await once(lambda: approvals.links.url)
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url=address.url) as client:
            assert (await client.post("/api/approvals", json=VETO, headers=agent(team))).is_success
            await once(lambda: approvals.service.store.find("k").reached())
            yield client
    finally:
        running.cancel()
        await asyncio.wait([running])


def agent(team):
    return {"Authorization": f"Bearer {Tokens(team.state / 'web/secret').make('agent')}"}


def after_silence(team, clock):
    """How the request ends if its links are served to the end, and nobody answers."""
    store = Store(team.state)
    request = store.find("k")
    store.note_links_served(request.opened - 1, request.deadline)
    clock.shift(7200)
    return team.approvals.check("k")


@pytest.fixture
def five_writes(monkeypatch):
    monkeypatch.setitem(guard.RATES, "writing", (0, 5))


@pytest.mark.parametrize("has_a_token", [True, False])
async def test_a_caller_that_floods_the_server_does_not_keep_an_answer_out(team, five_writes, has_a_token):
    async with serving(team) as client:
        headers = agent(team) if has_a_token else {}
        flood = [await client.post("/api/approvals", json=VETO, headers=headers) for _ in range(6)]
        assert flood[-1].status_code == 429
        assert (await client.post(team.link("ana"), params={"option": 1})).is_success
    assert team.approvals.check("k").decision == "deny"


async def test_made_up_links_share_one_limit_and_leave_no_trace(team, clock, five_writes):
    async with serving(team) as client:
        flood = [await client.post(f"{team.link('ana')}x{number}", params={"option": 1}) for number in range(6)]
        assert [each.status_code for each in flood] == [404] * 5 + [429]
        assert (await client.post("/api/approvals", json=VETO, headers=agent(team))).is_success
    assert after_silence(team, clock).decision == "approve"


@pytest.mark.parametrize(
    ("status", "tap"),
    [
        (429, {"params": {"option": 1}}),
        (403, {"params": {"option": 1}, "headers": {"Host": "proxy.example.org"}}),
        (400, {"params": {"option": "deny"}}),
    ],
)
async def test_an_answer_that_was_turned_away_rules_out_consent_by_silence(team, clock, monkeypatch, status, tap):
    async with serving(team) as client:
        if status == 429:
            monkeypatch.setitem(guard.RATES, "writing", (0, 0))
        for _ in range(3):
            assert (await client.post(team.link("ana"), **tap)).status_code == status
    approval = after_silence(team, clock)
    assert approval.summary == "Nothing was decided: Ana tried to answer, and was turned away."
    assert [step["who"] for step in approval.steps if step["what"] == "links_down"] == ["ana"]


async def test_an_answer_that_met_a_locked_store_is_noted_once_it_is_free(team, clock, monkeypatch):
    async with serving(team) as client:
        store = Store(team.state)
        with monkeypatch.context() as patch, closing(sqlite3.connect(store.path)) as other:
            patch.setattr("elves.approvals.storage.store.LOCK_SECONDS", 0)
            other.execute("BEGIN IMMEDIATE")
            assert (await client.post(team.link("ana"), params={"option": 1})).status_code == 503
        await once(lambda: store.find("k").first("links_down"))
    assert after_silence(team, clock).status == "expired"


@pytest.mark.parametrize(
    ("looser", "stricter"),
    [
        ({"within": "1 s"}, {}),
        (STAKES, {"proposal": "approve"}),
        (STAKES | {"confidence": 1}, STAKES),
        (STAKES | {"cost_if_wrong": 0}, STAKES),
        (STAKES | {"cost_per_hour": 1e9}, STAKES),
        (STAKES | {"proposal": "deny", "confidence": 0}, STAKES | {"proposal": "deny"}),
    ],
)
def test_a_key_that_was_opened_on_looser_terms_is_refused(team, clock, looser, stricter):
    team.approvals.ask(**VETO | looser, wait=False)
    clock.shift(2)
    with pytest.raises(BadInputError, match="already that of a request with"):
        team.approvals.ask(**VETO | stricter, wait=False)
    assert team.approvals.ask(**VETO | looser, wait=False).key == "k"

    first = team.approvals.ask(**VETO | stricter | {"key": "strict"}, wait=False)
    assert team.approvals.ask(**VETO | looser | {"key": "strict"}, wait=False) == first


async def test_deleting_the_secret_revokes_everything_and_open_questions_are_sent_again(team):
    async with serving(team) as client:
        old = agent(team)
        page = {"Authorization": f"Bearer {Tokens(team.state / 'web/secret').make('page', 'ana')}"}
        (team.state / "web/secret").unlink()
        assert (await client.get("/api/approvals/k", headers=old)).status_code == 401
        assert (await client.get("/api/log", headers=page)).status_code == 401
        assert (await client.post(team.link("ana"), params={"option": 0})).status_code == 404

        await once(lambda: len(team.messages("ana")) == 2)
        del team.service.messages[0]
        assert (await client.post(team.link("ana"), params={"option": 1})).is_success
        assert (await client.get("/api/approvals/k", headers=agent(team))).json()["decision"] == "deny"


async def test_commands_revoke_the_agent_token_alone_or_everything(team, friday):
    async with serving(team) as client:
        old = agent(team)
        assert friday("serve", team.file, "--revoke-agent-token")[0] == 0
        assert (await client.get("/api/approvals/k", headers=old)).status_code == 401
        new = agent(team)
        assert (await client.get("/api/approvals/k", headers=new)).is_success
        assert (await client.get(team.link("ana"))).is_success

        assert friday("serve", team.file, "--revoke-all")[0] == 0
        assert (await client.get("/api/approvals/k", headers=new)).status_code == 401
        assert (await client.get(team.link("ana"))).status_code == 404
        await once(lambda: len(team.messages("ana")) == 2)
    assert [step["what"] for step in team.approvals.check("k").steps].count("revoked") == 1
