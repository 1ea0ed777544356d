"""What a person sees behind their link: all of the request, with nothing in it hidden, and a form to answer it."""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from typing import Any

from starlette.responses import HTMLResponse, JSONResponse, Response

from elves.approvals.rules import silence
from elves.approvals.rules.actions import is_visible, parse_json, visible_json, write_json
from elves.approvals.rules.answers import Effect
from elves.approvals.rules.request import Request
from elves.approvals.sending.submission import Submission
from elves.approvals.views import wording
from elves.approvals.views.approval import Approval
from elves.http.form import FROM_ANY_SITE, TEMPLATES

_WITH_ITS_JOINER = re.compile("(?s)(.)(\ufe0f\u200d?|[\u200c\u200d])?")


def visible(text: str) -> str:
    """The text with each invisible character spelt out, as `\\u202e`.

    Persian spelling and emoji need joiners, so one is kept where it follows a visible character that is not ASCII.
    """

    def shown(found: re.Match[str]) -> str:
        if is_visible(found[1]) and not found[1].isascii():
            return found[0]
        return "".join(each if is_visible(each) or each in "\n\t\u00a0" else ascii(each)[1:-1] for each in found[0])

    return _WITH_ITS_JOINER.sub(shown, text)


def _shown(value: object) -> object:
    return visible(value) if type(value) is str else value


_PAGE = TEMPLATES.overlay(finalize=_shown).get_template("approval.html")


@dataclass(frozen=True)
class LinkPage:
    request: Request
    who: str
    zone: tzinfo
    name_of: Callable[[str], str]
    submission: Submission | None = None
    effect: Effect | None = None
    fault: str | None = None
    """Why the submission was refused."""

    @property
    def status(self) -> int:
        if self.fault:
            return 400
        return 409 if self.effect in ("late", "outdated") else 200

    def as_json(self) -> Response:
        found = Approval.of(self.request).as_dict() | {"revision": self.request.revision, "effect": self.effect}
        if self.status != 200:
            found["error"] = self._warning() or self._news()
        return Response(write_json(found), self.status, FROM_ANY_SITE, "application/json")

    def as_html(self) -> Response:
        request = self.request
        terms = request.terms
        heading, _, details = terms.question.partition("\n")
        news = self._news()
        typed = self.submission if self.fault or self.effect == "outdated" else None
        action = request.action and _laid_out(request.action)
        is_typed_edit_current = typed and self.fault and typed.edit and typed.revision in (None, request.revision)
        page = _PAGE.render(
            text=news or heading,
            details=terms.question if news else details.strip("\n"),
            warning=self._warning(),
            action=action,
            original=_laid_out(terms.action) if terms.action and request.is_edited else None,
            facts=self._facts(),
            hint=self._hint(),
            options=terms.options if self._takes_an_answer() else (),
            revision=request.revision,
            reason=typed.reason.replace("\r\n", "\n") if typed else "",
            edit=typed.edit.replace("\r\n", "\n") if typed and is_typed_edit_current else None,
            may_edit=action and not request.ending,
        )
        return HTMLResponse(page, self.status, FROM_ANY_SITE)

    def _news(self) -> str | None:
        """What takes the question's place as the heading, once there is more to say."""
        request = self.request
        if self.effect == "late":
            return f"Too late. {wording.ending_in_words(request)}"
        if request.ending and request.ending.who == self.who:
            return f"Thank you. You answered {request.decision!r}."
        if request.ending:
            return wording.ending_in_words(request)
        if self.who in request.approved_by():
            return f"Thank you. {wording.ending_in_words(request)}"
        return None

    def _warning(self) -> str | None:
        if self.fault:
            return f"Your answer was not taken. {self.fault[0].upper()}{self.fault[1:]}"
        if self.effect == "outdated":
            return "Your approval was not counted, since the action has been edited. Read it, and answer again."
        return None

    def _takes_an_answer(self) -> bool:
        ending = self.request.ending
        if self.request.first("removed", who=self.who):
            return False
        return not ending or not (ending.what == "withdrawn" or ending.who == self.who or self.effect)

    def _hint(self) -> str:
        request = self.request
        if self.effect == "late":
            return "Your answer has been recorded."
        if request.first("removed", who=self.who):
            return "The people file has changed, and you may no longer answer this."
        if not self._takes_an_answer():
            return ""
        if request.ending:
            return "You can still put your own answer on record. It will not change the outcome."
        if self.who in request.approved_by():
            return "You can change your answer until the request ends."
        return wording.if_silent(request, request.person(self.who), self.zone, time.time())

    def _facts(self) -> dict[str, str]:
        request = self.request
        terms = request.terms
        approvers = [request.name_of(who) for who in request.approved_by()]
        editors = [request.name_of(step.who) for step in request.steps if step.changes_the_action]
        so_far = f"{wording.listed(approvers) if approvers else 'nobody'} ({len(approvers)} of {terms.approvers})"
        facts = {
            "Asked by": terms.caller,
            "For": terms.on_behalf_of and f"{self.name_of(terms.on_behalf_of)}, as the asker says",
            "Kind": terms.kind,
            "Key": terms.key,
            "Edited by": editors[-1] if editors else None,
            "Approved by": so_far if terms.approvers > 1 else None,
        }
        for step in request.steps:
            if step.reason and step.who and step.what != "outdated":
                facts[f"{request.name_of(step.who)}’s reason"] = step.reason
        return {name: value for name, value in facts.items() if value}


def refusal(status: int, cause: str, as_json: bool) -> Response:
    if as_json:
        return JSONResponse({"error": cause}, status, FROM_ANY_SITE)
    return HTMLResponse(_PAGE.render(text=cause), status, FROM_ANY_SITE)


def entry(request: Request, link: str) -> dict[str, Any]:
    """The request in the list on a person's own page."""
    return {
        "key": visible(request.terms.key),
        "heading": visible(request.terms.question.partition("\n")[0]),
        "until": datetime.fromtimestamp(silence.end_of(request), UTC).isoformat(timespec="seconds"),
        "link": link,
    }


def _laid_out(action: str) -> str:
    lines = write_json(parse_json(action), indent="  ", is_ascii=False).split("\n")
    return "\n".join(map(visible_json, lines))
