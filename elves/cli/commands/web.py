"""`friday web`: the page as a daemon, which shows whichever run is under way in its group."""

import asyncio
import socket
from argparse import Namespace
from contextlib import suppress
from typing import TYPE_CHECKING

from broker.access import WEB
from elves.cli import options
from elves.errors import BadInputError, require
from elves.http.address import WebAddress
from elves.runtime import daemon, diagnostics
from elves.runtime.host import first_of
from elves.runtime.launcher import Launcher
from elves.runtime.policy_code import offer_all
from elves.runtime.policy_copy import PolicyCopy

if TYPE_CHECKING:
    from elves.web.app import Page


def require_server() -> None:
    for module in ("starlette", "uvicorn", "itsdangerous"):
        require(module, f"the page needs {module}", "web")


def main(args: Namespace) -> None:
    diagnostics.configure(args.log_format)
    require_server()
    from elves.web.server import page_at

    address = WebAddress.parse(args.listen, args.web_url)
    state = options.state_of(args)
    copy = None
    if Launcher.from_environment().compose:
        copy = PolicyCopy.of(args.policy)
        own = [copy.argument] if copy else []
    else:
        own = [code.argument for code in offer_all(args.policy)]
    with page_at(address, state.web if state else None) as (page, listener):
        if page.replica.launcher.compose and args.keys:
            daemon.await_password(args.keys, WEB)
        daemon.until_stopped(_serve(page, listener, args, own, copy))


async def _serve(
    page: "Page", listener: socket.socket, args: Namespace, own: list[str], copy: PolicyCopy | None
) -> None:
    from elves.research.laboratory.routes import Laboratory
    from elves.web.server import links, serving

    replica = page.replica
    broker = daemon.logged_in(options.broker_of(args), args.keys, WEB)

    async def print_links() -> None:
        previous = None
        while True:
            people = [] if replica.launcher.shares_output else replica.read_model.heading["people"]
            is_live = replica.status is not None and replica.status.live
            if people != previous and not is_live:
                print(links(page, people), flush=True)
            previous = people
            await replica.changed.wait()

    async with Laboratory(page, own) as laboratory, serving(page, listener, laboratory.routes):
        health = daemon.show_health(lambda: bool(replica.connection and replica.connection.connected))
        following = [_follow(copy)] if copy else []
        await first_of(replica.over_mqtt(broker, options.group_of(args)), print_links(), health, *following)


async def _follow(copy: PolicyCopy) -> None:
    while True:
        with suppress(BadInputError):  # The world reports it.
            copy.offer_the_latest()
        await asyncio.sleep(1)
