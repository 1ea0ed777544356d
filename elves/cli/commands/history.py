"""`friday history`: the requests that have ended, for reading or for export."""

import asyncio
import re
import sys
import time
from argparse import Namespace
from datetime import datetime

from elves.approvals.rules.actions import write_json
from elves.approvals.storage.store import Filter, Store
from elves.approvals.views.export import approvals_as_csv
from elves.cli.approval_arguments import state_of
from elves.cli.approval_backend import backend_of
from elves.cli.terminal.approvals import ended_row, never_used
from elves.errors import BadInputError, printable
from elves.formats.spelling.spans import read_seconds
from elves.formats.spelling.times import read_day, read_time


def main(args: Namespace) -> None:
    if args.last is not None and not 1 <= args.last <= 10**9:
        raise BadInputError(f"--last should be from 1 to a billion, not {args.last}")
    since, until = _moment("--since", args.since), _moment("--until", args.until)
    backend = backend_of(args)
    if args.server is None and not Store(state_of(args)).path.exists():
        raise BadInputError(never_used(state_of(args)))
    ended = asyncio.run(
        backend.ended(Filter(since, until, args.caller, args.kind, args.status, args.person, args.last))
    )
    if args.json:
        print(write_json([each.as_dict() for each in ended], indent="  "))
    elif args.csv and sys.stdout.isatty():
        print("\n".join(map(printable, approvals_as_csv(ended).decode("utf-8-sig").splitlines())))
    elif args.csv:
        sys.stdout.buffer.write(approvals_as_csv(ended))
    else:
        print("\n".join(map(ended_row, ended)) or "No ended request matches.")


def _moment(name: str, given: str | None) -> float | None:
    """A date, a date and time, or a span that counts back from now. Times are this machine's unless they say."""
    if given is None:
        return None
    try:
        if not re.search(r"\d{4}", given) or re.fullmatch(r"\s*\d+\s*[a-zA-Z]+\s*", given):
            return time.time() - float(read_seconds(given[:100].removesuffix(" ago")))
        if ":" in given:
            return read_time(given).timestamp()
        return datetime.combine(read_day(given), datetime.min.time()).timestamp()
    except ValueError as error:
        raise BadInputError(f"{name}: {error}") from None
