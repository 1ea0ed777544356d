"""`friday serve` itself: runs the service until it is stopped."""

import sys
from pathlib import Path
from urllib.parse import urlsplit

import structlog

from broker.access import write_private
from broker.supervisor import SupervisionError
from elves.approvals.served import ServedApprovals
from elves.cli.commands.serve.access import address_of
from elves.errors import BadInputError, RunError
from elves.group.load import Group
from elves.live.adapters.phones import logins
from elves.live.reloading import GroupFileWatcher
from elves.live.service import serve
from elves.live.state.state_check import faults_in
from elves.runtime import daemon
from elves.runtime.host import first_of
from elves.runtime.state import StateDirectory
from elves.web.server import links, page_at

log = structlog.get_logger()


def run(path: Path, group: Group, state: StateDirectory, web: str | None) -> None:
    address_of(group, web)  # A bad `--web` is refused before anything is written.
    _refuse_damage(group, state)
    state.path.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        daemon.until_stopped(GroupFileWatcher(path, group).serve(lambda latest: _serve(latest, state, web)))
    except SupervisionError as error:
        raise RunError(str(error)) from None


async def _serve(group: Group, state: StateDirectory, web: str | None) -> None:
    def say_it_is_up() -> None:
        write_private(state.web / "url", page.address.url)
        if sys.stdout.isatty():
            print(links(page, list(group.people)) + logins(group, state), flush=True)
        else:  # A link is a secret, and this output may be going to a log.
            hint = "`friday serve --links` prints the links that let people in."
            print(f"The page is at {page.address.url}/ and {hint}", flush=True)
        if urlsplit(page.address.url).hostname in ("127.0.0.1", "localhost", "::1"):
            log.info("links_local_only")

    with page_at(address_of(group, web), state.web, live=True) as (page, listener):
        approvals = ServedApprovals(group, state.path, page.address)
        await first_of(serve(group, state, page, listener, say_it_is_up, approvals.routes()), approvals.run())


def _refuse_damage(group: Group, state: StateDirectory) -> None:
    if faults := faults_in(group, state):
        advice = "Nothing was changed. Restore the whole folder from a backup, or run this command with --recover"
        raise BadInputError(*faults, f"{advice}, which keeps what there is of the log")
