"""The arguments of the commands for approvals."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

USUAL_STATE = Path("friday.state")


def ask(parser: ArgumentParser) -> None:
    parser.epilog = "Exits with 0 if the first option is chosen, 3 for another option or an edit, and 4 for none."
    add = parser.add_argument
    add("question", metavar="QUESTION")
    add("--key", metavar="KEY", help="names the request; asking again with this key resumes it")
    add("--action", metavar="JSON", help="exactly what would be done; people see it, and `friday claim` checks it")
    _add_terms(parser)
    add("--no-wait", action="store_true", help="return at once; run it again, or run `friday serve`, to carry it on")
    _add_place(parser)
    _add_server(parser)
    add("--json", action="store_true", help="print the request as JSON")


def answer(parser: ArgumentParser) -> None:
    parser.epilog = (
        "Exits with 4 if the answer is too late, or is for an earlier --revision. It is recorded all the same."
    )
    add = parser.add_argument
    add("key", metavar="KEY")
    add("option", metavar="OPTION")
    add("--as", dest="person", required=True, metavar="ID", help="who is answering")
    add("--reason", metavar="TEXT", help="why; the asker and the audit trail get it")
    add("--edit", metavar="JSON", help="approve this action in place of the one that was asked about")
    add("--revision", type=int, metavar="N", help="approve only if the action has had exactly N edits")
    _add_place(parser)
    add("--json", action="store_true", help="print the request as JSON")


def claim(parser: ArgumentParser) -> None:
    parser.epilog = "Prints the approved action. Exits with 0 for one claim only, 4 for others, 2 for an unknown key."
    add = parser.add_argument
    add("key", metavar="KEY")
    add("--action", metavar="JSON", help="what will be done, which must be the approved action; required after an edit")
    _add_place(parser)
    _add_server(parser)
    add("--json", action="store_true", help="print the whole request as JSON")


def withdraw(parser: ArgumentParser) -> None:
    parser.epilog = "Exits with 4 if the request had already ended in another way."
    add = parser.add_argument
    add("key", metavar="KEY")
    add("--reason", metavar="TEXT", help="why; those who were asked are told")
    _add_place(parser)
    _add_server(parser)
    add("--json", action="store_true", help="print the request as JSON")


def pending(parser: ArgumentParser) -> None:
    which = parser.add_mutually_exclusive_group().add_argument
    which("key", nargs="?", metavar="KEY", help="show this request with its audit trail, even if it has ended")
    which("--as", dest="person", metavar="ID", help="only this person's; they then count as having been shown them")
    _add_place(parser)
    parser.add_argument("--json", action="store_true", help="print the requests as JSON")


def history(parser: ArgumentParser) -> None:
    parser.epilog = "WHEN is a date, a date and time, or a span such as '7 days', which counts back from now."
    add = parser.add_argument
    add("--since", metavar="WHEN", help="only those that ended then or later")
    add("--until", metavar="WHEN", help="only those that ended before then")
    add("--caller", metavar="NAME", help="only this caller's")
    add("--kind", metavar="KIND", help="only those of this kind")
    add("--status", choices=["answered", "decided", "expired", "withdrawn"], help="only those that ended so")
    add("--to", dest="person", metavar="ID", help="only those that this person could answer")
    add("--last", type=int, metavar="N", help="only the latest N")
    _add_place(parser)
    _add_server(parser)
    form = parser.add_mutually_exclusive_group().add_argument
    form("--json", action="store_true", help="print them as JSON, with every step")
    form("--csv", action="store_true", help="print them as CSV, one row each")


def mcp(parser: ArgumentParser) -> None:
    parser.epilog = "The model gives the question and the action. It cannot answer, or change what is set here."
    _add_terms(parser)
    _add_place(parser)
    _add_server(parser)


def autonomy(parser: ArgumentParser) -> None:
    _add_place(parser)
    parser.add_argument("--json", action="store_true", help="print the records as JSON")


def backtest(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("history", type=Path, metavar="HISTORY", help="a CSV file with the columns person, asked_at and minutes")
    add("--answers", action="store_true", help="score by the columns proposal, answer and kind, with earned autonomy")
    _add_stakes(parser, required=True)
    add("--timeout", required=True, metavar="SPAN", help="the time-out that you use now, such as '30 min'")
    add("--within", required=True, metavar="SPAN", help="the longest that any policy may wait")
    add("--json", action="store_true", help="print the figures as JSON")


def state_of(args: Namespace) -> Path:
    """By default the folder is the one that `friday serve` would use for the same file."""
    return Path(args.state or (args.people.with_suffix(".state") if args.people else USUAL_STATE))


def terms_of(args: Namespace) -> dict[str, Any]:
    names = ["kind", "to", "within", "approvers", "on_behalf_of", "options", "proposal", "on_silence"]
    names += ["confidence", "cost_if_wrong", "cost_per_hour"]
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def _add_terms(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--kind", metavar="KIND", help="take the terms from this kind in the people file; they may only be tightened")
    add("--to", action="append", metavar="ID", help="who may decide; repeat it for more")
    add("--within", metavar="SPAN", help="the deadline, such as '45 s', 7min or '3 days'")
    add("--approvers", type=int, metavar="N", help="how many different people must choose the first option (1)")
    add("--for", dest="on_behalf_of", metavar="ID", help="the person on whose behalf it is asked, who may not answer")
    add("--option", dest="options", action="append", metavar="TEXT", help="repeat it for each (approve, deny)")
    add("--proposal", metavar="OPTION", help="what the asker would choose")
    add("--on-silence", metavar="WHAT", help="fail, or let Friday choose: 'proposal' or an option (fail)")
    _add_stakes(parser, required=False)


def _add_stakes(parser: ArgumentParser, required: bool) -> None:
    add = parser.add_argument_group("the stakes, with both costs in one unit").add_argument
    add("--confidence", type=float, metavar="P", help="the chance that the proposal is right")
    add("--cost-if-wrong", type=float, required=required, metavar="X", help="the cost of a wrong decision")
    add("--cost-per-hour", type=float, required=required, metavar="Y", help="the cost of an hour's wait")


def _add_place(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--people", type=Path, metavar="FILE", help="a group file, which says how to notify each person")
    add("--state", type=Path, metavar="DIR", help=f"where requests are kept (FILE.state, or else {USUAL_STATE})")


def _add_server(parser: ArgumentParser) -> None:
    parser.add_argument("--server", metavar="URL", help="use this `friday serve`, with the token in $FRIDAY_TOKEN")
