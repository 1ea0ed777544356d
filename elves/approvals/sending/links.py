"""The signed links in messages, by which people answer. `link_page` has what they see and send."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext, suppress
from functools import partial
from typing import NamedTuple

from starlette.exceptions import HTTPException
from starlette.requests import Request as WebRequest
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import BaseRoute, Route

from elves.approvals.people_file import gates
from elves.approvals.people_file.directory import Directory
from elves.approvals.rules import silence
from elves.approvals.rules.answers import take_answer
from elves.approvals.rules.request import Request
from elves.approvals.sending import link_page
from elves.approvals.sending.link_page import LinkPage
from elves.approvals.sending.submission import Submission, submission_in, wants_json
from elves.approvals.storage.attempts import Attempt
from elves.approvals.storage.store import Store, UnknownKeyError
from elves.errors import BadInputError, RunError
from elves.http.guard import WatchedRoute, token_in
from elves.http.tokens import Tokens
from elves.workers import on_its_own_thread

PATH = "/answer/approval/"
MOST_WRITING = 2
"""Answers queue here, in order. If hundreds of threads waited for SQLite's lock instead, some might never get it."""
LONGEST_QUEUE_SECONDS = 120
_STORE_TROUBLE = "Friday cannot use its store just now, so nothing was recorded."


class Link(NamedTuple):
    """The facts in a link's token."""

    who: str
    key: str
    opened: float
    """If the store is replaced and the key is used again, this keeps an old link from answering the new request."""
    revision: int = 0
    """How often the action had been edited when the link was sent. A button approves only the action beside it."""

    @property
    def attempt(self) -> Attempt:
        return Attempt(self.who, self.key, self.opened)


class Links:
    def __init__(self, store: Store, directory: Directory) -> None:
        self.store = store
        self.directory = directory
        self.tokens = Tokens(store.path.parent / "web" / "secret")
        self.url: str | None = None
        """Where the links are served, if they are."""
        self._writing = asyncio.Semaphore(MOST_WRITING)
        self._first_signature = self.signature
        self._noted_signature: str | None = None
        self._turned_away: dict[Attempt, str] = {}
        """Why answers were refused, until the store has recorded that."""

    @property
    def signature(self) -> str:
        """A token that the server returns at PATH, so that other processes can recognize it. It grants no access."""
        self.tokens.refresh()
        return self.tokens.make("server")

    def update_store(self) -> None:
        """Record what has kept people from answering: a new secret, or a refusal. Raises what the store raises."""
        if (signature := self.signature) != self._noted_signature:
            self.store.note_signature(signature, assumed_before=self._first_signature)
            self._noted_signature = signature
        if not self.store.path.exists():  # It may have been moved aside for a moment.
            return
        for attempt, cause in self._turned_away.copy().items():
            with suppress(UnknownKeyError), self.store.changing(attempt.key) as (request, now):
                if request.opened == attempt.opened:
                    silence.note_turned_away(request, attempt.who, cause, now)
            self.store.attempts.clear(attempt.name)
            self._turned_away.pop(attempt, None)

    def to_answer(self, request: Request, who: str) -> str | None:
        """The link with which this person answers, or None if no server is known."""
        self.tokens.refresh()
        return f"{self.url}{self._path(request, who)}" if self.url else None

    def routes(self) -> list[BaseRoute]:
        return [
            Route(PATH, lambda _: PlainTextResponse(self.signature)),
            WatchedRoute(PATH + "{token}", self._handle, ["GET", "POST"], on_refusal=self._note_refusal),
            Route("/api/waiting", self._waiting),
        ]

    def _path(self, request: Request, who: str) -> str:
        return PATH + self.tokens.make("approval", *Link(who, request.terms.key, request.opened, request.revision))

    def _link_in(self, web_request: WebRequest) -> Link | None:
        facts = self.tokens.read("approval", web_request.path_params["token"])
        return Link(*facts) if facts and facts[0] in self.directory.group.people else None

    async def _handle(self, web_request: WebRequest) -> Response:
        """Only a POST answers. Chat services and mail scanners open every link that they see."""
        self.tokens.refresh()
        link = self._link_in(web_request)
        if not link:
            return link_page.refusal(404, "This link is not valid. Was all of it copied?", wants_json(web_request))
        if web_request.method != "POST":
            return await self._respond(web_request, link)
        with self.store.attempts.under_way(link.attempt):
            return await self._respond(web_request, link)

    async def _respond(self, web_request: WebRequest, link: Link) -> Response:
        as_json = wants_json(web_request)
        try:
            submission = await submission_in(web_request) if web_request.method == "POST" else None
            async with self._turn_to_write() if submission else nullcontext():
                page = await on_its_own_thread(partial(self._page_after, link, submission))
        except HTTPException as refusal:
            status, cause = refusal.status_code, refusal.detail
        except UnknownKeyError:
            status, cause = 404, "This request is no longer known."
        except (BadInputError, RunError, TimeoutError):
            status, cause = 503, _STORE_TROUBLE
        else:
            return page.as_json() if as_json else page.as_html()
        await self._note_refusal(web_request, cause)
        return link_page.refusal(status, cause, as_json)

    @asynccontextmanager
    async def _turn_to_write(self) -> AsyncIterator[None]:
        await asyncio.wait_for(self._writing.acquire(), LONGEST_QUEUE_SECONDS)
        try:
            yield
        finally:
            self._writing.release()

    def _page_after(self, link: Link, submission: Submission | None) -> LinkPage:
        zone = self.directory.group.zone_of(link.who)
        name_of = self.directory.group.voice("").name
        request = self.store.current(link.key)
        if request.opened != link.opened or not request.person(link.who):
            raise UnknownKeyError
        if not submission:
            return LinkPage(request, link.who, zone, name_of)
        with self.store.changing(link.key) as (request, now):
            try:
                name = gates.name_in(request, link.who, self.directory)
                effect = take_answer(request, submission.answer(request, name, link.revision), now)
            except BadInputError as error:
                silence.note_turned_away(request, link.who, str(error), now)
                return LinkPage(request, link.who, zone, name_of, submission, fault=str(error))
        return LinkPage(request, link.who, zone, name_of, submission, effect)

    async def _note_refusal(self, web_request: WebRequest, cause: str) -> None:
        """Someone who tried to answer was not silent. If the store cannot record that now, a heartbeat will."""
        link = self._link_in(web_request)
        if not link or web_request.method != "POST" or link.attempt in self._turned_away:
            return
        self.store.attempts.mark(link.attempt.name)
        self._turned_away[link.attempt] = cause
        if cause != _STORE_TROUBLE:
            with suppress(BadInputError, RunError):
                await on_its_own_thread(self.update_store)

    async def _waiting(self, web_request: WebRequest) -> Response:
        """For a person's own page: the requests that wait for them, each with its link."""
        match self.tokens.read("page", token_in(web_request.headers)):
            case [str(who)] if who in self.directory.group.people:
                try:
                    requests = await on_its_own_thread(partial(self.store.open_requests, who))
                except (BadInputError, RunError):
                    return JSONResponse({"error": "Friday cannot read its store."}, 503)
                theirs = [request for request in requests if request.waits_for(who)]
                entries = [link_page.entry(request, self._path(request, who).lstrip("/")) for request in theirs]
                return JSONResponse({"approvals": entries, "is_only_gates": self.directory.group.is_only_gates})
        return JSONResponse({"error": "This takes a person's token."}, 401)
