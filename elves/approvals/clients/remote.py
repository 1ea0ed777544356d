"""The `Backend` that asks a `friday serve` over HTTP. It keeps nothing on this machine, and needs no extra library.

Every call can safely be sent again: an open has its key, and a claim has the id of its attempt. So a call that gets no
reply is repeated, which is how waiting survives a restart of the server.
"""

import asyncio
import math
import os
import re
import secrets
import ssl
import time
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager, suppress
from datetime import datetime, timedelta
from functools import cache, partial
from http.client import HTTPException
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode
from urllib.request import HTTPHandler, HTTPSHandler, OpenerDirector, ProxyHandler
from urllib.request import Request as WebRequest

from pydantic import TypeAdapter, ValidationError

from elves.approvals.backend import Backend
from elves.approvals.rules.actions import parse_json, read_action, write_json
from elves.approvals.rules.claims import NotClaimableError
from elves.approvals.rules.terms import read_line, read_span
from elves.approvals.service import KeyTakenError
from elves.approvals.storage.safeguards import TooManyError
from elves.approvals.storage.store import Filter
from elves.approvals.views.approval import Approval, ending_of
from elves.errors import BadInputError, RunError
from elves.formats.names import fold
from elves.http.address import is_base_url
from elves.workers import on_its_own_thread

TOKEN_VARIABLE = "FRIDAY_TOKEN"
LONG_POLL_SECONDS = 25
"""Proxies often drop a connection that is silent for 30 or 60 seconds."""
PATIENCE_SECONDS = 15
"""How long a call is repeated. A call that waits for an answer is repeated for this long past its deadline."""
RATE_LIMIT_SECONDS = 120
"""How long a call is repeated while the server is up, and says only that the token's calls come too fast."""
REPLY_SECONDS = 20
FIRST_PAUSE, LONGEST_PAUSE = 0.25, 2.0
MOST_BYTES = 2**27
PAGE = 1000
"""The most requests that a server lists at once."""


class _Reply(NamedTuple):
    status: int
    retry_after: str
    content: bytes


class _UnavailableError(Exception):
    """The call may succeed if it is sent again."""


class _TooFastError(_UnavailableError):
    pass


