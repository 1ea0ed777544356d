"""Checks every HTTP request's host, origin, size and rate, and adds security headers to the response."""

import asyncio
import json
import time
from collections.abc import Awaitable, Callable
from typing import TypeVar

from pydantic import BaseModel, ValidationError
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.routing import Match, Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from elves.http.address import WebAddress
from elves.http.tokens import Kind, Tokens

MOST_BYTES = 16_384
MOST_BYTES_WITH_AN_ACTION = 262_144
WITH_AN_ACTION = "/api/approvals", "/answer/approval/"
"""A request to these paths may hold an action, and one character of that can take twelve bytes when it is escaped."""
RATES = {"reading": (50, 500), "writing": (10, 40)}
"""Rate limits, as (requests a second, largest burst). Each token and link has its own. Others go by IP address."""
MOST_CLIENTS = 10_000
"""How many rates are tracked. The one that was used longest ago is forgotten, which refuses nobody."""
BEARER_KINDS: tuple[Kind, ...] = "page", "agent", "caller"
LINK_KINDS: tuple[Kind, ...] = "approval", "answer", "join", "feed"
OPEN_TO_OTHER_SITES = "/answer/"
"""Other sites may post here, as the buttons in ntfy's web app do. Only the token in the path authorizes them."""

HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
    "X-Robots-Tag": "noindex",
}

M = TypeVar("M", bound=BaseModel)


class WatchedRoute(Route):
    """A route that must know of the requests that the guard keeps from it. `on_refusal` gets each, with the cause."""

    def __init__(
        self,
        path: str,
        endpoint: Callable[[Request], Awaitable[Response]],
        methods: list[str],
        on_refusal: Callable[[Request, str], Awaitable[None]],
    ) -> None:
        super().__init__(path, endpoint, methods=methods)
        self.on_refusal = on_refusal


class Guard:
    def __init__(self, app: Starlette, address: WebAddress, tokens: Tokens) -> None:
        self.app = app
        self.address = address
        self.tokens = tokens
        self._buckets: dict[tuple[str, str], tuple[float, float]] = {}
        """Token buckets by client and kind of request: the requests left, and when that was counted."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        self.tokens.refresh()
        scope = self._without_prefix(scope)
        app: ASGIApp = self.app if scope["path"] else RedirectResponse(f"{self.address.prefix}/")
        if refusal := self._refusal(scope, Headers(scope=scope)):
            status, cause = refusal
            await self._tell_route(scope, cause)
            app = JSONResponse({"error": cause}, status, {"Retry-After": "1"} if status == 429 else None)
        await app(scope, receive, with_headers)

    def _without_prefix(self, scope: Scope) -> Scope:
        """A proxy that serves the page under `/friday` may pass that part of the path on, or take it off itself."""
        prefix = self.address.prefix
        if not prefix or not f"{scope['path']}/".startswith(f"{prefix}/"):
            return scope
        inner = {**scope, "path": scope["path"].removeprefix(prefix)}
        return scope if self._has_a_route(scope) and not self._has_a_route(inner) else inner

    def _has_a_route(self, scope: Scope) -> bool:
        return any(route.matches(scope)[0] != Match.NONE for route in self.app.routes)

    def _refusal(self, scope: Scope, headers: Headers) -> tuple[int, str] | None:
        host = headers.get("host", "")
        origin = headers.get("origin")
        length = headers.get("content-length", "0")
        if not self.address.is_named_by(host):
            return 403, "This server does not answer to that host name."
        is_visit = scope["method"] == "GET" and headers.get("sec-fetch-mode") == "navigate"
        is_foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_visit
        is_foreign |= origin not in (None, f"http://{host}", f"https://{host}", self.address.origin)
        if is_foreign and not scope["path"].startswith(OPEN_TO_OTHER_SITES):
            return 403, "Requests from other sites are refused."
        if not length.isdecimal() or int(length) > _most_bytes(scope):
            return 413, _too_large(scope)
        kind = "reading" if scope["method"] in ("GET", "HEAD") else "writing"
        if not self._admits(self._client(scope, headers), kind):
            return 429, "Too many requests. Wait a second."
        return None

    async def _tell_route(self, scope: Scope, cause: str) -> None:
        for route in self.app.routes:
            match, found = route.matches(scope)
            if match == Match.FULL and isinstance(route, WatchedRoute):
                await route.on_refusal(Request({**scope, **found}), cause)

    def _client(self, scope: Scope, headers: Headers) -> str:
        """Whose rate a request counts towards. Only a genuine token has its own, so making tokens up gains nothing."""
        in_path = scope["path"].rpartition("/")[2].removesuffix(".ics")
        for token, kinds in (in_path, LINK_KINDS), (token_in(headers), BEARER_KINDS):
            for kind in kinds:
                if (facts := self.tokens.read(kind, token)) is not None:
                    return f"{kind} {facts}"
        return str((scope.get("client") or [""])[0])

    def _admits(self, client: str, kind: str) -> bool:
        rate, burst = RATES[kind]
        now = time.monotonic()
        left, then = self._buckets.pop((client, kind), (burst, now))
        left = min(left + rate * (now - then), burst)
        admitted = left >= 1
        if admitted:
            left -= 1
        self._buckets[client, kind] = left, now
        if len(self._buckets) > MOST_CLIENTS:
            del self._buckets[next(iter(self._buckets))]
        return admitted


def token_in(headers: Headers) -> str:
    return headers.get("authorization", "").removeprefix("Bearer ")


async def content_of(request: Request) -> bytes:
    content = b""
    try:
        async with asyncio.timeout(10):
            async for chunk in request.stream():
                content += chunk
                if len(content) > _most_bytes(request.scope):
                    raise HTTPException(413, _too_large(request.scope))
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, "The request did not arrive whole.") from None
    return content


async def body_of(request: Request, schema: type[M]) -> M:
    try:
        given = json.loads(await content_of(request))
        json.dumps(given, ensure_ascii=False).encode()  # Half a surrogate pair could never be written to the log.
    except (ValueError, RecursionError):
        raise HTTPException(400, "The request is not valid JSON.") from None
    return checked(schema, given)


def checked(schema: type[M], given: object) -> M:
    try:
        return schema.model_validate(given)
    except ValidationError as error:
        raise HTTPException(400, error_text(error)) from None


def error_text(error: ValidationError) -> str:
    first = error.errors()[0]
    cause = first["msg"].removeprefix("Value error, ")
    return cause if first["type"] == "value_error" or not first["loc"] else f"{first['loc'][-1]}: {cause}"


def _most_bytes(scope: Scope) -> int:
    return MOST_BYTES_WITH_AN_ACTION if scope["path"].startswith(WITH_AN_ACTION) else MOST_BYTES


def _too_large(scope: Scope) -> str:
    return f"A request may have at most {_most_bytes(scope):,} bytes."
