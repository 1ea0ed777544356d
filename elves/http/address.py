"""Where the page is served, and which names a request may use for it."""

import re
import socket
from dataclasses import dataclass
from ipaddress import ip_address
from urllib.parse import urlsplit

from elves.errors import BadInputError, RunError


@dataclass(frozen=True)
class WebAddress:
    host: str
    port: int
    public: str = ""
    """The URL by which people reach the page, when a proxy or a container stands in between. It may have a path."""

    @classmethod
    def parse(cls, text: str, public: str | None = None) -> "WebAddress":
        """Reads `8000`, `:8000` or `HOST:8000`. Port 0 takes a free one. Raises BadInputError."""
        host_and_port = text.strip().removeprefix("http://").rstrip("/")
        if text.strip().isdigit():
            host_and_port = f":{host_and_port}"
        try:
            parts = urlsplit(f"//{host_and_port}")
            if parts.port is None or parts.path or parts.username:
                raise ValueError
        except ValueError:
            raise BadInputError(f"the page's address is HOST:PORT or PORT, not {text[:80]!r}") from None
        public = (public or "").strip().rstrip("/")
        if public and not is_base_url(public):
            examples = "https://friday.example.org or https://example.org/friday"
            raise BadInputError(f"the page's URL is such as {examples}, not {public!r}")
        return cls(parts.hostname or "127.0.0.1", parts.port, public)

    @property
    def url(self) -> str:
        if self.public:
            return self.public
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)
        if ":" in host:
            host = f"[{host}]"
        return f"http://{host}:{self.port}"

    @property
    def prefix(self) -> str:
        """The path under which a proxy serves the page, such as `/friday`. It is empty if there is none."""
        return urlsplit(self.url).path

    @property
    def origin(self) -> str:
        return self.url.removesuffix(self.prefix)

    def listen(self) -> socket.socket:
        try:
            return socket.create_server(
                (self.host, self.port), family=socket.AF_INET6 if ":" in self.host else socket.AF_INET
            )
        except OSError as error:
            raise RunError(f"the page cannot be served at {self.host}:{self.port}: {error.strerror}") from None

    def is_named_by(self, host_header: str) -> bool:
        """Whether a request may use this Host header.

        An unknown name is refused, since an attacker could have pointed it at this machine (DNS rebinding). That
        cannot be done with a numeric address.
        """
        try:
            name = urlsplit(f"//{host_header}").hostname or ""
            if name in ("localhost", self.host, urlsplit(self.url).hostname):
                return "@" not in host_header
            return ip_address(name).is_loopback or self.host in ("0.0.0.0", "::")
        except ValueError:
            return False


def is_base_url(text: str) -> bool:
    """Whether routes can be put after this text: an HTTP or HTTPS URL with a host, and at most a plain path."""
    try:
        url = urlsplit(text)
        has_a_plain_path = re.fullmatch(r"(/[\w~-][\w.~-]*)*", url.path, re.ASCII) and not re.search(r"[?#\s]", text)
        return url.scheme in ("http", "https") and bool(url.hostname) and url.port != 0 and bool(has_a_plain_path)
    except ValueError:
        return False
