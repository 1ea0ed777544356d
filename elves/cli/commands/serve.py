"""`friday serve`: a real group's Fridays, on the wall clock."""

import asyncio
import sys
from argparse import Namespace
from contextlib import closing, suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import TYPE_CHECKING
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

import structlog

from broker.access import write_private
from broker.supervisor import SupervisionError
from elves.cli import options
from elves.errors import BadInputError, RunError, printable, require, suggestion
from elves.formats.names import fold
from elves.http.address import WebAddress
from elves.runtime import daemon, diagnostics
from elves.runtime.host import first_of
from elves.runtime.state import StateDirectory

if TYPE_CHECKING:
    from elves.group.load import Group

NEEDS = "apprise", "httpx", "icalendar", "itsdangerous", "jinja2", "recurring_ical_events", "starlette", "uvicorn"

log = structlog.get_logger()


def main(args: Namespace) -> None:
    diagnostics.configure(args.log_format)
    for module in NEEDS:
        require(module, f"a real group needs {module}", "live")
    from elves.group.load import load_group
    from elves.live.adapters.phones import logins
    from elves.live.reloading import GroupFileWatcher
    from elves.live.state.recovery import recover
    from elves.web.app import Page
    from elves.web.server import links

    group = load_group(args.group)
    for note in group.notes:
        log.warning("file_note", note=note)
    if args.check:
        asyncio.run(_check(group))
        return
    args.state = args.state or args.group.with_suffix(".state")
    args.no_sync = False
    state = options.state_of(args)
    assert state
    if args.recover:
        print(*map(printable, recover(group, state)), sep="\n")
        return
    if args.agent_token:
        from elves.http.tokens import Tokens

        print(Tokens(state.web / "secret").make("agent"))
        return
    if args.revoke:
        _revoke(group, state, args.revoke)
        return
    if args.revoke_agent_token:
        _revoke_agent_token(state)
        return
    if args.revoke_all:
        _revoke_all(group, state)
        return
    address = _address_of(group, args)
    last_url = state.web / "url"
    if not args.links:
        _refuse_damage(group, state)
    state.path.mkdir(mode=0o700, parents=True, exist_ok=True)
    if args.links:
        if last_url.exists() and not args.web:
            with suppress(BadInputError, ValueError):
                address = replace(
                    address, public=WebAddress.parse("0", last_url.read_text("utf-8")).public or address.public
                )
        print(links(Page(address, state.web, live=True), list(group.people)) + logins(group, state))
        return

    try:
        daemon.until_stopped(GroupFileWatcher(args.group, group).serve(lambda latest: _serve(latest, state, args)))
    except SupervisionError as error:
        raise RunError(str(error)) from None


def _address_of(group: "Group", args: Namespace) -> WebAddress:
    return replace(WebAddress.parse(args.web), public=group.web.public) if args.web else group.web


async def _serve(group: "Group", state: StateDirectory, args: Namespace) -> None:
    from elves.approvals.served import ServedApprovals
    from elves.live.adapters.phones import logins
    from elves.live.service import serve
    from elves.web.server import links, page_at

    def say_it_is_up() -> None:
        write_private(state.web / "url", page.address.url)
        if sys.stdout.isatty():
            print(links(page, list(group.people)) + logins(group, state), flush=True)
        else:  # A link is a secret, and this output may be going to a log.
            hint = "`friday serve --links` prints the links that let people in."
            print(f"The page is at {page.address.url}/ and {hint}", flush=True)
        if urlsplit(page.address.url).hostname in ("127.0.0.1", "localhost", "::1"):
            log.info("links_local_only")

    with page_at(_address_of(group, args), state.web, live=True) as (page, listener):
        approvals = ServedApprovals(group, state.path, page.address)
        await first_of(serve(group, state, page, listener, say_it_is_up, approvals.routes()), approvals.run())


def _refuse_damage(group: "Group", state: StateDirectory) -> None:
    from elves.live.state.state_check import faults_in

    if faults := faults_in(group, state):
        advice = "Nothing was changed. Restore the whole folder from a backup, or run this command with --recover"
        raise BadInputError(*faults, f"{advice}, which keeps what there is of the log")


def _revoke(group: "Group", state: StateDirectory, name: str) -> None:
    from elves.approvals.store import Store
    from elves.http.tokens import Tokens

    who = next((each for each in group.people if fold(each) == fold(name)), None)
    if not who:
        raise BadInputError(f"--revoke: unknown person {name[:70]!r}{suggestion(name, group.people)}")
    _require_secret(state)
    Tokens(state.web / "secret").revoke(who)
    Store(state.path).revoke(who)
    print(printable(f"{who}'s links to the page, the feed and open questions no longer work."))
    print("The service sends them a new one, which `friday serve --links` prints too.")


def _revoke_agent_token(state: StateDirectory) -> None:
    from elves.http.tokens import Tokens, owner_of

    _require_secret(state)
    Tokens(state.web / "secret").revoke(owner_of("agent"))
    print("The agent token no longer works. `friday serve --agent-token` prints a new one.")


def _revoke_all(group: "Group", state: StateDirectory) -> None:
    from elves.approvals.directory import Directory
    from elves.approvals.links import Links
    from elves.approvals.store import Store

    _require_secret(state)
    links = Links(Store(state.path), Directory(group, state.path))
    links.tokens.revoke_all()
    print("Every link and the agent token no longer work. The service sends everyone new links.")
    links.update_store()


def _require_secret(state: StateDirectory) -> None:
    if not (state.web / "secret").exists():
        raise BadInputError(f"{state.path}: no link has been made here; is --state the folder that is being served?")


async def _check(group: "Group") -> None:
    from elves.live.adapters.sources import Calendars

    with closing(Calendars(group, None)) as calendars:
        await asyncio.gather(*map(calendars.refresh, calendars.sources))
    coming = [each for each in calendars.merged_events if each.start > datetime.now(UTC)]
    for each in coming:
        people = [f"{who}*" if who in each.essential else who for who in each.members]
        if each.outsiders:
            people.append(f"{each.outsiders} from outside")
        if each.is_online:
            people.append("online")
        start = each.start.astimezone(ZoneInfo(group.file.timezone))
        print(printable(f"{start:%a %Y-%m-%d %H:%M}  {each.title}  {', '.join(people)}"))
    print(f"{len(coming)} {'meeting' if len(coming) == 1 else 'meetings'} in the next 15 days.", end=" ")
    print(
        "A star marks someone whom it needs." if coming else "An event is one if it lists others, or with `unlisted`."
    )
    for who, member in group.people.items():
        entries = [
            entry for each in calendars.sources if each.who == who and each.contents for entry in each.contents.entries
        ]
        invited = {each.address for entry in entries for each in entry.invitees}
        if invited and invited.isdisjoint(member.email):
            log.warning("email_never_invited", agent=who)
    for source in calendars.sources:
        for fault in source.faults.values():
            log.warning("calendar_event_skipped", calendar=source.name, cause=fault, agent=source.who)
    if unusable := [f"{each.who}: {each.trouble}" for each in calendars.sources if not each.contents]:
        raise BadInputError(*unusable)
