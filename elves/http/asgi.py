"""Runs a web application beside whatever else the process is doing."""

import asyncio
import socket
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path

import uvicorn
from starlette.types import ASGIApp

STATIC = Path(__file__).parents[1] / "web" / "static"
"""The page's files. The forms behind links use its style sheet and icon."""


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # The command handles signals itself.


@asynccontextmanager
async def running(app: ASGIApp, listener: socket.socket) -> AsyncIterator[None]:
    config = uvicorn.Config(
        app,
        ws="none",
        lifespan="off",
        log_config=None,
        log_level="error",
        access_log=False,  # Some paths hold tokens.
        server_header=False,
        limit_concurrency=2000,
    )
    server = _Server(config)
    task = asyncio.create_task(server.serve([listener]))
    try:
        yield
    finally:
        server.should_exit = True
        done, _ = await asyncio.wait([task], timeout=1)
        if not done:
            for connection in list(server.server_state.connections):  # A stalled browser would never disconnect.
                connection.transport.abort()
        await task
