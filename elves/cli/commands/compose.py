"""`friday compose`: the world's container in docker-compose.yml. It wraps `friday run` in what a newcomer must be told.

It is set by the variables SCENARIO, POLICY, OPTIONS and WEB_URL, so that no shell or YAML parses what the user typed.
"""

import io
import os
import shlex
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import redirect_stderr
from pathlib import Path
from typing import NoReturn

from broker.access import WORLD
from broker.address import BrokerAddress
from broker.connection import Connection
from broker.journal import RefusedJournalError
from broker.packet import topic_filter
from elves.cli.commands import run
from elves.cli.options import DEFAULT_GROUP
from elves.cli.parser import parse
from elves.errors import BadInputError, printable
from elves.http.tokens import Tokens
from elves.runtime import daemon
from elves.runtime.launcher import Launcher
from elves.runtime.log_feed import LOG_FEED, PAGE, RunRefused, packet_of
from elves.runtime.policy_code import is_code
from elves.runtime.policy_copy import PolicyCopy
from elves.runtime.policy_failure import PolicyFailure
from elves.runtime.state import StateDirectory
from friday.policies import PolicyError

BROKER = "broker"
STATE = Path("/state")


def main(_: Namespace) -> None:
    compose = Launcher.from_environment().compose
    if not compose:
        raise BadInputError("`friday compose` is for the container that docker-compose.yml starts; try `friday run`")
    daemon.await_password(STATE, WORLD)
    link = f"{os.environ['WEB_URL']}/#{Tokens(StateDirectory(STATE).web / 'secret').make('page')}"
    welcome = "Below, each person's Friday says what it decides, and why.", f"Watch, or take part: {link}"
    mend = f"Mend that, press Ctrl-C, and run `{compose} up` again."
    try:
        args = _arguments_of_run()
        run.main(args, welcome)
    except (BadInputError, RefusedJournalError) as error:
        _stay(error.args, f"Nothing has run. {mend}", 2)
    except PolicyError as error:
        failure = PolicyFailure.of(error)
        _stay([*failure.traceback, failure.cause], f"The run has stopped. {mend}", 1)
    if not args.json:
        print(f"\nThe page stays up: {link}")
        print(f"Ctrl-C or `{compose} stop` ends it all, and `{compose} up` replays it.")


def _arguments_of_run() -> Namespace:
    daemons = "--processes=0", f"--broker={BROKER}", f"--keys={STATE}", f"--state={STATE}", "--start-over"
    given = os.environ.get("POLICY") or "mdp"
    policy = PolicyCopy(given).argument if is_code(given) else given
    complaint = io.StringIO()
    try:
        with redirect_stderr(complaint):
            words = "run", "--log-format=short", f"--policy={policy}", *shlex.split(os.environ["OPTIONS"]), *daemons
            args = parse([*words, "--", os.environ["SCENARIO"]])
    except (SystemExit, ValueError) as error:
        raise BadInputError(f"OPTIONS: {complaint.getvalue().rpartition('error: ')[2].strip() or error}") from None
    if is_code(args.policy) and args.policy != policy:
        raise BadInputError("OPTIONS: give a policy of your own as POLICY, so that the Fridays' containers get it too")
    return args


def _stay(faults: Sequence[object], remedy: str, exit_code: int) -> NoReturn:
    """Say what is wrong, and stay. If the container failed, Docker would start it to say the same again."""
    refusal = RunRefused(faults=[printable(str(each)) for each in faults], remedy=remedy)
    print(*refusal.faults, remedy, sep="\n", file=sys.stderr, flush=True)
    daemon.until_stopped(_Refuser(refusal).run())
    sys.exit(exit_code)


class _Refuser:
    """Answers each of the page's requests for the log with the refusal."""

    def __init__(self, refusal: RunRefused) -> None:
        self.publication = packet_of(LOG_FEED, PAGE, refusal).encode(DEFAULT_GROUP)
        account = daemon.logged_in(BrokerAddress.parse(BROKER), STATE, WORLD)
        self.connection = Connection(account, [topic_filter(DEFAULT_GROUP, PAGE, LOG_FEED)], patience=30)

    async def run(self) -> None:
        await self.connection.run(self)

    def connected(self) -> None:
        self.connection.publish(*self.publication)

    def received(self, topic: str, payload: bytes) -> None:
        self.connection.publish(*self.publication)
