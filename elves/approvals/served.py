"""Approvals on `friday serve`, which serves their links, resumes every request, and lets programs ask over HTTP."""

import asyncio
from collections.abc import Awaitable, Callable
from pathlib import Path

import structlog
from starlette.exceptions import HTTPException
from starlette.requests import Request as WebRequest
from starlette.responses import JSONResponse, Response
from starlette.routing import BaseRoute, Route

from elves.approvals.approval import Approval
from elves.approvals.database import DamagedStoreError
from elves.approvals.directory import Directory
from elves.approvals.link_server import announce, record_uptime
from elves.approvals.links import Links
from elves.approvals.request import Request
from elves.approvals.sender import Sender
from elves.approvals.service import ApprovalService, KeyTakenError
from elves.approvals.store import Store, TooManyError, UnknownKeyError
from elves.approvals.terms import USUAL_OPTIONS, Stored, read_line, read_terms
from elves.errors import BadInputError, RunError
from elves.formats.validation import OneOrMore
from elves.group.load import Group
from elves.http.address import WebAddress
from elves.http.guard import body_of, token_in
from elves.runtime.health import Health

POLL_SECONDS = 0.5
_STATUSES = {UnknownKeyError: 404, KeyTakenError: 409, TooManyError: 429, DamagedStoreError: 503, RunError: 503}

log = structlog.get_logger()


class Asking(Stored):
    question: str
    to: OneOrMore[str]
    within: str
    key: str | None = None
    options: list[str] = list(USUAL_OPTIONS)
    proposal: str | None = None
    confidence: float | None = None
    cost_if_wrong: float | None = None
    cost_per_hour: float | None = None
    on_silence: str = "fail"


class ServedApprovals:
    def __init__(self, group: Group, state: Path, address: WebAddress, health: Health | None = None) -> None:
        store = Store(state)
        directory = Directory(group, state)
        self.address = address
        self.health = health or Health()
        self.service = ApprovalService(store, directory)
        self.links = Links(store, directory)
        self.sender = Sender(store, directory, self.links, self.health)

    def routes(self) -> list[BaseRoute]:
        return [
            *self.links.routes(),
            Route("/api/approvals", self._open, methods=["POST"]),
            Route("/api/approvals/{key:path}", self._check),
        ]

    async def run(self) -> None:
        """Runs until cancelled. Trouble with the store of approvals is logged, and stops no meeting."""
        await asyncio.gather(self._keep_resuming(), record_uptime(self.links))

    async def _keep_resuming(self) -> None:
        is_announced = False
        async with self.sender.running():
            while True:
                trouble = ""
                try:
                    if not is_announced:
                        await announce(self.links, self.address, is_daemon=True)
                        is_announced = True
                    await self.service.resume_open_requests(self.sender)
                except (BadInputError, RunError) as error:
                    trouble = str(error)
                if self.health.note("approvals", trouble) and trouble:
                    log.error("approvals_store_failed", cause=trouble)
                await asyncio.sleep(POLL_SECONDS)

    async def _open(self, web_request: WebRequest) -> Response:
        return await self._respond(web_request, lambda: self._opened(web_request))

    async def _check(self, web_request: WebRequest) -> Response:
        async def checked() -> Request:
            return await self.service.resume(read_line("a key", web_request.path_params["key"]), self.sender)

        return await self._respond(web_request, checked)

    async def _opened(self, web_request: WebRequest) -> Request:
        request = await self.service.open(read_terms(**dict(await body_of(web_request, Asking))))
        return await self.service.resume(request.terms.key, self.sender)

    async def _respond(self, web_request: WebRequest, work: Callable[[], Awaitable[Request]]) -> Response:
        self.links.tokens.refresh()
        if self.links.tokens.read("agent", token_in(web_request.headers)) is None:
            raise HTTPException(401, "This needs the token that `friday serve --agent-token` prints.")
        try:
            return JSONResponse(Approval.of(await work()).as_dict())
        except (BadInputError, RunError) as error:
            cause = str(error).replace(str(self.service.store.path.parent), "the state folder")
            raise HTTPException(_STATUSES.get(type(error), 400), cause) from None
