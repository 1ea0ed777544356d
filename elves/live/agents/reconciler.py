"""A real group's calendar agent. It follows each meeting, which `poster.py` books and `announcer.py` announces."""

from collections.abc import Callable, Collection, Sequence
from datetime import datetime
from typing import Annotated

from elves.formats.calendars.merging import MergedEvent
from elves.group.load import Group
from elves.live.agents.announcer import Announcer
from elves.live.agents.device import HOST
from elves.live.agents.ledger import KEPT, Heard, Unheard
from elves.live.agents.moves import Move
from elves.live.agents.poster import Poster
from elves.live.agents.reconciler_state import ReconcilerState
from elves.live.agents.waiting import WaitResults
from elves.live.desired_bookings import (
    DesiredBooking,
    Undone,
    desired_bookings,
    occurrence_id,
    occurrence_of,
)
from elves.live.wording.accounts import Account, Listing, Talk, listings, round_of
from friday.messages import Notice
from team.activity import Instant
from team.agent import CALENDAR, REGISTRAR, Envelope, Message, Reaction, name_in, person, stored_as
from team.auction import Call
from team.meeting import Meeting
from team.messages import Update, Vacancy


class DesiredBookings(Message, kind="wishes"):
    desired: Annotated[list[DesiredBooking], stored_as("wishes")]
    listings: list[Listing] = []


class Published(Message, kind="published"):
    """Publisher to calendar agent: a change has been handled, whether it was written, skipped or failed."""

    occurrence: str
    start: Instant
    is_off: bool = False
    calendar: str = ""
    """The update for the attendees, as iCalendar."""
    is_scheduling: bool = False
    """Whether the calendar's server sends the attendees an update of its own."""
    failure: str = ""


class Reread(Message, kind="reread"):
    """Host to calendar agent: the calendar of this meeting's organizer has just been read, or has failed to be."""

    history: str


