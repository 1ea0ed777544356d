"""Tells each member and guest of a meeting how it differs from what they last heard. Guests are told by e-mail."""

from datetime import datetime

from elves.group.load import Group
from elves.group.voice import sentences
from elves.live.agents.ledger import History
from elves.live.agents.moves import Move
from elves.live.agents.outbox import OUTBOX, Enqueue
from elves.live.wording.accounts import Account, is_still_over
from elves.live.wording.changes import as_booked, authors_of
from elves.live.wording.corrections import correction
from elves.live.wording.notifications import NEWS_LASTS, Correction, Mention, Notification, QuestionRef
from team.activity import listed
from team.agent import Reaction
from team.events.common import About
from team.events.people import AnnouncementLine

MOST_NAMED = 5


class Announcer:
    def __init__(self, group: Group, key: str, history: History, now: datetime, out: Reaction) -> None:
        """`key` is the history's key in the ledger."""
        self.group = group
        self.key = key
        self.history = history
        self.account = history.account
        self.listing = history.account.listing
        self.now = now
        self.out = out

    def announce(self, move: Move | None) -> None:
        """While a `move` is being published the guests are not mailed, so that they get the calendar update with it."""
        history = self.history
        before = history.latest
        number = history.record()
        for who in self.group.people:
            if who in self.listing.members or who in history.told:
                self._tell_member(who, number)
        history.guests_wait = bool(move and move.is_pending)
        if self.group.file.mail and not history.guests_wait:
            guests_told = [each for each in history.told if "@" in each]
            for address in dict.fromkeys([*self.listing.guests_to_tell, *guests_told]):
                self._tell_guest(address, number, move)
        self._name_the_untold(before)

    def tell(self, who: str, text: str) -> None:
        """Tell a member something that needs no correction. It is not sent once the meeting has another start."""
        mention = Mention(subject=self.listing.occurrence, start=self.account.start, is_off=self.account.is_off)
        self._log(who, text)
        self._send(self._notification(who, text).model_copy(update={"mentions": (mention,)}))

    def tell_of_failed_write(self, move: Move, was_off: bool, cause: str) -> None:
        if host := self.listing.host:
            change = f"to {self.group.voice(host).clock(move.published, self.now)}"
            if move.published_off or was_off:
                change = f"to show that it is {'off' if move.published_off else 'on again'}"
            self.tell(host, f"Your calendar was not changed {change}: {cause}.")

    def update_members_calendars(self, move: Move) -> None:
        """Mail the members the calendar update that guests get. Their phones have had the news itself."""
        host = self.listing.host
        if not host or not self.group.file.mail:
            return
        mention = Mention(subject=self.listing.occurrence, start=move.published, is_off=move.published_off)
        for who in self.listing.members:
            if who != host and (addresses := self.group.people[who].email):
                start = self.group.voice(who).clock(move.published, self.now)
                stands = f"It is off at {start}" if move.published_off else f"Its start is {start}"
                notification = self._notification(host, f"{stands}. This message updates your calendar.")
                mail = {"kind": "mail", "to": addresses[0], "calendar": move.update, "mentions": (mention,)}
                self._send(notification.model_copy(update=mail))

    def _tell_member(self, who: str, number: int) -> None:
        heard = self.history.heard_by(who)
        if notification := self._correct(who, number):
            self._log(who, notification.body)
            self._send(self._with_undo(notification, heard))

    def _with_undo(self, notification: Notification, heard: Account | None) -> Notification:
        """The organizer can undo someone's delay or cancellation from the message that tells them of it."""
        meeting = self.account.meeting
        if not meeting or not meeting.undoable or not meeting.booking.is_organized_by(notification.who):
            return notification
        if heard and (heard.start, heard.is_off) == (self.account.start, self.account.is_off):
            return notification
        about = QuestionRef(subject=meeting.booking.id, decision="consent", time="")
        return notification.model_copy(update={"about": about, "can_be_undone": True})

    def _tell_guest(self, address: str, number: int, move: Move | None) -> None:
        heard = self.history.heard_by(address) or self.account.as_in_the_calendar()
        notification = self._correct(address, number)
        senders = [*sorted(self._authors(heard)), self.listing.host, *self.listing.members]
        sender = next((who for who in senders if who in self.group.people), None)
        if notification and sender:
            has_moved = heard.start != self.account.start and self.account.includes(address)
            is_status_new = move and heard.is_off != self.account.is_off == move.published_off
            calendar = move.update if move and (has_moved or is_status_new) else ""
            self._send(
                notification.model_copy(update={"who": sender, "kind": "mail", "to": address, "calendar": calendar})
            )

    def _correct(self, reader: str, number: int) -> Notification | None:
        """Bring the reader up to the account of this number. Returns the message, if that takes one."""
        history = self.history
        heard = history.heard_by(reader)
        voice = self.group.voice(reader if reader in self.group.people else "")
        text = correction(voice, reader, self.now, heard, self.account)
        step = Correction(history=self.key, since=history.told.get(reader), until=number)
        if text or (heard and not is_still_over(reader, heard, self.account)):
            history.told[reader] = number
        if not text:
            return None
        matters_until = max(self.now + NEWS_LASTS, self.account.end, heard.end if heard else self.now)
        return self._notification(reader, text).model_copy(update={"corrects": step, "expires": matters_until})

    def _notification(self, who: str, text: str) -> Notification:
        return Notification(who=who, title=self.listing.title, body=text, expires=self.now + NEWS_LASTS)

    def _log(self, who: str, text: str) -> None:
        about = About(subject=self.listing.occurrence, title=self.listing.title)
        self.out.log(AnnouncementLine(event="announcement", agent=who, **about, text=text))

    def _send(self, notification: Notification) -> None:
        self.out.send(OUTBOX, Enqueue(notification=notification))

    def _authors(self, before: Account) -> set[str]:
        meeting = self.account.meeting
        if not meeting or before.listing.occurrence != self.listing.occurrence:
            return set()
        return authors_of(before.meeting or as_booked(meeting), meeting)

    def _name_the_untold(self, before: Account) -> None:
        """Tell the organizer, and whoever has made a change, which guests Friday has no way to tell of it."""
        listing = self.listing
        authors = self._authors(before)
        if not authors or not self.account.is_listed:
            return
        if not correction(self.group.voice(""), listing.members[0], self.now, before, self.account):
            return
        guests = listing.guests_to_tell
        unmailed = (each for each in guests if not self.group.file.mail or each in listing.opted_out)
        names = [listing.guests[each] or each for each in unmailed]
        # If a member was invited through a mailing list, the list's address counts as one more guest, and Friday cannot
        # tell which address that is.
        unnamed = max(listing.size - len(listing.members) - len(guests), 0) if listing.host or not guests else 0
        if text := sentences([_untold(names, unnamed)]):
            for who in listing.members:
                if who in authors or who == listing.host:
                    self.tell(who, text)


def _untold(names: list[str], unnamed: int) -> str:
    more = unnamed + len(names[MOST_NAMED:])
    shown = names[:MOST_NAMED]
    if more:
        noun = "attendee" if more == 1 else "attendees"
        shown.append(f"{more} more" if shown else f"{more} {noun}")
    return f"not told, having no Friday: {listed(shown)}" if shown else ""
