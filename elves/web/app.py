"""The routes of the page's server. docs/page.md lists them."""

import asyncio
import secrets
from collections import Counter
from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, PlainTextResponse, Response, StreamingResponse
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from elves.formats.log import as_file, encode
from elves.formats.scenario.schema import CheckedUserInput, Constraints
from elves.formats.user_input import UserInput
from elves.http.address import WebAddress
from elves.http.asgi import STATIC
from elves.http.guard import Guard, body_of, error_text, token_in
from elves.http.tokens import Tokens
from elves.runtime.log_feed import Command
from elves.web.log_replica import LogReplica
from elves.web.page_state import location_board, personal_panel
from elves.web.privacy import Choices, Sharing
from elves.web.read_model import ANSWERED, AskedQuestion
from elves.web.recording import recorded
from elves.web.whatif import WhatIf, features
from friday.decisions.discovery import decision_taking
from team.agent import stored_as

T = TypeVar("T")

MOST_PAGES = 100
"""How many pages may be open at once with one token."""
MOST_WHAT_IFS = 8
"""How many requests for a policy or a preview may be waiting to be solved."""
LINES_AT_ONCE = 2000
PING_SECONDS = 15


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class InputRequest(Body):
    user_input: Annotated[CheckedUserInput, stored_as("deed")]
    question: int | None = None
    id: str = Field(default_factory=secrets.token_hex, max_length=64)
    """A request that is sent again with the same id is carried out only once."""


class ClockRequest(Body):
    clock: Literal["pause", "play", "step"] | None = None
    pace: float | None = Field(default=None, ge=0, le=60)


class PolicyRequest(Body):
    meeting: str | None = None
    weights: dict[str, float] = {}
    asked: bool = False
    schedule: int = Field(default=0, ge=0)
    """The number of a state of the meeting, among the `schedules` of an earlier response."""


class PreviewRequest(Body):
    meeting: str | None = None
    constraints: Constraints


