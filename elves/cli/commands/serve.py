"""`friday serve`: a real group's Fridays, on the wall clock."""

import asyncio
import logging
import sys
from argparse import Namespace
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from typing import TYPE_CHECKING
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

import structlog

from broker.access import write_private
from broker.supervisor import SupervisionError
from elves.cli import options
from elves.errors import BadInputError, RunError, printable, require
from elves.runtime import daemon, diagnostics
from elves.web.address import WebAddress

if TYPE_CHECKING:
    from elves.live.group import Group

NEEDS = "apprise", "httpx", "icalendar", "itsdangerous", "jinja2", "recurring_ical_events", "starlette", "uvicorn"

log = structlog.get_logger()


def main(args: Namespace) -> None:
    diagnostics.configure(args.log_format)
    for module in NEEDS:
        require(module, f"a real group needs {module}", "live")
    logging.getLogger("apprise").disabled = True  # It quotes the addresses, which are secrets.
    from elves.live.group import load_group
    from elves.live.phones import logins
    from elves.live.service import serve
    from elves.web.app import Page
    from elves.web.server import links, page_at

    group = load_group(args.group)
    if args.check:
        asyncio.run(_check(group))
        return
    args.state = args.state or args.group.with_suffix(".state")
    args.no_sync = False
    state = options.state_of(args)
    assert state
    address = replace(WebAddress.parse(args.web), public=group.web.public) if args.web else group.web
    state.path.mkdir(mode=0o700, parents=True, exist_ok=True)
    last_url = state.web / "url"
    if args.links:
        if last_url.exists() and not args.web:
            address = replace(address, public=last_url.read_text(encoding="utf-8").strip())
        print(links(Page(address, state.web, live=True), list(group.people)) + logins(group, state))
        return

    def say_it_is_up() -> None:
        write_private(last_url, page.address.url)
        if sys.stdout.isatty():
            print(links(page, list(group.people)) + logins(group, state), flush=True)
        else:  # A link is a secret, and this output may be going to a log.
            hint = "`friday serve --links` prints the links that let people in."
            print(f"The page is at {page.address.url}/ and {hint}", flush=True)
        if urlsplit(page.address.url).hostname in ("127.0.0.1", "localhost", "::1"):
            log.info("the links in messages open only on this machine; for phones, set 'web' in the group's file")

    with page_at(address, state.web, live=True) as (page, listener):
        try:
            daemon.until_stopped(serve(group, state, page, listener, say_it_is_up))
        except SupervisionError as error:
            raise RunError(str(error)) from None


async def _check(group: "Group") -> None:
    from elves.live.sources import Calendars

    with closing(Calendars(group, None)) as calendars:
        await asyncio.gather(*map(calendars.refresh, calendars.sources))
    coming = [each for each in calendars.merged_events if each.start > datetime.now(UTC)]
    for each in coming:
        people = [f"{who}*" if who in each.essential else who for who in each.members]
        if each.outsiders:
            people.append(f"{each.outsiders} from outside")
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
            log.warning(
                f"no invitation in {who}'s calendar is to their 'email', so Friday cannot tell what they declined",
                agent=who,
            )
    for source in calendars.sources:
        if source.trouble and source.contents:
            log.warning(f"to {source.who}: {source.trouble}", agent=source.who)
    if unusable := [f"{each.who}: {each.trouble}" for each in calendars.sources if not each.contents]:
        raise BadInputError(*unusable)
