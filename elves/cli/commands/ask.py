"""`friday ask`: hand a decision to people. The exit code says what came of it."""

import asyncio
import sys
from argparse import Namespace

from elves.approvals.rules.actions import parse_action
from elves.cli.approval_arguments import terms_of
from elves.cli.approval_backend import backend_of
from elves.errors import printable

ANOTHER_OPTION = 3
UNDECIDED = 4


def main(args: Namespace) -> int:
    asked = terms_of(args) | {"key": args.key, "action": parse_action(args.action)}
    approval = asyncio.run(backend_of(args).ask(args.question, asked, wait=not args.no_wait))
    if args.json:
        print(approval.as_json())
    elif approval.decision is not None:
        print(printable(approval.decision))
    elif approval.status == "open" and args.key is None:
        print(f"The request is still open, and its key is {approval.key}.", file=sys.stderr)
    if approval.decision is None:
        return UNDECIDED
    return 0 if approval else ANOTHER_OPTION
