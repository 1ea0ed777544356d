"""Requests for approval, as the terminal shows them."""

import sys
import time
from datetime import datetime
from pathlib import Path

from elves.approvals.rules.actions import visible_json
from elves.approvals.rules.request import Request, Step
from elves.approvals.views.approval import Approval, ending_of, steps_of
from elves.approvals.views.wording import gist, how_to_answer, particulars, reason_in_words
from elves.errors import printable

_MESSAGES = {
    "question": "the question",
    "outcome": "the outcome",
    "dissent": "word of the late answer",
    "webhook": "the outcome",
    "autonomy": "the notice about autonomy",
}


def clock(moment: float) -> str:
    return f"{datetime.fromtimestamp(moment).astimezone():%a %d %b %H:%M:%S}"


def never_used(state: Path) -> str:
    return f"No request was ever made in {state}. Is --state or --people as for `friday ask`?"


def step_in_words(approval: Approval, step: Step) -> str:
    who = "the webhook" if step.message == "webhook" else approval.names.get(step.who or "", "Friday")
    message = _MESSAGES.get(step.message or "")
    match step.what:
        case "opened":
            return approval.plan
        case "links_down" if step.who:
            return f"{who} tried to answer, and was turned away: {step.detail}"
        case "approved" | "answered" | "late" | "outdated":
            return _answer_in_words(who, step)
        case "decided" | "expired":
            return approval.summary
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
        "removed": f"the people file has changed, and {who} may no longer answer",
        "needs_answer": f"silence will decide nothing, since {step.detail}",
        "claimed": f"the approval was claimed{_origin_in_words(step)}",
        "claim_refused": f"a claim{_origin_in_words(step)} was refused: {step.detail}",
    }[step.what]


def _answer_in_words(who: str, step: Step) -> str:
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


def _told_locally(request: Request, state: Path) -> list[tuple[Step, str]]:
    """Each step with its words. Someone who has no `notify` can only be told to run a command on this machine."""
    approval = Approval.of(request)
    unreachable = {person.id: person.name for person in request.people if not (person.has_notify or request.ending)}
    told = []
    for step in request.steps:
        if step.what == "asked" and step.who in unreachable:
            words = f"{unreachable[step.who]} has no notify, so tell them to run: "
            told.append((step, words + how_to_answer(request, step.who, state)))
        else:
            told.append((step, step_in_words(approval, step)))
    return told


def _row(moment: float, words: str) -> str:
    return printable(f"{clock(moment)}  {words}")


def trail(request: Request, state: Path) -> str:
    opening = request.steps[0]
    opened = [_row(opening.time, f"opened{_origin_in_words(opening)}")] if opening.via else []
    rows = [_row(step.time, words) for step, words in _told_locally(request, state)]
    return "\n".join([heading(request), *opened, *rows])


def ended_row(approval: Approval) -> str:
    """The request in a line, and below it the steps that ended it and used it."""
    first_line = _row(ending_of(approval).time, f"{approval.key}  {approval.status}  | {gist(approval.question)}")
    steps = (step for step in steps_of(approval) if step.what in ("approved", approval.status, "claimed"))
    return "\n".join([first_line, *(printable(f"  {step_in_words(approval, step)}") for step in steps)])


class Commentary:
    """Tells each step of a wait once, on stderr. A failure that repeats is told once too."""

    def __init__(self) -> None:
        self._told: set[str] = set()

    def of_local(self, state: Path, request: Request) -> None:
        for step, words in _told_locally(request, state):
            self._tell_step(step, words)

    def of_remote(self, approval: Approval) -> None:
        for step in steps_of(approval):
            self._tell_step(step, step_in_words(approval, step))

    def tell(self, words: str, moment: float | None = None) -> None:
        if words not in self._told:
            self._told.add(words)
            print(_row(moment or time.time(), words), file=sys.stderr)

    def _tell_step(self, step: Step, words: str) -> None:
        if step.what != "sending" and not words.endswith("'s turn"):
            self.tell(words, step.time)


def heading(request: Request) -> str:
    terms = request.terms
    when = f"{request.status} {clock(request.ending.time)}" if request.ending else f"until {clock(request.deadline)}"
    lines = [
        f"{terms.key}  for {', '.join(person.id for person in request.people)}, {when}",
        *(f"  | {line}" for line in terms.question.splitlines()),
        *(f"  {line}" for line in particulars(request)),
        *([f"  Before the edit: {visible_json(terms.action or '')}"] if request.is_edited else []),
        f"  options: {', '.join(terms.options)}" + (f"; the proposal is {terms.proposal}" if terms.proposal else ""),
    ]
    return "\n".join(map(printable, lines))
