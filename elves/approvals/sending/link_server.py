"""Makes sure that the links in messages work. If no server is running for this store, the waiting call starts one."""

import asyncio
import socket
import time
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, ExitStack, asynccontextmanager, suppress
from dataclasses import replace
from functools import partial

import httpx
from starlette.applications import Starlette
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles

from elves.approvals.rules.terms import Stored
from elves.approvals.sending.links import PATH, Links
from elves.approvals.storage.locks import LockTakenError, locked
from elves.approvals.storage.safeguards import HEARTBEAT_SECONDS
from elves.errors import BadInputError, RunError
from elves.http.address import WebAddress
from elves.http.asgi import STATIC, running
from elves.http.guard import Guard
from elves.workers import on_its_own_thread

TAKE_OVER_SECONDS = 0.5
PROBE_SECONDS = 5
PATIENT_PROBE_SECONDS = 30
"""How long a busy `friday serve` has to say that it is the one that has the port."""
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


async def announce(links: Links, address: WebAddress, is_daemon: bool) -> None:
    server = Server(host=address.host, port=address.port, public=address.public, is_daemon=is_daemon)
    links.url = address.url
    await on_its_own_thread(partial(links.store.set_note, "server", server.model_dump_json()))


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
            await on_its_own_thread(links.update_store)
            await on_its_own_thread(partial(links.store.note_links_served, since, now))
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
    is_daemon = bool(last and last.is_daemon and last.port == address.port)
    try:
        listener = _listen(links, address, stack)
    except RunError:
        if await _is_ours(links, address, PATIENT_PROBE_SECONDS if is_daemon else PROBE_SECONDS):
            listener = None
        elif is_named:
            raise
        else:
            listener = _listen(links, replace(address, port=0), stack)
    if not listener:
        links.url = address.url
        return Server(host=address.host, port=address.port, public=address.public, is_daemon=False)
    await _serve(links, replace(address, port=listener.getsockname()[1]), listener, stack)
    return None


async def _take_over(links: Links, address: WebAddress, stack: AsyncExitStack) -> None:
    """Wait for the port to become free, and then serve the links. The call that has it may end before this one."""
    while True:
        await asyncio.sleep(TAKE_OVER_SECONDS)
        with suppress(RunError):
            if listener := _listen(links, address, stack):
                return await _serve(links, address, listener, stack)


def _listen(links: Links, address: WebAddress, stack: AsyncExitStack) -> socket.socket | None:
    """Listen until the stack closes. Returns None if another call has the port, and raises RunError if a program has.

    A call holds a lock for as long as it has the port. To ask the port who has it would not do, since the call that had
    it may end in between.
    """
    with ExitStack() as held:
        try:
            if address.port:
                held.enter_context(locked(links.store.path.with_name(f".port-{address.port}")))
        except LockTakenError:
            return None
        except OSError as error:
            raise RunError(f"{links.store.path.parent}: {error.strerror or error}") from None
        listener = held.enter_context(address.listen())
        stack.enter_context(held.pop_all())
        return listener


async def _serve(links: Links, address: WebAddress, listener: socket.socket, stack: AsyncExitStack) -> None:
    app = Starlette(routes=[*links.routes(), Mount("/static", StaticFiles(directory=STATIC))])
    await stack.enter_async_context(running(Guard(app, address, links.tokens), listener))
    await announce(links, address, is_daemon=False)
    stack.callback(asyncio.create_task(record_uptime(links)).cancel)


def _last_server(links: Links) -> Server | None:
    with suppress(ValueError):
        return Server.model_validate_json(links.store.note("server") or "")
    return None


async def _is_ours(links: Links, address: WebAddress, seconds: float = PROBE_SECONDS) -> bool:
    with suppress(httpx.HTTPError):
        async with httpx.AsyncClient(trust_env=False, verify=False, timeout=seconds) as client:
            response = await client.get(replace(address, public="").url + PATH)
            return response.status_code == 429 or response.text == links.signature
    return False
