"""Keeps how each meeting stands, and what each person last heard of it.

Everything that can make a message untrue changes the meeting's `Account` here: the calendars, the team, an auction, a
teammate's waiting. The announcer then sends each reader the difference. So no cause has a correction of its own.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from elves.group.voice import Voice
from elves.live.wording.accounts import Account, Listing, Talk, WaitResult, is_still_over, round_of
from elves.live.wording.changes import as_booked, has_news
from elves.live.wording.corrections import correction, fate
from elves.live.wording.notifications import Correction, Mention, Notification
from team.agent import Message
from team.meeting import Meeting
from team.timing import SECOND

GATHER = 2 * SECOND
"""Changes within this time are announced together, such as "Ben will be late" and the delay that follows."""
REREAD_WITHIN = 8 * SECOND
"""The longest that the team's news waits for the organizer's calendar to be read again."""
KEPT = timedelta(days=2)
"""How long after its start a meeting is remembered."""
OFF_KEPT = timedelta(days=30)
"""For this long after its start, people who heard that a meeting is off are told if it is given a new time."""
MOST_ACCOUNTS = 20
"""How many of a meeting's last accounts are kept, besides those that someone was last told."""
SAME_MEETING_WITHIN = timedelta(hours=12)
"""A meeting that vanishes was moved if one with its title and organizer appears this near. A series moves like that."""


class Heard(Message, kind="heard"):
    """To the calendar agent: the person has had a message about this subject, or has spoken about it."""

    who: str
    subject: str


class Unheard(Message, kind="unheard"):
    """To the calendar agent: a correction was dropped, so its reader believes what they did before it."""

    reader: str
    correction: Correction


@dataclass
class History:
    """One meeting, wherever the calendar moves it."""

    account: Account
    """How it stands now."""
    announced: dict[int, Account] = field(default_factory=dict)
    """The accounts that have been announced, numbered in order."""
    told: dict[str, int] = field(default_factory=dict)
    """For each member or guest who has heard of the meeting from Friday, the number of the account that they have."""
    due: datetime | None = None
    """When `account` is to be announced."""
    reread_by: datetime | None = None
    """Until when that waits for the organizer's calendar to be read again."""
    guests_wait: bool = False
    """Whether the guests have yet to hear of the last account, because it is being written to the calendar."""

    @property
    def latest(self) -> Account:
        return self.announced[max(self.announced)]

    @property
    def announced_by(self) -> datetime | None:
        return max(self.due, self.reread_by or self.due) if self.due else None

    def change(self, now: datetime, **facts: Any) -> None:
        changed = self.account.model_copy(update=facts)
        if changed != self.account:
            self.account = changed
            self.announce_soon(now)

    def announce_soon(self, now: datetime) -> None:
        self.due = self.due or now + GATHER

    def record(self) -> int:
        """Take the present account as announced, and return its number."""
        self.due = self.reread_by = None
        if self.account != self.latest:
            self.announced[max(self.announced) + 1] = self.account
        last = max(self.announced)
        in_use = {*self.told.values(), *range(last - MOST_ACCOUNTS + 1, last + 1)}
        self.announced = {number: each for number, each in self.announced.items() if number in in_use}
        return last

    def heard_by(self, reader: str) -> Account | None:
        return self.announced[self.told[reader]] if reader in self.told else None

    def last_about(self, subject: str, who: str) -> int | None:
        """The number of the last account that has this booking or auction, with the person in the meeting."""
        numbers = [n for n, each in self.announced.items() if each.includes(who) and each.is_about(subject, who)]
        return max(numbers, default=None)

    def is_forgotten(self, now: datetime) -> bool:
        starts = [each.start for each in (self.account, *map(self.heard_by, self.told)) if each]
        return now >= max(starts) + (OFF_KEPT if self.told and self.account.is_off else KEPT)


