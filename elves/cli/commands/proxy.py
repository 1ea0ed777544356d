"""`friday proxy`: Fridays as a daemon, each with its own connection and journal."""

import asyncio
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import ExitStack, closing, redirect_stdout
from functools import partial

import structlog

from broker.access import enrolled, password_file, username_of
from broker.journal import Journal
from elves.cli import options
from elves.errors import BadInputError
from elves.formats.log import Reader
from elves.runtime import daemon, diagnostics
from elves.runtime.friday_host import FridayHost
from elves.runtime.host import first_of
from elves.runtime.launcher import Launcher
from friday.decisions.policy import size_cache_for

log = structlog.get_logger()


def main(args: Namespace) -> None:
    diagnostics.configure(args.log_format, args.quiet or Launcher.from_environment().shares_output)
    if args.all_keys and not (args.keys and args.keys.is_dir()):
        raise BadInputError("--all-keys needs --keys, naming a folder")
    with redirect_stdout(sys.stderr if args.quiet else sys.stdout):  # With no story, only a user's policy prints.
        daemon.until_stopped(_serve(args, _offer_policies(args.policy)))


def _offer_policies(given: list[str]) -> Callable[[], None]:
    """Returns what keeps them up to date, which only Compose needs."""
    if given:  # These imports take memory, in a process for each person.
        from elves.runtime.policy_code import offer_all
        from elves.runtime.policy_copy import PolicyCopy

        if not Launcher.from_environment().compose:
            offer_all(given)
        elif copy := PolicyCopy.of(given):
            return copy.offer_the_latest
    return lambda: None


async def _serve(args: Namespace, load_policy: Callable[[], None]) -> None:
    broker = options.broker_of(args)
    group = options.group_of(args)
    state = options.state_of(args)
    host_of = partial(FridayHost, start_over=args.start_over, stays=args.stay, load_policy=load_policy)
    while True:
        users = _users(args)
        size_cache_for(len(users))
        daemon.size_garbage_collection_for(len(users))
        show = None if args.quiet or not users else _terminal(users, args.verbose)
        with ExitStack() as stack:
            hosts = []
            for user in users:
                login = daemon.logged_in(broker, args.keys, username_of(user))
                journal = stack.enter_context(closing(Journal(state.friday(user), state.durable))) if state else None
                hosts.append(host_of(user, login, group, journal, show, crowd=len(users)))
            _say_standing_by(users, str(broker), group)
            await _run_until_the_keys_change(hosts, args)


def _say_standing_by(users: list[str], broker: str, group: str) -> None:
    if len(users) == 1:
        log.info("proxy_standing_by", whom=users[0], broker=broker, group=group, agent=users[0])
    else:
        whom = f"{len(users)} people" if users else "nobody"
        log.info("proxy_standing_by", whom=whom, broker=broker, group=group)


async def _run_until_the_keys_change(hosts: list[FridayHost], args: Namespace) -> None:
    async def watch() -> None:
        while not args.all_keys or _users(args) == [host.user for host in hosts]:  # noqa: ASYNC110 (It polls a folder.)
            await asyncio.sleep(0.5)

    health = daemon.show_health(lambda: all(host.connection.connected for host in hosts))
    await first_of(watch(), health, *(host.run() for host in hosts))


def _users(args: Namespace) -> list[str]:
    if args.all_keys:
        users = [user for user in enrolled(args.keys) if password_file(args.keys, username_of(user)).exists()]
    else:
        users = options.users_of(args)
    return [user for user in users if user not in args.left_out]


def _terminal(users: list[str], verbose: bool) -> Reader:
    from elves.cli.terminal.story import Terminal

    is_shared = Launcher.from_environment().shares_output
    return Terminal(users, verbose=verbose, part="fridays" if is_shared else "whole").show
