"""Downloads a calendar. Its address is a secret, so no error repeats it."""

import asyncio
import re
import ssl
from functools import cache

import httpx

from elves.formats.calendars.blocks import MOST_BYTES, TOO_LARGE, UnreadableError

TIMEOUT_SECONDS = 60


async def fetch(url: str) -> bytes:
    """The bytes at an http, https or webcal address. Raises UnreadableError."""
    url = re.sub("^webcals?:", "https:", url.strip(), flags=re.IGNORECASE)
    try:
        async with (
            asyncio.timeout(TIMEOUT_SECONDS),
            httpx.AsyncClient(follow_redirects=True, max_redirects=5, timeout=None, verify=_tls_context()) as client,
            client.stream("GET", url, headers={"User-Agent": "Friday"}) as response,
        ):
            return await _body(response)
    except TimeoutError:
        raise UnreadableError(f"its server did not send it within {TIMEOUT_SECONDS} seconds") from None
    except (httpx.InvalidURL, httpx.UnsupportedProtocol, UnicodeError):
        raise UnreadableError("its address is not a valid http, https or webcal URL") from None
    except httpx.HTTPError as error:
        is_untrusted = "CERTIFICATE_VERIFY_FAILED" in str(error)
        cause = "has a certificate that is not trusted" if is_untrusted else "cannot be reached, or broke off"
        raise UnreadableError(f"its server {cause}") from None


async def _body(response: httpx.Response) -> bytes:
    if (status := response.status_code) != 200:
        hint = "; its secret address may have been changed" if status in (401, 403, 404) else ""
        raise UnreadableError(f"its server answered {status} {httpx.codes.get_reason_phrase(status)}{hint}")
    length = response.headers.get("content-length", "")
    if length.isdecimal() and int(length) > MOST_BYTES:
        raise UnreadableError(TOO_LARGE)
    body = bytearray()
    async for chunk in response.aiter_bytes():
        body += chunk
        if len(body) > MOST_BYTES:
            raise UnreadableError(TOO_LARGE)
    return bytes(body)


@cache
def _tls_context() -> ssl.SSLContext:
    """Trusts the system's certificate authorities. It is cached, since they take a while to load."""
    return ssl.create_default_context()
