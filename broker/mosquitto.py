"""Mosquitto's configuration, and a Mosquitto of our own for tests and benchmarks."""

import os
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from broker.access import Account, write_private
from broker.address import LOOPBACK, BrokerAddress, BrokerError, free_port
from broker.supervisor import SupervisedProcess, stop


class Tls(NamedTuple):
    certificate: Path
    key: Path

    def listener(self, host: str, port: int) -> str:
        """Mosquitto's settings for one more listener, with this certificate."""
        return f"listener {port} {host}\ncertfile {self.certificate.resolve()}\nkeyfile {self.key.resolve()}"


def find(program: str = "mosquitto") -> str | None:
    return shutil.which(program) or shutil.which(program, path="/usr/sbin:/usr/local/sbin:/opt/homebrew/sbin")


def configure(folder: Path, host: str, port: int, accounts: Sequence[Account] | None, more: str = "") -> list[str]:
    """Write a configuration, and return the command that starts Mosquitto with it.

    If `accounts` is None, anyone may connect. `more` is appended to the configuration.
    """
    server = find()
    hasher = find("mosquitto_passwd")
    if not server or not hasher:
        raise BrokerError("Mosquitto is not installed")
    folder = folder.resolve()
    lines = [
        f"listener {port} {host}",
        "set_tcp_nodelay true",  # Without it a round trip takes 88 ms, not 1.4.
        "persistence false",  # All durable state is in the journals.
        "max_queued_messages 10000",
    ]
    if os.name == "posix" and os.geteuid() == 0:
        lines.append("user root")  # Otherwise Mosquitto changes user, and cannot read its files.
    if accounts is None:
        lines.append("allow_anonymous true")
    else:
        lines.append("allow_anonymous false")
        passwords = folder / "mosquitto.passwords"
        permissions = folder / "mosquitto.acl"
        write_private(passwords, "".join(f"{account.username}:{account.password}\n" for account in accounts))
        if subprocess.run([hasher, "-U", passwords], check=False, env={}, capture_output=True).returncode:
            raise BrokerError("mosquitto_passwd could not hash the passwords")
        write_private(permissions, "\n".join(map(_permissions, accounts)))
        lines += [f"password_file {passwords}", f"acl_file {permissions}"]
    write_private(folder / "mosquitto.conf", "\n".join([*lines, more, ""]))
    return [server, "-c", str(folder / "mosquitto.conf")]


def _permissions(account: Account) -> str:
    rules = [f"topic read {topic}" for topic in account.reads] + [f"topic write {topic}" for topic in account.writes]
    return "\n".join([f"user {account.username}", *rules, ""])


@contextmanager
def local_mosquitto(
    folder: Path, accounts: Sequence[Account] | None = None, more: str = ""
) -> Iterator[tuple[BrokerAddress, SupervisedProcess]]:
    port = free_port()
    settings = f"log_dest file {folder.resolve() / 'mosquitto.log'}\n{more}"
    server = SupervisedProcess("Mosquitto", configure(folder, LOOPBACK, port, accounts, settings))
    server.start()
    try:
        while not _listens(port):
            if not server.alive:
                raise BrokerError(f"Mosquitto did not start; see {folder / 'mosquitto.log'}")
            time.sleep(0.02)
        yield BrokerAddress(LOOPBACK, port), server
    finally:
        stop([server])


def _listens(port: int) -> bool:
    with suppress(OSError), socket.create_connection((LOOPBACK, port)):
        return True
    return False
