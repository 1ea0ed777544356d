"""The routes by which programs ask for approvals. docs/approvals-server.md lists them, and `remote` is their client."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import Any, Literal, TypeVar

from pydantic import AliasChoices, BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import Request as WebRequest
from starlette.responses import Response
from starlette.routing import BaseRoute, Route

from elves.approvals.backend import LocalBackend
from elves.approvals.people_file.gates import NotAllowedError
from elves.approvals.rules.actions import parse_json, write_json
from elves.approvals.rules.claims import NotClaimableError
from elves.approvals.rules.origin import Origin
from elves.approvals.rules.request import Status
from elves.approvals.rules.terms import Stored
from elves.approvals.server.long_poll import LongPolls
from elves.approvals.service import ApprovalService, KeyTakenError
from elves.approvals.storage.database import DamagedStoreError
from elves.approvals.storage.safeguards import TooManyError
from elves.approvals.storage.store import Filter, UnknownKeyError
from elves.approvals.views.approval import Approval
from elves.errors import BadInputError, RunError
from elves.formats.names import fold
from elves.formats.validation import OneOrMore
from elves.group.load import Group
from elves.http.guard import checked, content_of, token_in
from elves.http.tokens import Tokens, owner_of_caller
from elves.workers import on_its_own_thread

LONGEST_WAIT = 60
MOST_LISTED = 1000
_STATUSES: dict[type[Exception], int] = {
    NotAllowedError: 403,
    UnknownKeyError: 404,
    KeyTakenError: 409,
    NotClaimableError: 409,
    TooManyError: 429,
    DamagedStoreError: 503,
    BadInputError: 400,
    RunError: 503,
}
"""The first class that an error belongs to gives its status."""

M = TypeVar("M", bound=BaseModel)
Handler = Callable[[WebRequest, LocalBackend], Awaitable[Approval | list[Approval]]]


class Asking(Stored):
    question: str
    kind: str | None = None
    key: str | None = None
    action: Any = None
    to: OneOrMore[str] | None = None
    within: str | None = None
    approvers: int | None = Field(default=None, strict=True)
    on_behalf_of: str | None = Field(default=None, validation_alias=AliasChoices("on_behalf_of", "for"))
    options: list[str] | None = None
    proposal: str | None = None
    confidence: float | None = None
    cost_if_wrong: float | None = None
    cost_per_hour: float | None = None
    on_silence: str | None = None


class Claiming(Stored):
    action: Any = None
    attempt: str | None = Field(default=None, min_length=16, max_length=100)


class Withdrawing(Stored):
    reason: str | None = None


class Checking(BaseModel):
    wait: float = Field(default=0, ge=0, allow_inf_nan=False)


class Listing(Stored):
    status: Status | Literal["ended"] = "open"
    kind: str | None = None
    who: str | None = None
    since: float | None = None
    until: float | None = None
    limit: int = Field(default=MOST_LISTED, ge=1, le=MOST_LISTED)


class HttpApi:
    def __init__(self, service: ApprovalService, group: Group, tokens: Tokens) -> None:
        self.service = service
        self.tokens = tokens
        self.long_polls = LongPolls(service.store)
        self._callers = {owner_of_caller(name): name for name in group.file.callers}

    def routes(self) -> list[BaseRoute]:
        return [
            self._route("POST", "", self._open),
            self._route("GET", "", self._list),
            self._route("GET", "/{key:path}", self._check),
            self._route("POST", "/{key:path}/claim", self._claim),
            self._route("POST", "/{key:path}/withdraw", self._withdraw),
        ]

    def _route(self, method: str, path: str, handler: Handler) -> Route:
        async def respond(web_request: WebRequest) -> Response:
            backend = LocalBackend(self.service.acting_for(self._origin(web_request)), sends=False)
            try:
                found = await handler(web_request, backend)
                return Response(await on_its_own_thread(partial(_as_json, found)), media_type="application/json")
            except (BadInputError, RunError, NotClaimableError) as error:
                status = next(status for kind, status in _STATUSES.items() if isinstance(error, kind))
                cause = str(error).replace(str(self.service.store.path.parent), "the state folder")
                raise HTTPException(status, cause, {"Retry-After": "60"} if status == 429 else None) from None

        return Route(f"/api/approvals{path}", respond, methods=[method])

    def _origin(self, web_request: WebRequest) -> Origin:
        self.tokens.refresh()
        token = token_in(web_request.headers)
        match self.tokens.read("caller", token):
            case [str(owner)] if owner in self._callers:
                return Origin("http", self._callers[owner])
        if self.tokens.read("agent", token) is not None:
            return Origin("http")
        need = "what `friday serve --caller-token NAME` or `--agent-token` prints"
        raise HTTPException(401, f"The token is missing, wrong or revoked. This needs {need}.")

    async def _open(self, web_request: WebRequest, backend: LocalBackend) -> Approval:
        asked = dict(await _body(web_request, Asking))
        return await backend.ask(asked.pop("question"), asked, wait=False)

    async def _check(self, web_request: WebRequest, backend: LocalBackend) -> Approval:
        key = web_request.path_params["key"]
        seconds = min(checked(Checking, dict(web_request.query_params)).wait, LONGEST_WAIT)
        approval = await backend.check(key)
        origin = backend.service.origin
        if approval.status == "open" and seconds and self.long_polls.has_room_for(origin.caller):
            with self.long_polls.watching(origin.full_key(approval.key), origin.caller) as ended:
                await self._wait(web_request, ended, seconds)
            approval = await backend.check(key)
        return approval

    async def _wait(self, web_request: WebRequest, ended: asyncio.Event, seconds: float) -> None:
        """Each second, see whether the caller has hung up or been revoked."""
        until = time.monotonic() + seconds
        while not ended.is_set() and (left := until - time.monotonic()) > 0:
            with suppress(TimeoutError):
                await asyncio.wait_for(ended.wait(), min(left, 1))
            self._origin(web_request)
            if await web_request.is_disconnected():
                return

    async def _claim(self, web_request: WebRequest, backend: LocalBackend) -> Approval:
        body = await _body(web_request, Claiming)
        return await backend.claim(web_request.path_params["key"], body.action, body.attempt)

    async def _withdraw(self, web_request: WebRequest, backend: LocalBackend) -> Approval:
        body = await _body(web_request, Withdrawing)
        return await backend.withdraw(web_request.path_params["key"], body.reason)

    async def _list(self, web_request: WebRequest, backend: LocalBackend) -> list[Approval]:
        if backend.service.origin.is_the_agent_token:
            raise NotAllowedError("the agent token cannot list requests; a caller's token lists that caller's own")
        query = checked(Listing, dict(web_request.query_params))
        if query.status == "open":
            found = await backend.pending(query.who, shown=False)
            found = [each for each in found if query.kind is None or fold(each.kind or "") == fold(query.kind)]
        else:
            status = None if query.status == "ended" else query.status
            found = await backend.ended(
                Filter(query.since, query.until, None, query.kind, status, query.who, query.limit)
            )
        return found[-query.limit :]


def _as_json(found: Approval | list[Approval]) -> str:
    """A long list takes too long to write for the event loop."""
    return write_json({"approvals": [each.as_dict() for each in found]} if isinstance(found, list) else found.as_dict())


async def _body(web_request: WebRequest, schema: type[M]) -> M:
    """Unlike `body_of`, this keeps every digit of an action's numbers, and refuses a key that is given twice."""
    return checked(schema, parse_json(await content_of(web_request) or b"{}", "the request"))
