"""What has changed about a meeting, in words for one reader. Nobody is told what they themselves have just said."""

from collections.abc import Iterator
from datetime import datetime

from elves.live.voice import Voice
from team.meeting import Meeting


def has_news(before: Meeting, meeting: Meeting) -> bool:
    """That someone will be on time is no news, unless the team had heard otherwise."""
    return _facts(before) != _facts(meeting)


def authors_of(before: Meeting, meeting: Meeting) -> set[str]:
    """The people by whom, or for whom, the change was made."""
    if meeting.status == "cancelled" and meeting.cancelled_by:
        return {meeting.cancelled_by}
    delayers = {each.who for each in {*meeting.delays} ^ {*before.delays}}
    return delayers | {who for who in meeting.booking.attendees if _standing(who, before) != _standing(who, meeting)}


def changes(voice: Voice, now: datetime, before: Meeting, meeting: Meeting) -> Iterator[str]:
    if meeting.status == "cancelled":
        yield from _cancellation(voice, before, meeting)
        return
    start = voice.clock(meeting.start, now)
    for who in meeting.booking.attendees:
        if who != voice.reader and _standing(who, before) != _standing(who, meeting):
            yield _standing_in_words(voice, now, who, meeting)
    if meeting.start < before.start and before.delays and before.delays[-1].who != voice.reader:
        yield f"{voice.name(before.delays[-1].who)} has taken the delay back, so it starts at {start}"
    elif meeting.start > before.start and meeting.delays and meeting.delays[-1].who != voice.reader:
        yield f"{voice.speaker(meeting.delays[-1].who, meeting.delays[-1].by)} has delayed it to {start}"
    if meeting.lacks and not before.lacks:
        yield f"it cannot go ahead without {voice.all(meeting.lacks)}, so it is off unless that changes by {start}"
    elif before.lacks and not meeting.lacks:
        yield f"it is on again, at {start}"


def _cancellation(voice: Voice, before: Meeting, meeting: Meeting) -> Iterator[str]:
    if meeting.cancelled_by and meeting.cancelled_by != voice.reader:
        yield f"{voice.name(meeting.cancelled_by)} has called it off"
    elif meeting.lacks and not before.lacks:  # Otherwise the reader has been told that it would be.
        yield f"it is off, since {voice.all(meeting.lacks)} will not attend"
    elif not meeting.cancelled_by and not meeting.lacks:
        yield "it has been called off"


def _facts(meeting: Meeting) -> tuple[object, ...]:
    return meeting.start, meeting.status == "cancelled", [_standing(who, meeting) for who in meeting.booking.attendees]


def _standing(who: str, meeting: Meeting) -> tuple[bool, datetime | None, bool]:
    """Whether the person is absent, any late time that they have named, and whether they are not to be awaited."""
    said = meeting.said.get(who)
    named = said.arrival if said and said.arrival and said.arrival > meeting.booking.start else None
    return who in meeting.absent, named, who in meeting.not_awaited


def _standing_in_words(voice: Voice, now: datetime, who: str, meeting: Meeting) -> str:
    """Whatever a Friday concluded is given as that Friday's word."""
    name = voice.name(who)
    is_absent, named, is_not_awaited = _standing(who, meeting)
    said = meeting.said.get(who)
    if is_absent:
        return f"{name} will not attend" if said and said.by == "user" else f"{name}'s Friday expects {name} to miss it"
    if named:
        return f"{name} expects to be there at {voice.clock(named, now)}" + (
            ", so do not wait" if is_not_awaited else ""
        )
    if is_not_awaited and meeting.needs(who):
        return f"{name} may be late: {name}'s Friday has had no word"
    if is_not_awaited:
        return f"{name} may be late, and {name}'s Friday says not to wait"
    return f"{name} is coming after all" if said and said.by == "user" else ""
