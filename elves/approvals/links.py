"""The signed links in messages, and the form behind them."""

import time
from contextlib import suppress
from urllib.parse import parse_qsl

from starlette.exceptions import HTTPException
from starlette.requests import Request as WebRequest
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import BaseRoute, Route

from elves.approvals import lifecycle, wording
from elves.approvals.answers import Answer, take_answer
from elves.approvals.directory import Directory
from elves.approvals.origin import Origin
from elves.approvals.request import Request
from elves.approvals.store import Store, UnknownKeyError
from elves.errors import BadInputError, RunError
from elves.http.form import FORM, FROM_ANY_SITE
from elves.http.guard import WatchedRoute, content_of
from elves.http.tokens import Tokens

PATH = "/answer/approval/"


class Links:
    def __init__(self, store: Store, directory: Directory) -> None:
        self.store = store
        self.directory = directory
        self.tokens = Tokens(store.path.parent / "web" / "secret")
        self.url: str | None = None
        """Where the links are served, if they are."""
        self._first_signature = self.signature
        self._noted_signature: str | None = None
        self._turned_away: dict[tuple[str, str, float], str] = {}
        """Why answers were refused, by the facts of their links, until the store has recorded that."""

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
        for (who, key, opened), cause in list(self._turned_away.items()):
            with suppress(UnknownKeyError), self.store.changing(key) as (request, now):
                if request.opened == opened:
                    lifecycle.note_turned_away(request, who, cause, now)
            del self._turned_away[who, key, opened]

    def to_answer(self, request: Request, who: str) -> str | None:
        """The link with which this person answers, or None if no server is known.

        The token includes the time of opening. If the store is replaced and the key is used again, an old link
        therefore cannot answer the new request.
        """
        self.tokens.refresh()
        token = self.tokens.make("approval", who, request.terms.key, request.opened)
        return f"{self.url}{PATH}{token}" if self.url else None

    def routes(self) -> list[BaseRoute]:
        return [
            Route(PATH, lambda _: PlainTextResponse(self.signature)),
            WatchedRoute(PATH + "{token}", self._handle, ["GET", "POST"], on_refusal=self._note_refusal),
        ]

    async def _handle(self, web_request: WebRequest) -> Response:
        """Only a POST answers. Chat services and mail scanners open every link that they see."""
        try:
            pressed = None
            if web_request.method == "POST":
                body = (await content_of(web_request)).decode(errors="replace")
                fields = dict(parse_qsl(body)) or web_request.query_params
                pressed = fields.get("option", "")
            return self._respond(web_request.path_params["token"], pressed)
        except HTTPException as refusal:
            self._note_refusal(web_request, refusal.detail)
            return HTMLResponse(FORM.render(root="../..", text=refusal.detail), refusal.status_code, FROM_ANY_SITE)
        except UnknownKeyError:
            return HTMLResponse(FORM.render(root="../..", text="This request is no longer known."), 404, FROM_ANY_SITE)
        except (BadInputError, RunError):
            text = "Friday cannot use its store just now, so nothing was recorded."
            self._note_refusal(web_request, text)
            return HTMLResponse(FORM.render(root="../..", text=text), 503, FROM_ANY_SITE)

    def _note_refusal(self, web_request: WebRequest, cause: str) -> None:
        """Someone who tried to answer was not silent. If the store cannot record that now, a heartbeat will."""
        facts = self.tokens.read("approval", web_request.path_params["token"])
        if facts and web_request.method == "POST":
            who, key, opened = facts
            self._turned_away.setdefault((who, key, opened), cause)
            with suppress(BadInputError, RunError):
                self.update_store()

    def _respond(self, token: str, pressed: str | None) -> Response:
        self.tokens.refresh()
        facts = self.tokens.read("approval", token)
        if not facts or facts[0] not in self.directory.group.people:
            raise HTTPException(404, "This link is not valid. Was all of it copied?")
        who, key, opened = facts
        is_late = False
        with self.store.changing(key) as (request, now):
            if request.opened != opened:
                raise UnknownKeyError
            options = {str(number): option for number, option in enumerate(request.terms.options)}
            if pressed is not None:
                if pressed not in options:
                    raise HTTPException(400, "That is not one of the options.")
                is_late = take_answer(request, Answer(who, options[pressed], Origin("page"), revision=0), now) == "late"
        return HTMLResponse(self._form(request, who, is_late), 409 if is_late else 200, FROM_ANY_SITE)

    def _form(self, request: Request, who: str, is_late: bool) -> str:
        question = request.terms.question
        if not request.ending:
            heading, _, details = question.partition("\n")
            hint = wording.if_silent(request, request.person(who), self.directory.group.zone_of(who), time.time())
            return FORM.render(
                root="../..", text=heading, details=details.strip("\n"), hint=hint, options=request.terms.options
            )
        ending = wording.ending_in_words(request)
        if is_late:
            return FORM.render(
                root="../..", text=f"Too late. {ending}", details=question, hint="Your answer has been recorded."
            )
        if request.ending.who == who:
            return FORM.render(root="../..", text=f"Thank you. You answered {request.decision!r}.", details=question)
        hint = "You can still put your own answer on record. It will not change the outcome."
        return FORM.render(root="../..", text=ending, details=question, hint=hint, options=request.terms.options)
