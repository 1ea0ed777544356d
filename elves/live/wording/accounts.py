"""An account of a meeting: everything about it that a person can be told, and can later find to be untrue."""

from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import datetime
from typing import Literal, Self

from elves.formats.calendars.merging import MergedEvent
from elves.formats.names import digest_of
from elves.live.desired_bookings import MOST_GUESTS, DesiredBooking, occurrence_id, occurrence_of, shadow_id_of
from team.activity import Instant
from team.agent import Record
from team.auction import Call
from team.meeting import Meeting
from team.timing import MINUTE


class Listing(Record):
    """A meeting as the calendars have it."""

    event: str
    """An id that stays the same when the meeting is moved."""
    occurrence: str
    title: str
    start: Instant
    minutes: int
    members: tuple[str, ...]
    size: int
    excused: tuple[str, ...] = ()
    """The people whom the meeting would need, but who are out of office."""
    host: str | None = None
    organizer: str = ""
    guests: dict[str, str] = {}
    """The names of the attendees who have no Friday, by address."""
    opted_out: tuple[str, ...] = ()
    """The guests who are not to be mailed."""

    @classmethod
    def of(cls, merged: MergedEvent, shadowed: Collection[str], has_opted_out: Callable[[str], bool]) -> Self:
        guests = {each.address: each.name for each in merged.guests[:MOST_GUESTS]}
        return cls(
            event=digest_of(merged.key),
            occurrence=occurrence_id(merged),
            title=merged.title,
            start=merged.start,
            minutes=merged.minutes,
            members=merged.members,
            size=merged.size,
            excused=tuple(who for who in merged.excused if who not in shadowed),
            host=merged.host,
            organizer=merged.organizer,
            guests=guests,
            opted_out=tuple(filter(has_opted_out, guests)),
        )

    @property
    def guests_to_tell(self) -> list[str]:
        """If the organizer is not in the group, no other guest is told anything."""
        return [address for address in self.guests if self.host or address == self.organizer]

    @property
    def told_of_absences(self) -> tuple[str, ...]:
        """Who hears that someone is out of office: the organizer, or else everyone."""
        return (self.host,) if self.host and self.host in self.members else self.members


def listings(
    merged_events: Sequence[MergedEvent],
    desired: Sequence[DesiredBooking],
    followed: Mapping[str, Listing],
    shadowed: Collection[str],
    unread: Collection[str],
    has_opted_out: Callable[[str], bool],
) -> list[Listing]:
    """The meetings that have a booking or an auction, and those that are `followed`, wherever they have moved.

    `unread` are the people of whose calendars Friday has no copy. A meeting is not gone just because those lack it.
    """
    near = {each.plan.meeting if isinstance(each.plan, Call) else each.meeting for each in desired}
    found = {
        digest_of(each.key): Listing.of(each, shadowed, has_opted_out)
        for each in merged_events
        if digest_of(each.key) in followed or occurrence_id(each) in near
    }
    unseen = {event: each for event, each in followed.items() if all(who in unread for who in each.members)}
    return list((unseen | found).values())


class Talk(Record):
    """An auctioned role in a meeting, as of one round of its auction."""

    auction: str
    """The id of the call for bids."""
    round: int
    members: tuple[str, ...]
    """The leader and the bidders."""
    status: Literal["open", "filled", "unfilled", "vacated"]
    holder: str | None = None


WaitStatus = Literal["unreachable", "silent", "answered", "vague", "joined", "replied"]
"""`answered` means before the press, so they were not asked again, and `replied` after it.

A `vague` answer, such as an undo, has no time.
"""


class WaitResult(Record):
    """What came of pressing "We are waiting". It never depends on where the awaited person is."""

    status: WaitStatus
    at: Instant


class Account(Record):
    listing: Listing
    is_listed: bool = True
    """False once the calendars no longer have the meeting. `listing` is then the last that they had."""
    meeting: Meeting | None = None
    """What the team has made of it, if it has been booked."""
    talks: dict[str, Talk] = {}
    """By role."""
    wait_results: dict[str, dict[str, WaitResult]] = {}
    """By the person who is awaited, and then by the person who waits."""

    @property
    def start(self) -> datetime:
        return self.meeting.start if self.meeting else self.listing.start

    @property
    def end(self) -> datetime:
        return self.start + self.listing.minutes * MINUTE

    @property
    def is_cancelled(self) -> bool:
        return not self.is_listed or bool(self.meeting and self.meeting.status == "cancelled")

    @property
    def is_off(self) -> bool:
        """Whether it is cancelled, or will be unless someone whom it needs comes after all."""
        return self.is_cancelled or bool(self.meeting and self.meeting.lacks)

    def includes(self, reader: str) -> bool:
        """Whether the calendars have this member or guest at the meeting."""
        return self.is_listed and (reader in self.listing.members or reader in self.listing.guests)

    def is_over_for(self, reader: str) -> bool:
        """Whether the reader has nothing to come to. To someone who knows that, it does not matter why."""
        return self.is_cancelled or not self.includes(reader)

    def awaited_by_others(self, reader: str) -> set[str]:
        """The people for whom a teammate has pressed "We are waiting", and the reader has not."""
        return {who for who, results in self.wait_results.items() if results and reader not in results}

    def as_in_the_calendar(self) -> "Account":
        """What someone believes who has heard nothing from Friday."""
        return Account(listing=self.listing.model_copy(update={"excused": ()}), is_listed=self.is_listed)

    def is_about(self, subject: str, who: str) -> bool:
        """Whether `subject` is a booking of this meeting, the person's shadow booking of it, or an auction for it."""
        occurrence = self.listing.occurrence
        is_a_booking = occurrence_of(subject) in (occurrence, shadow_id_of(occurrence, who))
        return is_a_booking or self.talk_of(subject) is not None

    def talk_of(self, subject: str) -> Talk | None:
        auction, _ = round_of(subject)
        return next((each for each in self.talks.values() if each.auction == auction), None)


def is_still_over(reader: str, heard: Account, account: Account) -> bool:
    """If so, the reader is told nothing of what has changed, and so keeps the account that they have."""
    return heard.is_over_for(reader) and account.is_over_for(reader)


def round_of(subject: str) -> tuple[str, int]:
    """The id of the call for bids, and the round, in an auction's subject such as `auction-1f.3#2`."""
    auction, _, round = subject.partition("#")
    return auction, int(round) if round.isdecimal() else 1
