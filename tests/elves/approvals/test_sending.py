"""A question gets to its people: after a crash, past refusals, from calls that run at once, and with true buttons."""

import asyncio
import json
import socket
import time
from functools import partial
from threading import Event

import httpx
import pytest

from elves.approvals.sending import link_server
from elves.approvals.storage.store import Store
from elves.errors import RunError
from tests.elves.live.served import Services
from tests.outside import mail_server, ntfy
from tests.processes import free_port, running, until

ASKING = {"key": "k", "to": "ana", "within": "1 h", "wait": False}


def tries(approval):
    return [step["what"] for step in approval.steps if step.get("message") == "question"]


@pytest.fixture
def first_try_hangs(monkeypatch):
    """The service reads nothing of the first message. The event is set once that has come."""
    has_come, is_over = Event(), Event()
    take = Services.do_POST

    def hang_once(handler):
        if has_come.is_set():
            return take(handler)
        has_come.set()
        return is_over.wait(120)

    monkeypatch.setattr(Services, "do_POST", hang_once)
    yield has_come
    is_over.set()


@pytest.mark.process
def test_a_send_is_repeated_as_soon_as_its_process_has_died_and_no_sooner(team, first_try_hangs):
    words = "ask", "Ship?", "--key", "k", "--to", "ana", "--within", "1 h", "--people", team.file
    with running(*words, output=team.folder / "output.txt") as process:
        until(first_try_hangs.is_set)
        assert tries(team.approvals.check("k")) == ["sending"]
        process.kill()
        process.wait()
    assert tries(team.approvals.check("k")) == ["sending", "cut_off", "sending", "sent"]
    assert len(team.messages("ana", "Ship?")) == 1
    assert not list(team.state.glob(".sender-*"))


def test_a_call_that_does_not_wait_reports_a_send_that_it_cut_off(team, first_try_hangs, monkeypatch, clock):
    monkeypatch.setattr("elves.approvals.sending.sender.LAST_TRIES_SECONDS", 0.2)
    approval = team.approvals.ask("Ship?", **ASKING, on_silence="approve")
    assert tries(approval) == ["sending", "cut_off"]
    assert Store(team.state).due_keys(time.time()) == ["k"]
    clock.shift(3_600)
    assert team.approvals.check("k").summary.endswith("the question is not known to have reached anyone.")


@pytest.mark.parametrize(("reply", "pause"), [("451 Greylisted", 2), ("550 No such user", 60)])
def test_a_refusal_is_tried_again_and_a_permanent_one_much_later(team, clock, reply, pause):
    with mail_server() as (smtp, mailbox):
        mailbox.refusals = [reply]
        team.describe(ana={"notify": f"{smtp.replace('smtp:', 'mailto:')}?from=f@example.org&to=ana@example.org"})
        refused = team.approvals.ask("Ship?", **ASKING).steps[-1]
        assert (refused["what"], refused["detail"]) == ("failed", f"it refused the recipient (SMTP {reply[:3]})")
        clock.shift(pause - 1)
        assert tries(team.approvals.check("k")) == ["sending", "failed"]
        clock.shift(1)
        assert tries(team.approvals.check("k"))[-1] == "sent"


async def test_a_call_takes_over_the_port_of_one_that_ends_just_as_it_begins(team, monkeypatch):
    async def nobody_answers(*_):
        return False

    monkeypatch.setattr(link_server, "_is_ours", nobody_answers)
    port = free_port()
    team.describe({"web": {"listen": port}})

    async def ask(key):
        call = asyncio.create_task(team.approvals.ask_async(f"Ship {key}?", **ASKING | {"key": key, "wait": True}))
        await once(lambda: team.messages("ana", f"Ship {key}?") or call.done())
        return call

    first, second = await ask("a"), await ask("b")
    await team.approvals.answer_async("a", "approve", by="ana")
    assert await first
    async with httpx.AsyncClient(transport=httpx.AsyncHTTPTransport(retries=8), timeout=60) as phone:
        await phone.post(team.link("ana", "Ship b?"), params={"option": 1})
    assert (await second).decision == "deny"

    with socket.create_server(("127.0.0.1", port)), pytest.raises(RunError, match="Address already in use"):
        await team.approvals.ask_async("Ship?", **ASKING | {"wait": True})


async def once(condition):
    await asyncio.to_thread(until, condition)


@pytest.fixture
def phones(team, starts_processes):
    with ntfy(team.folder) as server:
        team.describe(ana={"notify": f"ntfy://{server.address}/ana?priority=low"})
        yield server


async def test_a_russian_question_keeps_its_buttons_and_each_answers_with_its_own_option(team, phones):
    question, options = "Выпускать ли это? " * 30 + "Да?", ["50%25 off", "нет, a%20b", "=?UTF-8?Q?x?="]
    for number, option in enumerate(options):
        asking = ASKING | {"key": str(number), "options": options, "wait": True}
        call = asyncio.create_task(team.approvals.ask_async(f"{number}. {question}", **asking))
        [message] = await asyncio.to_thread(until, partial(phones.messages, "ana", f"{number}. {question}"))
        await asyncio.to_thread(phones.tap, message, option)
        assert (await call).decision == option


@pytest.mark.parametrize(("within", "priority"), [("1 h", 4), ("2 h", 2)])
def test_a_question_is_urgent_in_its_last_hour_and_an_outcome_never_is(team, phones, clock, within, priority):
    team.approvals.ask("Ship?", **ASKING | {"within": within})
    clock.shift(7_200)
    team.approvals.check("k")
    assert [each["priority"] for each in phones.messages("ana")] == [priority, 2]


@pytest.mark.parametrize(
    ("action", "is_shown"),
    [({"rm": "a_b/*", "кому": "ana@example.org"}, True), ({"to": "@ops"}, False), (["x" * 2_000], False)],
)
def test_buttons_come_only_with_the_exact_action(team, phones, action, is_shown):
    team.describe({"web": {"listen": free_port()}}, ana={"notify": f"ntfy://{phones.address}/ana"})
    team.approvals.ask("Run it?", **ASKING, action=action)
    [message] = phones.messages("ana")
    assert (json.dumps(action, ensure_ascii=False) in message["message"], "actions" in message) == (is_shown, is_shown)
    assert ("before you answer" in message["message"]) != is_shown
    assert message["message"].endswith(message["click"])