class RemoteBackend:
    def __init__(
        self,
        url: str,
        token: str | None = None,
        watcher: Callable[[Approval], None] = lambda _: None,
        tell: Callable[[str], None] = lambda _: None,
    ) -> None:
        """`watcher` gets the request after each poll, and `tell` each trouble with the server. Raises BadInputError."""
        self.url = url.strip().rstrip("/")
        if "@" in self.url or not self.url.isascii() or not is_base_url(self.url):  # It may hold a secret.
            raise BadInputError("the server should be a URL such as https://friday.example.org, with no login or query")
        self._token = (os.environ.get(TOKEN_VARIABLE, "") if token is None else token).strip()
        if not re.fullmatch(r"[\w.-]+", self._token, re.ASCII):
            raise BadInputError(f"set {TOKEN_VARIABLE} to what `friday serve FILE --caller-token NAME` prints")
        self._watcher = watcher
        self._tell = tell

    async def ask(self, question: str, asked: Mapping[str, Any], wait: bool = True) -> Approval:
        body = {name: value for name, value in asked.items() if value is not None} | {"question": question}
        key = body["key"] = read_line("a key", body.get("key", secrets.token_hex(6)))
        if isinstance(body.get("within"), timedelta):
            body["within"] = f"{round(read_span('within', body['within']))} s"
        approval = self._approval(await self._call("", _checked(body), conflict=KeyTakenError), key)
        self._watcher(approval)
        while wait and approval.status == "open":
            approval = await self._wait_once(approval)
            self._watcher(approval)
        return approval

    async def check(self, key: str) -> Approval:
        return self._approval(await self._call(_path(key)), key)

    async def claim(self, key: str, action: Any, attempt: str | None = None) -> Approval:
        body = _checked({"action": action, "attempt": attempt or secrets.token_hex(16)})
        try:
            approval = self._approval(await self._call(f"{_path(key)}/claim", body, conflict=NotClaimableError), key)
        except RunError as error:
            raise RunError(f"{error}. Do not carry out the action; its approval may have been used up") from None
        if not approval.claimed:
            raise self._not_friday()
        return approval

    async def withdraw(self, key: str, reason: str | None) -> Approval:
        return self._approval(await self._call(f"{_path(key)}/withdraw", {"reason": reason}), key)

    async def answer(self, key: str, option: str, by: str, reason: str | None, edit: Any) -> Approval:
        raise BadInputError("no token can answer; people answer by the links in their messages")

    async def pending(self, person: str | None, shown: bool) -> list[Approval]:
        if shown:
            raise BadInputError("a token cannot say that someone was shown a question")
        return await self._list({"status": "open", "who": person})

    async def ended(self, wanted: Filter) -> list[Approval]:
        """Reads pages from the latest back. They overlap, since the times in a reply are cut to milliseconds."""
        query = wanted._asdict() | {"status": wanted.status or "ended", "caller": None}
        found: dict[str, Approval] = {}
        while wanted.limit is None or len(found) < wanted.limit:
            size = PAGE if found else min(wanted.limit or PAGE, PAGE)
            page = await self._list(query | {"limit": size})
            earlier = {each.key: each for each in page if each.key not in found}
            found = earlier | found
            if len(page) < size:
                break
            if not earlier:
                raise RunError(f"over {PAGE} requests ended within a millisecond, so list them on the server")
            query["until"] = min(ending_of(page[0]).time + 0.001, query["until"] or math.inf)
        theirs = [
            each for each in found.values() if not wanted.caller or fold(each.caller or "") == fold(wanted.caller)
        ]
        return theirs[-wanted.limit :] if wanted.limit else theirs

    @asynccontextmanager
    async def kept_running(self, settings: Mapping[str, Any]) -> AsyncIterator[Backend]:
        yield self  # The server advances the requests, and checks the terms of each.

    async def _wait_once(self, approval: Approval) -> Approval:
        began = time.monotonic()
        left = datetime.fromisoformat(approval.deadline).timestamp() - time.time()
        path = f"{_path(approval.key)}?wait={LONG_POLL_SECONDS}"
        found = await self._call(path, patience=max(left, 0) + PATIENCE_SECONDS, held=LONG_POLL_SECONDS)
        approval = self._approval(found, approval.key)
        if approval.status == "open":  # A server with too many waiting replies at once.
            await asyncio.sleep(max(began + LONGEST_PAUSE - time.monotonic(), 0))
        return approval

    async def _list(self, query: dict[str, Any]) -> list[Approval]:
        match await self._call(f"?{urlencode({name: value for name, value in query.items() if value is not None})}"):
            case {"approvals": list(found)}:
                return [self._approval(each) for each in found]
        raise self._not_friday()

    async def _call(
        self,
        path: str,
        body: Mapping[str, Any] | None = None,
        conflict: type[Exception] = BadInputError,
        patience: float = 0,
        held: float = 0,
    ) -> Any:
        """The reply's JSON. `conflict` is raised for 409, and `held` is how long the server may keep its reply back."""
        began = time.monotonic()
        patience = max(patience, PATIENCE_SECONDS)
        pause = FIRST_PAUSE
        while True:
            try:
                reply = await on_its_own_thread(partial(self._send, path, body, held + REPLY_SECONDS))
                return self._read(reply, conflict)
            except _UnavailableError as error:
                trouble = self._without_token(f"{self.url} is not answering: {error}")
                if isinstance(error, _TooFastError):
                    patience = max(patience, RATE_LIMIT_SECONDS)
            if time.monotonic() >= began + patience:
                raise RunError(trouble)
            self._tell(f"{trouble}; trying again")
            await asyncio.sleep(pause)
            pause = min(2 * pause, LONGEST_PAUSE)

    def _send(self, path: str, body: Mapping[str, Any] | None, seconds: float) -> _Reply:
        content = None if body is None else write_json(body).encode(errors="backslashreplace")
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": "application/json", "User-Agent": "Friday"}
        opener = OpenerDirector()  # It has no handler for redirects, so the token goes nowhere else.
        for handler in ProxyHandler(), HTTPHandler(), HTTPSHandler():
            opener.add_handler(handler)
        try:
            with opener.open(WebRequest(f"{self.url}/api/approvals{path}", content, headers), None, seconds) as reply:
                content = reply.read(MOST_BYTES)
                if reply.length:
                    raise _UnavailableError("its reply was cut off")
                return _Reply(reply.status, reply.headers.get("Retry-After", ""), content)
        except (OSError, HTTPException) as error:
            cause = getattr(error, "reason", error) if not isinstance(error, ssl.SSLError) else error
            if isinstance(cause, ssl.SSLCertVerificationError):
                raise RunError(f"{self.url}: its certificate is not trusted: {cause.verify_message}") from None
            raise _UnavailableError(str(getattr(cause, "strerror", None) or cause)[:200]) from None

    def _read(self, reply: _Reply, conflict: type[Exception]) -> Any:
        given = None
        with suppress(BadInputError):
            given = parse_json(reply.content)
        if reply.status == 200:
            return given
        if 300 <= reply.status < 400:
            raise BadInputError(f"{self.url} redirects, and a token never follows a redirect; give the final address")
        if not (isinstance(given, dict) and isinstance(given.get("error"), str)):  # It is a proxy's reply.
            raise _UnavailableError(f"status {reply.status}")
        cause = self._without_token(given["error"])[:1000]
        if reply.status == 429:  # A longer pause is for the caller's limit in a minute, which also fails a local call.
            raise _TooFastError(cause) if reply.retry_after == "1" else TooManyError(cause)
        if reply.status == 408 or reply.status >= 500:
            raise _UnavailableError(cause)
        if reply.status == 404 and cause == "Not Found":  # No route matched.
            raise BadInputError(f"{self.url} serves no approvals; check the path in the URL")
        raise conflict(cause) if reply.status == 409 else BadInputError(cause)

    def _approval(self, given: Any, key: str | None = None) -> Approval:
        """A proxy may rewrite a path such as `a/../b`, so the key in the reply is checked too."""
        with suppress(ValidationError):
            approval = _reader().validate_python(given)
            if approval.options and (key is None or approval.key == key.strip()):
                return approval
        raise self._not_friday()

    def _not_friday(self) -> RunError:
        return RunError(f"{self.url} replied with something other than the request; is it a Friday server?")

    def _without_token(self, text: str) -> str:
        return text.replace(self._token, "(the token)")


@cache
def _reader() -> TypeAdapter[Approval]:
    return TypeAdapter(Approval)


def _path(key: str) -> str:
    return f"/{quote(read_line('a key', key), safe='')}"


def _checked(body: dict[str, Any]) -> dict[str, Any]:
    """Raises BadInputError for what is not JSON, or is too large to send. The server checks the rest."""
    for name, value in body.items():
        read_action(value, f"the {name}")
    return body
