"""Merges the copies of a meeting in a group's calendars into one event."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from elves.formats.calendars.model import Absence, Entry, Invitee
from team.timing import MINUTE

SMALL = 3
"""A meeting of up to this many people needs all who are not optional. A larger one needs only its organizer."""
LONGEST = timedelta(hours=12)
LOOK_AHEAD = timedelta(hours=3)
"""How long after a meeting's end its members' busy time is noted."""


@dataclass(frozen=True)
class Owner:
    """A member of the group, with their e-mail addresses and their calendar."""

    addresses: tuple[str, ...] = ()
    entries: Sequence[Entry] | None = None
    """None if they have no calendar. They then attend whatever the others' calendars invite them to."""
    unlisted: bool = False
    """Whether an event that lists nobody else is a meeting. Some services publish no attendees."""
    absences: Sequence[Absence] = ()
    """This person's own absences, as `elves.calendars.absences` selects them."""

    def is_out_of_office(self, start: datetime, end: datetime) -> bool:
        """Whether one of the person's absences covers all of this time."""
        return any(each.start <= start and end <= each.end for each in self.absences)

    def is_busy_at(self, entry: Entry) -> bool:
        return not (entry.cancelled or entry.free or entry.declined_by(self.addresses))


@dataclass(frozen=True)
class MergedEvent:
    key: str
    title: str
    start: datetime
    minutes: int
    members: tuple[str, ...]
    """The members of the group who attend. The organizer comes first, if among them."""
    essential: tuple[str, ...]
    outsiders: int
    organizer: str = ""
    """An e-mail address."""
    host: str | None = None
    """The organizer, if they are in the group."""
    guests: tuple[Invitee, ...] = ()
    """The outsiders whose addresses are known."""
    excused: tuple[str, ...] = ()
    """The people whom the meeting would need, but who are out of office. They are not in `members`."""
    entry: Entry | None = None
    """The most authoritative copy, from which the title and times are taken."""
    busy: tuple[datetime, ...] = ()
    """When a member's busy time begins, around this meeting, other than for a meeting. It says nothing else of it."""

    @property
    def is_online(self) -> bool:
        return self.entry is not None and self.entry.call is not None

    @property
    def is_hybrid(self) -> bool:
        """Whether it has both a call and a room."""
        return self.is_online and self.entry is not None and self.entry.has_room

    @property
    def end(self) -> datetime:
        return self.start + self.minutes * MINUTE

    @property
    def size(self) -> int:
        return len(self.members) + self.outsiders


def merge_copies(owners: Mapping[str, Owner]) -> list[MergedEvent]:
    """The group's meetings, in order. An event that is marked free, has one person, or is too long is left out."""
    copies: dict[str, dict[str, Entry]] = defaultdict(dict)
    alike: dict[object, str] = {}
    for who, owner in owners.items():
        for entry in owner.entries or ():
            # An import or a forward can change the UID, so copies are also matched by organizer, start and title. That
            # applies only to events with invitees: two people's own events called Lunch are not the same meeting.
            likeness = (entry.organizer, entry.start, entry.title.casefold()) if entry.invitees else entry.key
            key = entry.key
            if key not in copies:
                key = alike.setdefault(likeness, key)
            theirs = copies[key]
            theirs[who] = max(theirs.get(who, entry), entry, key=lambda each: (each.sequence, not each.cancelled))
    merged = {key: _merged(key, theirs, owners) for key, theirs in copies.items()}
    busy = _busy_times([theirs for key, theirs in copies.items() if not merged[key]], owners)
    meetings = (_with_busy_times(each, busy) for each in merged.values() if each)
    return sorted(meetings, key=lambda each: (each.start, each.key))


def _busy_times(others: list[dict[str, Entry]], owners: Mapping[str, Owner]) -> dict[str, list[datetime]]:
    """For each person, in order, the starts of their absences and of those `others` that take up their time."""
    starts = {who: [each.start for each in owner.absences] for who, owner in owners.items()}
    for copies in others:
        for who, entry in copies.items():
            if owners[who].is_busy_at(entry):
                starts[who].append(entry.start)
    return {who: sorted(theirs) for who, theirs in starts.items()}


