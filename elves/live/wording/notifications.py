"""What is worth a notification to someone's phone, and in what words.

Questions come from the Friday's messages, and what it did alone comes from the log. `corrections.py` words the news
of a meeting and its talks.
"""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from typing import Annotated, Literal

from elves.formats.names import digest_of
from elves.group.voice import Voice, capital, sentences
from elves.live.desired_bookings import SHADOW_TITLE, is_shadow, occurrence_of
from elves.live.wording.intentions import Plans, change_of_plan, grounds, if_silent, what_friday_did
from friday.decisions.discovery import dialogue_of
from friday.decisions.wording import KEEPER_WOULD_NOT
from friday.messages import Decision, Question
from team.activity import Instant
from team.agent import Record, stored_as
from team.authority import FAIR_CHANCE
from team.events import Line
from team.meeting import Meeting
from team.timing import MINUTE, whole

NEWS_LASTS = timedelta(hours=1)
IMPORTANT_NEWS_LASTS = timedelta(days=1)
ORDERS_LAST = 20 * MINUTE
SENT_WITHIN = FAIR_CHANCE / 2
"""A question that goes out later than this, as after a restart, leaves too little time for silence to mean anything."""


class QuestionRef(Record):
    """Names one of a person's questions by what it is about, and by the second at which it was asked."""

    subject: str
    decision: Decision
    time: str
    """When the question was asked, or "" to refer to the decision and no particular question."""


class Mention(Record):
    """A booking or an auction that a message speaks of. The message is not sent once that is out of date."""

    subject: str
    start: Instant | None = None
    """The start that the message gives, if it is untrue with any other."""
    is_off: bool = False
    """Whether the message was written knowing that the meeting is off. It is then out of date if that changes."""
    is_past: bool = False
    """Whether the message was written after the meeting's end."""


class Correction(Record):
    """The step from one account of a meeting to another, by their numbers in its history."""

    history: str
    since: int | None
    """None if the reader had heard nothing."""
    until: int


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
    mentions: tuple[Mention, ...] = ()
    corrects: Correction | None = None
    needed_by: Instant | None = None
    """For a question: when its answer is needed. It has gone to each of the person's addresses by then."""
    overdue_at: Instant | None = None
    """For a question about a meeting: if it has not gone out by then, the Friday is told that it was not delivered."""
    fingerprint: str = ""
    """For a question that no address is to get twice, even if a new booking asks it again: a hash of what it asks."""
    promise: str = ""
    """For a question: the sentence in `body` that says what Friday will do with no answer."""
    retracts: str = ""
    """The subject of the question whose promise this message takes back."""

    @property
    def reader(self) -> str:
        """A member's id, or a guest's address."""
        return self.to or self.who


def for_question(voice: Voice, now: datetime, question: Question, missed_by: str | None) -> Notification | None:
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
    expires = asked_at + dialogue_of(question.decision).lifetime
    limits = expires, question.until, now + question.overdue_after * MINUTE if question.overdue_after else None
    fingerprint = digest_of(voice.reader, occurrence_of(question.subject), text, *question.choices)
    return Notification(
        who=voice.reader,
        title=question.title,
        body=" ".join(filter(None, parts)),
        expires=expires,
        mentions=(Mention(subject=question.subject),),
        needed_by=min(filter(None, limits)),
        overdue_at=now + SENT_WITHIN if question.decision == "meeting" else None,
        fingerprint=fingerprint if question.decision == "consent" else "",
        promise=hint,
        question=QuestionRef(subject=question.subject, decision=question.decision, time=asked_at.isoformat()),
    )


def for_missed_meeting(
    voice: Voice, now: datetime, meeting: Meeting, missed_by: str | None, was_asked: bool
) -> Notification:
    """For someone who was asked or awaited, and neither answered nor was seen there. They may have come unseen."""
    start = voice.clock(meeting.start, now)
    sign = f"{voice.name(missed_by)} was waiting for you" if missed_by else "you seemed to be elsewhere"
    silence = "Friday had no answer from you" if was_asked else "Friday could not reach you"
    body = sentences([f"you seem to have missed it: it was at {start}, and is now over", f"{sign}, and {silence}"])
    return Notification(
        who=voice.reader,
        title=meeting.booking.title,
        body=body,
        expires=now + IMPORTANT_NEWS_LASTS,
        mentions=(Mention(subject=meeting.booking.id, is_past=True),),
    )


def is_refusal_of_friday(line: Line) -> bool:
    """Whether the keeper has refused something that a Friday did alone, and not something that its person said."""
    return line["event"] == "refused" and line["why"].startswith(KEEPER_WOULD_NOT)


def for_line(
    voice: Voice, line: Line, plans: Plans, fate_of: Callable[[Voice, datetime, str], str]
) -> Iterator[Notification]:
    """The notifications for a line that concerns the voice's reader. This also keeps `plans` up to date.

    `fate_of` says what the calendar has done to a subject. A Friday knows only that its booking has ended.
    """
    time = datetime.fromisoformat(line["time"])
    subject = line.get("subject", "")

    def news(body: str, lasts: timedelta = NEWS_LASTS) -> Notification:
        return Notification(who=voice.reader, title=line.get("title", "Friday"), body=body, expires=time + lasts)

    def report(body: str, lasts: timedelta = NEWS_LASTS, **more: object) -> Notification:
        """News of what Friday does, which is of no use once its subject is over."""
        start = datetime.fromisoformat(line["start"]) if line["event"] == "decision" and "start" in line else None
        return news(body, lasts).model_copy(update={"mentions": (Mention(subject=subject, start=start),), **more})

    if change := change_of_plan(voice, line, plans):
        yield report(change, retracts=subject)
    match line["event"]:
        case "decision" if line["by"] == "agent" and (did := what_friday_did(voice, line)):
            if is_shadow(subject):
                yield report(f"Friday would have {did}. {grounds(voice, line)}{_NOBODY_WAS_TOLD}")
            else:
                dialogue = dialogue_of(line["decision"])
                about = QuestionRef(subject=subject, decision=line["decision"], time="")
                can_be_undone = "undo" in dialogue.replies and line["action"] != "cancel"
                body = f"Friday {did}. {grounds(voice, line)}".strip()
                yield report(body, dialogue.lifetime, about=about, can_be_undone=can_be_undone)
        case "outcome" if line["kind"] == "lunch" and voice.reader in line["orders"] and not is_shadow(subject):
            number = int(digest_of(occurrence_of(subject), voice.reader), 16) % 10**6
            dish = line["orders"][voice.reader]
            body = f"{dish}, for {voice.names.get(voice.reader, capital(voice.reader))}, please."
            yield news(body, ORDERS_LAST).model_copy(update={"title": f"Lunch order {number:06}", "kind": "order"})
        case "trouble":
            yield news(line["text"], IMPORTANT_NEWS_LASTS)
        case "late_input" | "refused" if not is_shadow(subject):
            cause = fate_of(voice, time, subject) or line.get("cause", line["why"])
            if is_refusal_of_friday(line):
                yield report(f"Friday could not do that after all: {cause}.")
            else:
                yield news(f"Your answer was not acted on: {cause}.")


_NOBODY_WAS_TOLD = "This is shadow mode, so nobody was told."
_ANSWER_IS_PRIVATE = "In shadow mode, your answer reaches nobody else."
