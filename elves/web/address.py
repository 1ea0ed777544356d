"""Where the page is served, and which names a request may use for it."""

import socket
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import ip_address
from urllib.parse import urlsplit

from elves.errors import BadInputError, RunError


@dataclass(frozen=True)
class WebAddress:
    host: str
    port: int
    public: str = ""
    """The URL by which people reach it, where a proxy or a container stands in between."""

    @classmethod
    def parse(cls, text: str, public: str | None = None) -> "WebAddress":
        """`8000`, `:8000` or `HOST:8000`. Port 0 takes a free one. Raises BadInputError."""
        try:
            parts = urlsplit(f"//{':' * text.strip().isdigit()}{text.strip().removeprefix('http://').rstrip('/')}")
            if parts.port is None or parts.path or parts.username:
                raise ValueError
        except ValueError:
            raise BadInputError(f"the page's address is HOST:PORT or PORT, not {text[:80]!r}") from None
        with suppress(ValueError):
            url = urlsplit(public := (public or "").strip().rstrip("/"))
            if not public or (url.scheme in ("http", "https") and url.hostname and url.port != 0 and not url.path):
                return cls(parts.hostname or "127.0.0.1", parts.port, public)
        raise BadInputError(f"the page's URL is such as https://friday.example.org, with no path, not {public!r}")

    @property
    def url(self) -> str:
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)
        return self.public or f"http://{f'[{host}]' if ':' in host else host}:{self.port}"

    def listen(self) -> socket.socket:
        try:
            return socket.create_server(
                (self.host, self.port), family=socket.AF_INET6 if ":" in self.host else socket.AF_INET
            )
        except OSError as error:
            raise RunError(f"the page cannot be served at {self.host}:{self.port}: {error.strerror}") from None

    def is_named_by(self, host_header: str) -> bool:
        """Any other name could be one that an attacker has pointed at this machine. A number cannot."""
        try:
            name = urlsplit(f"//{host_header}").hostname or ""
            if name in ("localhost", self.host, urlsplit(self.url).hostname):
                return "@" not in host_header
            return ip_address(name).is_loopback or self.host in ("0.0.0.0", "::")
        except ValueError:
            return False
