"""The form behind the link in a message: to answer a question, to correct the answer, or to undo what Friday did."""

import asyncio
import secrets
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple
from urllib.parse import parse_qsl

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

from elves.formats.user_input import UserInput
from elves.group.load import Group
from elves.group.voice import Voice
from elves.http.form import FORM, FROM_ANY_SITE
from elves.http.guard import checked, content_of
from elves.live.adapters.offers import form
from elves.live.agents.troubles import Trouble
from elves.live.desired_bookings import is_shadow, occurrence_of
from elves.live.host import LiveHost
from elves.live.wording.notifications import QuestionRef
from elves.runtime.log_feed import Command
from elves.web.app import Page
from elves.web.read_model import AskedQuestion, ReadModel, Subject
from friday.decisions.discovery import decision_taking
from team.agent import person
from team.events import Line
from team.events.decisions import DecisionLine, RefusedLine

SAME_TAP = 120
"""The same answer again within this many seconds is ignored as a double tap or a resend."""
OUTCOME_SHOWN_WITHIN = 3
_RECEIVED = "Thank you. Friday has your answer."
_FOR_THE_ORGANIZER = {
    "allow": "Thank you. Friday is making the change, and tells the others.",
    "refuse": "Thank you. The meeting stays as it is, and Friday will not change it without you.",
    "restore": "Friday is undoing the delay, and will not change the meeting again without you.",
    "reinstate": "Friday is telling the others that it is on again, and will not change it without you.",
}


def link_to_answer(page: Page, who: str, question: QuestionRef, expires: datetime) -> str:
    """A signed link with which the person can give any reply about this one decision."""
    facts = who, question.subject, question.decision, question.time, int(expires.timestamp())
    return f"{page.address.url}/answer/{page.tokens.make('answer', *facts)}"


def logged_question(read_model: ReadModel, who: str, question: QuestionRef) -> AskedQuestion | None:
    """The question as the log has it, or None if its line has not arrived yet.

    A line that arrives out of order is logged with a later time and keeps its own in `occurred`, so both are checked.
    """
    asked_at = datetime.fromisoformat(question.time)
    for asked in reversed(read_model.questions.values()):
        line = asked.line
        if line["agent"] == who and line["subject"] == question.subject and line["decision"] == question.decision:
            times = line["time"], line.get("occurred") or line["time"]
            if asked_at in map(datetime.fromisoformat, times):
                return asked
    return None


def booking_behind(read_model: ReadModel, who: str, id: str) -> Subject:
    """The activity that a link refers to. If a meeting has been rebooked, this is its latest booking.

    Raises HTTPException, with the reason, if the person can no longer say anything about it.
    """
    later = [each for key, each in read_model.subjects.items() if occurrence_of(key) == occurrence_of(id)]
    subject = later[-1] if later[-1].kind == "meeting" else read_model.subjects[id]
    if who in subject.members and not subject.is_over:
        return subject
    is_in_shadow_mode = read_model.people[who].shadow
    if subject.kind == "meeting" and is_in_shadow_mode and not is_shadow(id):
        raise HTTPException(409, "That cannot be done in shadow mode, in which Friday changes nothing for others.")
    if who not in subject.members:
        raise HTTPException(409, "Too late: you are no longer in the meeting.")
    raise HTTPException(409, f"Too late: {subject.closed}.")


class _Link(NamedTuple):
    who: str
    subject: Subject
    decision: str
    asked: AskedQuestion | None
    """The open question about the subject, if there is one."""


