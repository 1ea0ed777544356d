"""Reads the options that several commands share: the broker, the group, the users and the state folder."""

import os
import ssl
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from broker.address import BrokerAddress
from elves.errors import BadInputError
from elves.formats.names import read_name
from elves.runtime.state import StateDirectory

DEFAULT_GROUP = "main"
USERNAME_VARIABLE = "FRIDAY_BROKER_USERNAME"
PASSWORD_VARIABLE = "FRIDAY_BROKER_PASSWORD"


def broker_of(args: Namespace) -> BrokerAddress:
    try:
        broker = BrokerAddress.parse_cluster(args.broker)
    except ValueError as error:
        raise BadInputError(f"--broker: {error}") from None
    username = broker.username or os.environ.get(USERNAME_VARIABLE)
    password = broker.password or os.environ.get(PASSWORD_VARIABLE)
    broker = replace(broker, username=username or None, password=password or None, ca_file=args.ca_file)
    if args.ca_file and not broker.tls:
        raise BadInputError("--ca-file is for a broker whose URL begins with mqtts://")
    try:
        broker.tls_context()
    except (OSError, ssl.SSLError) as error:
        raise BadInputError(f"{args.ca_file}: no certificate could be read: {error.strerror}") from None
    return broker


def users_of(args: Namespace) -> list[str]:
    if args.everyone_in:
        from elves.formats.scenario.load import load_scenario  # A Friday that needs no scenario is spared its imports.

        return load_scenario(args.everyone_in).proxies
    try:
        return list(dict.fromkeys(map(read_name, args.user or ())))
    except ValueError as error:
        raise BadInputError(f"--user: {error}") from None


def group_of(args: Namespace, default: str = DEFAULT_GROUP) -> str:
    if args.group is not None and not 0 < len(args.group) <= 64:
        raise BadInputError("--group takes a name of 1 to 64 characters")
    return str(args.group or default)


def is_same_file(one: Path, other: Path) -> bool:
    return one.exists() and other.exists() and one.samefile(other)


def state_of(args: Namespace) -> StateDirectory | None:
    if args.state and args.state.exists() and not args.state.is_dir():
        raise BadInputError(f"{args.state}: --state takes a folder, and this is a file")
    return StateDirectory(args.state, durable=not args.no_sync) if args.state else None
