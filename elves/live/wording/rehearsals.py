"""Puts into words what a person's Friday would do if they were late for their next meeting."""

from collections.abc import Collection, Iterator
from datetime import datetime

from elves.group.voice import Voice, sentences
from elves.live.rehearsal import Course, Rehearsal
from friday.actions import ASK, Action
from friday.decisions.discovery import dialogue_of
from friday.decisions.meeting.replies import REQUEST
from team.events.decisions import DecisionLine


def if_late(rehearsal: Rehearsal, shadowed: Collection[str], now: datetime) -> list[str]:
    """The paragraphs: what is supposed, what Friday would do, and how that changes once teammates switch on too."""
    who = rehearsal.who
    meeting = rehearsal.meeting
    voice = rehearsal.group.voice(who)
    start = voice.clock(meeting.start, now)
    supposed = f"Suppose that Friday is switched on, and you are late for {meeting.title} at {start} and do not answer."
    as_it_is = _course(voice, rehearsal.play({*shadowed} - {who}))
    paragraphs = [supposed, as_it_is]
    others = [
        each for each in dict.fromkeys((*meeting.members, meeting.host or who)) if each in shadowed and each != who
    ]
    if others and (with_everyone := _course(voice, rehearsal.play(()))) != as_it_is:
        have = "has" if len(others) == 1 else "have"
        paragraphs.append(f"Once {voice.all(others)} {have} switched on too: {with_everyone}")
    return paragraphs


def _course(voice: Voice, course: Course) -> str:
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
