"""Describes a change to a meeting for one reader. The reader is not told what they themselves have just said."""

from collections.abc import Collection, Iterator
from datetime import datetime
from typing import NamedTuple

from elves.group.voice import Voice
from team.meeting import Meeting, Said


class _Standing(NamedTuple):
    """The ways in which an attendee's status can differ from simply being expected."""

    is_absent: bool
    named: datetime | None
    """The arrival time that they gave, if it is after the booked start."""
    is_not_awaited: bool


def has_news(before: Meeting, meeting: Meeting) -> bool:
    """Whether anything has changed that someone may have to be told."""
    return _facts(before) != _facts(meeting)


def as_booked(meeting: Meeting) -> Meeting:
    """The meeting before anyone had said or done anything about it."""
    booking = meeting.booking
    return Meeting(booking=booking, start=booking.start, keeper=meeting.keeper, epoch=meeting.epoch)


def has_standings(meeting: Meeting) -> bool:
    """Whether anyone has been announced as late or absent."""
    return any(any(_standing(who, meeting)) for who in meeting.booking.attendees)


def authors_of(before: Meeting, meeting: Meeting) -> set[str]:
    """The people who made the change, or for whom their Fridays made it."""
    if meeting.status == "cancelled" and meeting.cancelled_by:
        return {meeting.cancelled_by}
    if organizer := _overruler(before, meeting):
        return {organizer}
    delayers = {each.who for each in {*meeting.delays} ^ {*before.delays}}
    return delayers | {who for who in meeting.booking.attendees if _standing(who, before) != _standing(who, meeting)}


def changes(voice: Voice, now: datetime, before: Meeting, meeting: Meeting, names_people: bool = True) -> Iterator[str]:
    """Without `names_people`, it is left out who is late or absent."""
    if meeting.status == "cancelled":
        if before.status != "cancelled":
            yield from _cancellation(voice, before, meeting)
        return
    start = voice.clock(meeting.start, now)
    for who in meeting.booking.attendees if names_people else ():
        if who != voice.reader and _standing(who, before) != _standing(who, meeting):
            yield _standing_in_words(voice, now, who, before, meeting)
    if meeting.start == before.start:
        yield _why_the_delay_stays(voice, now, before, meeting)
    else:
        yield _new_start_in_words(voice, now, before, meeting)
    if meeting.lacks and (before.status == "cancelled" or not before.lacks):
        yield f"it cannot go ahead without {voice.all(meeting.lacks)}, so it is off unless that changes by {start}"
    elif before.is_off and not meeting.lacks:
        still_absent = [who for who in before.lacks if who in meeting.absent]
        without = f", without {voice.all(still_absent)}" if still_absent else ""
        organizer = _overruler(before, meeting)
        if organizer is None:
            yield f"it is on again, at {start}{without}"
        elif organizer != voice.reader:
            yield f"{voice.name(organizer)} has decided to hold it, so it is on again, at {start}{without}"


def _overruler(before: Meeting, meeting: Meeting) -> str | None:
    """The organizer, if they have undone a delay or a cancellation since `before`."""
    organizer = meeting.booking.organizer
    if not organizer or not meeting.is_overruled:
        return None
    if before.is_overruled and not (before.called_off and before.called_off.who == organizer.who):
        return None
    has_undone = (before.is_off and not meeting.is_off) or meeting.start < before.start
    return organizer.who if has_undone else None


def departures(
    voice: Voice, now: datetime, before: Meeting, meeting: Meeting, members: Collection[str]
) -> Iterator[str]:
    """Name those who were announced as late, and whom the calendar has since taken out of the meeting."""
    for who in before.booking.attendees if meeting.status != "cancelled" else ():
        was = _standing(who, before)
        is_still_to_come = now < was.named if was.named else was.is_not_awaited
        if who not in members and is_still_to_come and _standing(who, meeting) != was:
            yield f"{voice.name(who)} is no longer in the meeting"


def answers_to_waiting(
    voice: Voice, before: Meeting, meeting: Meeting, awaited_by_others: Collection[str]
) -> Iterator[str]:
    """Say that someone is coming, but only if the start has passed or a teammate was waiting for them.

    The answer to another's waiting is news only if the meeting cannot go ahead without the person.
    """
    for who in meeting.booking.attendees:
        if who in awaited_by_others and not meeting.needs(who):
            continue
        word = _new_word(who, before, meeting)
        is_unchanged = _standing(who, before) == _standing(who, meeting)
        if who == voice.reader or not word or word.stance != "attending" or not is_unchanged:
            continue
        if _standing(who, meeting).named:  # They have named the same time again.
            continue
        if _is_after_the_start(word, meeting):
            yield f"{voice.name(who)} is coming now"
        elif word.was_awaited:
            yield f"{voice.name(who)} expects to be on time"


def _is_after_the_start(word: Said, meeting: Meeting) -> bool:
    return word.at is not None and word.at >= meeting.start


def _cancellation(voice: Voice, before: Meeting, meeting: Meeting) -> Iterator[str]:
    if meeting.cancelled_by and meeting.cancelled_by != voice.reader:
        yield f"{voice.name(meeting.cancelled_by)} has called it off"
    elif meeting.lacks and not before.lacks:  # Otherwise the reader has been told that it would be.
        yield f"it is off, since {voice.all(meeting.lacks)} will not attend"
    elif not meeting.cancelled_by and not meeting.lacks:
        yield "it has been called off"