class CalendarReconciler:
    def __init__(self, group: Group) -> None:
        self.address = CALENDAR
        self.group = group
        self.state = ReconcilerState()

    def handle(self, now: datetime, envelope: Envelope | None) -> Reaction:
        out = Reaction()
        ledger = self.state.ledger
        match envelope:
            case Envelope(sender, _, DesiredBookings() as calendars) if sender == HOST:
                self._desire(now, calendars, out)
            case Envelope(sender, _, Reread(history=key)) if sender == HOST:
                if key in ledger.histories:
                    ledger.histories[key].reread_by = None
            case Envelope(sender, _, Published() as published) if sender == HOST:
                self._pass_on(now, published, out)
            case Envelope(sender, _, Update(activity=Meeting() as meeting)) if (
                name_in(sender) in meeting.booking.members
            ):
                self._follow(now, meeting)
            case Envelope(sender, _, Notice() as notice) if sender == person(name_in(sender)):
                self._follow_auction(now, notice)
            case Envelope(sender, _, WaitResults() as news) if sender == person(name_in(sender)):
                ledger.follow_waiting(now, news.occurrence, name_in(sender), news.results)
            case Envelope(sender, _, Heard() as heard) if sender in (HOST, person(heard.who)):
                ledger.note_heard(now, heard)
            case Envelope(sender, _, Unheard() as unheard) if sender == HOST:
                ledger.note_unheard(unheard)
            case Envelope():
                out.ignore(envelope)
        Poster(self.state, now, out).reconcile()
        self._vacate_talks(now, out)
        self._announce(now, out)
        return out

    def news_of_calendars(
        self,
        now: datetime,
        events: Sequence[MergedEvent],
        shadowed: Collection[str],
        unread: Collection[str] = (),
        has_opted_out: Callable[[str], bool] = lambda _: False,
    ) -> DesiredBookings | None:
        """The message that brings this agent up to date with the calendars' events, or None if it is."""
        state = self.state
        desired = list(desired_bookings(now, self.group, events, shadowed))
        undone = self._undone_by_hand(events)
        desired = [each.model_copy(update={"undone": undone.get(each.plan.id)}) for each in desired]
        listed = listings(events, desired, state.ledger.listed, shadowed, unread, has_opted_out)
        if {each.plan.id: each for each in desired} == state.desired and listed == state.listings:
            return None
        return DesiredBookings(desired=desired, listings=listed)

    def _undone_by_hand(self, events: Sequence[MergedEvent]) -> dict[str, Undone | None]:
        """By occurrence, for the events to which Friday has written."""
        state = self.state
        return {
            occurrence_id(each): move.undone_in(each.entry, write)
            for each in events
            if each.entry
            and (write := state.writes.get(each.entry.key))
            and (move := state.moves.get(occurrence_id(each)))
        }

    def _desire(self, now: datetime, calendars: DesiredBookings, out: Reaction) -> None:
        state = self.state
        state.desired = {each.plan.id: each for each in calendars.desired}
        state.listings = calendars.listings
        state.meetings = {key: each for key, each in state.meetings.items() if now < each.start + KEPT}
        state.moves = {key: each for key, each in state.moves.items() if now < each.start + KEPT}
        for left in state.ledger.read_calendars(now, calendars.listings):
            state.meetings.pop(left, None)  # What was said about the old time no longer applies.
            state.moves.pop(left, None)
        for key, each in state.desired.items():
            move = state.moves.get(key)
            if move and each.shown and (move.see(each.shown) or each.undone == "delay"):
                del state.moves[key]
                self._overrule(now, key, out, start=each.plan.start, delays=())
            elif move and each.undone == "cancellation":
                move.forget_cancellation()
                self._overrule(now, key, out, called_off=None, cancelled_by=None, ending=None, why="")

    def _overrule(self, now: datetime, key: str, out: Reaction, **facts: object) -> None:
        """Book a meeting again after its delay or cancellation was undone in the calendar. Replies still hold."""
        state = self.state
        Poster(state, now, out).take_back(key)
        state.replaced.pop(key, None)
        if meeting := state.meetings.get(key):
            booking = meeting.booking.model_copy(update={"start": state.desired[key].plan.start})
            state.meetings[key] = meeting.model_copy(update={"booking": booking, "is_overruled": True, **facts})
            state.ledger.follow_team(now, key, state.meetings[key])

    def _follow(self, now: datetime, meeting: Meeting) -> None:
        state = self.state
        key = occurrence_of(meeting.booking.id)
        followed = state.posted[key].id if key in state.posted else state.replaced.get(key, (None,))[0]
        before = state.meetings.get(key)
        if followed != meeting.booking.id:
            return
        if before and before.booking.id == followed and not meeting.supersedes(before):
            return
        if meeting.over and key in state.replaced:
            state.replaced[key] = followed, now
        if meeting.booking.cancelled:  # Only the booking has ended, and not the meeting.
            meeting = meeting.model_copy(update={"ending": None, "why": before.why if before else ""})
        state.meetings[key] = meeting
        state.ledger.follow_team(now, key, meeting)

    def _follow_auction(self, now: datetime, notice: Notice) -> None:
        auction, round = round_of(notice.subject)
        call = self.state.posted.get(occurrence_of(auction))
        if not isinstance(call, Call) or call.id != auction:
            return
        talk = Talk(auction=auction, round=round, members=call.members, status="open")
        if notice.is_over:
            talk = talk.model_copy(
                update={"status": "filled" if notice.winner else "unfilled", "holder": notice.winner}
            )
        self.state.ledger.follow_talk(now, call.meeting, call.role, talk)

    def _vacate_talks(self, now: datetime, out: Reaction) -> None:
        """Auction a role again if its holder has left the meeting, as by booking a vacation or leaving the group.

        The leader may have given the role to an outsider, who never was among the members.
        """
        ledger = self.state.ledger
        for account in [each.account for each in ledger.histories.values() if each.due and each.account.is_listed]:
            for role, talk in account.talks.items():
                if talk.holder in {*self.group.people, *talk.members} - {*account.listing.members}:
                    out.send(REGISTRAR, Vacancy(id=talk.auction, round=talk.round))
                    vacated = talk.model_copy(update={"status": "vacated", "holder": None})
                    ledger.follow_talk(now, account.listing.occurrence, role, vacated)

    def _announce(self, now: datetime, out: Reaction) -> None:
        for key, history in self.state.ledger.histories.items():
            due = history.announced_by
            if due and now >= due:
                Announcer(self.group, key, history, now, out).announce(self._move(history.account))
            else:
                out.wake_by(due)

    def _move(self, account: Account) -> Move | None:
        """The meeting's move, if it has one. The publisher finds a change here once it is announced."""
        listing = account.listing
        moves = self.state.moves
        is_off = self._is_off_in_the_calendar(account)
        if listing.occurrence not in moves and (account.start != listing.start or is_off):
            moves[listing.occurrence] = Move(listing.start, listing.start, published=listing.start)
        move = moves.get(listing.occurrence)
        if move and move.start != account.start:
            move.go_to(account.start)
        if move and account.is_listed:
            move.is_off = is_off
        return move

    def _is_off_in_the_calendar(self, account: Account) -> bool:
        """Whether the organizer's calendar should show it as cancelled. After their undo, that takes their word."""
        meeting = account.meeting
        host = self.group.people.get(account.listing.host or "")
        if not meeting or not host or not host.write_back or not host.write_back.cancellations:
            return False
        return meeting.called_off is not None if meeting.is_overruled else meeting.is_off

    def _pass_on(self, now: datetime, published: Published, out: Reaction) -> None:
        """Once a change is published, the attendees hear of it, and the organizer hears if writing it failed.

        Both are journalled in the same commit as `move.published`, so each message is queued exactly once.
        """
        move = self.state.moves.get(published.occurrence)
        if not move or (move.published, move.published_off) == (published.start, published.is_off):
            return
        was_off = move.published_off
        move.published = published.start
        move.published_off = published.is_off
        move.has_failed = bool(published.failure)
        move.update = published.calendar
        for key, history in self.state.ledger.histories.items():
            listing = history.account.listing
            if listing.occurrence != published.occurrence:
                continue
            history.due = history.due or now
            announcer = Announcer(self.group, key, history, now, out)
            if published.failure:
                announcer.tell_of_failed_write(move, was_off, published.failure)
            elif published.calendar and not published.is_scheduling:
                announcer.update_members_calendars(move)
