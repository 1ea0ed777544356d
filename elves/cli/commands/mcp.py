"""`friday mcp`: serve approvals to a model, on stdin and stdout."""

import asyncio
from argparse import Namespace

from elves.approvals.service import service_at
from elves.cli.approval_arguments import state_of, terms_of
from elves.errors import require


def main(args: Namespace) -> None:
    require("mcp", "an MCP server needs the official SDK", "mcp")
    from elves.approvals.mcp_server import serve

    asyncio.run(serve(service_at(state_of(args), args.people, "mcp"), terms_of(args)))
