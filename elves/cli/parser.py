"""The arguments of the `friday` command. This imports nothing slow, so that `--help` is quick."""

import argparse
import os
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path

from elves.cli import approval_arguments as approvals
from elves.cli import serve_arguments

SCENARIO = "a scenario file, or the name of a bundled one"
TIMEOUT = "for tuned-timeout: ask so many minutes before the start, and wait so many"
SETTINGS_FROM = "take the rivals' settings from what `friday compare --json` printed, in place of tuning"
WEB_URL = "the address by which people reach the page, if a proxy stands in between"
MOST_SEEDS = 1000
WATCHABLE_PACE = 0.4
"""Seconds for each simulated minute."""
LOG_FORMATS = ("short", "text", "json")
LOG_FORMAT_VARIABLE = "FRIDAY_LOG_FORMAT"


class _Parser(argparse.ArgumentParser):
    lists_policies = False

    def format_help(self) -> str:
        if not self.lists_policies:
            return super().format_help()
        from friday.policies.registry import policies  # It is slow to import, and is needed only here.

        rows = (f"  {name:<22}{each.about}\n" for name, each in policies().items() if each.is_listed)
        return f"{super().format_help()}\npolicies:\n{''.join(rows)}"


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    """Exits with 2 if the arguments are wrong. The result has a `log_format`, whatever the command."""
    parser = _parser()
    args = parser.parse_args(arguments)
    if "log_format" not in args:
        args.log_format = "short"
    elif args.log_format is None:
        args.log_format = os.environ.get(LOG_FORMAT_VARIABLE) or ("text" if _is_daemon(args) else "short")
        if args.log_format not in LOG_FORMATS:
            parser.error(f"{LOG_FORMAT_VARIABLE} takes one of {', '.join(LOG_FORMATS)}, not {args.log_format!r}")
    return args


def _is_daemon(args: argparse.Namespace) -> bool:
    if args.command == "run":
        return bool(args.processes == 0)
    if args.command == "serve":
        return not serve_arguments.has_another_task(args)
    return True


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="friday",
        description="Agents that work out when to ask you, how long to wait, and when to decide alone.",
        epilog="To begin: friday run",
    )
    parser.add_argument("--version", action="version", version=f"friday {version('friday-elves')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, about, add_arguments in (
        ("run", "replay a scenario, and show each decision with its reason", _run),
        ("proxy", "run a person's Friday as a daemon", _proxy),
        ("broker", "run Mosquitto, with an account for each Friday", _broker),
        ("web", "serve the page as a daemon, for the runs on a broker", _web),
        ("compose", "be the world's container in docker-compose.yml", lambda _: None),
        ("init", "write a group file, for real people", _init),
        ("serve", "run a real group's Fridays, with their calendars and phones", _serve),
        ("ask", "hand a decision to people, and wait for it", approvals.ask),
        ("answer", "answer a question that `friday ask` has put", approvals.answer),
        ("claim", "use an approval up, once, before carrying out its action", approvals.claim),
        ("withdraw", "end an open request, and tell those who were asked", approvals.withdraw),
        ("pending", "list the questions that await an answer, or show one request in full", approvals.pending),
        ("history", "list the requests that have ended, or export them as JSON or CSV", approvals.history),
        ("mcp", "let a model ask people for approvals, over the Model Context Protocol", approvals.mcp),
        (
            "autonomy",
            "show how often people accept each kind of proposal, and what Friday would do",
            approvals.autonomy,
        ),
        ("backtest", "show what Friday's waits would have cost on your own history of answers", approvals.backtest),
        ("calendar", "show the meetings that Friday reads in a calendar", _calendar),
        ("check", "report every fault in a scenario", _check),
        ("schema", "print the schema of scenarios, of the log or of the topics", _schema),
        ("policy", "show what a Friday would do about a meeting, from each place", _policy),
        ("strategy", "value a transfer-of-control strategy, or find the best", _strategy),
        ("solve", "solve an MDP under constraints", _solve),
        ("compare", "score Friday against time-outs and other policies, on the same simulated lives", _compare),
        ("benchmark", "score a policy on a frozen suite, against Friday and a tuned rule", _benchmark),
        ("paper", "redraw the paper's figures and tables, each with a verdict", _paper),
        ("stress", "check the team's invariants on a network that loses messages and kills agents", _stress),
    ):
        add_arguments(commands.add_parser(name, help=about, description=about, allow_abbrev=False))
    return parser


