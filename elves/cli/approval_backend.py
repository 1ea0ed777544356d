"""Chooses, from a command's arguments, between the store on this machine and a server."""

import sys
import time
from argparse import Namespace

from elves.approvals.backend import Backend, LocalBackend
from elves.approvals.origin import Via
from elves.approvals.remote import RemoteBackend
from elves.approvals.service import service_at
from elves.cli.approval_arguments import state_of
from elves.cli.terminal.approvals import Commentary, clock
from elves.errors import BadInputError, printable


def backend_of(args: Namespace, via: Via = "command") -> Backend:
    if args.server is None:
        return LocalBackend(service_at(state_of(args), args.people, via), Commentary(state_of(args)))
    if args.state or args.people:
        raise BadInputError("with --server, the server has the state and the people, so leave out --state and --people")
    told: set[str] = set()

    def tell_once(sentence: str) -> None:
        if sentence not in told:
            told.add(sentence)
            print(printable(f"{clock(time.time())}  {sentence}"), file=sys.stderr)

    return RemoteBackend(args.server, tell=tell_once)
