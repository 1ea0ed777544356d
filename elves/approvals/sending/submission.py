"""An answer as it is posted to a link: by a button in a message, by the form on the link's page, or as JSON."""

from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from pydantic import Field, StrictInt
from starlette.exceptions import HTTPException
from starlette.requests import Request as WebRequest

from elves.approvals.rules.actions import is_same_action, parse_action, parse_json, read_action
from elves.approvals.rules.answers import Answer
from elves.approvals.rules.origin import Origin, Via
from elves.approvals.rules.request import Request
from elves.approvals.rules.terms import Stored
from elves.errors import BadInputError
from elves.http.guard import checked, content_of

_JSON = "application/json"


class JsonAnswer(Stored):
    option: str | StrictInt
    reason: str | None = None
    edit: Any = None
    revision: int | None = Field(default=None, ge=0)


class Submission(NamedTuple):
    via: Via
    option: str | int
    """An option's name, or its number, counting from 0."""
    reason: str = ""
    edit: str = ""
    """As it was typed, so that the form can show it again."""
    revision: int | None = None
    """The revision that the form showed. Without one, it is that of the link."""

    def answer(self, request: Request, who: str, links_revision: int) -> Answer:
        """Raises BadInputError."""
        option = (
            dict(enumerate(request.terms.options)).get(self.option) if isinstance(self.option, int) else self.option
        )
        if option is None:
            raise BadInputError("That is not one of the options.")
        revision = links_revision if self.revision is None else self.revision
        edit = self._edit(request, option, revision)
        return Answer(who, option, Origin(self.via), self.reason, edit, revision)

    def _edit(self, request: Request, option: str, revision: int) -> Any:
        """The form always sends the action. That is an edit only with the first option, and if it was changed."""
        if not self.edit.strip() or (self.via == "page" and option != request.terms.options[0]):
            return None
        edit = parse_action(self.edit, "the edit")
        actions = [request.terms.action, *(step.edit for step in request.steps if step.changes_the_action)]
        shown = dict(enumerate(actions)).get(revision)
        return None if is_same_action(read_action(edit, "the edit"), shown) else edit


def wants_json(web_request: WebRequest) -> bool:
    return _has_json(web_request) or web_request.headers.get("accept", "").startswith(_JSON)


async def submission_in(web_request: WebRequest) -> Submission:
    """Raises HTTPException."""
    content = await content_of(web_request)
    if content and _has_json(web_request):
        return _from_json(content)
    form = dict(parse_qsl(content.decode(errors="replace")))
    fields = {**web_request.query_params, **form}
    option = _number(fields.get("option", ""))
    revision = _number(fields["revision"]) if "revision" in fields else None
    return Submission("page" if form else "button", option, fields.get("reason", ""), fields.get("edit", ""), revision)


def _has_json(web_request: WebRequest) -> bool:
    return web_request.headers.get("content-type", "").lower().startswith(_JSON)


def _from_json(content: bytes) -> Submission:
    try:
        given = checked(JsonAnswer, parse_json(content, "the request"))
        edit = "" if given.edit is None else read_action(given.edit, "the edit")
    except BadInputError as error:
        raise HTTPException(400, str(error)) from None
    return Submission("link", given.option, given.reason or "", edit, given.revision)


def _number(text: str) -> int:
    """Anything else gives -1, which is neither an option nor a revision."""
    return int(text) if text.isdecimal() and len(text) < 10 else -1
