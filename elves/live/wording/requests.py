"""Tells whoever asked the organizer for a delay or a cancellation how that stands, and the organizer what it means."""

from collections.abc import Iterator
from datetime import datetime

from elves.group.voice import Voice
from team.authority import Request
from team.meeting import Meeting


def news_of_requests(voice: Voice, now: datetime, before: Meeting, meeting: Meeting) -> Iterator[str]:
    """A request that is allowed needs no words of its own, since everyone hears of the change."""
    booking = meeting.booking
    if not booking.organizer or not booking.organizer.who or meeting.is_off:
        return
    if voice.reader == booking.organizer.who:
        yield from _for_the_organizer(voice, before, meeting)
    elif (request := meeting.request_of(voice.reader)) and request != before.request_of(voice.reader):
        yield from _for_its_author(voice, now, meeting, request, voice.name(booking.organizer.who))


def _for_its_author(voice: Voice, now: datetime, meeting: Meeting, request: Request, organizer: str) -> Iterator[str]:
    change = f"delay it to {voice.clock(request.start, now)}" if request.start else "call it off"
    start = voice.clock(meeting.start, now)
    stands = f"it stays at {start}" if request.start else f"it goes ahead at {start}"
    match request.status:
        case "asked":
            yield f"Friday is asking {organizer} whether to {change}"
            yield f"unless {organizer} agrees, {stands}"
        case "unreached":
            yield f"Friday could not reach {organizer} to ask whether to {change}, so {stands}"
            yield f"Friday will tell you if {organizer} answers"
        case "refused":
            yield f"{organizer} has not agreed to {change}, so {stands}"
        case "unanswered":
            yield f"{organizer} has not answered whether to {change}, so {stands}"


def _for_the_organizer(voice: Voice, before: Meeting, meeting: Meeting) -> Iterator[str]:
    for request in before.open_requests:
        if request.who != voice.reader and not meeting.request_of(request.who):
            yield f"{voice.name(request.who)} no longer asks to {'delay it' if request.start else 'call it off'}"
    is_own_delay = meeting.start > before.start and meeting.delays[-1].who == voice.reader
    was_warned = any(each.start == meeting.start for each in meeting.requests)
    if is_own_delay and meeting.booking.runs_into_busy_time(meeting.start) and not was_warned:
        yield "with your delay, it runs into someone's busy time"
