"""The routes. docs/page.md lists them."""

import asyncio
import secrets
from collections import Counter
from collections.abc import AsyncIterator, Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, PlainTextResponse, Response, StreamingResponse
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from elves.formats.log import encode
from elves.formats.scenario.schema import CheckedUserInput, Constraints
from elves.formats.user_input import UserInput
from elves.runtime.log_feed import Command
from elves.web.address import WebAddress
from elves.web.guard import Guard, body_of, token_in, worded
from elves.web.log_replica import LogReplica
from elves.web.page_state import board, desk
from elves.web.privacy import Choices, Sharing
from elves.web.read_model import ANSWERED, AskedQuestion
from elves.web.recording import recorded
from elves.web.tokens import Tokens
from elves.web.whatif import WhatIf, features
from friday.messages import DECISION_OF
from team.agent import stored_as

STATIC = Path(__file__).parent / "static"
MOST_PAGES = 100
"""Open at once, with one token."""
MOST_TRIALS = 8
"""Policies that are waiting to be solved."""
LINES_AT_ONCE = 2000
PING = 15


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class InputRequest(Body):
    user_input: Annotated[CheckedUserInput, stored_as("deed")]
    question: int | None = None
    id: str = Field(default_factory=secrets.token_hex, max_length=64)
    """A request that is sent again with the same one is done once."""


class ClockRequest(Body):
    clock: Literal["pause", "play", "step"] | None = None
    pace: float | None = Field(default=None, ge=0, le=60)


class PolicyRequest(Body):
    meeting: str | None = None
    weights: dict[str, float] = {}
    asked: bool = False


class PreviewRequest(Body):
    meeting: str | None = None
    constraints: Constraints