def _run(parser: _Parser) -> None:
    parser.lists_policies = True
    add = parser.add_argument
    add("scenario", nargs="?", default="research-week", metavar="SCENARIO", help=f"{SCENARIO} (%(default)s)")
    add("--seed", type=_number(int, 0, 2**63 - 1), metavar="N", help="draw other lives for the simulated people")
    add("--log", type=Path, metavar="FILE", help="write the log here as it goes, as JSON Lines")
    add("--policy", default="mdp", metavar="NAME",
        help="decide by one of the policies below, or yours: FILE.py:NAME or MODULE:NAME (%(default)s)")  # fmt: skip
    add("--timeout", metavar="ASK,WAIT", help=TIMEOUT)
    add("--settings-from", type=Path, metavar="FILE", help=SETTINGS_FROM)
    add("--in-process", action="store_true", help="run everyone in this process, with no broker")
    add("--processes", type=_number(int, 0, 1000), metavar="N",
        help="spread the Fridays over N processes; 0 if they are started elsewhere with `friday proxy`")  # fmt: skip
    clock = parser.add_mutually_exclusive_group().add_argument
    clock("--pace", action="store_const", const=WATCHABLE_PACE, default=0.0, help="go slowly enough to watch")
    clock("--seconds-per-minute", dest="pace", type=_number(float, 0, 60), default=0.0, metavar="S",
          help=f"go at this pace (--pace is {WATCHABLE_PACE})")  # fmt: skip
    clock("--free-running", type=_number(float, 0.01, 1e6), metavar="N",
          help="no lock-step: the clock runs at N times the wall's and waits for nobody")  # fmt: skip
    page = parser.add_argument_group("the page").add_argument
    page("--web", metavar="HOST:PORT", help="serve the page here until interrupted; a port alone is on loopback")
    page("--web-url", metavar="URL", help=WEB_URL)
    page("--paused", action="store_true", help="wait for Play to be pressed on the page")
    _add_state(parser)
    _add_broker(parser, "use this broker, not the embedded one", required=False)
    add_output = _add_output(parser, "only the summary")
    add_output("--json", action="store_true", help="print only the summary, as JSON")
    _add_log_format(parser, "short, or text with --processes 0")


def _proxy(parser: argparse.ArgumentParser) -> None:
    whose = parser.add_mutually_exclusive_group(required=True).add_argument
    whose("--user", action="append", metavar="ID", help="whose Friday to run; repeat it to host several")
    whose("--everyone-in", metavar="SCENARIO", help="host the Fridays of this scenario's people")
    whose("--all-keys", action="store_true", help="host everyone who has a password in --keys, now or later")
    parser.add_argument("--except", dest="left_out", nargs="+", default=[], metavar="ID", help="but not of these")
    _add_own_policies(parser, "that a run may use")
    parser.add_argument("--stay", action="store_true", help="if a policy fails, tell only the world, and do not exit")
    _add_state(parser)
    _add_broker(parser, "the group's broker", required=True)
    _add_output(parser, "only warnings and errors")
    _add_log_format(parser)


