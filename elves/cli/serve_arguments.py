"""The arguments of `friday serve`."""

import argparse
from pathlib import Path
from typing import Any


def serve(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    one_of = parser.add_mutually_exclusive_group()
    tasks: list[str] = []
    parser.set_defaults(tasks=tasks)

    def instead(flag: str, **options: Any) -> None:
        """Add an option that does one task in place of serving."""
        tasks.append(one_of.add_argument(flag, **options).dest)

    add("group", type=Path, metavar="GROUP", help="a group file, such as `friday init` writes")
    add("--state", type=Path, metavar="DIR", help="keep the journals here (beside the file, as GROUP.state)")
    add("--web", metavar="HOST:PORT", help="serve the page here, whatever the file says")
    add("--json", action="store_true", help="print the result of --status as JSON")
    instead("--status", action="store_true", help="only show how the service is doing, and exit with 1 on trouble")
    instead("--metrics-token", action="store_true", help="only print the token with which others may read /metrics")
    instead("--backup", type=Path, metavar="DIR", help="only copy the state to this new folder, even while it serves")
    instead("--erase", metavar="ID", help="only erase this person from the state; the service must be stopped")
    add(
        "--known-as", action="append", default=[], metavar="TEXT", help="for --erase: another name or address of theirs"
    )
    instead("--opt-out", metavar="ADDRESS", help="only stop the e-mails to this guest")
    instead("--opt-in", metavar="ADDRESS", help="only let this guest be mailed again")
    instead("--check", action="store_true", help="only list the kinds and the coming meetings, and try each write_back")
    instead("--revoke", metavar="ID", help="only revoke this person's links; the service sends them a new one")
    instead("--revoke-agent-token", action="store_true", help="only revoke the token that --agent-token prints")
    instead("--revoke-all", action="store_true", help="only revoke every link and token; the service sends new links")
    instead("--recover", action="store_true", help="only mend a damaged state folder, keeping its log")
    instead(
        "--agent-token", action="store_true", help="only print the token with which a program may ask for approvals"
    )
    instead("--caller-token", metavar="NAME", help="only print the token of this caller in the file")
    instead("--revoke-caller-token", metavar="NAME", help="only revoke this caller's token")
    instead("--links", action="store_true", help="only print each person's link, and any login for their phone")


def has_another_task(args: argparse.Namespace) -> bool:
    """Whether an option asks for something in place of serving."""
    return any(getattr(args, task) not in (None, False) for task in args.tasks)