class Page:
    def __init__(self, address: WebAddress, folder: Path | None, live: bool = False) -> None:
        """`folder` keeps the tokens' secret, and what people have chosen to share."""
        self.address, self.live = address, live
        self.replica = LogReplica()
        self.tokens = Tokens(folder and folder / "secret")
        self.choices = Choices(folder and folder / "sharing.json")
        self.closing = False
        self._pages = Counter[str | None]()
        self._states: tuple[object, dict[tuple[str | None, str | None], str]] = None, {}
        self._solver, self._trials = ThreadPoolExecutor(1), 0

    def app(self, more: Sequence[BaseRoute] = ()) -> ASGIApp:
        routes = [
            Route("/", lambda _: FileResponse(STATIC / "index.html")),
            Route("/healthz", lambda _: PlainTextResponse("ok\n")),
            Mount("/static", StaticFiles(directory=STATIC)),
            Route("/api/events", self._events),
            Route("/api/features", self._features),
            Route("/api/scenario", self._scenario),
            Route("/api/clock", self._clock, methods=["POST"]),
            Route("/api/deed", self._user_input, methods=["POST"]),
            Route("/api/sharing", self._sharing, methods=["POST"]),
            Route("/api/policy", self._policy, methods=["POST"]),
            Route("/api/preview", self._preview, methods=["POST"]),
            *more,
        ]
        return Guard(Starlette(routes=routes, exception_handlers={HTTPException: _refusal}), self.address, self.tokens)

    def link(self, who: str | None) -> str:
        """The token is in the fragment, which a browser sends to no server."""
        return f"{self.address.url}/#{self.tokens.make('page', *[who] if who else [])}"

    async def answer(self, who: str, asked: AskedQuestion, user_input: UserInput, id: str) -> None:
        """Raises HTTPException unless this is the first answer, and in time."""
        if (user_input.about, DECISION_OF.get(user_input.says or "")) != (
            asked.line["subject"],
            asked.line["decision"],
        ):
            raise HTTPException(400, "That is no answer to this question.")
        if asked.answered_by != id and (asked.answered_by or asked.closed):
            raise HTTPException(409, ANSWERED if asked.answered_by else asked.closed)
        asked.answered_by = id
        try:
            await self._command(Command(id=f"{who} {id}", who=who, user_input=user_input))
        except HTTPException:
            asked.answered_by = ""
            raise

    # Who is asking

    def _holder(self, request: Request) -> str | None:
        """Whose token it is. None is the operator's."""
        match self.tokens.read("page", token_in(request.headers)):
            case [str(who)] if who in self.replica.read_model.heading["people"] or not self.replica.read_model.lines:
                return who
            case [] if not self._is_live:
                return None
        raise HTTPException(401, "This takes a token. Open the link that Friday printed for you.")

    def _person(self, request: Request) -> str:
        """Whom the request is about: the holder, unless the operator names someone."""
        holder = self._holder(request)
        who = request.query_params.get("as", holder)
        if holder and who != holder:
            raise HTTPException(403, "Your token is only good for your own affairs.")
        if who is None or who not in self.replica.read_model.heading["people"]:
            raise HTTPException(404, "Say which of the people you mean.")
        return who

    def _operator(self, request: Request) -> None:
        if self._holder(request):
            raise HTTPException(403, "Only a simulation's operator may do that.")

    @property
    def _is_live(self) -> bool:
        return self.live or bool(self.replica.status and self.replica.status.live)

    # Watching

    async def _events(self, request: Request) -> Response:
        holder = self._holder(request)
        who = self._person(request) if "as" in request.query_params else holder
        if self._pages[holder] >= MOST_PAGES:
            raise HTTPException(429, f"This token already has {MOST_PAGES} pages open.")
        stream = self._stream(holder, who, request.headers.get("last-event-id", ""))
        return StreamingResponse(stream, media_type="text/event-stream", headers={"X-Accel-Buffering": "no"})

    async def _stream(self, holder: str | None, who: str | None, last: str) -> AsyncIterator[str]:
        """A page is only a place in the log. One that stalls has nothing queued for it, and holds nobody up."""
        copy, _, count = last.partition(":")
        at, state = int(count) if count.isdecimal() and len(count) < 12 else 0, ""
        self._pages[holder] += 1
        try:
            while not self.closing and (holder or not self._is_live):
                changed, read_model, text = self.replica.changed, self.replica.read_model, ""
                lines = read_model.seen_by(holder)
                if copy != read_model.id or at > len(lines):
                    copy, at, text = read_model.id, 0, f"event: reset\nid: {read_model.id}:0\ndata: {{}}\n\n"
                if batch := lines[at : at + LINES_AT_ONCE]:
                    at += len(batch)
                    text += f"event: lines\nid: {copy}:{at}\ndata: [{','.join(batch)}]\n\n"
                if state != (state := self._state(holder, who)):
                    text += f"event: state\ndata: {state}\n\n"
                if text:
                    yield text
                    continue
                with suppress(TimeoutError):
                    async with asyncio.timeout(PING):
                        await changed.wait()
                if not changed.is_set():
                    yield ": still here\n\n"
        finally:
            self._pages[holder] -= 1

    def _state(self, holder: str | None, who: str | None) -> str:
        replica, read_model = self.replica, self.replica.read_model
        if self._states[0] is not replica.changed:
            self._states = replica.changed, {}
        if (holder, who) not in self._states[1]:
            clock = replica.status and replica.status.model_dump() | {"in_touch": replica.in_touch}
            state: dict[str, Any] = {"operator": holder is None, "clock": clock}
            if holder is None:
                state["played"] = [name for name, profile in read_model.profiles.items() if profile.played]
            if who and who in read_model.heading["people"]:
                feed = f"{self.address.url}/feed/{self.tokens.make('feed', who)}.ics" if self.live else None
                state["desk"] = desk(read_model, self.choices, who) | {"link": self.link(who), "feed": feed}
                state["board"] = board(read_model, self.choices, who)
            self._states[1][holder, who] = encode(state)
        return self._states[1][holder, who]

    async def _scenario(self, request: Request) -> Response:
        self._operator(request)
        if not self.replica.read_model.lines:
            raise HTTPException(409, "No run has begun.")
        return Response(recorded(self.replica.source, self.replica.read_model), media_type="application/yaml")

    # Taking part

    async def _clock(self, request: Request) -> Response:
        self._operator(request)
        await self._command(Command(id=secrets.token_hex(8), **(await body_of(request, ClockRequest)).model_dump()))
        return JSONResponse({})

    async def _user_input(self, request: Request) -> Response:
        who, doing = self._person(request), await body_of(request, InputRequest)
        read_model, user_input = self.replica.read_model, doing.user_input
        subject = read_model.subjects.get(user_input.about or "")
        if user_input.about and not (subject and who in subject.members):
            raise HTTPException(404, "You have no part in anything of that name.")
        if doing.question is not None:
            asked = read_model.questions.get(doing.question)
            if not asked or asked.line["agent"] != who:
                raise HTTPException(404, "You were asked no such question.")
            await self.answer(who, asked, user_input, doing.id)
        elif subject and subject.closed and user_input.says not in (None, "withdraw"):
            raise HTTPException(409, f"Too late: {subject.closed}.")
        elif subject and user_input.says in ("assign", "close") and subject.opening.get("leader") != who:
            raise HTTPException(403, "Only the auction's leader may do that.")
        else:
            await self._command(Command(id=f"{who} {doing.id}", who=who, user_input=user_input))
        return JSONResponse({})

    async def _sharing(self, request: Request) -> Response:
        self.choices.choose(self._person(request), await body_of(request, Sharing))
        self.replica.notify()
        return JSONResponse({})

    async def _command(self, command: Command) -> None:
        try:
            refusal = await self.replica.command(command)
        except TimeoutError:
            raise HTTPException(503, "Friday is not answering, so this may not have been done.") from None
        if refusal:
            raise HTTPException(409, refusal)

    # Trying things out

    async def _features(self, request: Request) -> Response:
        self._holder(request)
        return JSONResponse(features())

    async def _policy(self, request: Request) -> Response:
        who, body = self._person(request), await body_of(request, PolicyRequest)
        return await self._try(who, body.meeting, lambda trial: trial.map(body.weights, body.asked))

    async def _preview(self, request: Request) -> Response:
        who, body = self._person(request), await body_of(request, PreviewRequest)
        return await self._try(who, body.meeting, lambda trial: trial.preview(body.constraints))

    async def _try(self, who: str, meeting: str | None, work: Callable[[WhatIf], object]) -> Response:
        subject = self.replica.read_model.subjects.get(meeting or "")
        if meeting and not (subject and who in subject.members):
            raise HTTPException(404, "You have no part in a meeting of that name.")
        if self._trials >= MOST_TRIALS:
            raise HTTPException(429, "Too many policies are being solved. Wait a second.")
        self._trials += 1
        try:
            trial = WhatIf(self.replica.read_model, who, subject)
            return JSONResponse(await asyncio.get_running_loop().run_in_executor(self._solver, work, trial))
        except ValidationError as error:
            raise HTTPException(400, worded(error)) from None
        finally:
            self._trials -= 1


def _refusal(_: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    return JSONResponse({"error": error.detail}, error.status_code, error.headers)
