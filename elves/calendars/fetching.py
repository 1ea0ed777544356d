"""Downloads a calendar. Its address and its login are secrets, so no error repeats them."""

import asyncio
import re
import socket
import ssl
import time
from contextlib import suppress
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from functools import cache
from ipaddress import ip_address

import httpx

from elves.formats.calendars.blocks import MOST_BYTES, TOO_LARGE, UnreadableError

TIMEOUT_SECONDS = 60
MOST_REDIRECTS = 5
LONGEST_RETRY_AFTER = 6 * 3600
USER_AGENT = "Friday"

_REFUSALS = 401, 403, 404
_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_BAD_ADDRESS = "its address is not a valid http, https or webcal URL"


@dataclass
class Fetcher:
    """Downloads one calendar, and remembers its server's ETag, Last-Modified and Retry-After."""

    url: str = field(repr=False)
    login: tuple[str, str] | None = field(default=None, repr=False)
    """A username and a password. By default they are the URL's own, if it has any."""
    user_agent: str | None = None
    not_before: float = 0
    """The time before which the server's Retry-After asks us not to fetch again."""
    _conditions: dict[str, str] = field(default_factory=dict, repr=False)

    async def fetch(self, only_if_changed: bool = False) -> bytes | None:
        """The calendar's bytes, or None if it has not changed. The only error raised is UnreadableError."""
        if not only_if_changed:
            self._conditions = {}
        try:
            async with asyncio.timeout(TIMEOUT_SECONDS), _client() as client:
                return await self._follow(client)
        except UnreadableError:
            raise
        except TimeoutError:
            raise UnreadableError(f"its server did not send it within {TIMEOUT_SECONDS} seconds") from None
        except Exception as error:  # The libraries below httpx raise all kinds, and none may stop the service.
            raise UnreadableError(_cause_of(error)) from None

    async def _follow(self, client: httpx.AsyncClient) -> bytes | None:
        first = _valid(re.sub("^webcals?:", "https:", self.url.strip(), flags=re.IGNORECASE), _BAD_ADDRESS)
        login = self.login or ((first.username, first.password) if first.userinfo else None)
        url = first
        for _ in range(MOST_REDIRECTS + 1):
            is_same_server = url.host == first.host and url.port == first.port
            response = await self._get(client, url.copy_with(userinfo=b""), login if is_same_server else None)
            try:
                if not response.has_redirect_location:
                    return await self._body(response, has_login=login is not None)
                url = await _redirected(url, response.headers["Location"])
            finally:
                await response.aclose()
        raise UnreadableError(f"its server redirects more than {MOST_REDIRECTS} times")

    async def _get(self, client: httpx.AsyncClient, url: httpx.URL, login: tuple[str, str] | None) -> httpx.Response:
        """Try without the login first, and send it only if the server refuses."""
        headers = {"User-Agent": self.user_agent or USER_AGENT, **self._conditions}
        response = await client.send(client.build_request("GET", url, headers=headers), stream=True)
        if not login or response.status_code not in _REFUSALS:
            return response
        for scheme in schemes_to_try(response.headers.get("WWW-Authenticate", "")):
            await response.aclose()
            auth = httpx.DigestAuth(*login) if scheme == "digest" else httpx.BasicAuth(*login)
            response = await client.send(client.build_request("GET", url, headers=headers), stream=True, auth=auth)
            if response.status_code != 401:
                break
        return response

    async def _body(self, response: httpx.Response, has_login: bool) -> bytes | None:
        status = response.status_code
        if status == 304 and self._conditions:
            return None
        if status != 200:
            self.not_before = time.time() + min(_retry_after(response), LONGEST_RETRY_AFTER)
            answer = f"{status} {httpx.codes.get_reason_phrase(status)}".strip()
            raise UnreadableError(f"its server answered {answer}{_advice(response, has_login)}")
        length = response.headers.get("content-length", "")
        if length.isdecimal() and int(length) > MOST_BYTES:
            raise UnreadableError(TOO_LARGE)
        body = bytearray()
        async for chunk in response.aiter_bytes():
            body += chunk
            if len(body) > MOST_BYTES:
                raise UnreadableError(TOO_LARGE)
        known = ((asks, response.headers.get(told, "")) for told, asks in _VALIDATORS.items())
        self._conditions = {name: value for name, value in known if value and value.isascii()}
        return bytes(body)


