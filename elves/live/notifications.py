"""What is worth a notification to someone's phone, and in what words.

Questions and the outcomes of auctions come from the Friday's messages. The other news comes from the log.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from elves.live.desired_bookings import SHADOW_TITLE, digest_of, is_shadow, occurrence_of
from friday.decisions.wording import intention
from friday.messages import Decision, Notice, Question
from team.activity import Instant
from team.agent import Line, Record, stored_as
from team.timing import MINUTE, whole

NEWS_LASTS = timedelta(hours=1)
IMPORTANT_NEWS_LASTS = timedelta(days=1)
QUESTIONS_LAST = {"meeting": timedelta(hours=3), "lunch": timedelta(hours=1)}
AUCTIONS_LAST = timedelta(days=14)
ORDERS_LAST = 20 * MINUTE


class QuestionRef(Record):
    """Names one of a person's questions by what it is about, and by the second at which it was asked."""

    subject: str
    decision: Decision
    time: str


class Notification(Record):
    """A message that is yet to be delivered. Links are added when it is sent, so that no journal holds one."""

    who: str
    title: str
    body: str
    expires: Instant
    kind: Literal["news", "welcome", "order"] = "news"
    question: Annotated[QuestionRef | None, stored_as("query")] = None


def for_question(who: str, question: Question) -> Notification | None:
    """None if the question does not say when it was asked, as those sent by the first release do not."""
    if not question.asked_at:
        return None
    zone = ZoneInfo(question.timezone)
    asked_at = whole(question.asked_at)
    next_step = None
    if question.next_action and question.until:
        next_step = question.next_action, question.until.astimezone(zone)

    sentences = [question.text.replace(SHADOW_TITLE, "")]
    if hint := if_silent(question.subject, question.decision, next_step, question.is_unseen):
        sentences.append(hint)
    if is_shadow(question.subject):
        sentences.append(_ANSWER_IS_PRIVATE)
    return Notification(
        who=who,
        title=question.title,
        body=" ".join(sentences),
        expires=asked_at + QUESTIONS_LAST.get(question.decision, AUCTIONS_LAST),
        question=QuestionRef(
            subject=question.subject, decision=question.decision, time=asked_at.astimezone(zone).isoformat()
        ),
    )


def if_silent(subject: str, decision: Decision, next_step: tuple[str, datetime] | None, is_unseen: bool) -> str:
    """What Friday will do if a question gets no answer. `next_step` is its planned action, and the local time of it."""
    will = "would" if is_shadow(subject) else "will"
    if next_step and decision in ("meeting", "lunch"):
        action, time = next_step
        return f"With no answer, Friday {will} {intention(action)} at {time:%H:%M}."
    if decision == "meeting" and is_unseen:
        return f"With no answer, Friday {will} take you to be there."
    return ""


def for_notice(who: str, now: datetime, notice: Notice) -> Notification | None:
    """Of a Friday's notices, only the outcome of an auction goes to the phone."""
    if notice.is_over and notice.decision in ("closing", "volunteering"):
        expires = whole(now) + IMPORTANT_NEWS_LASTS
        return Notification(who=who, title=notice.title, body=f"{notice.text}.", expires=expires)
    return None


def for_line(line: Line) -> Iterator[Notification]:
    time = datetime.fromisoformat(line["time"])
    in_shadow = is_shadow(line.get("subject", ""))
    title = line.get("title", "Friday")

    def news(who: str, body: str, lasts: timedelta = NEWS_LASTS) -> Notification:
        return Notification(who=who, title=title, body=body, expires=time + lasts)

    match line:
        case {"event": "decision", "agent": who, "by": "agent", "why": why} if _is_worth_telling(line):
            start = f"{datetime.fromisoformat(line['start']):%H:%M}" if "start" in line else ""
            did = _DID[line["action"]].format(minutes=line.get("minutes"), start=start)
            if in_shadow:
                yield news(who, f"Friday would have {did}. {_NOBODY_WAS_TOLD} Why: {why}.")
            else:
                yield news(who, f"Friday {did}. Why: {why}.")
        case {"event": "outcome", "kind": "lunch", "orders": orders}:
            for who, dish in orders.items():
                if in_shadow:
                    yield news(who, f"Friday would have ordered {dish}. {_NOBODY_WAS_TOLD}")
                else:
                    body = f"{dish}, for {who}, please."
                    number = int(digest_of(occurrence_of(line["subject"]), who), 16) % 10**6
                    title = f"Lunch order {number:06}"
                    yield Notification(who=who, title=title, body=body, expires=time + ORDERS_LAST, kind="order")
        case {"event": "announcement", "agent": who, "text": text}:
            yield news(who, f"{text}.")
        case {"event": "trouble", "agent": who, "text": text}:
            yield news(who, text, IMPORTANT_NEWS_LASTS)
        case {"event": "late_input" | "refused", "agent": who, "why": why} if not in_shadow:
            yield news(who, f"Not done: {why}.")


def _is_worth_telling(decision: Line) -> bool:
    if decision["action"] == "skip":  # Someone who was never asked about lunch expects none.
        return bool(decision["state"]["asked"] != "no")
    return decision["action"] in _DID


_DID = {
    "delay": "delayed it by {minutes} min, to {start}",
    "attending": "told the others that you are on your way",
    "not_attending": "told the others that you will not attend",
    "start_without": "told the others not to wait for you",
    "cancel": "cancelled it",
    "skip": "ordered nothing",
}
_NOBODY_WAS_TOLD = "This is shadow mode, so nobody was told."
_ANSWER_IS_PRIVATE = "In shadow mode, your answer reaches nobody else."
