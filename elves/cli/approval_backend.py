"""Chooses, from a command's arguments, between the store on this machine and a server."""

from argparse import Namespace
from functools import partial

from elves.approvals.backend import Backend, LocalBackend
from elves.approvals.clients.remote import RemoteBackend
from elves.approvals.rules.origin import Via
from elves.approvals.service import service_at
from elves.cli.approval_arguments import state_of
from elves.cli.terminal.approvals import Commentary
from elves.errors import BadInputError


def backend_of(args: Namespace, via: Via = "command") -> Backend:
    commentary = Commentary()
    if args.server is None:
        return LocalBackend(service_at(state_of(args), args.people, via), partial(commentary.of_local, state_of(args)))
    if args.state or args.people:
        raise BadInputError("with --server, the server has the state and the people, so leave out --state and --people")
    return RemoteBackend(args.server, watcher=commentary.of_remote, tell=commentary.tell)
