"""`friday proxy`: Fridays as a daemon, each with its own connection and journal."""

import asyncio
from argparse import Namespace
from contextlib import ExitStack, closing

import structlog

from broker.access import username_of
from broker.journal import Journal
from elves.commands.daemon import broker_of, group_of, logged_in, report_trouble, state_of, until_stopped
from elves.errors import BadInputError
from elves.logbook import Reader
from elves.names import read_name
from elves.runtime.friday_host import FridayHost
from elves.runtime.host import first_of

log = structlog.get_logger()


def main(args: Namespace) -> None:
    report_trouble(args.quiet)
    users, broker, group, state = _users(args), broker_of(args), group_of(args), state_of(args)
    show = None if args.quiet or not users else _terminal(users, args.verbose)
    with ExitStack() as stack:
        hosts = [
            FridayHost(
                user,
                logged_in(broker, args.keys, username_of(user)),
                group,
                stack.enter_context(closing(Journal(state.friday(user), state.durable))) if state else None,
                show,
                args.start_over,
            )
            for user in users
        ]
        whom = users[0] if len(users) == 1 else f"{len(users)} people" if users else "nobody"
        log.info(f"standing by for {whom}", broker=str(broker), group=group)
        until_stopped(_serve(hosts))


async def _serve(hosts: list[FridayHost]) -> None:
    async def for_ever() -> None:
        await asyncio.Event().wait()

    await first_of(for_ever(), *(host.run() for host in hosts))


def _users(args: Namespace) -> list[str]:
    if args.everyone_in:
        from elves.scenario.load import load_scenario

        args.user = load_scenario(args.everyone_in).people
    try:
        return [user for user in dict.fromkeys(map(read_name, args.user)) if user not in args.left_out]
    except ValueError as error:
        raise BadInputError(f"--user: {error}") from None


def _terminal(users: list[str], verbose: bool) -> Reader:
    from elves.view.terminal import Terminal

    return Terminal(users, verbose=verbose).show
