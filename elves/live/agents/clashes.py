"""Finds a person's overlapping meetings. Meetings are booked a day ahead, so that is when a clash is reported."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import combinations

from elves.group.voice import Voice
from elves.live.desired_bookings import SHADOW_TITLE, occurrence_of
from elves.live.wording.notifications import Mention, Notification, QuestionRef
from team.meeting import Meeting


def new_clashes(
    voice: Voice, now: datetime, agenda: Iterable[Meeting], told: dict[str, datetime]
) -> Iterator[Notification]:
    """A notification for each clash that is not yet in `told`, which this updates.

    A clash is reported only if at least one of the two meetings needs the person.
    """
    who = voice.reader
    for key in [key for key, until in told.items() if now > until]:
        del told[key]
    going_to = sorted(
        (each for each in agenda if who not in each.absent and not each.is_off), key=lambda each: each.start
    )
    for first, second in combinations(going_to, 2):
        key = " ".join(sorted(occurrence_of(each.booking.id) for each in (first, second)))
        overlaps = now < second.start < first.end(first.start)
        if overlaps and key not in told and (first.needs(who) or second.needs(who)):
            told[key] = second.end(second.start)
            lesser = first if second.needs(who) and not first.needs(who) else second
            one, other = (f"{_title(each)} at {voice.clock(each.start, now)}" for each in (first, second))
            yield Notification(
                who=who,
                title="Two meetings overlap",
                body=f"{one} runs into {other}. Will you miss {_title(lesser)}, or be late for it?",
                expires=second.start,
                about=QuestionRef(subject=lesser.booking.id, decision="meeting", time=""),
                mentions=tuple(Mention(subject=each.booking.id, start=each.start) for each in (first, second)),
            )


def _title(meeting: Meeting) -> str:
    return meeting.booking.title.removesuffix(SHADOW_TITLE)
