"""The sentences of approvals: the plan and its reason, the messages, and how a request ended."""

import shlex
from bisect import bisect
from collections.abc import Sequence
from datetime import datetime, tzinfo
from itertools import groupby
from pathlib import Path

from elves.approvals.planning.planner import Plan
from elves.approvals.rules.actions import visible_json
from elves.approvals.rules.answers import Effect
from elves.approvals.rules.outbox import first_dissent
from elves.approvals.rules.request import MessageKind, Person, Request, Step
from elves.approvals.rules.silence import anyone_had_a_fair_chance, expected_end, is_a_fair_chance
from elves.approvals.rules.terms import Terms, span
from elves.errors import printable

TITLE_CHARACTERS = 80
QUESTION_BYTES = 1_500
"""The most that a message holds of a question and its particulars, in bytes of UTF-8.

Services refuse, split or silently truncate a long message, and the link at its end would be lost.
"""


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def plan_in_words(request: Request, plan: Plan) -> str:
    terms, opened = request.terms, request.opened
    away = [_absence(person, opened, terms.within) for person in request.people if person.free_from(opened) > opened]
    asked = [person for person in request.people if person.turn is not None]
    if not asked:
        return f"Nobody can be asked before the deadline: {listed(away)}."
    turns = [
        f"{listed([each.name for each in together])} {f'after {span(turn - opened)}' if turn > opened else 'now'}"
        for turn, together in groupby(asked, lambda person: person.turn or 0)
    ]
    ending, caveats = _planned_ending(request, asked, opened + plan.end)
    sentence = f"Ask {', then '.join(turns)}, and {ending} after {span(plan.end)}: {_reason(terms, plan, len(asked))}"
    return "; ".join([sentence, *caveats, *away]) + "."


def _planned_ending(request: Request, asked: Sequence[Person], end: float) -> tuple[str, list[str]]:
    """What Friday will do if nobody answers, and anything that the reader should know about that."""
    terms = request.terms
    caveats = [f"only {len(asked)} can be asked in time"] if len(asked) < terms.approvers else []
    if terms.choice_on_silence is None:
        return "give up", caveats
    have_a_chance = [person for person in asked if is_a_fair_chance(request, person, person.turn or 0, end)]
    if not have_a_chance:
        return "give up", [*caveats, "silence will decide nothing, since nobody is known to be on duty for long enough"]
    if not any(person.has_notify for person in have_a_chance):
        caveats.append("silence counts only if they have listed the question with `friday pending --as`")
        return f"give up or choose {terms.choice_on_silence!r}", caveats
    return f"choose {terms.choice_on_silence!r}", caveats


def _absence(person: Person, opened: float, within: float) -> str:
    why = next(each.why for each in person.away if each.start <= opened < each.end)
    left = person.free_from(opened) - opened
    state = "in quiet hours" if why == "asleep" else why
    return f"{person.name} is {state} {'until after the deadline' if left >= within else f'for another {span(left)}'}"


def _reason(terms: Terms, plan: Plan, asked: int) -> str:
    if terms.approvers > 1:
        return f"{terms.approvers} different people must choose {terms.options[0]!r}"
    if not terms.stakes or plan.chance_of_an_answer is None:
        return "no stakes were given, so " + ("the time is shared equally" if asked > 1 else "only the deadline counts")
    if terms.fallback is None:
        risk = f"Friday may not decide alone, and an hour's wait costs {terms.stakes.cost_per_hour:g}"
    else:
        risk = f"deciding alone risks {plan.loss:.4g}, and an hour's wait costs {terms.stakes.cost_per_hour:g}"
    if any(plan.latest):
        risk = f"people rejected {sum(plan.latest)} of the latest {len(plan.latest)} proposals; {risk}"
    chance = f"the chance of an answer by then is {min(plan.chance_of_an_answer, 0.99):.0%}"
    return f"{risk}; {chance}" + (", and waiting longer would not pay" if plan.end < terms.within else "")


def ending_in_words(request: Request) -> str:
    ending = request.ending
    approvers = [request.name_of(who) for who in request.approved_by()]
    edited = " for an edited action" if request.is_edited else ""
    if not ending and approvers:
        more = request.terms.approvers - len(approvers)
        return f"{listed(approvers)} answered {request.terms.options[0]!r}{edited}, and {more} more must do so."
    if not ending:
        return "Nobody has answered yet."
    if ending.what == "answered" and ending.detail == request.terms.options[0]:
        return f"{listed(approvers)} answered {ending.detail!r}{edited}.{reason_in_words(ending)}"
    if ending.what == "answered":
        return f"{request.name_of(ending.who)} answered {ending.detail!r}.{reason_in_words(ending)}"
    if ending.what == "withdrawn":
        return f"The request was withdrawn{f' by {ending.caller}' if ending.caller else ''}.{reason_in_words(ending)}"
    if request.is_decided_alone:
        return f"Friday chose {ending.detail!r} without asking, as it was allowed to.{reason_in_words(ending)}"
    if ending.what == "decided":
        return f"Nobody answered, so Friday chose {ending.detail!r}, as it was allowed to."
    return f"Nothing was decided: {ending.detail}."


def reason_in_words(step: Step, label: str = "Reason") -> str:
    """On one line, so that a reason cannot pass for a further line of Friday's."""
    return f" {label}: {' '.join(step.reason.split())}" if step.reason else ""


def effect_in_words(request: Request, effect: Effect) -> str:
    """What to tell someone who has just answered."""
    if effect == "late":
        return f"Too late. Your answer has been recorded. {ending_in_words(request)}"
    if effect == "outdated":
        return f"Your approval was not counted. The action has been edited to {shown_action(request)}"
    return ending_in_words(request)


