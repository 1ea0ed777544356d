"""Works out what should be booked now, from the calendars and from who has switched their Friday on.

A Friday does not know whether it is in shadow mode. A person in that mode is left out of the team's booking, and is
given a shadow booking in which all the others are outsiders. Their Friday acts as usual, but nothing that it sends
reaches a teammate.
"""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime, timedelta
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from elves.formats.calendars.merging import LOOK_AHEAD, MergedEvent
from elves.formats.names import digest_of, fold
from elves.group.load import Group
from team.activity import Instant
from team.agent import Record, stored_as
from team.auction import Call
from team.authority import Authority, Organizer
from team.lunch import LunchPlan
from team.meeting import ALL_TERMS, Booking
from team.messages import AnyPlan
from team.timing import MINUTE, NOTICE

SHADOW_PREFIX = "shadow-"
SHADOW_TITLE = " (shadow)"
PATIENCE = 20
LARGE = 7
"""A meeting of at least this many people can be moved only by its organizer."""
MOST_GUESTS = 100
LINGER = timedelta(hours=3)
"""How long after its end a meeting stays among the desired bookings, in case it has been delayed."""

Undone = Literal["delay", "cancellation"]


class DesiredBooking(Record):
    plan: AnyPlan
    """The plan's id is the occurrence id. Each booking of the occurrence appends a number, as in `<id>.3`."""
    meeting: str = ""
    """The occurrence id of the team's booking. A shadow booking follows its start."""
    recipients: Annotated[tuple[str, ...], stored_as("audience")] = ()
    """The people who are told of changes to the meeting, in shadow mode or not."""
    shown: Instant | None = None
    """The start that the calendar shows, which may already include a delay."""
    undone: Undone | None = None
    """What Friday wrote to the calendar, and its organizer has since taken out."""
    host: str | None = None
    """The organizer, if they are in the group."""
    guests: dict[str, str] = {}
    """The names of the attendees who have no Friday, by address."""
    organizer: str = ""
    """The organizer's e-mail address."""
    excused: tuple[str, ...] = ()
    """The people whom the meeting would need, but who are out of office."""
    event: str = ""
    """For the team's booking: an id for the calendar event that stays the same when the event is moved."""


def occurrence_id(merged: MergedEvent) -> str:
    """The id of a meeting at one start time. A move gives a new id, so replies about the old time no longer apply."""
    return digest_of(merged.key, merged.start)


def shadow_id(merged: MergedEvent, who: str) -> str:
    return shadow_id_of(occurrence_id(merged), who)


def shadow_id_of(occurrence: str, who: str) -> str:
    return SHADOW_PREFIX + digest_of(occurrence, who)


def occurrence_of(subject: str) -> str:
    return subject.partition(".")[0]


def is_shadow(subject: str) -> bool:
    """Whether this is the id of a shadow booking. No field says so, because a Friday must not act differently."""
    return subject.startswith(SHADOW_PREFIX)


def desired_bookings(
    now: datetime, group: Group, merged_events: Sequence[MergedEvent], shadowed: Collection[str]
) -> Iterator[DesiredBooking]:
    for each in merged_events:
        if each.start - NOTICE["meeting"] <= now < each.start + each.minutes * MINUTE + LINGER:
            yield from _meetings(group, each, _free_until(each, merged_events), shadowed)
        yield from _auctions(now, group, each, shadowed)
    yield from _lunches(now, group, shadowed)


def _free_until(merged: MergedEvent, merged_events: Sequence[MergedEvent]) -> datetime | None:
    """The latest start at which a meeting would end before any member is next busy. None if none is busy soon."""
    meetings = (each.start for each in merged_events if {*each.members} & {*merged.members})
    following = [start for start in (*meetings, *merged.busy) if merged.start < start <= merged.end + LOOK_AHEAD]
    return merged.start + max(min(following) - merged.end, timedelta(0)) if following else None


def _authority(
    group: Group, merged: MergedEvent, attendees: Sequence[str], free_until: datetime | None, is_switched_on: bool
) -> Authority:
    """What the organizer allows. An outsider allows nothing, and nor does someone who has not switched Friday on."""
    host = group.people.get(merged.host or "")
    if not host or not host.moves or not is_switched_on:
        return Authority(organizer=Organizer(who=None), movers=(), latest_start=merged.start)
    organizer = host.organizer(merged.host if merged.host in attendees else None)
    if merged.size >= LARGE:
        movers = (organizer.who,) if organizer.who else ()
        return Authority(organizer=organizer, movers=movers, latest_start=merged.start, free_until=free_until)
    return Authority(organizer=organizer, latest_start=free_until or merged.start + LOOK_AHEAD, free_until=free_until)


