"""Serves the page, and says how to get in."""

import socket
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager
from dataclasses import replace
from pathlib import Path

from starlette.routing import BaseRoute

from elves.errors import printable
from elves.http.address import WebAddress
from elves.http.asgi import running
from elves.web.app import Page

MOST_LINKS = 40

Site = tuple[Page, socket.socket]


@contextmanager
def page_at(address: WebAddress, folder: Path | None, live: bool = False) -> Iterator[Site]:
    """Takes the port at once, so that a port in use is reported before anything has begun."""
    with address.listen() as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        yield Page(replace(address, port=listener.getsockname()[1]), folder, live), listener


@asynccontextmanager
async def serving(page: Page, listener: socket.socket, more: Sequence[BaseRoute] = ()) -> AsyncIterator[None]:
    async with running(page.app(more), listener):
        try:
            yield
        finally:
            page.closing = True
            page.replica.notify()


def links(page: Page, people: Sequence[str]) -> str:
    named = [] if page.live else [("operator", page.link(None))]
    if page.live or len(people) <= MOST_LINKS:
        named += [(printable(who), page.link(who)) for who in people]
    width = max(len(name) for name, _ in named)
    rows = (f"  {name:<{width}}  {link}" for name, link in named)
    return "\n".join([f"The page is at {page.address.url}/ and each of these links lets its holder in:", *rows])