def schemes_in(challenge: str) -> set[str]:
    """The ways to log in that a WWW-Authenticate header offers, of those that Friday knows of."""
    return set(re.findall(r"(?:^|,)\s*(basic|digest|bearer)\b", challenge.lower()))


def schemes_to_try(challenge: str) -> list[str]:
    """Digest comes first, since it hides the password. But Cyrus offers one that it then refuses."""
    return [each for each in ("digest", "basic") if each in schemes_in(challenge)] or ["basic"]


def _client() -> httpx.AsyncClient:
    try:
        return httpx.AsyncClient(timeout=None, verify=_tls_context())
    except (ImportError, ValueError, httpx.InvalidURL):
        raise UnreadableError("the proxy in HTTP_PROXY, HTTPS_PROXY or ALL_PROXY is not one that can be used") from None


def _valid(text: str, otherwise: str, base: httpx.URL | None = None) -> httpx.URL:
    with suppress(httpx.InvalidURL, ValueError):
        url = base.join(text) if base else httpx.URL(text)
        if url.scheme in ("http", "https") and url.host and 0 < (443 if url.port is None else url.port) < 2**16:
            return url
    raise UnreadableError(otherwise)


async def _redirected(url: httpx.URL, location: str) -> httpx.URL:
    target = _valid(location, "its server redirects to an address that is not valid", base=url)
    if url.scheme == "https" and target.scheme == "http":
        raise UnreadableError("its server redirects from HTTPS to HTTP, which would show its address to the network")
    if target.host != url.host and await _is_private(target.host) and not await _is_private(url.host):
        raise UnreadableError("its server is public, and redirects to a private address")
    return target


async def _is_private(host: str) -> bool:
    """Whether the host has a private address. A name that cannot be resolved here, as behind a proxy, is public."""
    try:
        found = await asyncio.get_running_loop().getaddrinfo(host, None, type=socket.SOCK_STREAM)
    except OSError:
        return False
    addresses = (ip_address(str(each[4][0]).partition("%")[0]) for each in found)
    return not all((getattr(each, "ipv4_mapped", None) or each).is_global for each in addresses)


def _retry_after(response: httpx.Response) -> float:
    """The seconds that the Retry-After header asks us to wait, or 0."""
    text = response.headers.get("Retry-After", "").strip()
    with suppress(ValueError, OverflowError):
        return float(int(text)) if text.isdecimal() else parsedate_to_datetime(text).timestamp() - time.time()
    return 0


def _advice(response: httpx.Response, has_login: bool) -> str:
    status = response.status_code
    is_microsoft = re.search(r"(office365|office|outlook|live)\.com$", response.url.host) is not None
    if status == 401:
        return "; it does not accept the login" if has_login else "; it wants a 'username' and a 'password'"
    if status == 404:
        return "; its secret address may have been changed"
    if status in (403, 406, 417, 500) or (is_microsoft and status == 400):
        changed = "its secret address may have been changed, or " if status == 403 else ""
        return f"; {changed}the server may refuse programs that it does not know, so try a browser's 'user_agent'"
    return ""


def _cause_of(error: Exception) -> str:
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        return "its server has a certificate that is not trusted"
    if isinstance(error, httpx.ProxyError):
        return "the proxy would not pass the request on"
    if "location header" in str(error).lower():
        return "its server redirects to an address that is not valid"
    return "its server cannot be reached, or broke off"


@cache
def _tls_context() -> ssl.SSLContext:
    """Trusts the system's certificate authorities. It is cached, since they take a while to load."""
    return ssl.create_default_context()
