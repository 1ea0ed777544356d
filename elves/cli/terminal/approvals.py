"""Requests for approval, as the terminal shows them."""

import sys
from datetime import datetime
from pathlib import Path

from elves.approvals.actions import visible_json
from elves.approvals.request import Request, Step
from elves.approvals.wording import ending_in_words, gist, how_to_answer, particulars, reason_in_words
from elves.errors import printable

_MESSAGES = {
    "question": "the question",
    "outcome": "the outcome",
    "dissent": "word of the late answer",
    "webhook": "the outcome",
    "autonomy": "the notice about autonomy",
}


def clock(time: float) -> str:
    return f"{datetime.fromtimestamp(time).astimezone():%a %d %b %H:%M:%S}"


def step_in_words(request: Request, step: Step, state: Path | None) -> str:
    """`state` is the folder to name in a command that is suggested."""
    who = "the webhook" if step.message == "webhook" else request.name_of(step.who)
    message = _MESSAGES.get(step.message or "")
    has_notify = any(each.has_notify for each in request.people if each.id == step.who)
    match step.what:
        case "opened":
            return request.plan
        case "asked" if not request.ending and not has_notify:
            return f"{who} has no notify, so tell them to run: {how_to_answer(request, step.who or '', state)}"
        case "links_down" if step.who:
            return f"{who} tried to answer, and was turned away: {step.detail}"
        case "approved" | "answered" | "late" | "outdated":
            return _answer_in_words(request, step)
        case "decided" | "expired":
            return ending_in_words(request)
        case "withdrawn":
            return f"the request was withdrawn{_origin_in_words(step)}.{reason_in_words(step)}"
    return {
        "noted": f"{who}: {step.detail}",
        "autonomy": f"a notice for {who}: {step.detail}",
        "asked": f"it is {who}'s turn",
        "listed": f"{who} was shown the question by `friday pending`",
        "sending": f"sending {message} to {who}",
        "sent": f"{message} was sent to {who}",
        "failed": f"{message} was not sent to {who}: {step.detail}",
        "unconfirmed": f"{message} may not have reached {who}: {step.detail}",
        "cut_off": f"{message} may not have reached {who}: the process that was sending it ended",
        "revoked": f"{who}'s link was revoked, so the question is to be sent again",
        "links_down": "for part of the wait, nothing was serving the link in the question",
        "claimed": f"the approval was claimed{_origin_in_words(step)}",
        "claim_refused": f"a claim{_origin_in_words(step)} was refused: {step.detail}",
    }[step.what]


def _answer_in_words(request: Request, step: Step) -> str:
    who = request.name_of(step.who)
    if step.via in ("command", "python"):
        answer = f"{step.detail!r} was given in {who}'s name{_origin_in_words(step)}"
    else:
        answer = f"{who} answered {step.detail!r}{_origin_in_words(step)}"
    edit = f", for the edited action {visible_json(step.edit)}" if step.edit else ""
    effect = {"late": ", too late", "outdated": ", and was not counted, since the action had been edited"}
    return f"{answer}{edit}{effect.get(step.what, '')}.{reason_in_words(step)}"


def _origin_in_words(step: Step) -> str:
    """Steps from format 1 do not say how they came."""
    if step.via is None:
        return ""
    user = f" by the OS user {step.user}" if step.user else ""
    caller = f" by the caller {step.caller}" if step.caller else " with the agent token"
    return {
        "command": f"{user} on the command line",
        "python": f"{user} from Python",
        "mcp": f"{user} through MCP",
        "http": f"{caller} over HTTP",
        "page": " on their link's page",
        "link": " over HTTP with their link",
        "button": " with a button in their message",
    }[step.via]


def row(request: Request, step: Step, state: Path | None) -> str:
    return printable(f"{clock(step.time)}  {step_in_words(request, step, state)}")


def trail(request: Request, state: Path | None) -> str:
    opening = request.steps[0]
    opened = [printable(f"{clock(opening.time)}  opened{_origin_in_words(opening)}")] if opening.via else []
    return "\n".join([heading(request), *opened, *(row(request, step, state) for step in request.steps)])


def ended_row(request: Request) -> str:
    """The request in a line, and below it the steps that ended it and used it."""
    assert request.ending
    first_line = f"{clock(request.ending.time)}  {request.terms.key}  {request.status}  | {gist(request)}"
    steps = (step for step in request.steps if step.what in ("approved", request.ending.what, "claimed"))
    return "\n".join(map(printable, [first_line, *(f"  {step_in_words(request, step, None)}" for step in steps)]))


class Commentary:
    """Tells each step once, on stderr. A failure that repeats is told once too."""

    def __init__(self, state: Path | None = None) -> None:
        self._state = state
        self._told: set[str] = set()

    def __call__(self, request: Request) -> None:
        for step in request.steps:
            words = step_in_words(request, step, self._state)
            if step.what != "sending" and words not in self._told and not words.endswith("'s turn"):
                self._told.add(words)
                print(row(request, step, self._state), file=sys.stderr)


def heading(request: Request) -> str:
    terms = request.terms
    lines = [
        f"{terms.key}  for {', '.join(person.id for person in request.people)}, until {clock(request.deadline)}",
        *(f"  | {line}" for line in terms.question.splitlines()),
        *(f"  {line}" for line in particulars(request)),
        *([f"  Before the edit: {visible_json(terms.action or '')}"] if request.is_edited else []),
        f"  options: {', '.join(terms.options)}" + (f"; the proposal is {terms.proposal}" if terms.proposal else ""),
    ]
    return "\n".join(map(printable, lines))
