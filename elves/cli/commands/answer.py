"""`friday answer`: answer a request from the command line."""

import asyncio
from argparse import Namespace

from elves.approvals.rules.actions import parse_action
from elves.approvals.service import service_at
from elves.approvals.views.approval import Approval
from elves.approvals.views.wording import effect_in_words
from elves.cli.approval_arguments import state_of
from elves.errors import printable

NOT_COUNTED = 4


def main(args: Namespace) -> int:
    service = service_at(state_of(args), args.people, "command")
    edit = parse_action(args.edit, "the edit")
    request, effect = asyncio.run(service.answer(args.key, args.option, args.person, args.reason, edit, args.revision))
    print(Approval.of(request).as_json() if args.json else printable(effect_in_words(request, effect)))
    return 0 if effect in ("decided", "counted") else NOT_COUNTED
