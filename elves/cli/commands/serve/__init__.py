"""`friday serve`: a real group's Fridays, on the wall clock, and the options that look after them.

The options' modules are imported only once the libraries in `NEEDS` are known to be there.
"""

import asyncio
from argparse import Namespace

import structlog

from elves.cli import options
from elves.errors import BadInputError, printable, require
from elves.runtime import diagnostics

NEEDS = (
    "apprise",
    "httpx",
    "icalendar",
    "itsdangerous",
    "jinja2",
    "prometheus_client",
    "recurring_ical_events",
    "starlette",
    "uvicorn",
)

log = structlog.get_logger()


def main(args: Namespace) -> int:
    diagnostics.configure(args.log_format)
    for module in NEEDS:
        require(module, f"a real group needs {module}", "live")
    from elves.approvals.storage.store import Store
    from elves.cli.commands.serve import access, check, erase, guests, recovery, running, status
    from elves.group.load import load_group
    from elves.live.state.backup import back_up

    if args.json and not args.status:
        raise BadInputError("--json is for --status")
    if args.known_as and args.erase is None:
        raise BadInputError("--known-as is for --erase")
    args.state = args.state or args.group.with_suffix(".state")
    args.no_sync = False
    state = options.state_of(args)
    assert state
    if args.status:
        return status.show_status(args.group, state, args.json)
    if args.backup:
        back_up(state, args.backup, databases=[Store(state.path).path])
        print(printable(f"{args.backup} is a copy of {state.path}. It holds the links' secret, so keep it private."))
        return 0

    group = load_group(args.group)
    for note in group.notes:
        log.warning("file_note", note=note)
    if args.check:
        asyncio.run(check.check(group))
    elif args.recover:
        recovery.recover_folder(group, state)
    elif args.erase is not None:
        erase.erase(args.group, group, state, args.erase, args.known_as)
    elif args.opt_out is not None:
        guests.opt_out(group, state, args.opt_out)
    elif args.opt_in is not None:
        guests.opt_in(group, state, args.opt_in)
    elif args.links:
        access.print_links(group, state, args.web)
    elif args.agent_token:
        access.print_token(state, "agent")
    elif args.metrics_token:
        access.print_token(state, "metrics")
    elif args.revoke:
        access.revoke(group, state, args.revoke)
    elif args.revoke_agent_token:
        access.revoke_agent_token(state)
    elif args.caller_token is not None:
        access.print_caller_token(group, state, args.caller_token)
    elif args.revoke_caller_token is not None:
        access.revoke_caller_token(group, state, args.revoke_caller_token)
    elif args.revoke_all:
        access.revoke_all(group, state)
    else:
        running.run(args.group, group, state, args.web)
    return 0