@dataclass
class Ledger:
    histories: dict[str, History] = field(default_factory=dict)
    """By the id of the event with which each began."""

    @property
    def listed(self) -> dict[str, Listing]:
        """The last listing of each meeting that is followed, by event."""
        return {each.account.listing.event: each.account.listing for each in self.histories.values()}

    def at(self, occurrence: str) -> History | None:
        return next((each for each in self.histories.values() if each.account.listing.occurrence == occurrence), None)

    # What changes an account

    def begin(self, account: Account) -> History:
        history = History(account, {0: account.as_in_the_calendar()})
        self.histories[account.listing.event] = history
        return history

    def read_calendars(self, now: datetime, listings: Iterable[Listing]) -> Iterator[str]:
        """Follow the calendars. Yields each occurrence that a meeting has been moved away from."""
        unclaimed = {each.event: each for each in listings}
        found = {key: unclaimed.pop(each.account.listing.event, None) for key, each in self.histories.items()}
        for key, history in list(self.histories.items()):
            before = history.account.listing
            listing = found[key] or _take_successor(before, unclaimed)
            if not listing:
                history.change(now, is_listed=False)
            elif listing.occurrence == before.occurrence:
                history.change(now, listing=listing, is_listed=True)
            else:
                history.change(now, **dict(Account(listing=listing)))
                yield before.occurrence
            if history.is_forgotten(now):
                del self.histories[key]
        for listing in unclaimed.values():
            history = self.begin(Account(listing=listing))
            if listing.excused:
                history.announce_soon(now)

    def follow_team(self, now: datetime, occurrence: str, meeting: Meeting) -> None:
        """The organizer may have changed the meeting since their calendar was last read, so news waits for that."""
        if history := self.at(occurrence):
            before = history.account.meeting or as_booked(meeting)
            announced = history.latest.meeting if history.latest.listing.occurrence == occurrence else None
            if announced and meeting.status == "cancelled":  # That news takes back no absence, so each is kept for now.
                absences = {who: announced.said[who] for who in announced.absent}
                meeting = meeting.model_copy(update={"said": meeting.said | absences})
            history.account = history.account.model_copy(update={"meeting": meeting})
            if has_news(before, meeting):
                history.announce_soon(now)
                history.reread_by = history.reread_by or now + REREAD_WITHIN

    def follow_talk(self, now: datetime, occurrence: str, role: str, talk: Talk) -> None:
        """Each member of an auction reports on it, so a report may be a repeat, or older than the last."""
        if history := self.at(occurrence):
            talks = history.account.talks
            known = talks.get(role)
            if not known or known.auction != talk.auction or _progress(talk) > _progress(known):
                history.change(now, talks=talks | {role: talk})

    def follow_waiting(self, now: datetime, occurrence: str, awaited: str, results: dict[str, WaitResult]) -> None:
        if history := self.at(occurrence):
            history.change(now, wait_results=history.account.wait_results | {awaited: results})

    # What changes who has heard

    def note_heard(self, now: datetime, heard: Heard) -> None:
        history, number = self._find(heard.subject, heard.who)
        if history and heard.who not in history.told:
            history.told[heard.who] = number
            if history.announced[number] != history.latest:  # It changed while the message was on its way.
                history.announce_soon(now)

    def note_unheard(self, unheard: Unheard) -> None:
        dropped = unheard.correction
        if history := self.histories.get(dropped.history):
            if dropped.since is None:
                history.told.pop(unheard.reader, None)
            elif dropped.since in history.announced:
                history.told[unheard.reader] = dropped.since

    # What the outbox asks before it sends a message

    def may_overtake(self, notification: Notification) -> bool:
        """Whether the message should wait for a change that is about to be announced to its reader."""
        reader = notification.reader
        changing = (each for each in self.histories.values() if each.due or (notification.to and each.guests_wait))
        return any(reader in each.told or each.account.includes(reader) for each in changing)

    def reworded(self, voice: Voice, reader: str, now: datetime, queued: Correction) -> tuple[Correction, str] | None:
        """A queued correction and its text, brought up to date. None if it is up to date, or can be no better."""
        history = self.histories.get(queued.history)
        if not history or history.told.get(reader, queued.until) == queued.until:
            return None
        heard = None
        if queued.since is not None:  # If that account is no longer kept, the oldest is the nearest to it.
            heard = history.announced.get(queued.since) or history.announced[min(history.announced)]
        until = history.told[reader]
        if heard and is_still_over(reader, heard, history.announced[until]):
            return queued.model_copy(update={"until": queued.since}), ""
        text = correction(voice, reader, now, heard, history.announced[until])
        return queued.model_copy(update={"until": until}), text

    def is_outdated(self, who: str, now: datetime, mention: Mention) -> bool:
        """Whether the booking or the round of bids that a message speaks of is over, or has another start."""
        history, _ = self._find(mention.subject, who)
        if not history:
            return False
        account = history.latest
        if not (account.includes(who) and account.is_about(mention.subject, who)):
            return True
        has_changed = not account.is_off if mention.is_off else account.is_cancelled
        if has_changed or (now >= account.end and not mention.is_past):
            return True
        if talk := account.talk_of(mention.subject):
            return talk.status != "open" or talk.round != round_of(mention.subject)[1]
        if mention.start is None or mention.start == account.start:
            return False
        # A delay that was never announced is still on its way to the keeper, or belongs to a shadow booking.
        return mention.start < account.start or any(each.start == mention.start for each in history.announced.values())

    def fate_of(self, voice: Voice, now: datetime, subject: str) -> str:
        """What the calendar has done to the meeting behind a subject, or "" if it has done nothing."""
        history, number = self._find(subject, voice.reader)
        return fate(voice, now, history.announced[number], history.account) if history else ""

    def _find(self, subject: str, who: str) -> tuple[History | None, int]:
        for history in self.histories.values():
            if (number := history.last_about(subject, who)) is not None:
                return history, number
        return None, 0


def _progress(talk: Talk) -> tuple[int, int]:
    return talk.round, {"open": 0, "filled": 1, "unfilled": 1, "vacated": 2}[talk.status]


def _take_successor(vanished: Listing, unclaimed: dict[str, Listing]) -> Listing | None:
    for event, each in unclaimed.items():
        is_alike = (each.title, each.organizer) == (vanished.title, vanished.organizer)
        if each.occurrence == vanished.occurrence or (
            is_alike and abs(each.start - vanished.start) < SAME_MEETING_WITHIN
        ):
            return unclaimed.pop(event)
    return None