def _broker(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    whose = parser.add_mutually_exclusive_group().add_argument
    add("--keys", type=Path, required=True, metavar="DIR", help="keep each agent's password in its folder here")
    add("--listen", default="127.0.0.1:1883", metavar="HOST:PORT", help="(%(default)s)")
    add("--config", type=Path, metavar="FILE", help="more of Mosquitto's settings, such as a certificate")
    add("--for-nats", type=Path, metavar="FILE", help="run nothing, and write the accounts here for a NATS cluster")
    whose("--user", action="append", metavar="ID", help="add an account for this person's Friday; repeat it for more")
    whose("--everyone-in", metavar="SCENARIO", help="add accounts for this scenario's people")
    _add_log_format(parser)


def _web(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--listen", default="127.0.0.1:8765", metavar="HOST:PORT", help="(%(default)s)")
    parser.add_argument("--web-url", metavar="URL", help=WEB_URL)
    parser.add_argument("--state", type=Path, metavar="DIR", help="keep the links' secret here, and who shares what")
    _add_own_policies(parser, "for Experiment to offer")
    parser.set_defaults(no_sync=False)
    _add_broker(parser, "the group's broker", required=True)
    _add_log_format(parser)


def _add_own_policies(parser: argparse.ArgumentParser, purpose: str) -> None:
    about = f"a policy of your own {purpose}, also as MODULE:NAME; repeat it for more"
    parser.add_argument("--policy", action="append", default=[], metavar="FILE.py:NAME", help=about)


def _init(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("group", nargs="?", type=Path, default=Path("group.yaml"), metavar="FILE", help="(%(default)s)")


def _serve(parser: argparse.ArgumentParser) -> None:
    serve_arguments.serve(parser)
    _add_log_format(parser, "text while it serves, and otherwise short")


def _calendar(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="an iCalendar file, or its URL")
    add("--user-agent", metavar="TEXT", help="name this program to the URL's server, in place of Friday")
    add("--from", dest="first", metavar="DAY", help="the first day (today)")
    add("--to", dest="last", metavar="DAY", help="the day after the last (a week later)")
    add("--timezone", metavar="ZONE", help="of those days, and of times that name none (this machine's)")
    add("--as", dest="addresses", action="append", default=[], metavar="EMAIL", help="leave out what they declined")
    add("--json", action="store_true", help="print the meetings as JSON")


def _check(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help=SCENARIO)
    parser.add_argument("--json", action="store_true", help="print what the file holds, as JSON")


def _schema(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="scenario or log (JSON Schema), or asyncapi (topics)")
    parser.add_argument("--json", action="store_true", help="changes nothing: each is JSON")


def _policy(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help=SCENARIO)
    parser.add_argument("--meeting", required=True, metavar="ID")
    parser.add_argument("--user", required=True, metavar="ID")
    parser.add_argument("--policy", default="mdp", metavar="NAME", help="mdp, or paper for the paper's model (mdp)")
    parser.add_argument("--json", action="store_true", help="print the policy and its timings, as JSON")
    parser.add_argument("--export", type=Path, metavar="FILE", help="write the MDP here, for `friday solve`")
    learned = parser.add_mutually_exclusive_group().add_argument
    learned("--state", type=Path, metavar="DIR", help="with what it has learned in these journals, not in a replay")
    learned("--untaught", action="store_true", help="with nothing learned")


def _compare(parser: _Parser) -> None:
    parser.lists_policies = True
    add = parser.add_argument
    where = parser.add_mutually_exclusive_group().add_argument
    where("scenario", nargs="?", default="seven-months", metavar="SCENARIO", help=f"{SCENARIO} (%(default)s)")
    where("--suite", nargs="?", const="", metavar="DIR", help="every bundled world, or every scenario in this folder")
    add("--seeds", type=_number(int, 1, MOST_SEEDS), default=10, metavar="N", help="runs of each policy (%(default)s)")
    add("--seeds-for", action="append", metavar="WORLD=N", help="more runs in this world: a multiple of --seeds")
    add("--seed", type=_number(int, 0, 2**63 - 1), metavar="N", help="the first seed (the scenario's)")
    add("--weeks", type=_number(int, 1, 5000), metavar="N", help="only the first N weeks")
    add("--policies", "--policy", action="append", metavar="NAME,…", help="only these: of those below, or FILE.py:NAME")
    add("--learning", action="store_true", help="add mdp-untaught, to show what learning is worth")
    add("--timeout", metavar="ASK,WAIT", help=f"{TIMEOUT}, in place of tuning")
    add("--settings-from", type=Path, metavar="FILE", help=SETTINGS_FROM)
    add("--guard-rails", action="store_true", help="lift each guard rail in turn, to show what it costs and prevents")
    add("--tune-rule", action="store_true", help="first search for the best setting of the policy 'rule'")
    add("--slower", type=_number(float, 1, 100), metavar="N", help="people answer N times slower than Friday believes")
    add("--wrong-locations", type=_number(float, 0, 1), metavar="SHARE", help="this share of locations is wrong")
    add("--vary", action="append", metavar="KEY=A,B", help="run with each value of a setting; repeat it for a grid")
    _add_workers(parser)
    add("--csv", type=Path, metavar="FILE", help="write a row for each run and subject here")
    add("--plot", type=Path, metavar="FILE", help="draw it too, as .png, .svg or .pdf")
    add("--json", action="store_true", help="print the figures as JSON")


def _benchmark(parser: _Parser) -> None:
    parser.lists_policies = True
    add = parser.add_argument
    add("policies", nargs="*", metavar="POLICY", help="FILE.py:NAME, MODULE:NAME, or one of those below")
    add("--suite", default="meetings-1", metavar="VERSION", help="meetings-1 or jobs-1 (%(default)s)")
    add("--figures", type=Path, metavar="FILE", help="add the new figures to this file, and list those in it too")
    add("--world", action="append", metavar="NAME", help="only this world, which is then no benchmark result")
    add("--seeds", type=_number(int, 1, MOST_SEEDS), metavar="N", help="only the first N seeds, likewise")
    _add_workers(parser)
    add("--json", action="store_true", help="print the result as JSON")


def _paper(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="write index.html here")
    add("--only", action="append", metavar="NAME", help="only this, such as 'figure 11'; repeat it for more")
    add("--jobs", type=_number(int, 1, 256), metavar="N", help="processes to use (one for each core)")
    add("--json", action="store_true", help="print the claims and verdicts as JSON")


def _strategy(parser: argparse.ArgumentParser) -> None:
    questions = parser.add_subparsers(dest="question", required=True, metavar="QUESTION")
    value = questions.add_parser("eval", help="what is this strategy worth?", allow_abbrev=False)
    best = questions.add_parser("best", help="which strategy is the best?", allow_abbrev=False)
    for each in (value, best):
        each.add_argument("problem", type=Path, metavar="PROBLEM", help="a problem file")
        each.add_argument(
            "--plot", type=Path, metavar="FILE", help="draw utility against the time of taking back control"
        )
        each.add_argument("--json", action="store_true", help="print the strategy and its utility, as JSON")
    value.add_argument("strategy", metavar="STRATEGY", help="such as 'H(5)A'; times that are left out are the best")
    best.add_argument("--shape", dest="strategy", metavar="SHAPE", help="only the best times for this, such as eDeA")


def _solve(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("mdp", type=Path, metavar="MDP", help="an MDP file")
    add("--constraint", action="append", default=[], metavar="TEXT", help="one more constraint; repeat it for others")
    add("--json", action="store_true", help="print the verdict, the value and the policy, as JSON")


def _stress(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--seed", type=_number(int, 0, 2**63 - 1), default=0, metavar="N", help="the first seed")
    add("--seeds", type=_number(int, 1, 10**7), default=1, metavar="N", help="how many; one alone is shown in full")
    _add_workers(parser)
    add("-v", "--verbose", action="store_true", help="also show moves, bookings and what people are told")
    add("--json", action="store_true", help="print the counts and what was broken, as JSON")


def _add_workers(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group().add_argument
    where("--jobs", type=_number(int, 1, 256), metavar="N", help="processes to use (one for each core)")
    where("--dask", metavar="ADDRESS", help="run on the workers of this Dask scheduler")


def _add_state(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("surviving a crash").add_argument
    add("--state", type=Path, metavar="DIR", help="keep journals here, and resume from them")
    add("--start-over", action="store_true", help="replace the journals of a finished or different run")
    add("--no-sync", action="store_true", help="do not wait for the disk: safe from a kill, not from a power cut")


def _add_broker(parser: argparse.ArgumentParser, about: str, required: bool) -> None:
    add = parser.add_argument_group("broker").add_argument
    add("--broker", action="append", required=required, metavar="URL",
        help=f"{about}: mqtt[s]://[user[:password]@]host[:port]; repeat it for each node of a cluster")  # fmt: skip
    add("--ca-file", type=Path, metavar="FILE", help="trust this certificate authority for mqtts://")
    add("--keys", type=Path, metavar="DIR", help="log in with each agent's own password, from this folder")
    add("--group", metavar="NAME", help="keeps groups on one broker apart")


def _add_log_format(parser: argparse.ArgumentParser, default: str = "text") -> None:
    about = f"how diagnostics are written to stderr ({LOG_FORMAT_VARIABLE}, or else {default})"
    parser.add_argument("--log-format", choices=LOG_FORMATS, help=about)


def _add_output(parser: argparse.ArgumentParser, when_quiet: str) -> Callable[..., object]:
    """Returns a function that adds another option which excludes these two."""
    add = parser.add_argument_group("output").add_mutually_exclusive_group().add_argument
    add("-v", "--verbose", action="store_true", help="also show every wait, moves, bookings and what people are told")
    add("-q", "--quiet", action="store_true", help=f"print {when_quiet}")
    return add


def _number(kind: Callable[[str], float], least: float, most: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not least <= kind(text) <= most:
            raise argparse.ArgumentTypeError(f"{text} is not from {least:,} to {most:,}")
        return kind(text)

    return number