def _with_busy_times(merged: MergedEvent, busy: Mapping[str, list[datetime]]) -> MergedEvent:
    """This looks back too, since the calendar may show the meeting with a delay that can be undone.

    An event that starts with the meeting is left out. It is often the same one, in a calendar that shows only "Busy".
    """
    starts = set()
    for theirs in (busy[who] for who in merged.members):
        first = bisect_right(theirs, merged.start - LOOK_AHEAD)
        starts.update(theirs[first : bisect_right(theirs, merged.end + LOOK_AHEAD)])
    return replace(merged, busy=tuple(sorted(starts - {merged.start})))


def _merged(key: str, copies: dict[str, Entry], owners: Mapping[str, Owner]) -> MergedEvent | None:
    """The meeting that these copies describe, or None if it is not one."""

    def authority(who: str) -> tuple[bool, bool, int, int]:
        """Ranks the copies: the organizer's first, then those that are not cancelled, then by SEQUENCE.

        SEQUENCE cannot come first, because an attendee who is removed keeps a cancelled copy with a higher one.
        """
        entry = copies[who]
        is_organizer = any(each.organizer in owners[who].addresses for each in copies.values())
        return is_organizer, not entry.cancelled, entry.sequence, len(entry.invitees)

    def was_removed(own: Entry, addresses: tuple[str, ...]) -> bool:
        was_invited, is_invited = (any(each.address in addresses for each in copy.invitees) for copy in (own, latest))
        return own.sequence < latest.sequence and bool(latest.invitees) and was_invited and not is_invited

    def attends(who: str) -> bool:
        addresses = owners[who].addresses
        if own := copies.get(who):
            with_replies = own if own.invitees else latest
            return not (own.cancelled or own.free or with_replies.declined_by(addresses) or was_removed(own, addresses))
        return owners[who].entries is None and any(each in addresses for each in latest.attendees)

    latest = copies[max(copies, key=authority)]
    members = sorted(filter(attends, owners), key=lambda who: latest.organizer not in owners[who].addresses)
    if latest.cancelled or not members or latest.end - latest.start > LONGEST:
        return None
    # A member who has the event in their calendar must be one of the invitees, even if none of their addresses matches.
    # So do not count them again as an outsider.
    unmatched = sum(not {*owners[who].addresses} & {*latest.attendees} for who in members)
    ours = {each for who, owner in owners.items() if who in members or who in copies for each in owner.addresses}
    outsiders = max(sum(each not in ours for each in latest.attendees) - unmatched, 0)
    if len(members) + outsiders == 1:
        if latest.invitees or not owners[members[0]].unlisted:
            return None
        outsiders = 1

    def is_needed(who: str) -> bool:
        """Whether the person is essential. Their answer to the invitation is read from their own copy first."""
        addresses = owners[who].addresses
        own = copies.get(who, latest)
        as_invited = [each for each in latest.invitees if each.address in addresses]
        as_answered = [each for each in own.invitees if each.address in addresses] or as_invited
        is_unsure = any(each.unsure for each in as_answered) or (who in copies and own.tentative)
        is_optional = any(each.optional for each in as_invited)
        return latest.organizer in addresses or (
            len(members) + outsiders <= SMALL and not is_optional and not is_unsure
        )

    at_work = tuple(who for who in members if not owners[who].is_out_of_office(latest.start, latest.end))
    if not at_work:
        return None
    guests = (each for each in latest.invitees if not each.declined and each.address not in ours)
    return MergedEvent(
        key,
        latest.title,
        latest.start,
        minutes=round((latest.end - latest.start) / MINUTE) or 30,
        members=at_work,
        essential=tuple(filter(is_needed, at_work)),
        outsiders=outsiders,
        organizer=latest.organizer,
        host=next((who for who, owner in owners.items() if latest.organizer in owner.addresses), None),
        guests=tuple(guests) if outsiders else (),
        excused=tuple(who for who in members if who not in at_work and is_needed(who)),
        entry=latest,
    )
