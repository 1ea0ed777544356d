"""Which lines of the log are worth a message to someone's phone, and in what words."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Literal

from elves.live.wishes import SHADOW, SHADOW_TITLE
from friday.dialogue import Decision
from team.activity import Instant
from team.agent import Line, Record
from team.beats import MINUTE

NEWS_LASTS = timedelta(hours=1)
QUESTIONS_LAST = {"meeting": timedelta(hours=3), "lunch": timedelta(hours=1)}
AUCTIONS_LAST = timedelta(days=14)
ORDERS_LAST = 20 * MINUTE


class Query(Record):
    """Names one question."""

    subject: str
    decision: Decision
    time: str


class Note(Record):
    """A message that is yet to be delivered. Links are added as it goes, so that no journal holds one."""

    who: str
    title: str
    body: str
    expires: Instant
    kind: Literal["news", "welcome", "order"] = "news"
    query: Query | None = None


def notes_for(line: Line) -> Iterator[Note]:
    time, subject = datetime.fromisoformat(line["time"]), line.get("subject", "")
    in_shadow, title = subject.startswith(SHADOW), line.get("title", "Friday")

    def note(body: str, lasts: timedelta = NEWS_LASTS, **more: object) -> Note:
        facts = {"who": line.get("agent"), "title": title, "body": body, "expires": time + lasts}
        return Note.model_validate(facts | more)

    match line:
        case {"event": "decision", "action": "ask", "decision": decision, "text": text}:
            body = text.replace(SHADOW_TITLE, "") + _what_next(line, in_shadow)
            query = Query(subject=subject, decision=decision, time=line["time"])
            yield note(body, QUESTIONS_LAST.get(decision, AUCTIONS_LAST), query=query)
        case {"event": "decision", "by": "agent", "decision": "meeting", "action": action} if action != "wait":
            did = _did(line)
            yield note(
                f"Friday would have {did}: {line['why']}. {_UNSAID}" if in_shadow else f"Friday {did}: {line['why']}."
            )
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


def _did(line: Line) -> str:
    return {
        "delay": f"delayed it by {line.get('minutes')} min, to {line.get('start', '')[11:16]}",
        "attending": "told the others that you are on your way",
        "not_attending": "told the others to go on without you",
        "cancel": "cancelled it",
    }[line["action"]]


def _what_next(line: Line, in_shadow: bool) -> str:
    plan = line.get("next") if line["decision"] in QUESTIONS_LAST else None
    then = f" With no answer, Friday {'would act' if in_shadow else 'acts'} at {plan['time'][11:16]}." if plan else ""
    return then + " In shadow mode, your answer reaches nobody else." * in_shadow


_UNSAID = "This is shadow mode, so nobody was told."
