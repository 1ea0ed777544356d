"""Which lines of the log are worth a message to someone's phone, and in what words."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Annotated, Literal

from elves.live.desired_bookings import SHADOW_TITLE, is_shadow
from friday.decisions.meeting.situation import UNSEEN
from friday.decisions.wording import intention
from friday.messages import Decision
from team.activity import Instant
from team.agent import Line, Record, stored_as
from team.timing import MINUTE

NEWS_LASTS = timedelta(hours=1)
QUESTIONS_LAST = {"meeting": timedelta(hours=3), "lunch": timedelta(hours=1)}
AUCTIONS_LAST = timedelta(days=14)
ORDERS_LAST = 20 * MINUTE


class QuestionRef(Record):
    """Names one question."""

    subject: str
    decision: Decision
    time: str


class Notification(Record):
    """A message that is yet to be delivered. Links are added as it goes, so that no journal holds one."""

    who: str
    title: str
    body: str
    expires: Instant
    kind: Literal["news", "welcome", "order"] = "news"
    question: Annotated[QuestionRef | None, stored_as("query")] = None


def notifications_for(line: Line) -> Iterator[Notification]:
    time, subject = datetime.fromisoformat(line["time"]), line.get("subject", "")
    in_shadow, title = is_shadow(subject), line.get("title", "Friday")

    def note(body: str, lasts: timedelta = NEWS_LASTS, **more: object) -> Notification:
        facts = {"who": line.get("agent"), "title": title, "body": body, "expires": time + lasts}
        return Notification.model_validate(facts | more)

    match line:
        case {"event": "decision", "action": "ask", "decision": decision, "text": text}:
            body = " ".join(filter(None, [text.replace(SHADOW_TITLE, ""), if_silent(line), _UNHEARD * in_shadow]))
            query = QuestionRef(subject=subject, decision=decision, time=line["time"])
            yield note(body, QUESTIONS_LAST.get(decision, AUCTIONS_LAST), question=query)
        case {"event": "decision", "by": "agent", "action": action, "why": why} if _is_worth_telling(line):
            did = _DID[action].format(minutes=line.get("minutes"), start=line.get("start", "")[11:16])
            yield note(f"Friday would have {did}. {_UNSAID} Why: {why}." if in_shadow else f"Friday {did}. Why: {why}.")
        case {"event": "outcome", "kind": "lunch", "orders": orders}:
            for who, dish in orders.items():
                if in_shadow:
                    yield note(f"Friday would have ordered {dish}. {_UNSAID}", who=who)
                else:
                    yield note(f"{dish}, for {who}, please.", ORDERS_LAST, who=who, title="Lunch order", kind="order")
        case {"event": "announcement", "text": text}:
            yield note(f"{text}.")
        case {"event": "notice", "text": text} if subject.startswith("auction-") and not text.startswith(
            "bids are open"
        ):
            yield note(f"{text}.", timedelta(days=1))
        case {"event": "trouble", "text": text}:
            yield note(text, timedelta(days=1))
        case {"event": "late_input" | "refused", "agent": _, "why": why} if not in_shadow:
            yield note(f"Not done: {why}.")


def _is_worth_telling(decision: Line) -> bool:
    """Someone who was never asked about lunch expects none."""
    return decision["action"] in _DID and (decision["action"] != "skip" or decision["state"]["asked"] != "no")


def if_silent(question: Line) -> str:
    """What Friday will do, as it was when it asked."""
    will = "would" if is_shadow(question["subject"]) else "will"
    if (plan := question.get("next")) and question["decision"] in QUESTIONS_LAST:
        return f"With no answer, Friday {will} {intention(plan['action'])} at {plan['time'][11:16]}."
    if question["decision"] == "meeting" and question["state"]["location"] in UNSEEN:
        return f"With no answer, Friday {will} take you to be there."
    return ""


_DID = {
    "delay": "delayed it by {minutes} min, to {start}",
    "attending": "told the others that you are on your way",
    "not_attending": "told the others to go on without you",
    "cancel": "cancelled it",
    "skip": "ordered nothing",
}
_UNSAID = "This is shadow mode, so nobody was told."
_UNHEARD = "In shadow mode, your answer reaches nobody else."
