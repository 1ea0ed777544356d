"""Approvals in real processes: kills, races, links, `friday serve`, MCP and the pipeline."""

import asyncio
import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial
from pathlib import Path

import httpx
import pytest
from mcp import Client, StdioServerParameters

from elves.api import Approvals
from elves.approvals.storage.store import Store
from tests.elves.approvals import killed
from tests.outside import ntfy
from tests.processes import FRIDAY, ROOT, free_port, friday, running, succeeds, text, until

RECIPES = ROOT / "examples/approvals"
NASTY = "<script>alert(1)</script> $(reboot) '; DROP TABLE requests; --\x1b[2J"
get, post = (partial(call, timeout=120, verify=False) for call in (httpx.get, httpx.post))


@pytest.mark.process
async def test_a_request_survives_a_kill_at_every_step(team, clock):
    words = sys.executable, killed.__file__, team.file, team.folder
    codes = json.loads(await asyncio.to_thread(subprocess.check_output, words, timeout=200))
    assert set(codes) == {-9, 0}
    assert codes[-1] == 0

    folders = [team.folder / str(moment) for moment in range(killed.MOMENTS)]
    before = [Store(folder).find("k") for folder in folders]
    assert {each.steps[-1].what for each in before if each} >= {"asked", "sending", "sent"}
    callers = [Approvals(each, team.file) for each in folders]

    async def ask_again(wait):
        calls = (each.ask_async(f"Ship {moment}?", **killed.ASKING, wait=wait) for moment, each in enumerate(callers))
        return await asyncio.gather(*calls)

    clock.move_to(killed.START)
    clock.shift(3600)  # It is Ben's turn.
    await ask_again(wait=False)
    clock.shift(7200)
    approvals = await ask_again(wait=True)
    assert {each.status for each in approvals} == {"expired", "decided"}
    for moment, approval in enumerate(approvals):
        questions = [len(team.messages(who, f"for you: Ship {moment}?")) for who in ("ana", "ben")]
        outcomes = [len(team.messages(who, f"any more: Ship {moment}?")) for who in ("ana", "ben")]
        cut_off = [step["message"] for step in approval.steps if step["what"] == "cut_off"]
        assert max(questions) <= 1 + cut_off.count("question")
        assert max(outcomes) <= 1 + cut_off.count("outcome")
        assert approval.status == "expired" or (approval.status == "decided" and any(questions))
        if earlier := before[moment]:
            assert abs(datetime.fromisoformat(approval.deadline).timestamp() - earlier.deadline) < 0.01


@pytest.mark.process
def test_a_link_works_again_once_a_killed_call_is_run_again(team):
    words = "ask", NASTY, "--key", "k", "--option", "<b>go", "--option", "stop", "--to", "ana", "--within", "5 min"
    output = team.folder / "output.txt"
    with running(*words, "--people", team.file, output=output) as first:
        until(lambda: "was sent to Ana" in text(output))
        first.kill()
    link = team.link("ana")
    with running(*words, "--people", team.file, output=output) as second:
        until(lambda: text(output).count("was sent to Ana") == 2)
        form = get(link).text
        assert "&lt;script&gt;" in form
        assert "<b>" not in form
        assert post(link[:-2], data={"option": 0}).status_code == 404
        assert post(link, data={"option": 7}).status_code == 400
        assert second.poll() is None
        assert "You answered" in post(link, data={"option": 1}).text
        assert second.wait(120) == 3
    assert len(team.service.tries) == 1
    assert "\x1b" not in text(output) + succeeds("pending", "k", "--people", team.file).stdout


def test_two_answers_and_a_deadline_race_and_everyone_sees_one_winner(tmp_path):
    approvals = Approvals(tmp_path)

    def at(moment, work):
        time.sleep(max(moment - time.time(), 0))
        return work()

    races = []
    with ThreadPoolExecutor(30) as pool:
        for number, lead in enumerate([-0.05, -0.01, -0.002, 0, 0, 0.002, 0.01, 0.05, 0.5, 1.5]):
            key = str(number)
            opened = approvals.ask("Ship?", key=key, to=["ana", "ben"], within="2 s", wait=False)
            deadline = datetime.fromisoformat(opened.deadline).timestamp()
            races.append(
                [
                    pool.submit(at, deadline - lead, lambda key=key: approvals.answer(key, "approve", by="ana")),
                    pool.submit(at, deadline - lead, lambda key=key: approvals.answer(key, "deny", by="ben")),
                    pool.submit(approvals.ask, "Ship?", key=key, to=["ana", "ben"], within="2 s"),
                ]
            )
    for number, race in enumerate(races):
        final = approvals.check(str(number))
        assert {(each.result().status, each.result().by) for each in race} == {(final.status, final.by)}
        endings = sorted(step["what"] for step in final.steps if step["what"] in ("answered", "expired", "late"))
        assert endings in (["answered", "late"], ["expired", "late", "late"])
        assert all(step["time"] <= final.deadline for step in final.steps if step["what"] == "answered")


