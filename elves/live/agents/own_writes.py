"""What Friday's own writes have done to an event, so that it does not take their effects for people's decisions.

Suppose that Ben has declined a meeting, and Friday delays it. A scheduling server then resets every attendee to
NEEDS-ACTION (RFC 6638, 3.2.8). Ben has not changed his mind, so Friday reads that as his earlier answer, until he
answers again or the organizer moves the event. Likewise, an event that Friday has cancelled is still the team's
meeting, whose cancellation may be undone.
"""

from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Literal

from elves.formats.calendars.merging import MergedEvent, Owner, merge_copies
from elves.formats.calendars.model import Entry, Invitee

KEPT = timedelta(days=2)
"""How long after its start the writes to an occurrence are remembered."""

Answer = Literal["accepted", "tentative", "declined"]


@dataclass
class OwnWrite:
    """Friday's writes to one occurrence."""

    starts: list[datetime]
    """The starts that the calendar may show as a result, with the latest last."""
    sequence: int = 0
    """The SEQUENCE of the latest write."""
    answers: dict[str, Answer] = field(default_factory=dict)
    """The last answer of each member, by id, and of each guest, by address."""
    cancelled_in: int | None = None
    """The SEQUENCE with which Friday cancelled the occurrence, if it has."""
    status: str = ""
    """The STATUS that it had before."""


class OwnWrites:
    """Merges a group's calendars as they would be without those effects."""

    def __init__(self, writes: dict[str, OwnWrite]) -> None:
        """`writes` is journalled by its owner, and is keyed by the event's key."""
        self.writes = writes
        self._owners: Mapping[str, Owner] = {}

    def merge(self, owners: Mapping[str, Owner], now: datetime) -> list[MergedEvent]:
        self._owners = owners
        before = deepcopy(self.writes)
        events = self._merged()
        for merged in events:
            if merged.entry and merged.entry.key in self.writes:
                self._see(merged.entry)
        for key in [key for key, write in self.writes.items() if write.starts[-1] + KEPT < now]:
            del self.writes[key]
        return events if self.writes == before else self._merged()

    def cancelled_in(self, entry: Entry) -> set[int]:
        """The SEQUENCE with which Friday has cancelled the occurrence, or is about to. Otherwise this is empty."""
        write = self.writes.get(entry.key)
        return {write.cancelled_in} if write and write.cancelled_in is not None else set()

    def expect(self, entry: Entry, start: datetime, is_cancelled: bool | None) -> None:
        """Call this before a write, and journal the result: a crash may hide whether the write arrived."""
        write = self.writes.setdefault(entry.key, OwnWrite([entry.start]))
        write.starts.append(start)
        write.sequence = max(write.sequence, entry.sequence) + 1
        self._note_answers(write, entry.invitees)
        for who, copy in self._copies(entry.key):  # A member's own copy has the last word on their answer.
            own = self._discounted(copy, who)
            self._note_answers(write, (each for each in own.invitees if self._who_is(each) == who))
            if own.cancelled:
                write.answers[who] = "declined"
        if is_cancelled:
            write.cancelled_in = write.sequence
            write.status = entry.status

    def confirm(self, entry: Entry, written: Entry | None, is_cancelled: bool | None) -> None:
        """Call this after a write, with the occurrence as it was written, or None if nothing was written."""
        write = self.writes.get(entry.key)
        if not write:
            return
        if is_cancelled:
            write.cancelled_in = written.sequence if written else None
        if written:
            write.sequence = written.sequence
            self._note_answers(write, {*written.invitees} - {*entry.invitees})  # These came since the last refresh.

    def _see(self, shown: Entry) -> None:
        """Record what the organizer's calendar shows. If someone else has moved the event, no old answer holds."""
        write = self.writes[shown.key]
        if shown.start not in write.starts:
            del self.writes[shown.key]
        elif shown.start == write.starts[-1] and shown.sequence >= write.sequence:
            write.starts = [shown.start]
            self._note_answers(write, shown.invitees)
            if not any(copy.cancelled for _, copy in self._copies(shown.key)):
                write.cancelled_in = None

    def _copies(self, key: str) -> list[tuple[str, Entry]]:
        return [(who, each) for who, owner in self._owners.items() for each in owner.entries or () if each.key == key]

    def _note_answers(self, write: OwnWrite, invitees: Iterable[Invitee]) -> None:
        for each in invitees:
            if each.declined:
                write.answers[self._who_is(each)] = "declined"
            elif not each.is_awaited:
                write.answers[self._who_is(each)] = "tentative" if each.unsure else "accepted"

    def _merged(self) -> list[MergedEvent]:
        def discounted(who: str, entries: Sequence[Entry] | None) -> Sequence[Entry] | None:
            return entries and [self._discounted(each, who) for each in entries]

        owners = self._owners.items()
        return merge_copies({who: replace(each, entries=discounted(who, each.entries)) for who, each in owners})

    def _discounted(self, copy: Entry, owner: str) -> Entry:
        """One member's copy, with the answers that Friday's writes have reset, and not cancelled by them."""
        write = self.writes.get(copy.key)
        if not write:
            return copy
        # A server may number the attendees' copies differently.
        is_organizers = copy.organizer in self._owners[owner].addresses
        is_that_revision = copy.sequence == write.cancelled_in if is_organizers else write.cancelled_in is not None
        is_cancelled_by_friday = copy.cancelled and is_that_revision
        if is_cancelled_by_friday:
            copy = replace(copy, cancelled=False, status=write.status)
        invitees = []
        for each in copy.invitees:
            who = self._who_is(each)
            answer = write.answers.get(who) if each.is_awaited or is_cancelled_by_friday else None
            invitees.append(_with_answer(each, answer) if answer else each)
            if answer and who == owner:
                copy = replace(copy, tentative=False)  # Outlook shows an unanswered invitation as tentative.
        return replace(copy, invitees=tuple(invitees))

    def _who_is(self, invitee: Invitee) -> str:
        return next((who for who, each in self._owners.items() if invitee.address in each.addresses), invitee.address)


def _with_answer(invitee: Invitee, answer: Answer) -> Invitee:
    return replace(invitee, declined=answer == "declined", unsure=answer == "tentative", is_awaited=False)
