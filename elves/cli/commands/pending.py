"""`friday pending`: the open requests, or one request with its audit trail."""

import asyncio
from argparse import Namespace

from elves.approvals.rules.actions import write_json
from elves.approvals.service import service_at
from elves.approvals.views.approval import Approval
from elves.approvals.views.wording import how_to_answer
from elves.cli.approval_arguments import state_of
from elves.cli.terminal.approvals import heading, never_used, trail
from elves.errors import printable


def main(args: Namespace) -> None:
    service = service_at(state_of(args), args.people, "command")
    if args.key is not None:
        request = asyncio.run(service.check(args.key))
        print(Approval.of(request).as_json() if args.json else trail(request, state_of(args)))
        return
    requests = service.pending(args.person, shown=True)
    if args.json:
        print(write_json([Approval.of(each).as_dict() for each in requests], indent="  "))
        return
    for request in requests:
        print(heading(request))
        print(printable(f"  {how_to_answer(request, args.person or 'ID', state_of(args))}"), end="\n\n")
    if not service.store.path.exists():
        print(printable(never_used(state_of(args))))
    elif not requests:
        print(printable(f"No question awaits {f'{args.person}' if args.person else 'an answer'} in {state_of(args)}."))
