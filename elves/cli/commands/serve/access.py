"""The options of `friday serve` that print links and tokens, or revoke them."""

from contextlib import suppress
from dataclasses import replace

from elves.approvals.people_file.directory import Directory
from elves.approvals.sending.links import Links
from elves.approvals.storage.store import Store
from elves.errors import BadInputError, printable, suggestion
from elves.formats.names import fold
from elves.group.load import Group
from elves.http.address import WebAddress
from elves.http.tokens import Kind, Tokens, owner_of, owner_of_caller
from elves.live.adapters.phones import logins
from elves.runtime.state import StateDirectory
from elves.web.app import Page
from elves.web.server import links


def address_of(group: Group, web: str | None) -> WebAddress:
    """Where the page is served. `web` is the value of `--web`."""
    return replace(WebAddress.parse(web), public=group.web.public) if web else group.web


def print_links(group: Group, state: StateDirectory, web: str | None) -> None:
    address = address_of(group, web)
    last_url = state.web / "url"
    state.path.mkdir(mode=0o700, parents=True, exist_ok=True)
    if last_url.exists() and not web:
        with suppress(BadInputError, ValueError):
            public = WebAddress.parse("0", last_url.read_text("utf-8")).public
            address = replace(address, public=public or address.public)
    print(links(Page(address, state.web, live=True), list(group.people)) + logins(group, state))


def print_token(state: StateDirectory, kind: Kind) -> None:
    print(Tokens(state.web / "secret").make(kind))


def revoke(group: Group, state: StateDirectory, name: str) -> None:
    who = next((each for each in group.people if fold(each) == fold(name)), None)
    if not who:
        raise BadInputError(f"--revoke: unknown person {name[:70]!r}{suggestion(name, group.people)}")
    _require_secret(state)
    Tokens(state.web / "secret").revoke(who)
    Store(state.path).revoke(who)
    print(printable(f"{who}'s links to the page, the feed and open questions no longer work."))
    print("The service sends them a new one, which `friday serve --links` prints too.")


def revoke_agent_token(state: StateDirectory) -> None:
    _require_secret(state)
    Tokens(state.web / "secret").revoke(owner_of("agent"))
    print("The agent token no longer works. `friday serve --agent-token` prints a new one.")


def print_caller_token(group: Group, state: StateDirectory, name: str) -> None:
    owner = owner_of_caller(_caller_named(group, name))
    print(Tokens(state.web / "secret").make("caller", owner))


def revoke_caller_token(group: Group, state: StateDirectory, name: str) -> None:
    caller = _caller_named(group, name)
    _require_secret(state)
    Tokens(state.web / "secret").revoke(owner_of_caller(caller))
    print(f"{caller}'s token no longer works. `friday serve --caller-token {caller}` prints a new one.")


def _caller_named(group: Group, name: str) -> str:
    callers = group.file.callers
    for caller in callers:
        if fold(caller) == fold(name):
            return caller
    hint = suggestion(name, callers) or f"; under 'callers', the file has {', '.join(callers) or 'none'}"
    raise BadInputError(f"unknown caller {name[:70]!r}{hint}")


def revoke_all(group: Group, state: StateDirectory) -> None:
    _require_secret(state)
    approval_links = Links(Store(state.path), Directory(group, state.path))
    approval_links.tokens.revoke_all()
    print("No link or token works any more. The service sends everyone new links.")
    approval_links.update_store()


def _require_secret(state: StateDirectory) -> None:
    if not (state.web / "secret").exists():
        raise BadInputError(f"{state.path}: no link has been made here; is --state the folder that is being served?")
