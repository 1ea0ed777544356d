"""`friday withdraw`: end an open request, and tell those who were asked."""

import asyncio
from argparse import Namespace

from elves.approvals.approval import Approval
from elves.approvals.service import service_at
from elves.cli.approval_arguments import state_of
from elves.errors import printable

TOO_LATE = 4


def main(args: Namespace) -> int:
    service = service_at(state_of(args), args.people, "command")
    service.withdraw(args.key, args.reason)
    approval = Approval.of(asyncio.run(service.check(args.key)))
    is_withdrawn = approval.status == "withdrawn"
    words = approval.summary if is_withdrawn else f"Too late. {approval.summary}"
    print(approval.as_json() if args.json else printable(words))
    return 0 if is_withdrawn else TOO_LATE
