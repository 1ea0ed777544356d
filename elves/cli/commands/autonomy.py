"""`friday autonomy`: how often people accept each caller's proposals, and what Friday would do now."""

import json
from argparse import Namespace

from elves.approvals.overview import Entry, overview
from elves.approvals.planning.autonomy import SPOT_CHECK_EVERY
from elves.approvals.rules.terms import span
from elves.approvals.service import service_at
from elves.cli.approval_arguments import state_of
from elves.cli.terminal.approvals import never_used
from elves.errors import printable


def main(args: Namespace) -> None:
    entries = overview(service_at(state_of(args), args.people, "command"))
    if args.json:
        print(json.dumps([entry._asdict() for entry in entries], indent=2))
    elif entries:
        print("\n\n".join("\n".join(map(printable, _lines(entry))) for entry in entries))
    else:
        print(printable(never_used(state_of(args))))


def _lines(entry: Entry) -> list[str]:
    counts = f"{entry.accepted:,} accepted, {entry.rejected:,} rejected, {entry.decided_alone:,} decided without asking"
    would = {
        "ask": f"ask, and wait up to {span(entry.wait)}",
        "decide": f"decide, but ask about at least one in {SPOT_CHECK_EVERY}",
    }
    caller = f" from {entry.caller}" if entry.caller else ""
    return [
        f"{entry.kind or 'requests with no kind'}{caller}, proposing {entry.proposal!r}",
        f"  record:  {counts}, of {entry.requests:,} in all",
        f"  learned: people accept {min(max(entry.chance_accepted, 0.001), 0.999):.1%}",
        f"  now:     Friday would {would[entry.would]}",
        f"  why:     {entry.why}",
    ]