def _meetings(
    group: Group, merged: MergedEvent, free_until: datetime | None, shadowed: Collection[str]
) -> Iterator[DesiredBooking]:
    """The team's booking of a meeting, and a shadow booking for each member who is in shadow mode.

    A shadow booking assumes that the organizer is switched on.
    """

    def booking(id: str, title: str, attendees: Sequence[str], is_switched_on: bool) -> Booking:
        return Booking(
            id=id,
            occurrence=id,
            title=title,
            start=merged.start,
            timezone=group.file.timezone,
            minutes=merged.minutes,
            patience=min(PATIENCE, merged.minutes),
            attendees=tuple(attendees),
            essential=tuple(who for who in merged.essential if who in attendees),
            outsiders=merged.size - len(attendees),
            terms=ALL_TERMS,
            online=merged.is_online,
            hybrid=merged.is_hybrid,
            remote=tuple(who for who in attendees if group.people[who].remote),
            **dict(_authority(group, merged, attendees, free_until, is_switched_on)),
        )

    name = occurrence_id(merged)
    host = merged.host
    if team := [who for who in merged.members if who not in shadowed]:
        yield DesiredBooking(
            plan=booking(name, merged.title, team, is_switched_on=host not in shadowed),
            meeting=name,
            recipients=merged.members,
            event=digest_of(merged.key),
            shown=merged.entry.start if merged.entry else None,
            host=host,
            guests={each.address: each.name for each in merged.guests[:MOST_GUESTS]},
            organizer=merged.organizer,
            excused=tuple(who for who in merged.excused if who not in shadowed),
        )
    for who in merged.members:
        if who in shadowed:
            shadow = booking(shadow_id(merged, who), merged.title + SHADOW_TITLE, [who], is_switched_on=True)
            yield DesiredBooking(plan=shadow, meeting=name)


def _auctions(now: datetime, group: Group, merged: MergedEvent, shadowed: Collection[str]) -> Iterator[DesiredBooking]:
    """An auction has no shadow booking, so it is held only among those who have switched their Friday on."""
    for each in group.auctions:
        is_due = merged.start - each.notice * MINUTE <= now < merged.start
        if is_due and fold(each.meeting) == fold(merged.title) and each.leader in merged.members:
            bidders = tuple(who for who in each.bidders if who not in shadowed and who in merged.members)
            call = Call(
                id=f"auction-{digest_of(merged.key, each.role)}",
                title=f"{each.role.replace('_', ' ').capitalize()}, {merged.title}",
                start=merged.start,
                timezone=group.file.timezone,
                role=each.role,
                meeting=occurrence_id(merged),
                leader=each.leader,
                bidders=bidders,
            )
            if bidders and each.leader not in shadowed:
                yield DesiredBooking(plan=call)


def _lunches(now: datetime, group: Group, shadowed: Collection[str]) -> Iterator[DesiredBooking]:
    """One lunch for each diner, so that one person's switching on changes nobody else's. `orders.py` joins them."""
    lunch = group.file.lunch
    if not lunch:
        return
    zone = ZoneInfo(group.file.timezone)
    day = (now + NOTICE["lunch"]).astimezone(zone).date()
    cutoffs = [datetime.combine(day - timedelta(days=back), lunch.cutoff, zone) for back in (0, 1)]
    diners = [who for who, member in group.people.items() if member.lunch]
    for cutoff in cutoffs:
        is_due = cutoff.weekday() in lunch.days and cutoff - NOTICE["lunch"] <= now < cutoff
        if not is_due:
            continue
        for who in diners:
            id = f"lunch-{digest_of(cutoff, who)}"
            title = "Lunch"
            if who in shadowed:
                id = SHADOW_PREFIX + id
                title += SHADOW_TITLE
            plan = LunchPlan(id=id, title=title, start=cutoff, timezone=zone.key, party=(who,), menu=group.menu)
            yield DesiredBooking(plan=plan)
