"""`friday broker`: Mosquitto, with an account for the world and for each Friday that has a folder of keys."""

import asyncio
import tempfile
from argparse import Namespace
from pathlib import Path

import structlog

from broker.access import accounts, enrol, enrolled
from broker.address import BrokerAddress
from broker.mosquitto import configure
from broker.nats import write_accounts
from broker.supervisor import SupervisedProcess, SupervisionError, stop
from elves.cli import options
from elves.errors import BadInputError, RunError
from elves.runtime import daemon, diagnostics
from elves.runtime.host import first_of
from elves.runtime.launcher import Launcher

ONLY_WARNINGS_AND_ERRORS = "log_type error\nlog_type warning\nlog_timestamp false"

log = structlog.get_logger()


def main(args: Namespace) -> None:
    diagnostics.configure(args.log_format, quiet=Launcher.from_environment().shares_output)
    try:
        address = BrokerAddress.parse(args.listen)
    except ValueError:
        raise BadInputError(f"--listen takes HOST:PORT, not {args.listen!r}") from None
    if args.config and not args.config.is_file():
        raise BadInputError(f"{args.config}: --config takes a file of Mosquitto's settings, and there is none here")
    more = args.config.read_text(encoding="utf-8-sig", errors="replace") if args.config else ""
    enrol(args.keys, options.users_of(args))
    if args.for_nats:
        write_accounts(args.for_nats, accounts(args.keys, enrolled(args.keys)))
        return
    with tempfile.TemporaryDirectory(prefix="friday-") as scratch:
        try:
            daemon.until_stopped(_serve(args.keys, address, Path(scratch), f"{ONLY_WARNINGS_AND_ERRORS}\n{more}"))
        except SupervisionError as error:
            raise RunError(str(error)) from None


async def _serve(keys: Path, address: BrokerAddress, scratch: Path, more: str) -> None:
    def admit(users: list[str]) -> list[str]:
        log.info("broker_accounts_loaded", fridays=len(users), listening=f"{address.host}:{address.port}")
        return configure(scratch, address.host, address.port, accounts(keys, users), more)

    async def watch(users: list[str]) -> None:
        while True:
            await asyncio.sleep(0.5)
            latest = enrolled(keys)
            if latest != users:
                users = latest
                admit(users)
                server.reload()

    users = enrolled(keys)
    server = SupervisedProcess("Mosquitto", admit(users), on_stderr=_relay)
    try:
        await first_of(server.keep_alive(), watch(users), daemon.show_health(lambda: server.alive))
    finally:
        stop([server])


def _relay(line: str) -> None:
    if "Error" in line:
        log.error("broker_error", text=line, source="mosquitto")
    else:
        log.warning("broker_warning", text=line, source="mosquitto")
