"""A broker's address and login."""

import re
import socket
import ssl
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

LOOPBACK = "127.0.0.1"
MOST_NODES = 20

_USES_TLS = {"mqtt": False, "tcp": False, "mqtts": True, "ssl": True, "tls": True}


class BrokerError(Exception):
    """A broker cannot be started or reached, or refuses the login. The message names the broker."""


@dataclass(frozen=True)
class BrokerAddress:
    host: str
    port: int
    tls: bool = False
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    ca_file: Path | None = None
    other_nodes: tuple[tuple[str, int], ...] = ()
    """The hosts and ports of the cluster's other nodes. All nodes use the same login and TLS setting."""

    @classmethod
    def parse_cluster(cls, urls: Sequence[str]) -> "BrokerAddress":
        """Read the URLs of one broker or of a cluster's nodes. Each text may have several, with commas between."""
        nodes = [cls.parse(url) for text in urls for url in _several(text)]
        if len(nodes) > MOST_NODES:
            raise ValueError(f"{len(nodes)} addresses are more than the limit of {MOST_NODES}")
        if len({node.tls for node in nodes}) > 1:
            raise ValueError("either every address of a cluster begins with mqtts://, or none does")
        logins = {(node.username, node.password) for node in nodes} - {(None, None)}
        if len(logins) > 1:
            raise ValueError("the addresses of a cluster should have one login, and these have several")
        username, password = logins.pop() if logins else (None, None)
        _, *others = dict.fromkeys((node.host, node.port) for node in nodes)
        return replace(nodes[0], username=username, password=password, other_nodes=tuple(others))

    @property
    def nodes(self) -> list["BrokerAddress"]:
        places = (self.host, self.port), *self.other_nodes
        return [replace(self, host=host, port=port, other_nodes=()) for host, port in places]

    @classmethod
    def parse(cls, url: str) -> "BrokerAddress":
        """Read `mqtt[s]://[user[:password]@]host[:port]`. Errors never repeat the URL, which may hold a secret."""
        form = "a broker's URL is mqtt://[user[:password]@]host[:port], or mqtts:// for TLS"
        try:
            parts = urlsplit(url.strip() if "://" in url else f"mqtt://{url.strip()}")
            port = parts.port
            host = (parts.hostname or "").encode("idna")
        except ValueError:
            raise ValueError(f"the host or port is not valid; {form}") from None
        has_extras = bool(parts.path.strip("/") or parts.query)
        if parts.scheme not in _USES_TLS or not host or port == 0 or has_extras:
            raise ValueError(f"{form} (in a password, write / ? # as %2F %3F %23)")
        tls = _USES_TLS[parts.scheme]
        username = None if parts.username is None else unquote(parts.username)
        password = None if parts.password is None else unquote(parts.password)
        return cls(host.decode(), port or (8883 if tls else 1883), tls, username, password)

    def __str__(self) -> str:
        return ",".join(node.url(with_login=False) for node in self.nodes)

    def url(self, with_login: bool) -> str:
        scheme = "mqtts" if self.tls else "mqtt"
        host = f"[{self.host}]" if ":" in self.host else self.host
        login = ":".join(quote(part, safe="") for part in (self.username, self.password) if part)
        if with_login and login:
            return f"{scheme}://{login}@{host}:{self.port}"
        return f"{scheme}://{host}:{self.port}"

    def tls_context(self) -> ssl.SSLContext | None:
        return _tls_context(self.ca_file) if self.tls else None


def _several(text: str) -> list[str]:
    """Split a text such as `mqtt://a:1883,b:1883` into URLs.

    A password may hold a comma. So a comma before an `@` separates URLs only if a scheme such as `mqtt://` follows it.
    """
    urls = []
    for part in re.split(r"\s*,\s*(?=\w+://)", text):
        login, at, places = part.rpartition("@")
        first, *others = (place.strip() for place in places.split(","))
        scheme = "".join(part.partition("://")[:2]) if "://" in part else ""
        urls += [login + at + first, *(scheme + place for place in others)]
    return urls


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])


@cache
def _tls_context(ca_file: Path | None) -> ssl.SSLContext:
    return ssl.create_default_context(cafile=ca_file)
