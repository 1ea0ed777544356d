"""Approvals as tools for a model, over MCP. The model says what it wants to do, and the operator sets the terms."""

from collections.abc import Awaitable
from typing import Any

from mcp.server import MCPServer
from mcp.server.mcpserver.exceptions import ToolError
from mcp.types import ToolAnnotations
from pydantic import BaseModel

from elves.approvals.backend import Backend
from elves.approvals.rules.claims import NotClaimableError
from elves.approvals.rules.request import Status
from elves.approvals.views.approval import Approval
from elves.errors import BadInputError, RunError

Action = dict[str, Any] | None

_READS = ToolAnnotations(read_only_hint=True, destructive_hint=False, idempotent_hint=True, open_world_hint=False)
_ASKS = ToolAnnotations(read_only_hint=False, destructive_hint=False, idempotent_hint=False, open_world_hint=False)
_ENDS = ToolAnnotations(read_only_hint=False, destructive_hint=False, idempotent_hint=True, open_world_hint=False)


class Standing(BaseModel):
    key: str
    status: Status
    approved: bool
    decision: str | None
    by: str | None
    summary: str
    plan: str
    deadline: str
    reason: str | None
    action: Any
    edited: bool
    claimed: bool


async def serve(backend: Backend, settings: dict[str, Any]) -> None:
    """Runs until the client hangs up. `settings` are the terms of every request."""
    async with backend.kept_running(settings) as running:
        await _server(running, settings).run_stdio_async()


def _server(backend: Backend, settings: dict[str, Any]) -> MCPServer:
    server = MCPServer("friday", log_level="WARNING")

    async def ask(question: str, key: str | None = None, action: Action = None) -> Standing:
        return await _standing(backend.ask(question, settings | {"key": key, "action": action}, wait=False))

    async def ask_with_a_kind(question: str, kind: str, key: str | None = None, action: Action = None) -> Standing:
        asked = settings | {"key": key, "action": action, "kind": kind}
        return await _standing(backend.ask(question, asked, wait=False))

    task = f"to choose one of {', '.join(map(repr, settings['options']))}" if "options" in settings else "for approval"
    server.add_tool(
        ask if settings.keys() & {"kind", "to"} else ask_with_a_kind,
        name="request_approval",
        description=f"Ask people {task}. Say in the question what you propose to do, and give its exact details as"
        " `action`. This returns at once: call check_approval later. Once `approved` is true, call claim_approval, and"
        " go ahead only if that succeeds. To repeat a call with the same key, question and action asks nobody"
        " twice.",
        annotations=_ASKS,
    )

    @server.tool(
        description="See how a request stands. `open`, `expired` and `withdrawn` all mean that nothing is approved. If"
        " `edited` is true, someone changed `action`, and you may claim only that.",
        annotations=_READS,
    )
    async def check_approval(key: str) -> Standing:
        return await _standing(backend.check(key))

    @server.tool(
        description="Use an approval up, just before you act on it. Give the action that you will carry out. This"
        " succeeds once, and only for the approved action. If it fails, do not act.",
        annotations=_ASKS,
    )
    async def claim_approval(key: str, action: Action = None) -> Standing:
        return await _standing(backend.claim(key, action))

    @server.tool(description="Withdraw an open request that you no longer need.", annotations=_ENDS)
    async def withdraw_approval(key: str, reason: str | None = None) -> Standing:
        return await _standing(backend.withdraw(key, reason))

    return server


async def _standing(call: Awaitable[Approval]) -> Standing:
    try:
        approval = await call
    except (BadInputError, RunError, NotClaimableError) as error:
        raise ToolError(str(error)) from None
    return Standing(**approval.as_dict(), approved=bool(approval))
