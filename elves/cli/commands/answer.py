"""`friday answer`: answer a request from the command line."""

import asyncio
import json
from argparse import Namespace

from elves.approvals.approval import Approval
from elves.approvals.lifecycle import is_deciding_answer
from elves.approvals.service import service_at
from elves.cli.approval_arguments import state_of
from elves.errors import printable

TOO_LATE = 4


def main(args: Namespace) -> int:
    request = asyncio.run(service_at(state_of(args), args.people).answer(args.key, args.option, args.person))
    approval = Approval.of(request)
    counts = is_deciding_answer(request, args.person, args.option)
    if args.json:
        print(json.dumps(approval.as_dict(), indent=2))
    else:
        print(printable(approval.summary if counts else f"Too late. {approval.summary} Your answer has been recorded."))
    return 0 if counts else TOO_LATE
