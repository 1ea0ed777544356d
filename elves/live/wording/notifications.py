"""What is worth a notification to someone's phone, and in what words.

Questions and the outcomes of auctions come from the Friday's messages. The other news comes from the log.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Annotated, Literal

from elves.formats.names import digest_of
from elves.group.voice import Voice, capital, sentences
from elves.live.desired_bookings import SHADOW_TITLE, is_shadow, occurrence_of
from elves.live.wording.intentions import Plans, change_of_plan, grounds, if_silent, what_friday_did
from friday.decisions.discovery import dialogue_of
from friday.messages import Decision, Notice, Question
from team.activity import Instant
from team.agent import Record, stored_as
from team.events import Line
from team.timing import MINUTE, whole

NEWS_LASTS = timedelta(hours=1)
IMPORTANT_NEWS_LASTS = timedelta(days=1)
ORDERS_LAST = 20 * MINUTE


class QuestionRef(Record):
    """Names one of a person's questions by what it is about, and by the second at which it was asked."""

    subject: str
    decision: Decision
    time: str
    """When the question was asked, or "" to refer to the decision and no particular question."""


class Notification(Record):
    """A message that is yet to be delivered. Links are added when it is sent, so that no journal holds one."""

    who: str
    title: str
    body: str
    expires: Instant
    kind: Literal["news", "welcome", "order", "mail"] = "news"
    question: Annotated[QuestionRef | None, stored_as("query")] = None
    about: QuestionRef | None = None
    """The decision that the person may want to reply about, although they are not being asked."""
    can_be_undone: bool = False
    to: str = ""
    """For mail: the address."""
    calendar: str = ""
    """For mail: any iMIP update."""


def for_question(voice: Voice, question: Question, missed_by: str | None) -> Notification | None:
    """The notification for a question, or None if it has no `asked_at`, as in the first release."""
    if not question.asked_at:
        return None
    asked_at = whole(question.asked_at)
    text = question.text.replace(SHADOW_TITLE, "")
    if missed_by:
        text = f"{capital(voice.name(missed_by))} says that {text}"
    elif question.timezone != voice.zone.key:
        text += f" (That is in {question.timezone}.)"

    plan = (question.next_action, question.until) if question.next_action and question.until else None
    hint = if_silent(voice, question.subject, question.decision, plan, question.is_unseen, question.warns)
    parts = text, hint, _ANSWER_IS_PRIVATE if is_shadow(question.subject) else ""
    return Notification(
        who=voice.reader,
        title=question.title,
        body=" ".join(filter(None, parts)),
        expires=asked_at + dialogue_of(question.decision).lifetime,
        question=QuestionRef(subject=question.subject, decision=question.decision, time=asked_at.isoformat()),
    )


def for_notice(voice: Voice, now: datetime, notice: Notice) -> Notification | None:
    """The notification for a notice. Only an outcome gets one, and only if its dialogue has `tells_outcome`."""
    if not notice.is_over or not notice.decision or not dialogue_of(notice.decision).tells_outcome:
        return None
    text = notice.text
    if notice.winner and notice.winner != voice.reader:
        text = voice.name(notice.winner) + text.removeprefix(notice.winner)
    return Notification(
        who=voice.reader, title=notice.title, body=sentences([text]), expires=whole(now) + IMPORTANT_NEWS_LASTS
    )


def for_line(voice: Voice, line: Line, plans: Plans) -> Iterator[Notification]:
    """The notifications for a line that concerns the voice's reader. This also keeps `plans` up to date."""
    time = datetime.fromisoformat(line["time"])
    subject = line.get("subject", "")

    def news(body: str, lasts: timedelta = NEWS_LASTS) -> Notification:
        return Notification(who=voice.reader, title=line.get("title", "Friday"), body=body, expires=time + lasts)

    if change := change_of_plan(voice, line, plans):
        yield news(change)
    match line["event"]:
        case "decision" if line["by"] == "agent" and (did := what_friday_did(voice, line)):
            if is_shadow(subject):
                yield news(f"Friday would have {did}. {grounds(voice, line)}{_NOBODY_WAS_TOLD}")
            else:
                dialogue = dialogue_of(line["decision"])
                about = QuestionRef(subject=subject, decision=line["decision"], time="")
                can_be_undone = "undo" in dialogue.replies and line["action"] != "cancel"
                told = news(f"Friday {did}. {grounds(voice, line)}".strip(), dialogue.lifetime)
                yield told.model_copy(update={"about": about, "can_be_undone": can_be_undone})
        case "outcome" if line["kind"] == "lunch" and voice.reader in line["orders"] and not is_shadow(subject):
            number = int(digest_of(occurrence_of(subject), voice.reader), 16) % 10**6
            dish = line["orders"][voice.reader]
            body = f"{dish}, for {voice.names.get(voice.reader, capital(voice.reader))}, please."
            yield news(body, ORDERS_LAST).model_copy(update={"title": f"Lunch order {number:06}", "kind": "order"})
        case "announcement":
            yield news(line["text"])
        case "trouble":
            yield news(line["text"], IMPORTANT_NEWS_LASTS)
        case "late_input" | "refused" if not is_shadow(subject):
            yield news(f"That was not done: {line.get('cause', line['why'])}.")


_NOBODY_WAS_TOLD = "This is shadow mode, so nobody was told."
_ANSWER_IS_PRIVATE = "In shadow mode, your answer reaches nobody else."
