"""Where a broker is, and how to get in."""

import ssl
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

_SECURE = {"mqtt": False, "tcp": False, "mqtts": True, "ssl": True, "tls": True}


class BrokerError(Exception):
    """A broker cannot be started, reached or entered. The message names it."""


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
            port, host = parts.port, (parts.hostname or "").encode("idna")
        except ValueError:
            raise ValueError(f"the host or port is not valid; {form}") from None
        if parts.scheme not in _SECURE or not host or port == 0 or parts.path.strip("/") or parts.query:
            raise ValueError(f"{form} (in a password, write / ? # as %2F %3F %23)")
        tls = _SECURE[parts.scheme]
        username, password = (part and unquote(part) for part in (parts.username, parts.password))
        return cls(host.decode(), port or (8883 if tls else 1883), tls, username, password)

    def __str__(self) -> str:
        return self.url(with_login=False)

    def url(self, with_login: bool) -> str:
        login = ":".join(quote(part, safe="") for part in (self.username, self.password) if part and with_login)
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"mqtt{'s' * self.tls}://{login}{'@' * bool(login)}{host}:{self.port}"

    def tls_context(self) -> ssl.SSLContext | None:
        return _trusting(self.ca_file) if self.tls else None


@cache
def _trusting(ca_file: Path | None) -> ssl.SSLContext:
    return ssl.create_default_context(cafile=ca_file)
