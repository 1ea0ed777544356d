"""Announces a change to a meeting: to members through the log, and to guests, who have no Friday, by e-mail."""

from collections.abc import Iterable
from datetime import datetime

from elves.group.load import Group
from elves.group.voice import sentences
from elves.live.agents.outbox import OUTBOX, Enqueue
from elves.live.desired_bookings import LARGE, DesiredBooking
from elves.live.wording.changes import answers_to_waiting, authors_of, changes
from elves.live.wording.notifications import NEWS_LASTS, Notification
from team.activity import listed
from team.agent import Reaction
from team.events.people import AnnouncementLine
from team.meeting import Meeting

MOST_NAMED = 5


class Announcer:
    def __init__(self, group: Group, desired: DesiredBooking, now: datetime, out: Reaction) -> None:
        self.group = group
        self.desired = desired
        self.now = now
        self.out = out

    def announce(self, before: Meeting, meeting: Meeting) -> str:
        """Tell everyone what has changed since `before`, and return the text for the guests.

        If the start has moved, the guests are not mailed yet. They get the text later, with the calendar update.
        """
        authors = authors_of(before, meeting)
        news = sentences(changes(self.group.voice(""), self.now, before, meeting))
        has_moved = meeting.start != before.start
        concerns_all = has_moved or meeting.status == "cancelled" or meeting.lacks != before.lacks
        guests, unnamed = self._guests_to_tell(meeting, concerns_all) if news else ([], 0)
        if self.group.file.mail and not has_moved:
            self.mail(min(authors, default=meeting.keeper), guests, news)
        untold = _untold([] if self.group.file.mail else [self._name(each) for each in guests], unnamed)
        for who in self.desired.recipients:
            voice = self.group.voice(who)
            parts = [*answers_to_waiting(voice, before, meeting), *changes(voice, self.now, before, meeting)]
            if untold and (who in authors or who == self.desired.host):
                parts.append(untold)
            self.tell(who, sentences(parts))
        return news

    def tell(self, who: str, text: str) -> None:
        if text:
            self.out.log(AnnouncementLine(event="announcement", agent=who, **self.desired.plan.about(), text=text))

    def mail(self, author: str, addresses: Iterable[str], text: str, calendar: str = "") -> None:
        for address in addresses:
            notification = Notification(
                who=author,
                title=self.desired.plan.title,
                body=text,
                expires=self.now + NEWS_LASTS,
                kind="mail",
                to=address,
                calendar=calendar,
            )
            self.out.send(OUTBOX, Enqueue(notification=notification))

    def reinstate(self) -> None:
        """Tell those who heard that the meeting was off that it has been given a new time."""
        desired = self.desired

        def news(reader: str) -> str:
            start = self.group.voice(reader).clock(desired.plan.start, self.now)
            return f"It has been moved in the calendar, so it is on again, at {start}."

        for who in desired.recipients:
            self.tell(who, news(who))
        if self.group.file.mail and desired.host:
            self.mail(desired.host, desired.guests, news(""))

    def excuse(self, who: str) -> None:
        """Tell the organizer, or else everyone, that someone whom the meeting needs is out of office."""
        desired = self.desired
        for reader in [desired.host] if desired.host in desired.recipients else desired.recipients:
            voice = self.group.voice(reader)
            when = voice.clock(desired.plan.start, self.now)
            self.tell(reader, sentences([f"{voice.whose(who)} calendar has them out of office at {when}"]))

    def _guests_to_tell(self, meeting: Meeting, concerns_all: bool) -> tuple[list[str], int]:
        """The addresses of the guests to tell, and the number of further guests whose addresses are unknown.

        If the organizer is not in the group, only the organizer is told. In a large meeting, guests are told only of a
        change that `concerns_all`, and not that one person is late.
        """
        desired = self.desired
        size = len(meeting.booking.attendees) + meeting.booking.outsiders
        if desired.host is None and desired.organizer in desired.guests:
            return [desired.organizer], 0
        if size >= LARGE and not concerns_all:
            return [], 0
        known = list(desired.guests) if desired.host else []
        # If a member was invited through a mailing list, the list's address counts as one more guest, and Friday cannot
        # tell which address that is.
        return known, max(size - len(desired.recipients) - len(known), 0)

    def _name(self, address: str) -> str:
        return self.desired.guests.get(address) or address


def _untold(names: list[str], unnamed: int) -> str:
    more = unnamed + len(names[MOST_NAMED:])
    shown = names[:MOST_NAMED]
    if more:
        noun = "attendee" if more == 1 else "attendees"
        shown.append(f"{more} more" if shown else f"{more} {noun}")
    return f"not told, having no Friday: {listed(shown)}" if shown else ""
