"""A real group's routes besides the page: the answer forms, the links for joining a call, and the calendar feeds."""

import secrets
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import BaseRoute, Route

from elves.formats.calendars.merging import MergedEvent
from elves.formats.names import digest_of
from elves.formats.user_input import UserInput
from elves.group.load import Group
from elves.http.form import FORM
from elves.http.guard import HEADERS
from elves.live.adapters.answers import Answers
from elves.live.desired_bookings import occurrence_id, occurrence_of, shadow_id
from elves.live.host import LiveHost
from elves.runtime.log_feed import Command
from elves.web.app import Page
from team.timing import MINUTE

JOINS_FROM = 15 * MINUTE
"""Following a Join link earlier than this before the start is taken as a test, and not as joining."""

# Browsers apply `form-action` to every redirect after a form is posted, and a call's link often redirects again.
_MAY_LEAVE = {
    "Content-Security-Policy": HEADERS["Content-Security-Policy"].replace("form-action 'self'", "form-action *")
}


def routes(
    page: Page, group: Group, host: LiveHost, events: Callable[[], list[MergedEvent]], feed_of: Callable[[str], bytes]
) -> list[BaseRoute]:
    async def join(request: Request) -> Response:
        """A GET shows only a button, so a link preview does not count as joining. A POST redirects to the call."""
        match page.tokens.read("join", request.path_params["token"]):
            case [str(who), str(name)] if merged := _meeting_named(occurrence_of(name), who, events()):
                call = merged.entry and merged.entry.call
            case _:
                return HTMLResponse(FORM.render(text="This link is not valid, or its meeting is no longer on."), 404)
        if request.method != "POST":
            hint = "" if call else "The calendar gives only a number to dial."
            voice = group.voice(who)
            meeting = host.world.reconciler.state.meetings.get(occurrence_id(merged))
            text = f"{merged.title}, {voice.clock((meeting or merged).start, datetime.now(UTC))}"
            return HTMLResponse(FORM.render(text=text, hint=hint, joins=True, zone=voice.zone.key), headers=_MAY_LEAVE)
        if datetime.now(UTC) >= merged.start - JOINS_FROM:
            await _say_joined(page, who, merged)
        return RedirectResponse(call, 303) if call else HTMLResponse(FORM.render(text="Friday knows that you are in."))

    async def calendar(request: Request) -> Response:
        match page.tokens.read("feed", request.path_params["token"]):
            case [str(who)] if who in page.replica.read_model.heading["people"]:
                return Response(feed_of(who), media_type="text/calendar; charset=utf-8")
        raise HTTPException(404, "There is no such feed.")

    return [
        Route("/answer/{token}", Answers(page, group, host).handle, methods=["GET", "POST"]),
        Route("/join/{token}", join, methods=["GET", "POST"]),
        Route("/feed/{token}.ics", calendar),
    ]


def _meeting_named(name: str, who: str, events: list[MergedEvent]) -> MergedEvent | None:
    """The person's online meeting with this id.

    The page's links use the occurrence id. A feed is fetched seldom, so its links use an id that survives a move.
    """
    theirs = (each for each in events if who in each.members and each.is_online)
    return next(
        (each for each in theirs if name in (occurrence_id(each), shadow_id(each, who), digest_of(each.key))), None
    )


async def _say_joined(page: Page, who: str, merged: MergedEvent) -> None:
    """Tell the person's device that they have joined. A refusal is ignored, so that they still reach their call."""
    for id, subject in list(page.replica.read_model.current.items()):
        if who in subject.members and occurrence_of(id) in (occurrence_id(merged), shadow_id(merged, who)):
            with suppress(HTTPException):
                await page.command(
                    Command(id=secrets.token_hex(8), who=who, user_input=UserInput(joins=True, about=id))
                )
