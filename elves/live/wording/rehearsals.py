"""Puts into words what a person's Friday would do if they were late for their next meeting."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from elves.formats.calendars.merging import MergedEvent
from elves.group.voice import Voice, sentences
from friday.actions import ASK, Action
from friday.decisions.discovery import dialogue_of
from friday.decisions.meeting.replies import REQUEST
from team.events.decisions import DecisionLine


@dataclass(frozen=True)
class Course:
    decisions: list[DecisionLine]
    """What the latecomer's Friday did, in order."""
    pressed_at: datetime | None
    """When a teammate pressed "We are waiting", if Friday would have done nothing by itself."""


def supposition(voice: Voice, meeting: MergedEvent, now: datetime, is_seen_away: bool) -> str:
    away = "away and " if is_seen_away else ""
    late = f"late for {meeting.title} at {voice.clock(meeting.start, now)}"
    return f"Suppose that Friday is switched on. You are {away}{late}, and you do not answer."


def once_switched_on(voice: Voice, others: Sequence[str], course: str) -> str:
    return f"Once {voice.all(others)} {'has' if len(others) == 1 else 'have'} switched on too: {course}"


def course_in_words(voice: Voice, course: Course) -> str:
    if not course.decisions:
        return "Friday would ask you nothing, and say nothing for you."
    return sentences(_steps(voice, course))


def _steps(voice: Voice, course: Course) -> Iterator[str]:
    if course.pressed_at:
        yield f'Friday would wait until a teammate pressed "We are waiting", say at {voice.clock(course.pressed_at)}'
    subject = "it" if course.pressed_at else "Friday"
    for decision in course.decisions:
        yield f"at {voice.clock(decision['time'])} {subject} would {_action(voice, decision)}"
        subject = "it"
    if all(each["action"] == ASK.verb for each in course.decisions):
        yield "it would say nothing for you"


def _action(voice: Voice, decision: DecisionLine) -> str:
    verb = decision["action"]
    if verb == ASK.verb:
        return "ask you"
    if verb == REQUEST:
        wish = f"for a delay of {decision['minutes']} min" if "minutes" in decision else "to call the meeting off"
        return f"ask the organizer {wish}"
    if verb == "delay":
        return f"delay the meeting by {decision['minutes']} min, to {voice.clock(decision['start'])}"
    if verb == "start_without" and decision.get("needed"):
        return "tell the others that you may be late"
    return dialogue_of(decision["decision"]).will_do(Action(verb))