async def test_a_call_takes_over_the_links_when_the_one_that_served_them_ends(team):
    async def once(condition):
        return await asyncio.to_thread(until, condition)

    def answers(who):
        try:
            return post(team.link(who), params={"option": 0}).is_success
        except httpx.TransportError:
            return False

    first = asyncio.create_task(team.approvals.ask_async("One?", to="ana", within="5 min"))
    await once(lambda: team.messages("ana"))
    second = asyncio.create_task(team.approvals.ask_async("Two?", to="ben", within="5 min"))
    await once(lambda: team.messages("ben"))
    assert httpx.URL(team.link("ana")).port == httpx.URL(team.link("ben")).port
    await once(lambda: answers("ana"))
    assert await first
    await once(lambda: answers("ben"))
    assert await second


@pytest.mark.process
def test_the_commands_exit_as_documented(tmp_path):
    def run(*words):
        return friday(*words, "--state", tmp_path)

    asking = "ask", "Ship?", "--key", "k", "--option", "ship", "--option", "hold", "--to", "ana@example.org", "--json"
    assert run(*asking, "--within", "2").returncode == 2
    opened = run(*asking, "--within", "7min", "--no-wait")
    assert opened.returncode == 4
    assert json.loads(opened.stdout).items() >= {"key": "k", "status": "open", "decision": None, "by": None}.items()
    assert "friday answer k OPTION --as ana@example.org" in run("pending", "--as", "ana@example.org").stdout
    assert run("answer", "k", "ship", "--as", "ana@example.org").returncode == 0
    assert run("answer", "k", "hold", "--as", "ana@example.org").returncode == 4
    assert run(*asking, "--within", "7min").returncode == 0


@pytest.mark.process
def test_serve_takes_a_request_over_http_and_one_tap_answers_it(team):
    port = free_port()
    output = team.folder / "output.txt"
    with ntfy(team.folder) as phones:
        team.describe({"web": {"listen": port}}, ana={"notify": f"ntfy://{phones.address}/ana"})
        team.approvals.ask("Before the service?", key="early", to="ben", within="1 h", wait=False)
        token = succeeds("serve", team.file, "--agent-token").stdout.strip()
        with (
            running("serve", team.file, output=output) as process,
            httpx.Client(
                timeout=120, base_url=f"http://127.0.0.1:{port}", headers={"Authorization": f"Bearer {token}"}
            ) as agent,
        ):
            until(lambda: "The page is at" in text(output) or process.poll())
            asking = {"question": "Ship?", "key": "a/b", "to": "ana", "within": "1 h"}
            assert agent.post("/api/approvals", json=asking, headers={"Authorization": ""}).status_code == 401
            assert agent.post("/api/approvals", json=asking | {"within": "1"}).status_code == 400
            assert agent.post("/api/approvals", json=asking).json()["status"] == "open"
            assert agent.post("/api/approvals", json=asking | {"question": "Drop?"}).status_code == 409
            assert agent.post(f"/answer/approval/{token}", data={"option": 0}).status_code == 404

            [message] = until(lambda: phones.messages("ana"))
            phones.tap(message, "deny")
            assert agent.get("/api/approvals/a/b").json()["decision"] == "deny"
            assert agent.get("/api/approvals/other").status_code == 404

            assert get(team.link("ben")).is_success
            succeeds("serve", team.file, "--revoke", "ben")
            assert post(team.link("ben"), data={"option": 0}).status_code == 404
    assert "Traceback" not in text(output)


@pytest.mark.process
async def test_a_model_can_ask_and_check_but_can_neither_answer_nor_loosen(team):
    await team.approvals.ask_async("A script's secret?", key="theirs", to="ben", within="1 h", wait=False)
    words = ["mcp", "--people", str(team.file), "--to", "ana", "--within", "1 h"]
    async with Client(StdioServerParameters(command=FRIDAY, args=words, env=dict(os.environ))) as client:
        tools = {tool.name: set(tool.input_schema["properties"]) for tool in (await client.list_tools()).tools}
        assert tools == {
            "request_approval": {"question", "key", "action"},
            "check_approval": {"key"},
            "claim_approval": {"key", "action"},
            "withdraw_approval": {"key", "reason"},
        }

        loosened = {"question": "Drop the table?", "key": "k", "on_silence": "approve", "within": "1 s", "to": "ben"}
        opened = (await client.call_tool("request_approval", loosened)).structured_content
        assert (opened["status"], opened["approved"]) == ("open", False)
        assert "Ask Ana now, and give up after 60 min" in opened["plan"]
        assert (await client.call_tool("check_approval", {"key": "theirs"})).is_error
        assert (await client.call_tool("request_approval", {"question": "Another?", "key": "k"})).is_error

        await asyncio.to_thread(until, lambda: team.messages("ana"))
        await asyncio.to_thread(post, team.link("ana"), data={"option": 0})
        checked = (await client.call_tool("check_approval", {"key": "k"})).structured_content
        assert (checked["approved"], checked["by"]) == (True, "ana")


def answered_with(option, words, folder):
    env = os.environ | {"PATH": f"{Path(FRIDAY).parent}{os.pathsep}{os.environ['PATH']}"}
    with subprocess.Popen([*words, folder], stdout=subprocess.PIPE, text=True, env=env) as process:
        try:
            [request] = until(lambda: Approvals(folder).pending() or process.poll())
            Approvals(folder).answer(request.key, option, by="ana")
            return process.communicate(timeout=120)[0]
        finally:
            process.kill()


@pytest.mark.process
def test_the_pipeline_holds_a_release(tmp_path):
    assert answered_with("hold", ["sh", RECIPES / "pipeline.sh", "7"], tmp_path) == "holding 7\n"
