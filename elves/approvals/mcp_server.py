"""Approvals as two tools for a model, over MCP. The model words the question, and the operator sets the rest."""

import asyncio
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from mcp.server import MCPServer
from mcp.server.mcpserver.exceptions import ToolError
from mcp.types import ToolAnnotations
from pydantic import BaseModel

from elves.approvals.approval import Approval
from elves.approvals.request import Request, Status
from elves.approvals.service import ApprovalService
from elves.errors import BadInputError, RunError, printable

PREFIX = "mcp/"
"""Put before each of a model's keys, so that the model can neither read a script's request nor take its key."""
POLL_SECONDS = 0.2


class Standing(BaseModel):
    key: str
    status: Status
    approved: bool
    decision: str | None
    by: str | None
    summary: str
    plan: str
    deadline: str

    @staticmethod
    def of(request: Request) -> "Standing":
        approval = Approval.of(request)
        return Standing(**approval.as_dict() | {"key": approval.key.removeprefix(PREFIX), "approved": bool(approval)})


async def serve(service: ApprovalService, settings: dict[str, Any]) -> None:
    """Runs until the client hangs up. `settings` are the terms of every request, and are checked first."""
    example = service.terms("Are these settings valid?", **settings)
    service.store.note("server")  # A damaged store is reported now, not to the model.
    options = ", ".join(map(repr, example.options))
    server = MCPServer("friday", log_level="WARNING")

    @server.tool(
        description=f"Ask people to choose one of {options}. Say in the question exactly what you propose to do. This"
        " returns at once: call check_approval later, and go ahead only if `approved` is true. To repeat a call with"
        " the same key and question asks nobody twice.",
        annotations=ToolAnnotations(read_only_hint=False, destructive_hint=False),
    )
    async def request_approval(question: str, key: str | None = None) -> Standing:
        with _as_tool_errors():
            return Standing.of(await service.open(service.terms(question, key=key, **settings)))

    @server.tool(
        description="See how a request stands. `open` and `expired` both mean that nothing is approved.",
        annotations=ToolAnnotations(read_only_hint=True),
    )
    async def check_approval(key: str) -> Standing:
        with _as_tool_errors():
            return Standing.of(await service.resume(service.find(key).terms.key, None))

    async with service.sender(serves_links=True, to=example.to) as sender:
        serving = asyncio.create_task(server.run_stdio_async())
        last_trouble = ""
        while not serving.done():
            await asyncio.wait([serving], timeout=POLL_SECONDS)
            try:
                await service.resume_open_requests(sender)
            except (BadInputError, RunError) as error:
                if str(error) != last_trouble:
                    print(printable(str(error)), file=sys.stderr)
                last_trouble = str(error)
        serving.result()


@contextmanager
def _as_tool_errors() -> Iterator[None]:
    try:
        yield
    except (BadInputError, RunError) as error:
        raise ToolError(str(error)) from None
