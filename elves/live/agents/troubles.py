"""Limits a person's warnings about problems such as a broken calendar to a few a day, without duplicates."""

from datetime import datetime, timedelta

from pydantic import Field

from team.agent import Message

DAY = timedelta(days=1)
MOST_A_DAY = 3
FORGOTTEN_AFTER = timedelta(days=30)
"""A broken event that has not been seen for this long counts as new."""
MOST_NAMED = 5


class Trouble(Message, kind="trouble"):
    text: str
    details: dict[str, str] = Field(default_factory=dict)
    """Sentences to append to `text`, by key. Each is sent only once. If none of them is new, nothing is sent."""
    is_urgent: bool = False
    """Whether to send it even if `MOST_A_DAY` others have been sent."""


def worth_telling(now: datetime, trouble: Trouble, told: dict[str, datetime], seen: dict[str, datetime]) -> str | None:
    """What to tell the person, if anything. Updates the messages `told` in the last day, and the details `seen`."""
    for memory, lasts in ((told, DAY), (seen, FORGOTTEN_AFTER)):
        for key in [key for key, at in memory.items() if now >= at + lasts]:
            del memory[key]
    seen.update(dict.fromkeys(seen.keys() & trouble.details.keys(), now))
    new = [sentence for key, sentence in trouble.details.items() if key not in seen]
    if len(new) > MOST_NAMED:
        new[MOST_NAMED:] = [f"So are {len(new) - MOST_NAMED} more."]
    text = " ".join([trouble.text, *new])
    has_had_enough = len(told) >= MOST_A_DAY and not trouble.is_urgent
    if (trouble.details and not new) or text in told or has_had_enough:
        return None
    told[text] = now
    seen.update(dict.fromkeys(trouble.details, now))
    return text
