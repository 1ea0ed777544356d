"""Shows a real person the answers that a decision declares: as buttons on a notification, and as a form."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from urllib.parse import urlencode

from elves.group.voice import Voice
from elves.http.form import FORM
from elves.live.desired_bookings import SHADOW_TITLE, is_shadow
from elves.live.wording.intentions import if_silent
from elves.live.wording.notifications import Notification
from elves.web.occasions import occasion_for
from elves.web.read_model import AskedQuestion, Subject
from friday.actions import Action
from friday.decisions.dialogue import Answer
from friday.decisions.discovery import dialogue_of
from friday.decisions.meeting.situation import UNSEEN


def one_tap_answers(
    who: str,
    decision: str,
    subject: Subject,
    asked: AskedQuestion | None,
    now: datetime,
    can_undo: bool = False,
    dishes: Sequence[str] = (),
    name: Callable[[str], str] = str,
) -> dict[str, str]:
    """The query that each button posts, by label. News of an action that can be undone has only the undo button.

    `dishes` are those that suit the person, best first.
    """
    alternatives = tuple(each for each in dishes if each != subject.picked.get(who))
    occasion = replace(occasion_for(who, subject, asked, now, name), can_undo=can_undo, alternatives=alternatives)
    answers = (each for each in dialogue_of(decision).answers(occasion) if each.undoes or not can_undo)
    return {each.button: _query(each) for each in answers if each.button}


def form(
    voice: Voice,
    decision: str,
    subject: Subject,
    asked: AskedQuestion | None,
    now: datetime,
    start: datetime,
    outcome: str = "",
) -> str:
    """The answer form as HTML.

    `start` is the time that the person would mean by "on time". `outcome` is the result of an answer just given.
    """
    title = subject.opening["title"].removesuffix(SHADOW_TITLE)
    heading = asked.text(voice.zone).replace(SHADOW_TITLE, "") if asked else f"{title}, {voice.clock(start, now)}"
    occasion = replace(occasion_for(voice.reader, subject, asked, now, voice.name), is_due=start <= now)
    answers = (each for each in dialogue_of(decision).answers(occasion) if each.label and not each.confirm)
    return FORM.render(
        text=outcome or heading,
        hint="To correct that, answer again." if outcome else _hint(voice, asked, subject),
        answers=[(each, _query(each)) for each in answers],
        zone=voice.zone.key,
        in_shadow=is_shadow(subject.opening["subject"]),
    )


def as_it_stands(voice: Voice, question: Notification, asked: AskedQuestion, subject: Subject | None) -> Notification:
    """A question that has waited in the outbox, with the meeting's present start and Friday's present plan."""
    moved = f"It now starts at {voice.clock(asked.moved_to)}." if asked.moved_to else ""
    text, _, rest = question.body.rpartition(question.promise) if question.promise else (question.body, "", "")
    parts = text.strip(), moved, _hint(voice, asked, subject), rest.strip()
    return question.model_copy(update={"body": " ".join(filter(None, parts))})


def _query(answer: Answer) -> str:
    """What a button posts, such as `says=arriving&late=10`."""
    return urlencode({key: each if isinstance(each, str) else json.dumps(each) for key, each in answer.fields.items()})


def _hint(voice: Voice, asked: AskedQuestion | None, subject: Subject | None) -> str:
    """What the person should know before they answer, and what Friday will do with no answer."""
    if not asked:
        return ""
    dialogue = dialogue_of(asked.line["decision"])
    background = dialogue.background(occasion_for(voice.reader, subject, asked, None, voice.name)) if subject else ""
    return f"{background} {_present_plan(voice, asked, subject)}".strip()


def _present_plan(voice: Voice, asked: AskedQuestion, subject: Subject | None) -> str:
    line = asked.line
    plan = (
        (Action.read(asked.next_action), datetime.fromisoformat(asked.until))
        if asked.next_action and asked.until
        else None
    )
    if not plan and subject and voice.reader in subject.acted_for:  # Friday has done what it said it would.
        return ""
    is_unseen = line.get("state", {}).get("location") in UNSEEN
    return if_silent(voice, line["subject"], line["decision"], plan, is_unseen, line.get("warns", False))
