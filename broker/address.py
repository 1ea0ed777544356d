"""A broker's address and login."""

import socket
import ssl
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

LOOPBACK = "127.0.0.1"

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
        return self.url(with_login=False)

    def url(self, with_login: bool) -> str:
        scheme = "mqtts" if self.tls else "mqtt"
        host = f"[{self.host}]" if ":" in self.host else self.host
        login = ":".join(quote(part, safe="") for part in (self.username, self.password) if part)
        if with_login and login:
            return f"{scheme}://{login}@{host}:{self.port}"
        return f"{scheme}://{host}:{self.port}"

    def tls_context(self) -> ssl.SSLContext | None:
        return _tls_context(self.ca_file) if self.tls else None


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])


@cache
def _tls_context(ca_file: Path | None) -> ssl.SSLContext:
    return ssl.create_default_context(cafile=ca_file)
