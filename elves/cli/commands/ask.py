"""`friday ask`: hand a decision to people. The exit code says what came of it."""

import asyncio
from argparse import Namespace

from elves.approvals.actions import parse_action
from elves.approvals.approval import Approval
from elves.approvals.service import service_at
from elves.cli.approval_arguments import state_of, terms_of
from elves.cli.terminal.approvals import Commentary
from elves.errors import printable

ANOTHER_OPTION = 3
UNDECIDED = 4


def main(args: Namespace) -> int:
    service = service_at(state_of(args), args.people, "command")
    terms = service.terms(args.question, key=args.key, action=parse_action(args.action), **terms_of(args))
    approval = Approval.of(asyncio.run(service.ask(terms, not args.no_wait, Commentary())))
    if args.json:
        print(approval.as_json())
    elif approval.decision is not None:
        print(printable(approval.decision))
    if approval.decision is None:
        return UNDECIDED
    return 0 if approval else ANOTHER_OPTION