def if_silent(request: Request, person: Person | None, zone: tzinfo, now: float) -> str:
    terms = request.terms
    end = expected_end(request, now)
    by = f"{datetime.fromtimestamp(end, zone):%a %d %b %H:%M %Z} (in {span(max(end - now, 0))})"
    proposal = "" if terms.proposal is None else f"The proposal is {terms.proposal!r}. "
    if terms.approvers > 1:
        then = "nothing will be approved"
        return f"{proposal}Unless {terms.approvers} people choose {terms.options[0]!r} by {by}, {then}."
    if terms.fallback is None or request.first("needs_answer"):
        then = "nothing will be decided"
    elif anyone_had_a_fair_chance(request) or (person and is_a_fair_chance(request, person, now, end)):
        then = f"Friday will choose {terms.fallback!r}"
    else:
        then = f"the request will close, and Friday may choose {terms.fallback!r}"
    return f"{proposal}If nobody answers by {by}, {then}."


def particulars(request: Request) -> list[str]:
    """What an approver needs besides the question, one line each. The action is first, and is shown exactly."""
    terms = request.terms
    lines = [] if request.action is None else [f"Action: {shown_action(request)}"]
    if request.revision:
        edit = request.steps_since_edit()[0]
        effect = ", so earlier approvals do not count" if terms.approvers > 1 else ""
        lines.append(f"{request.name_of(edit.who)} edited the action{effect}.{reason_in_words(edit)}")
    if terms.caller or terms.kind:
        caller = f" by {terms.caller}" if terms.caller else ""
        lines.append(f"Asked{caller} as {terms.key}" + (f", of the kind {terms.kind}." if terms.kind else "."))
    if terms.on_behalf_of:
        lines.append(f"The caller says that this is on behalf of {terms.on_behalf_of}, who may not answer it.")
    if not request.ending and request.approved_by():
        lines.append(ending_in_words(request))
    return lines


def shown_action(request: Request) -> str:
    return visible_json(request.action or "")


def is_abridged(request: Request) -> bool:
    """Whether the message leaves part of the question or the action out."""
    return _size(_whole_question(request)) > QUESTION_BYTES


def how_to_answer(request: Request, who: str, state: Path | None) -> str:
    """A command for a shell. If someone else might edit the action meanwhile, it approves only the present one."""
    words = [f"--as={who}"] if who.startswith("-") else ["--as", who]
    if state:
        words += ["--state", str(state.absolute())]
    if request.action is not None and request.terms.approvers > 1:
        words += ["--revision", str(request.revision)]
    key = request.terms.key
    words = [*words, "--", key, "OPTION"] if key.startswith("-") else [key, "OPTION", *words]
    return f"friday answer {' '.join(map(_quoted, words))}"


def message(request: Request, kind: MessageKind, person: Person, zone: tzinfo, now: float) -> tuple[str, str]:
    """The title and the body."""
    terms = request.terms
    if kind == "question":
        title = "An edited action for you" if request.revision else "A decision for you"
        options = f"Options: {', '.join(terms.options)}."
        return title, f"{_abridged_question(request)}\n\n{options} {if_silent(request, person, zone, now)}"
    about = gist(terms.question) + (f" ({terms.key})" if terms.caller else "")
    if kind == "autonomy":
        notice = request.notice_for(person.id)
        assert notice
        since = f"{datetime.fromtimestamp(notice.time, zone):%a %d %b %H:%M %Z}"
        return "A change in Friday's autonomy", f"{notice.detail}\n\nThis changed on {since}, with: {about}"
    if kind == "outcome":
        return "No answer is needed any more", f"{about}\n\n{ending_in_words(request)}"
    dissent = first_dissent(request)
    assert dissent
    late = f"{request.name_of(dissent.who)} answered {dissent.detail!r} after you"
    stands = f"Your answer, {request.decision!r}, stands"
    return "A teammate disagrees", f"{about}\n\n{late}. {stands}.{reason_in_words(dissent, 'Their reason')}"


def gist(question: str) -> str:
    first_line = question.splitlines()[0]
    return first_line if len(first_line) <= TITLE_CHARACTERS else f"{first_line[: TITLE_CHARACTERS - 1]}…"


def _whole_question(request: Request) -> str:
    """Beside particulars, the question's later lines are marked, so that none can pass for the line with the action."""
    lines = particulars(request)
    if not lines:
        return request.terms.question
    question = "\n| ".join(request.terms.question.splitlines())
    return "\n".join([f"| {question}" if "\n" in question else question, "", *lines])


def _abridged_question(request: Request) -> str:
    """The question is cut before the particulars are, since they say what would really be done."""
    if not is_abridged(request):
        return _whole_question(request)
    lines = "\n".join(particulars(request))
    text = f"{gist(request.terms.question)}\n\n{lines}" if lines else request.terms.question
    length = bisect(range(len(text) + 1), QUESTION_BYTES, key=lambda length: _size(text[:length])) - 1
    return f"{text[:length]}{'…' if length < len(text) else ''}\n(This is cut short. Read all of it before you answer.)"


def _size(text: str) -> int:
    """In bytes, as it is sent, with control characters spelt out."""
    return len("\n".join(map(printable, text.splitlines())).encode())


def _quoted(word: str) -> str:
    """A character that a terminal would not show is given by its bytes, so that the command can be copied."""
    if word.isprintable():
        return shlex.quote(word)
    return "$'" + "".join(f"\\x{byte:02x}" for byte in word.encode(errors="surrogateescape")) + "'"
