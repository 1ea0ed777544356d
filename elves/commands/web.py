"""`friday web`: the page as a daemon, which shows whichever run is under way in its group."""

import socket
from argparse import Namespace
from typing import TYPE_CHECKING

from broker.access import WEB
from elves.commands import daemon
from elves.errors import require
from elves.runtime.host import first_of
from elves.web.address import WebAddress

if TYPE_CHECKING:
    from elves.web.app import Page


def require_server() -> None:
    for module in ("starlette", "uvicorn", "itsdangerous"):
        require(module, f"the page needs {module}", "web")


def main(args: Namespace) -> None:
    daemon.report_trouble()
    require_server()
    from elves.web.server import page_at

    address, state = WebAddress.parse(args.listen, args.web_url), daemon.state_of(args)
    with page_at(address, state.web if state else None) as (page, listener):
        daemon.until_stopped(_serve(page, listener, args))


async def _serve(page: "Page", listener: socket.socket, args: Namespace) -> None:
    from elves.web.server import links, serving

    mirror, broker = page.mirror, daemon.logged_in(daemon.broker_of(args), args.keys, WEB)

    async def print_links() -> None:
        people = None
        while True:
            if people != (people := mirror.ledger.heading["people"]) and not (mirror.status and mirror.status.live):
                print(links(page, people), flush=True)
            await mirror.changed.wait()

    async with serving(page, listener):
        health = daemon.show_health(lambda: bool(mirror.link and mirror.link.connected))
        await first_of(mirror.over_mqtt(broker, daemon.group_of(args)), print_links(), health)