class Answers:
    def __init__(self, page: Page, group: Group, host: LiveHost) -> None:
        self.page = page
        self.host = host
        self.group = group
        self._last: dict[str, tuple[str, str, float]] = {}
        """For each person: the subject of their last answer, the answer, and when it came."""

    async def handle(self, request: Request) -> Response:
        """Show the form on a GET, and take an answer on a POST.

        A GET must change nothing, because chat services and mail scanners open every link that they see.
        """
        try:
            is_a_tap = request.method == "POST" and bool(request.url.query)
            link = self._read(request.path_params["token"], is_a_tap)
            text = await self._take(link, request) if request.method == "POST" else ""
            return HTMLResponse(self._form(link, text), headers=FROM_ANY_SITE)
        except HTTPException as refusal:
            return HTMLResponse(FORM.render(text=refusal.detail), refusal.status_code, FROM_ANY_SITE)

    def _read(self, token: str, is_a_tap: bool) -> _Link:
        facts = self.page.tokens.read("answer", token)
        if not facts or facts[0] not in self.group.people:
            raise HTTPException(404, "This link is not valid. Was all of it copied?")
        who, id, decision, _, expires = facts
        read_model = self.page.replica.read_model
        subject = read_model.subjects.get(id)
        if time.time() > expires or not subject:
            raise HTTPException(410, "This link has expired.")
        try:
            subject = booking_behind(read_model, who, id)
        except HTTPException as refusal:
            ledger = self.host.world.reconciler.state.ledger
            if fate := ledger.fate_of(self.group.voice(who), datetime.now(UTC), id):
                refusal.detail = f"Too late: {fate}."  # The log has only that the booking has ended.
            if is_a_tap:  # A phone does not show the response to a tap on a notification.
                title = subject.opening["title"]
                text = f"Your answer about {title} was not passed on. {refusal.detail}"
                self.host.tell(person(who), Trouble(text=text, is_urgent=True))
            raise
        number = read_model.people[who].questions.get((subject.opening["subject"], decision))
        return _Link(who, subject, decision, None if number is None else read_model.questions[number])

    async def _take(self, link: _Link, request: Request) -> str:
        """Pass the answer on to the person's Friday, and return the text to show them.

        A form button's value is itself a query string, such as `says=arriving&minutes=10`. A tap on a notification's
        button has that query in the URL.
        """
        who, subject, decision, _ = link
        id = subject.opening["subject"]
        posted = dict(parse_qsl((await content_of(request)).decode(errors="replace")))
        pressed = posted.get("answer") or request.url.query
        user_input = checked(UserInput, dict(parse_qsl(pressed)) | {"about": id})
        if decision_taking(user_input.says) != decision:
            raise HTTPException(400, "That is no answer to this question.")
        if not subject.takes(user_input.says):
            raise HTTPException(409, f"Too late for that: {subject.closed}.")
        *last, last_at = self._last.get(who, ("", "", 0))
        if last == [id, pressed] and time.time() < last_at + SAME_TAP:
            return "Friday already has that answer."

        logged = self.page.replica.read_model.count
        self._last[who] = id, pressed, time.time()
        try:
            await self.page.command(Command(id=f"{who} {secrets.token_hex(8)}", who=who, user_input=user_input))
        except HTTPException:
            self._last.pop(who, None)
            raise
        line = await self._outcome(who, id, logged)
        return _what_came_of(self.group.voice(who), line, is_shadow(id))

    async def _outcome(self, who: str, subject: str, since: int) -> DecisionLine | RefusedLine | None:
        """The last line in which the person's Friday has dealt with their answer, or None if none comes in time."""
        replica = self.page.replica
        with suppress(TimeoutError):
            async with asyncio.timeout(OUTCOME_SHOWN_WITHIN):
                while True:
                    ours = (each for each in replica.read_model.lines_from(since) if each.get("agent") == who)
                    responses = _responses(ours)
                    lines = [each for each in responses if occurrence_of(each["subject"]) == occurrence_of(subject)]
                    if lines:
                        return lines[-1]
                    await replica.changed.wait()
        return None

    def _form(self, link: _Link, outcome: str) -> str:
        who, subject, decision, asked = link
        voice = self.group.voice(who)
        now = datetime.now(UTC)
        meeting = self.host.world.devices[who].state.agenda.get(subject.opening["subject"])
        start = meeting.punctual_start(who, now) if meeting else datetime.fromisoformat(subject.start)
        return form(voice, decision, subject, asked, now, start, outcome)


def _responses(lines: Iterable[Line]) -> Iterator[DecisionLine | RefusedLine]:
    """The lines in which a Friday deals with something that its person said."""
    for line in lines:
        match line["event"]:
            case "late_input" | "refused":
                yield line
            case "decision" if line["by"] == "user" or "named" in line:
                yield line


def _what_came_of(voice: Voice, line: DecisionLine | RefusedLine | None, in_shadow: bool) -> str:
    """What to tell the person. A time of arrival can lead to a delay, or to the others going ahead."""
    if line is None:
        return _RECEIVED
    if line["event"] != "decision":
        return f"That was not done: {line.get('cause', line['why'])}."
    are = "would be" if in_shadow else "are"
    if line["action"] == "delay" and "start" in line:
        return f"Thank you. The meeting {'would be' if in_shadow else 'is'} delayed to {voice.clock(line['start'])}."
    if line["action"] == "request":
        return "Thank you. Friday is asking the organizer, and nothing changes unless they agree."
    if line["action"] == "not_attending":
        return f"Thank you. The others {are} told not to expect you."
    if line["action"] == "start_without":
        return f"Thank you. The others {are} told when to expect you, and not to wait."
    if "named" in line:
        return f"Thank you. The others {are} told to expect you at {voice.clock(line['named'])}."
    if line["action"] == "undo":
        return "Friday is taking back what was said for you."
    return _FOR_THE_ORGANIZER.get(line["action"], _RECEIVED)
