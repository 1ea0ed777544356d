"""`friday serve` itself: runs the service until it is stopped."""

import sys
from pathlib import Path
from urllib.parse import urlsplit

import structlog

from broker.access import write_private
from broker.supervisor import SupervisionError
from elves.approvals.server.metrics import ApprovalsCollector
from elves.approvals.server.served import ServedApprovals
from elves.approvals.storage.store import Store
from elves.cli.commands.serve.access import address_of
from elves.errors import RunError
from elves.group.load import Group
from elves.live.adapters.monitoring import monitoring_routes, parts_of
from elves.live.adapters.phones import logins
from elves.live.reloading import GroupFileWatcher
from elves.live.service import serve
from elves.live.state.lock import finish_interrupted_changes, locked
from elves.live.state.state_check import refuse_damage
from elves.live.state.status import keep_writing, read_status
from elves.runtime import daemon
from elves.runtime.health import Health
from elves.runtime.host import first_of
from elves.runtime.state import StateDirectory
from elves.web.server import links, page_at

log = structlog.get_logger()


def run(path: Path, group: Group, state: StateDirectory, web: str | None) -> None:
    address_of(group, web)  # A bad `--web` is refused before anything is written.
    finish_interrupted_changes(state)
    refuse_damage(group, state)
    with locked(state):
        earlier = read_status(state)
        health = Health(earlier.parts if earlier else ())
        health.track(parts_of(group))
        serving = GroupFileWatcher(path, group, health).serve(lambda latest: _serve(latest, state, web, health))
        try:
            daemon.until_stopped(first_of(keep_writing(state, health), serving))
        except SupervisionError as error:
            raise RunError(str(error)) from None


async def _serve(group: Group, state: StateDirectory, web: str | None, health: Health) -> None:
    def say_it_is_up() -> None:
        health.is_up = True
        write_private(state.web / "url", page.address.url)
        if sys.stdout.isatty():
            print(links(page, list(group.people)) + logins(group, state), flush=True)
        else:  # A link is a secret, and this output may be going to a log.
            hint = "`friday serve --links` prints the links that let people in."
            print(f"The page is at {page.address.url}/ and {hint}", flush=True)
        if urlsplit(page.address.url).hostname in ("127.0.0.1", "localhost", "::1"):
            log.info("links_local_only")

    health.is_up = False
    health.track(parts_of(group))
    with page_at(address_of(group, web), state.web, live=True) as (page, listener):
        approvals = ServedApprovals(group, state.path, page.address, health)
        monitoring = monitoring_routes(health, page.tokens, [ApprovalsCollector(Store(state.path))])
        routes = [*approvals.routes(), *monitoring]
        await first_of(serve(group, state, page, listener, health, say_it_is_up, routes), approvals.run())
