"""A person's week with their Friday, from the log: what it did, or in shadow mode would have done."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from elves.group.voice import Voice
from elves.live.desired_bookings import SHADOW_TITLE, is_shadow
from elves.live.wording.intentions import what_friday_did
from elves.live.wording.notifications import Notification
from team.events import Line

WEEK = timedelta(days=7)
MOST_LISTED = 10


def digest(voice: Voice, lines: Iterable[Line], until: datetime) -> Notification | None:
    """The weekly summary for the voice's reader, or None if the week had no meetings and no actions."""
    who = voice.reader
    meetings = questions = 0
    deeds = []
    for line in lines:
        time = datetime.fromisoformat(line["time"])
        if not until - WEEK <= time < until:
            continue
        if line["event"] == "outcome" and who in line.get("attendees", ()) and not line.get("unbooked"):
            meetings += 1
        elif line["event"] == "decision" and line["agent"] == who and line["by"] == "agent":
            questions += line["action"] == "ask"
            if did := what_friday_did(voice, line):
                title = line["title"].removesuffix(SHADOW_TITLE)
                would = "would have " if is_shadow(line["subject"]) else ""
                deeds.append(f"{time.astimezone(voice.zone):%a}, {title}: Friday {would}{did}.")
    if not meetings and not deeds:
        return None
    if len(deeds) > MOST_LISTED:
        deeds[MOST_LISTED:] = [f"Your page has {len(deeds) - MOST_LISTED} more."]
    heading = (
        f"Friday watched {_counted(meetings, 'meeting')} of yours, and asked you {_counted(questions, 'question')}."
    )
    body = "\n".join([heading, *(deeds or ["It saw no need to act."])])
    return Notification(who=who, title="Your week with Friday", body=body, expires=until + WEEK)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