def _new_start_in_words(voice: Voice, now: datetime, before: Meeting, meeting: Meeting) -> str:
    start = voice.clock(meeting.start, now)
    starts = f"it starts at {start}" if now < meeting.start else f"it has been due since {start}"
    made = [each for each in meeting.delays if each not in before.delays]
    taken_back = [each for each in before.delays if each not in meeting.delays]
    if made and made[-1].who == voice.reader:
        return ""
    if made and meeting.start > before.start:
        return f"{voice.speaker(made[-1].who, made[-1].by)} has delayed it to {start}"
    if not made and (organizer := _overruler(before, meeting)):
        is_news = organizer != voice.reader
        return f"{voice.name(organizer)} has undone the delay, so {starts}" if is_news else ""
    if made or len({each.who for each in taken_back}) != 1:
        return f"it now starts at {start}"
    who = taken_back[0].who
    word = _new_word(who, before, meeting)
    if not word:  # The calendar took it back.
        return f"it now starts at {start}"
    if word.stance == "attending":
        return f"{voice.speaker(who, 'agent')} has taken the delay back, so {starts}"
    return "" if who == voice.reader else f"{voice.name(who)} has taken the delay back, so {starts}"


def _why_the_delay_stays(voice: Voice, now: datetime, before: Meeting, meeting: Meeting) -> str:
    """Explain why the start is unchanged, after someone for whom the meeting was delayed says they need less time."""
    people = [each.who for each in before.delays if _needs_less_time(each.who, before, meeting)]
    may_expect_a_change = any(
        who == voice.reader or _standing(who, before) != _standing(who, meeting) for who in people
    )
    if not may_expect_a_change or not meeting.delays or meeting.lacks or now >= meeting.start:
        return ""
    stays = f"it still starts at {voice.clock(meeting.start, now)}"
    last = meeting.delays[-1]
    if last.who not in people:
        return f"{stays}, since {voice.speaker(last.who, last.by)} delayed it too"
    undelayed, _ = meeting.without_delays_by(last.who)
    return f"{stays}, since it is too late to go back to {voice.clock(undelayed, now)}" if now >= undelayed else stays


def _needs_less_time(who: str, before: Meeting, meeting: Meeting) -> bool:
    """Whether the person has just undone what was said for them, or has corrected a named time to an earlier one."""
    word = _new_word(who, before, meeting)
    if not word or word.stance == "absent":
        return False
    if word.stance == "expected":
        return True
    named = _standing(who, before).named
    return named is not None and (word.arrival is None or word.arrival < named)


def _facts(meeting: Meeting) -> tuple[object, ...]:
    is_cancelled = meeting.status == "cancelled"
    plans = meeting.start, meeting.delays, is_cancelled, meeting.lacks, meeting.requests
    return *plans, meeting.said, meeting.not_awaited


def _standing(who: str, meeting: Meeting) -> _Standing:
    said = meeting.said.get(who)
    named = said.arrival if said and said.arrival and said.arrival > meeting.booking.start else None
    return _Standing(who in meeting.absent, named, who in meeting.not_awaited)


def _new_word(who: str, before: Meeting, meeting: Meeting) -> Said | None:
    """What the person themselves has said since `before`."""
    said = meeting.said.get(who)
    return said if said and said.by == "user" and said != before.said.get(who) else None


def _standing_in_words(voice: Voice, now: datetime, who: str, before: Meeting, meeting: Meeting) -> str:
    """Describe a change in one attendee's status. A Friday's guess is attributed to it, and arrivals are not told."""
    name = voice.name(who)
    was = _standing(who, before)
    standing = _standing(who, meeting)
    word = _new_word(who, before, meeting)
    is_newly_not_awaited = standing.is_not_awaited and not was.is_not_awaited
    if standing.is_absent:
        return f"{name} will not attend" if word else f"{name}'s Friday expects {name} to miss it"
    if standing.named and (word or is_newly_not_awaited):
        expects = "now expects" if was.named and word else "expects"
        named = f"{name} {expects} to be there at {voice.clock(standing.named, now)}"
        return f"{named}, so do not wait" if standing.is_not_awaited else named
    if is_newly_not_awaited and meeting.needs(who):
        return f"{name} may be late: {name}'s Friday has had no word"
    if is_newly_not_awaited:
        return f"{name} may be late, and {name}'s Friday says not to wait"
    if not word:
        return f"{name} is expected after all" if was.is_absent else ""
    if word.stance == "expected":
        return _taken_back(voice, now, who, before)
    if was.is_absent:
        return f"{name} is coming after all"
    return f"{name} is coming now" if _is_after_the_start(word, meeting) else f"{name} now expects to be on time"


def _taken_back(voice: Voice, now: datetime, who: str, before: Meeting) -> str:
    """Describe what an undo takes back, without saying that the person will come. A past arrival time is left out."""
    name = voice.name(who)
    was = _standing(who, before)
    if was.is_absent:
        return f'{name} has taken back "will not attend"'
    if was.named and now < was.named:
        taken_back = f'{name} has taken back "there at {voice.clock(was.named, now)}"'
        return f'{taken_back} and "do not wait"' if was.is_not_awaited else taken_back
    if was.is_not_awaited:
        said = "may be late" if before.needs(who) else "do not wait"
        return f'{name} has taken back "{said}"'
    return ""
