"""What a real group's server has besides the page: a form behind each question's link, and the calendar feeds."""

import asyncio
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from urllib.parse import parse_qsl

from jinja2 import Environment, PackageLoader
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import BaseRoute, Route

from elves.formats.user_input import UserInput
from elves.live.desired_bookings import SHADOW_TITLE, is_shadow
from elves.live.notifications import QuestionRef, if_silent
from elves.web.app import Page
from elves.web.guard import checked, content_of
from elves.web.read_model import ANSWERED, AskedQuestion, ReadModel
from friday.decisions.meeting.situation import UNSEEN

_FORM = Environment(loader=PackageLoader("elves.live"), autoescape=True).get_template("answer.html")


def link_to_answer(page: Page, who: str, question: QuestionRef, expires: datetime) -> str:
    """`question.time` must be the time of the question's line in the log, by which the link finds it."""
    facts = who, question.subject, question.decision, question.time, int(expires.timestamp())
    return f"{page.address.url}/answer/{page.tokens.make('answer', *facts)}"


def logged_question(read_model: ReadModel, who: str, question: QuestionRef) -> AskedQuestion | None:
    """The question as the log has it, or None if its line has not come yet.

    A line that comes after a later one is logged with that one's time, and keeps its own as `occurred`.
    """
    asked_at = datetime.fromisoformat(question.time)
    for asked in reversed(read_model.questions.values()):
        line = asked.line
        if line["agent"] == who and line["subject"] == question.subject and line["decision"] == question.decision:
            times = line["time"], line.get("occurred") or line["time"]
            if asked_at in map(datetime.fromisoformat, times):
                return asked
    return None


def routes(page: Page, feed_of: Callable[[str], bytes]) -> list[BaseRoute]:
    async def answer(request: Request) -> Response:
        """Only a POST answers. Chat services and mail scanners open every link that they see."""
        try:
            who, asked = _question(page, request.path_params["token"])
            in_shadow = is_shadow(asked.line["subject"])
            if request.method != "POST":
                text = asked.text.replace(SHADOW_TITLE, "")
                has_begun = page.replica.read_model.has_begun(asked.line["subject"])
                form = _FORM.render(asked=asked, text=text, hint=_hint(asked), in_shadow=in_shadow, has_begun=has_begun)
                return HTMLResponse(form)
            await page.answer(who, asked, _user_input(asked, await content_of(request)), secrets.token_hex(8))
            text = f"Thank you. {await _what_came_of(page, asked, in_shadow)}"
            return HTMLResponse(_FORM.render(text=text, in_shadow=in_shadow))
        except HTTPException as refusal:
            return HTMLResponse(_FORM.render(text=refusal.detail), refusal.status_code)

    async def calendar(request: Request) -> Response:
        match page.tokens.read("feed", request.path_params["token"]):
            case [str(who)] if who in page.replica.read_model.heading["people"]:
                return Response(feed_of(who), media_type="text/calendar; charset=utf-8")
        raise HTTPException(404, "There is no such feed.")

    return [Route("/answer/{token}", answer, methods=["GET", "POST"]), Route("/feed/{token}.ics", calendar)]


def _question(page: Page, token: str) -> tuple[str, AskedQuestion]:
    if not (facts := page.tokens.read("answer", token)):
        raise HTTPException(404, "This link is not valid. Was all of it copied?")
    who, subject, decision, asked_at, expires = facts
    asked = page.replica.read_model.question(who, subject, decision, asked_at)
    if time.time() > expires or not asked:
        raise HTTPException(410, "This link has expired.")
    if asked.answered_by or asked.closed:
        raise HTTPException(409, ANSWERED if asked.answered_by else asked.closed)
    return who, asked


def _hint(asked: AskedQuestion) -> str:
    """What Friday will do with no answer, as it planned when it asked."""
    line = asked.line
    next_step = None
    if planned := line.get("next"):
        next_step = planned["action"], datetime.fromisoformat(planned["time"])
    is_unseen = line.get("state", {}).get("location") in UNSEEN
    return if_silent(line["subject"], line["decision"], next_step, is_unseen)


async def _what_came_of(page: Page, asked: AskedQuestion, in_shadow: bool) -> str:
    """What Friday did with the answer. An arrival time can lead to a delay, or to the others going ahead."""
    with suppress(TimeoutError):
        async with asyncio.timeout(3):
            while not asked.closed:
                await page.replica.changed.wait()
    match asked.decided:
        case {"action": "delay", "start": start}:
            return f"The meeting {'would be' if in_shadow else 'is'} delayed to {datetime.fromisoformat(start):%H:%M}."
        case {"action": "not_attending"}:
            return f"The others {'would be' if in_shadow else 'are'} told not to expect you."
        case {"action": "start_without"}:
            return f"The others {'would be' if in_shadow else 'are'} told when to expect you, and not to wait."
    return "Friday has your answer."


def _user_input(asked: AskedQuestion, form: bytes) -> UserInput:
    """A button's value is itself a query, such as `says=arriving&minutes=10`."""
    pressed = dict(parse_qsl(form.decode(errors="replace"))).get("answer", "")
    return checked(UserInput, dict(parse_qsl(pressed)) | {"about": asked.line["subject"]})
