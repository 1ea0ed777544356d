"""`friday claim`: use an approval up. Whoever gets exit 0 may carry out the action, and nobody else will."""

import sys
from argparse import Namespace

from elves.approvals.actions import parse_action, visible_json
from elves.approvals.approval import Approval
from elves.approvals.claims import NotClaimableError
from elves.approvals.service import service_at
from elves.cli.approval_arguments import state_of
from elves.errors import printable

NOT_CLAIMED = 4


def main(args: Namespace) -> int:
    service = service_at(state_of(args), args.people, "command")
    try:
        request = service.claim(args.key, parse_action(args.action))
    except NotClaimableError as refusal:
        print(printable(str(refusal)), file=sys.stderr)
        return NOT_CLAIMED
    if args.json:
        print(Approval.of(request).as_json())
    elif request.action is not None:
        print(visible_json(request.action))
    return 0
