"""Makes sure that the links in messages work. If no server is running for this store, the waiting call starts one."""

import asyncio
import socket
import time
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import replace

import httpx
from starlette.applications import Starlette
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles

from elves.approvals.links import PATH, Links
from elves.approvals.store import HEARTBEAT_SECONDS
from elves.approvals.terms import Stored
from elves.errors import BadInputError, RunError
from elves.http.address import WebAddress
from elves.http.asgi import STATIC, running
from elves.http.guard import Guard

TAKE_OVER_SECONDS = 0.5
PROBE_SECONDS = 5
LONGEST_STALL = 10
"""Seconds without a heartbeat after which a server counts as having been down, as when a laptop has slept."""


class Server(Stored):
    """Where the links were last served. A restarted call uses the same address, so that old links still work."""

    host: str
    port: int
    public: str
    is_daemon: bool
    """Whether the server is `friday serve`. No call takes over its port, since it needs that when it restarts."""

    @property
    def address(self) -> WebAddress:
        return WebAddress(self.host, self.port, self.public)


def announce(links: Links, address: WebAddress, is_daemon: bool) -> None:
    server = Server(host=address.host, port=address.port, public=address.public, is_daemon=is_daemon)
    links.store.set_note("server", server.model_dump_json())
    links.url = address.url


async def record_uptime(links: Links) -> None:
    """Write a heartbeat to the store every second, until cancelled.

    A failed write is ignored. It looks like downtime, which can only stop Friday from deciding on silence.
    """
    since = last = time.time()
    while True:
        now = time.time()
        if now - last > LONGEST_STALL:
            since = now
        last = now
        with suppress(BadInputError, RunError):
            links.update_store()
            links.store.note_links_served(since, now)
        await asyncio.sleep(HEARTBEAT_SECONDS)


async def find_server(links: Links) -> Server | None:
    """Find this store's running server, and set `links.url` to it. If there is none, use the people file's `web`."""
    server = _last_server(links)
    if server and await _is_ours(links, server.address):
        links.url = server.address.url
        return server
    group = links.directory.group
    links.url = group.web.url if "web" in group.file.model_fields_set and group.web.port else None
    return None


@asynccontextmanager
async def links_served(links: Links) -> AsyncIterator[None]:
    """Keep the links served during this block. Raises RunError if another program has the people file's port."""
    async with AsyncExitStack() as stack:
        server = await find_server(links) or await _begin(links, stack)
        if server and not server.is_daemon:
            takeover = asyncio.create_task(_take_over(links, server.address, stack))
            stack.callback(takeover.cancel)
        yield


async def _begin(links: Links, stack: AsyncExitStack) -> Server | None:
    """Start serving the links. If another call has just started to, return that call's server instead."""
    group = links.directory.group
    last = _last_server(links)
    is_named = "web" in group.file.model_fields_set
    address = group.web if is_named else WebAddress("127.0.0.1", last.port if last and not last.is_daemon else 0)
    try:
        listener = address.listen()
    except RunError:
        if await _is_ours(links, address):
            links.url = address.url
            return Server(host=address.host, port=address.port, public=address.public, is_daemon=False)
        if is_named:
            raise
        listener = replace(address, port=0).listen()
    await _serve(links, replace(address, port=listener.getsockname()[1]), listener, stack)
    return None


async def _take_over(links: Links, address: WebAddress, stack: AsyncExitStack) -> None:
    """Wait for the port to become free, and then serve the links. The call that has it may end before this one."""
    while True:
        await asyncio.sleep(TAKE_OVER_SECONDS)
        with suppress(RunError):
            return await _serve(links, address, address.listen(), stack)


async def _serve(links: Links, address: WebAddress, listener: socket.socket, stack: AsyncExitStack) -> None:
    stack.enter_context(listener)
    app = Starlette(routes=[*links.routes(), Mount("/static", StaticFiles(directory=STATIC))])
    await stack.enter_async_context(running(Guard(app, address, links.tokens), listener))
    announce(links, address, is_daemon=False)
    stack.callback(asyncio.create_task(record_uptime(links)).cancel)


def _last_server(links: Links) -> Server | None:
    with suppress(ValueError):
        return Server.model_validate_json(links.store.note("server") or "")
    return None


async def _is_ours(links: Links, address: WebAddress) -> bool:
    with suppress(httpx.HTTPError):
        async with httpx.AsyncClient(trust_env=False, verify=False, timeout=PROBE_SECONDS) as client:
            response = await client.get(replace(address, public="").url + PATH)
            return response.status_code == 429 or response.text == links.signature
    return False
