"""`friday withdraw`: end an open request, and tell those who were asked."""

import asyncio
from argparse import Namespace

from elves.cli.approval_backend import backend_of
from elves.errors import printable

TOO_LATE = 4


def main(args: Namespace) -> int:
    approval = asyncio.run(backend_of(args).withdraw(args.key, args.reason))
    is_withdrawn = approval.status == "withdrawn"
    words = approval.summary if is_withdrawn else f"Too late. {approval.summary}"
    print(approval.as_json() if args.json else printable(words))
    return 0 if is_withdrawn else TOO_LATE
