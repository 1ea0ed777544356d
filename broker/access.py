"""Who may read and write which topics: one definition, from which each broker's configuration is made."""

import os
import secrets
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from broker.address import BrokerError
from broker.packet import ROOT, level, topic_filter

WORLD = "world"
WEB = "web"


@dataclass(frozen=True)
class Account:
    username: str
    password: str = field(repr=False)
    reads: tuple[str, ...]
    writes: tuple[str, ...]


def username_of(user: str) -> str:
    return f"friday-{level(user)}"


def accounts(keys: Path, users: Iterable[str]) -> list[Account]:
    """The accounts of the world, the web server and each Friday. Missing passwords are created.

    Only the world may use every topic.
    """
    everything = (f"{ROOT}/#",)
    found = [Account(WORLD, password_of(keys, WORLD), everything, everything)]
    inbox = topic_filter(sender="world/+", recipient="web/+")
    outbox = topic_filter(sender="web/+", recipient="world/+")
    found.append(Account(WEB, password_of(keys, WEB), (inbox,), (outbox,)))
    for user in users:
        name = username_of(user)
        address = f"friday/{level(user)}"
        recipients = ("friday/+", f"person/{level(user)}", "world/+")
        writes = tuple(topic_filter(sender=address, recipient=recipient) for recipient in recipients)
        found.append(Account(name, password_of(keys, name), (topic_filter(recipient=address),), writes))
    return found


def enrol(keys: Path, users: Iterable[str]) -> None:
    """Make a folder for each user. The process that serves these keys gives each folder an account."""
    for user in users:
        (keys / username_of(user)).mkdir(parents=True, exist_ok=True, mode=0o700)


def enrolled(keys: Path) -> list[str]:
    names = {folder.name: unquote(folder.name.removeprefix("friday-")) for folder in keys.glob("friday-?*/")}
    return sorted(user for name, user in names.items() if username_of(user) == name)


def password_file(keys: Path, username: str) -> Path:
    return keys / username / "password"


def read_password(keys: Path, username: str) -> str:
    """Raises BrokerError if the file holds anything but one line of text."""
    path = password_file(keys, username)
    password = path.read_text(encoding="utf-8-sig", errors="replace").strip()
    if not password.isprintable() or "\ufffd" in password:
        raise BrokerError(f"{path}: this is not a password; delete it, and a new one is made")
    return password


def write_private(path: Path, text: str) -> None:
    """Write a file atomically, readable only by its owner."""
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    temporary = path.with_name(f".{path.name}.new")
    try:
        with os.fdopen(os.open(temporary, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        error.filename = str(path)  # The error for a full disk names no file.
        raise
    temporary.replace(path)


def password_of(keys: Path, username: str) -> str:
    """Read an account's password, making one first if it has none."""
    path = password_file(keys, username)
    if not path.exists() or not path.read_bytes().strip():
        write_private(path, secrets.token_hex(24) + "\n")
    return read_password(keys, username)
