"""Serves a page beside whatever else the process is doing."""

import asyncio
import socket
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager
from dataclasses import replace
from pathlib import Path

import uvicorn
from starlette.routing import BaseRoute

from elves.errors import printable
from elves.web.address import WebAddress
from elves.web.app import Page

MOST_LINKS = 40

Site = tuple[Page, socket.socket]


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # The command handles signals itself.


@contextmanager
def page_at(address: WebAddress, folder: Path | None, live: bool = False) -> Iterator[Site]:
    """Takes the port at once, so that a port in use is reported before anything has begun."""
    with address.listen() as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        yield Page(replace(address, port=listener.getsockname()[1]), folder, live), listener


@asynccontextmanager
async def serving(page: Page, listener: socket.socket, more: Sequence[BaseRoute] = ()) -> AsyncIterator[None]:
    config = uvicorn.Config(
        page.app(more),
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
        page.closing = server.should_exit = True
        page.replica.notify()
        done, _ = await asyncio.wait([task], timeout=1)
        if not done:
            for connection in list(server.server_state.connections):  # A stalled page would never hang up.
                connection.transport.abort()
        await task


def links(page: Page, people: Sequence[str]) -> str:
    named = [] if page.live else [("operator", page.link(None))]
    if page.live or len(people) <= MOST_LINKS:
        named += [(printable(who), page.link(who)) for who in people]
    width = max(len(name) for name, _ in named)
    rows = (f"  {name:<{width}}  {link}" for name, link in named)
    return "\n".join([f"The page is at {page.address.url}/ and each of these links lets its holder in:", *rows])
