"""The real MCP SDK, LangGraph and pydantic-ai, each acting once on one approval."""

import os
import sys

import pytest
from mcp import Client, StdioServerParameters

from elves.api import Approvals
from tests.processes import FRIDAY, ROOT, running, text, until

RECIPES = ROOT / "examples/approvals"

pytestmark = pytest.mark.process


async def test_a_model_asks_claims_and_withdraws_through_a_server(server, tmp_path):
    env = os.environ | {"FRIDAY_TOKEN": server.token("shop")}
    async with Client(StdioServerParameters(command=FRIDAY, args=["mcp", "--server", server.url], env=env)) as client:
        tools = (await client.list_tools()).tools
        assert [tool.name for tool in tools if tool.annotations.read_only_hint] == ["check_approval"]
        assert not any(tool.annotations.destructive_hint for tool in tools)

        asking = {"question": "Refund?", "kind": "refund", "key": "k", "action": {"euros": 40}}
        assert (await client.call_tool("request_approval", asking | {"kind": "deploy"})).is_error
        assert (await client.call_tool("request_approval", asking)).structured_content["status"] == "open"
        server.answer("ana", "shop/k", edit={"euros": 4}, reason="Only the bulb")
        checked = (await client.call_tool("check_approval", {"key": "k"})).structured_content
        assert checked.items() >= {"approved": False, "action": {"euros": 4}, "reason": "Only the bulb"}.items()
        claims = [{"key": "k", "action": {"euros": euros}} for euros in (40, 4, 4)]
        assert [(await client.call_tool("claim_approval", each)).is_error for each in claims] == [True, False, True]

        await client.call_tool("request_approval", asking | {"key": "2"})
        assert (await client.call_tool("withdraw_approval", {"key": "2"})).structured_content["status"] == "withdrawn"


def test_the_langgraph_recipe_resumes_by_itself_and_refunds_once_for_each_approval(server, tmp_path):
    output = tmp_path / "output.txt"
    env = os.environ | {"FRIDAY_SERVER": server.url, "FRIDAY_TOKEN": server.token("shop")}

    def recipe(euros):
        output.unlink(missing_ok=True)
        words = RECIPES / "with_langgraph.py", tmp_path / "agent", euros
        return running(*words, output=output, program=[sys.executable], env=env)

    with recipe(40) as killed:
        until(lambda: "waiting" in text(output) or killed.poll())
        killed.kill()
    with recipe(40) as process:
        until(lambda: "waiting" in text(output) or process.poll())
        server.answer("ana", "shop/refund-1042-40")
        process.wait(120)
    assert text(output) == "waiting\nrefunded 40 euros\n"
    assert len(server.approvals("shop").ended()) == 1

    with recipe(40) as process:
        process.wait(120)
    assert "not refunded" in text(output)
    with recipe(45) as process:
        server.answer("ana", "shop/refund-1042-45", edit={"order": 1042, "euros": 5})
        process.wait(120)
    assert text(output).endswith("refunded 5 euros\n")


def test_the_pydantic_ai_recipe_refunds_once_and_asks_anew_for_another_amount(tmp_path):
    output = tmp_path / "output.txt"
    approvals = Approvals(tmp_path)
    words = RECIPES / "with_pydantic_ai.py", tmp_path, 40, 40, 45
    with running(*words, output=output, program=[sys.executable]) as process:
        for option in "approve", "deny":
            [request] = until(lambda: approvals.pending() or process.poll())
            approvals.answer(request.key, option, by="ana", reason=f"{request.action['euros']} euros")
        process.wait(120)
    first, again, another = text(output).splitlines()
    assert first == "refunded 40 euros"
    assert again.endswith("it has been claimed already")
    assert another.endswith("ana answered 'deny'. Reason: 45 euros")
