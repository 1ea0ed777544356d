"""`friday claim`: use an approval up. Whoever gets exit 0 may carry out the action, and nobody else will."""

import asyncio
import sys
from argparse import Namespace

from elves.approvals.rules.actions import parse_action, visible_json, write_json
from elves.approvals.rules.claims import NotClaimableError
from elves.cli.approval_backend import backend_of
from elves.errors import printable

NOT_CLAIMED = 4


def main(args: Namespace) -> int:
    try:
        approval = asyncio.run(backend_of(args).claim(args.key, parse_action(args.action)))
    except NotClaimableError as refusal:
        print(printable(str(refusal)), file=sys.stderr)
        return NOT_CLAIMED
    if args.json:
        print(approval.as_json())
    elif approval.action is not None:
        print(visible_json(write_json(approval.action)))
    return 0
