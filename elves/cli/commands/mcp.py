"""`friday mcp`: serve approvals to a model, on stdin and stdout."""

import asyncio
from argparse import Namespace

from elves.cli.approval_arguments import terms_of
from elves.cli.approval_backend import backend_of
from elves.errors import require


def main(args: Namespace) -> None:
    require("mcp", "an MCP server needs the official SDK", "mcp")
    from elves.approvals.clients.mcp_server import serve

    asyncio.run(serve(backend_of(args, "mcp"), terms_of(args)))
