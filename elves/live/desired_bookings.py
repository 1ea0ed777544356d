"""What should be booked just now, given the calendars and who has switched their Friday on.

Shadow mode is no mode of Friday's. Someone in it is left out of the team's booking, and given a rehearsal of their
own in which all the others are outsiders. Their Friday does just what it would, and there is nobody to hear it.
"""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime, timedelta
from hashlib import sha256
from zoneinfo import ZoneInfo

from elves.formats.calendars.merging import MergedEvent
from elves.formats.names import fold
from elves.live.group import Group
from elves.sim.world.calendar import NOTICE
from team.agent import Record
from team.auction import Call
from team.lunch import Dish, LunchPlan
from team.meeting import Booking
from team.messages import AnyPlan
from team.timing import MINUTE

SHADOW, SHADOW_TITLE = "shadow-", " (shadow)"
PATIENCE = 20
LINGER = timedelta(hours=3)
"""How long past its end a meeting is still wished for, since it may have been delayed."""


class DesiredBooking(Record):
    plan: AnyPlan
    """Its id names the occasion. Each booking of that adds a number."""
    meeting: str = ""
    """The occasion of the team's own booking, which a rehearsal follows."""
    audience: tuple[str, ...] = ()
    """Who should hear what the team makes of it, in shadow mode or not."""


def name_of(*facts: object) -> str:
    return sha256(" ".join(map(str, facts)).encode()).hexdigest()[:10]


def occurrence_id(merged: MergedEvent) -> str:
    """A meeting that is moved is another occasion: what was said about the old time does not bind the new."""
    return name_of(merged.key, merged.start)


def occurrence_of(subject: str) -> str:
    return subject.partition(".")[0]


def desired_bookings(
    now: datetime, group: Group, merged_events: Sequence[MergedEvent], shadowed: Collection[str]
) -> Iterator[DesiredBooking]:
    for each in merged_events:
        if each.start - NOTICE["meeting"] <= now < each.start + each.minutes * MINUTE + LINGER:
            yield from _meetings(group, each, shadowed)
        yield from _auctions(now, group, each, shadowed)
    yield from _lunches(now, group, shadowed)


def _meetings(group: Group, merged: MergedEvent, shadowed: Collection[str]) -> Iterator[DesiredBooking]:
    def booking(id: str, title: str, attendees: Sequence[str]) -> Booking:
        return Booking(
            id=id,
            title=title,
            start=merged.start,
            timezone=group.file.timezone,
            minutes=merged.minutes,
            patience=min(PATIENCE, merged.minutes),
            attendees=tuple(attendees),
            essential=tuple(who for who in merged.essential if who in attendees),
            outsiders=merged.size - len(attendees),
            real=True,
        )

    name = occurrence_id(merged)
    if team := [who for who in merged.members if who not in shadowed]:
        yield DesiredBooking(plan=booking(name, merged.title, team), meeting=name, audience=merged.members)
    for who in (who for who in merged.members if who in shadowed):
        yield DesiredBooking(
            plan=booking(SHADOW + name_of(name, who), merged.title + SHADOW_TITLE, [who]), meeting=name
        )


def _auctions(now: datetime, group: Group, merged: MergedEvent, shadowed: Collection[str]) -> Iterator[DesiredBooking]:
    """An auction cannot be rehearsed alone, so it is only among those who have switched on."""
    for each in group.auctions:
        is_due = merged.start - each.notice * MINUTE <= now < merged.start
        if is_due and fold(each.meeting) == fold(merged.title) and each.leader in merged.members:
            bidders = tuple(who for who in each.bidders if who not in shadowed and who in merged.members)
            call = Call(
                id=f"auction-{name_of(merged.key, each.role)}",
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
    """Each order goes to an address of the person's own, so each has a lunch of their own."""
    lunch, zone = group.file.lunch, ZoneInfo(group.file.timezone)
    if not lunch:
        return
    day = (now + NOTICE["lunch"]).astimezone(zone).date()
    cutoffs = [datetime.combine(day - timedelta(days=back), lunch.cutoff, zone) for back in (0, 1)]
    menu = {name: Dish(price=dish.price, contains=tuple(dish.contains)) for name, dish in lunch.menu.items()}
    for cutoff in (each for each in cutoffs if each.weekday() in lunch.days and each - NOTICE["lunch"] <= now < each):
        for who in (who for who, member in group.people.items() if member.lunch):
            mark, title = (SHADOW, SHADOW_TITLE) if who in shadowed else ("", "")
            facts = {"id": f"{mark}lunch-{name_of(cutoff, who)}", "title": f"Lunch{title}", "start": cutoff}
            yield DesiredBooking(plan=LunchPlan(**facts, timezone=zone.key, party=(who,), menu=menu))