class Page:
    def __init__(self, address: WebAddress, folder: Path | None, live: bool = False) -> None:
        """`folder` keeps the tokens' secret, and what people have chosen to share."""
        self.address = address
        self.live = live
        self.replica = LogReplica()
        self.tokens = Tokens(folder / "secret" if folder else None)
        self.choices = Choices(folder / "sharing.json" if folder else None)
        self.names: dict[str, str] = {}
        """What to call a real group's people, by id."""
        self.awaited_by: Callable[[str], Mapping[str, Sequence[str]]] = lambda _: {}
        """In a real group: whom Friday is still asking on behalf of this person, by the meeting's occurrence."""
        self.closing = False
        self._open_pages = Counter[str | None]()
        self._states: dict[tuple[str | None, str | None], str] = {}
        """Encoded states, by the token's holder and the person shown. They last until the replica changes."""
        self._states_version: asyncio.Event | None = None
        self._solver = ThreadPoolExecutor(1)
        self._what_ifs = 0

    def app(self, more: Sequence[BaseRoute] = ()) -> ASGIApp:
        routes = [
            Route("/", lambda _: FileResponse(STATIC / "index.html")),
            Mount("/static", StaticFiles(directory=STATIC)),
            Route("/api/events", self._events),
            Route("/api/features", self._features),
            Route("/api/log", self._log),
            Route("/api/scenario", self._scenario),
            Route("/api/clock", self._clock, methods=["POST"]),
            Route("/api/deed", self._user_input, methods=["POST"]),
            Route("/api/sharing", self._sharing, methods=["POST"]),
            Route("/api/policy", self._policy, methods=["POST"]),
            Route("/api/preview", self._preview, methods=["POST"]),
            *more,
            Route("/healthz", lambda _: PlainTextResponse("ok\n")),  # A real group has its own, among `more`.
        ]
        return Guard(Starlette(routes=routes, exception_handlers={HTTPException: _refusal}), self.address, self.tokens)

    def link(self, who: str | None) -> str:
        """A person's link, or the operator's for None. The token is in the fragment, which a browser never sends."""
        token = self.tokens.make("page", who) if who else self.tokens.make("page")
        return f"{self.address.url}/#{token}"

    def join_link(self, who: str, meeting: str) -> str:
        """Leads a real person to a meeting's call, by way of Friday."""
        return f"{self.address.url}/join/{self.tokens.make('join', who, meeting)}"

    async def answer(self, who: str, asked: AskedQuestion, user_input: UserInput, id: str) -> None:
        """Passes on an answer to a question. Raises HTTPException unless it is the first answer, and in time."""
        same_subject = user_input.about == asked.line["subject"]
        same_decision = decision_taking(user_input.says) == asked.line["decision"]
        same_step = "step" not in asked.line or user_input.choice == asked.line["step"]
        if not (same_subject and same_decision and same_step):
            raise HTTPException(400, "That is no answer to this question.")
        is_retry = asked.answered_by == id
        if asked.answered_by and not is_retry:
            raise HTTPException(409, ANSWERED)
        if asked.closed and not is_retry:
            raise HTTPException(409, asked.closed)
        asked.answered_by = id
        try:
            await self.command(Command(id=f"{who} {id}", who=who, user_input=user_input))
        except HTTPException:
            asked.answered_by = ""
            raise

    # Who is asking

    def _holder(self, request: Request) -> str | None:
        """The person whose token the request carries, or None for the operator's token."""
        match self.tokens.read("page", token_in(request.headers)):
            case [str(who)] if who in self.replica.read_model.heading["people"] or not self.replica.read_model.lines:
                return who
            case [] if not self._is_live:
                return None
        raise HTTPException(401, "This takes a token. Open the link that Friday printed for you.")

    def person_in(self, request: Request) -> str:
        """Whom the request is about: the holder, unless the operator names someone."""
        holder = self._holder(request)
        who = request.query_params.get("as", holder)
        if holder and who != holder:
            raise HTTPException(403, "Your token is only good for your own affairs.")
        if who is None or who not in self.replica.read_model.heading["people"]:
            raise HTTPException(404, "Say which of the people you mean.")
        return who

    def require_operator(self, request: Request) -> None:
        if self._holder(request):
            raise HTTPException(403, "Only a simulation's operator may do that.")

    @property
    def _is_live(self) -> bool:
        return self.live or bool(self.replica.status and self.replica.status.live)

    # Watching

    async def _events(self, request: Request) -> Response:
        holder = self._holder(request)
        who = self.person_in(request) if "as" in request.query_params else holder
        if self._open_pages[holder] >= MOST_PAGES:
            raise HTTPException(429, f"This token already has {MOST_PAGES} pages open.")
        stream = self._stream(holder, who, request.headers.get("last-event-id", ""))
        return StreamingResponse(stream, media_type="text/event-stream", headers={"X-Accel-Buffering": "no"})

    async def _stream(self, holder: str | None, who: str | None, last: str) -> AsyncIterator[str]:
        """Server-sent events: the log from the `last` event id onwards, and the state whenever it changes.

        A stream holds only its position in the log, so a stalled page has no queue and delays nobody else.
        """
        copy_id, _, count = last.partition(":")
        position = int(count) if count.isdecimal() and len(count) < 12 else 0
        sent_state = ""
        link = self.link(holder)
        self._open_pages[holder] += 1
        try:
            while not self.closing and (holder or not self._is_live) and self.link(holder) == link:  # Not revoked.
                changed = self.replica.changed
                read_model = self.replica.read_model
                transcript = read_model.seen_by(holder)
                text = ""
                if copy_id != read_model.id or not transcript.can_resume_at(position):
                    copy_id = read_model.id
                    position = transcript.start
                    text += f"event: reset\nid: {copy_id}:{position}\ndata: {{}}\n\n"
                if batch := transcript.read(position, LINES_AT_ONCE):
                    position += len(batch)
                    text += f"event: lines\nid: {copy_id}:{position}\ndata: [{','.join(batch)}]\n\n"
                state = self._encoded_state(holder, who)
                if state != sent_state:
                    sent_state = state
                    text += f"event: state\ndata: {state}\n\n"
                if text:
                    yield text
                    continue
                with suppress(TimeoutError):
                    async with asyncio.timeout(PING_SECONDS):
                        await changed.wait()
                if not changed.is_set():
                    yield ": still here\n\n"
        finally:
            self._open_pages[holder] -= 1

    def _encoded_state(self, holder: str | None, who: str | None) -> str:
        if self._states_version is not self.replica.changed:
            self._states_version = self.replica.changed
            self._states = {}
        if (holder, who) not in self._states:
            self._states[holder, who] = encode(self._state(holder, who))
        return self._states[holder, who]

    def _state(self, holder: str | None, who: str | None) -> dict[str, Any]:
        read_model = self.replica.read_model
        state: dict[str, Any] = {"operator": holder is None, "clock": None}
        if self.names:
            state["names"] = self.names
        if self.live and who:
            state["timezone"] = read_model.zone_of(who).key
            state["awaited"] = self.awaited_by(who)
        if self.replica.status:
            missing = self.replica.missing
            news = {"in_touch": self.replica.in_touch, "missing": missing.model_dump() if missing else None}
            state["clock"] = self.replica.status.model_dump() | news
        if read_model.since:
            state["since"] = read_model.since.isoformat()
        if holder is None:
            state["refusal"] = self.replica.refusal.model_dump() if self.replica.refusal else None
            state["restart"] = self.replica.launcher.start("web")
            state["played"] = [name for name, person in read_model.people.items() if person.played]
        if who and who in read_model.heading["people"]:
            feed = f"{self.address.url}/feed/{self.tokens.make('feed', who)}.ics" if self.live else None
            join_link = partial(self.join_link, who) if self.live else None
            now = datetime.fromisoformat(self.replica.status.now) if self.replica.status else None
            panel = personal_panel(read_model, self.choices, who, join_link, now, self.names)
            state["desk"] = panel | {"link": self.link(who), "feed": feed}
            state["board"] = location_board(read_model, self.choices, who)
        return state

    async def _log(self, request: Request) -> Response:
        lines = self.replica.read_model.seen_by(self._holder(request)).texts
        return Response(as_file(lines), media_type="application/jsonl")

    async def _scenario(self, request: Request) -> Response:
        self.require_operator(request)
        if not self.replica.read_model.lines:
            raise HTTPException(409, "No run has begun.")
        return Response(recorded(self.replica.source, self.replica.read_model), media_type="application/yaml")

    # Taking part

    async def _clock(self, request: Request) -> Response:
        self.require_operator(request)
        body = await body_of(request, ClockRequest)
        await self.command(Command(id=secrets.token_hex(8), **body.model_dump()))
        return JSONResponse({})

    async def _user_input(self, request: Request) -> Response:
        who = self.person_in(request)
        body = await body_of(request, InputRequest)
        read_model = self.replica.read_model
        user_input = body.user_input
        subject = read_model.subjects.get(user_input.about or "")
        if user_input.about and not (subject and who in subject.members):
            raise HTTPException(404, "You have no part in anything of that name.")
        if body.question is not None:
            asked = read_model.questions.get(body.question)
            if not asked or asked.line["agent"] != who:
                raise HTTPException(404, "You were asked no such question.")
            await self.answer(who, asked, user_input, body.id)
        elif subject and not subject.takes(user_input.says):
            raise HTTPException(409, f"Too late: {subject.closed}.")
        elif subject and user_input.says in ("assign", "close") and subject.opening.get("leader") != who:
            raise HTTPException(403, "Only the auction's leader may do that.")
        else:
            await self.command(Command(id=f"{who} {body.id}", who=who, user_input=user_input))
        return JSONResponse({})

    async def _sharing(self, request: Request) -> Response:
        self.choices.choose(self.person_in(request), await body_of(request, Sharing))
        self.replica.notify()
        return JSONResponse({})

    async def command(self, command: Command) -> None:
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
        who = self.person_in(request)
        body = await body_of(request, PolicyRequest)
        return await self._solve(
            who, body.meeting, lambda what_if: what_if.map(body.weights, body.asked, body.schedule)
        )

    async def _preview(self, request: Request) -> Response:
        who = self.person_in(request)
        body = await body_of(request, PreviewRequest)
        return await self._solve(who, body.meeting, lambda what_if: what_if.preview(body.constraints))

    async def _solve(self, who: str, meeting: str | None, work: Callable[[WhatIf], object]) -> Response:
        subject = self.replica.read_model.subjects.get(meeting or "")
        if meeting and not (subject and who in subject.members):
            raise HTTPException(404, "You have no part in a meeting of that name.")
        try:
            return JSONResponse(await self.solved(partial(work, WhatIf(self.replica.read_model, who, subject))))
        except ValidationError as error:
            raise HTTPException(400, error_text(error)) from None

    async def solved(self, work: Callable[[], T]) -> T:
        """Does work that solves policies, on the one thread that is kept for that."""
        if self._what_ifs >= MOST_WHAT_IFS:
            raise HTTPException(429, "Too many policies are being solved. Wait a second.")
        self._what_ifs += 1
        try:
            return await asyncio.get_running_loop().run_in_executor(self._solver, work)
        finally:
            self._what_ifs -= 1


def _refusal(_: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    return JSONResponse({"error": error.detail}, error.status_code, error.headers)
