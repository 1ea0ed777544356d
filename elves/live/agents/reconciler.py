"""The real group's calendar agent. It posts the desired bookings, and keeps track of how each meeting stands."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated

from elves.formats.calendars.merging import MergedEvent
from elves.group.load import Group
from elves.live.agents.announcer import Announcer
from elves.live.agents.device import HOST, BookingUnderWay
from elves.live.agents.ledger import KEPT, Heard, Ledger, Unheard
from elves.live.agents.migration import ledger_from
from elves.live.agents.moves import Move
from elves.live.agents.own_writes import OwnWrite
from elves.live.agents.waiting import WaitResults
from elves.live.desired_bookings import (
    DesiredBooking,
    Undone,
    desired_bookings,
    is_shadow,
    occurrence_id,
    occurrence_of,
)
from elves.live.wording.accounts import Account, Listing, Talk, listings, round_of
from friday.messages import Notice
from team.activity import Instant
from team.agent import CALENDAR, REGISTRAR, Envelope, Message, Reaction, name_in, person, stored_as
from team.auction import Call
from team.authority import Authority
from team.meeting import Booking, CarriedOver, Meeting
from team.messages import AnyPlan, Post, Update, Vacancy
from team.timing import MINUTE, RUN_UP, SECOND

LAST_UPDATE_WITHIN = 30 * SECOND
"""How long a new booking waits for the last update of the one that it replaces."""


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


@dataclass
class ReconcilerState:
    """Each dictionary is keyed by occurrence id."""

    desired: Annotated[dict[str, DesiredBooking], stored_as("wishes")] = field(default_factory=dict)
    listings: list[Listing] = field(default_factory=list)
    posted: dict[str, AnyPlan] = field(default_factory=dict)
    meetings: dict[str, Meeting] = field(default_factory=dict)
    """Each meeting as it stood in the last update."""
    count: int = 0
    """How many bookings have been posted. It numbers their ids."""
    feed_versions: dict[str, tuple[str, int]] = field(default_factory=dict)
    """By the UID of an event in the feeds: a digest of it as it was last served, and its SEQUENCE."""
    moves: dict[str, Move] = field(default_factory=dict)
    replaced: dict[str, tuple[str, datetime]] = field(default_factory=dict)
    """The id of a booking that is being cancelled for a new one, and until when to wait for its last update."""
    ledger: Ledger = field(default_factory=Ledger)
    writes: dict[str, OwnWrite] = field(default_factory=dict)
    """By the event's key: what Friday has written to its organizer's calendar."""

    # Earlier releases stored these two fields. `migration.py` moves them into the ledger.
    unannounced: dict[str, tuple[datetime, Meeting]] = field(default_factory=dict)
    off: dict[str, tuple[str, datetime]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.listings and not self.ledger.histories:
            self.ledger = ledger_from(self.desired, self.meetings, self.moves, self.unannounced, self.off)
        self.unannounced = {}
        self.off = {}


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
        self._reconcile(now, out)
        self._vacate_talks(now, out)
        self._announce(now, out)
        return out

    def news_of_calendars(
        self, now: datetime, events: Sequence[MergedEvent], shadowed: Collection[str], unread: Collection[str] = ()
    ) -> DesiredBookings | None:
        """The message that brings this agent up to date with the calendars' events, or None if it is."""
        state = self.state
        desired = list(desired_bookings(now, self.group, events, shadowed))
        undone = self._undone_by_hand(events)
        desired = [each.model_copy(update={"undone": undone.get(each.plan.id)}) for each in desired]
        listed = listings(events, desired, state.ledger.listed, shadowed, unread)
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
        self._take_back(now, key, out)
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
        """Auction a role again if its holder has left the meeting in the calendars, as by booking a vacation."""
        ledger = self.state.ledger
        for account in [each.account for each in ledger.histories.values() if each.due and each.account.is_listed]:
            for role, talk in account.talks.items():
                if talk.holder in self.group.people and talk.holder not in account.listing.members:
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

    def _reconcile(self, now: datetime, out: Reaction) -> None:
        """Post and cancel bookings until they match the desired ones.

        A booking's members cannot be changed, so a booking that no longer fits is cancelled and a new one is posted.
        The new booking waits for the old one's last update, so that it carries over everything the old keeper knew.
        """
        state = self.state
        for key in sorted(state.posted.keys() | state.desired.keys() | state.replaced.keys()):
            posted = state.posted.get(key)
            wanted = self._wanted(key)
            if posted and not _still_fits(now, posted, self._last_update(key), wanted):
                was_open = self._take_back(now, key, out)
                if was_open and isinstance(wanted, Booking) and now < wanted.first_start:
                    state.replaced[key] = posted.id, now + LAST_UPDATE_WITHIN
                    _tell_devices(wanted, BookingUnderWay(occurrence=key), out)
            if key in state.replaced and now < state.replaced[key][1]:
                out.wake_by(state.replaced[key][1])
                continue
            is_a_replacement = state.replaced.pop(key, None) is not None
            if wanted and key not in state.posted and (is_a_replacement or now < _first_start(wanted)):
                state.count += 1
                posted = state.posted[key] = wanted.model_copy(update={"id": f"{key}.{state.count}"})
                _post(posted, out)
                if isinstance(posted, Booking):
                    _tell_devices(posted, BookingUnderWay(occurrence=key, subject=posted.id), out)

    def _take_back(self, now: datetime, key: str, out: Reaction) -> bool:
        """Cancel the posted booking of this occurrence. Returns whether there was one that could be cancelled."""
        heard = self._last_update(key)
        posted = self.state.posted.pop(key, None)
        if not posted or not _can_be_taken_back(now, posted, heard):
            return False
        unbooked = {"unbooked": True} if isinstance(posted, Booking) else {}
        _post(posted.model_copy(update={"cancelled": True, "revision": 1, **unbooked}), out)
        return True

    def _last_update(self, key: str) -> Meeting | None:
        """The latest update about this occurrence's posted booking, or None if none has come."""
        posted = self.state.posted.get(key)
        meeting = self.state.meetings.get(key)
        return meeting if posted and meeting and meeting.booking.id == posted.id else None

    def _wanted(self, key: str) -> AnyPlan | None:
        """The desired plan, with the team's delays and replies so far. A shadow booking takes only the team's start."""
        desired = self.state.desired.get(key)
        if not desired:
            return None
        meeting = self.state.meetings.get(desired.meeting)
        if not meeting:
            return desired.plan
        if meeting.status == "cancelled" and (meeting.over or is_shadow(key)):
            return None
        if is_shadow(key):
            return desired.plan.model_copy(update={"start": meeting.start})
        carried_over = _carried_over(meeting, desired.recipients)
        return desired.plan.model_copy(update={"start": meeting.booking.start, "carried_over": carried_over})


def _carried_over(meeting: Meeting, people: tuple[str, ...]) -> CarriedOver:
    """The state that a new booking inherits. `people` includes those in shadow mode, so their replies are kept."""
    return CarriedOver(
        start=meeting.start,
        delays=meeting.delays,
        said={who: said for who, said in meeting.said.items() if who in people},
        not_awaited=tuple(who for who in meeting.not_awaited if who in people),
        requests=tuple(each for each in meeting.requests if each.who in people),
        is_overruled=meeting.is_overruled,
        called_off=meeting.called_off,
        cancelled_by=meeting.cancelled_by,
        why=meeting.why,
    )


def _first_start(plan: AnyPlan) -> datetime:
    return plan.first_start if isinstance(plan, Booking) else plan.start


def _post(plan: AnyPlan, out: Reaction) -> None:
    out.send(REGISTRAR, Post(plan=plan, keeper=plan.members[0]))


def _tell_devices(booking: Booking, message: BookingUnderWay, out: Reaction) -> None:
    for who in booking.attendees:
        out.send(person(who), message)


def _can_be_taken_back(now: datetime, posted: AnyPlan, heard: Meeting | None) -> bool:
    """Whether a posted plan can still be cancelled.

    A meeting whose end passed while the machine was asleep is left for its keeper to close. A shadow booking begins on
    time even if the team is still waiting for someone, so it can be replaced after it has begun.
    """
    if not isinstance(posted, Booking):
        return now < posted.start
    if heard and (heard.over or (heard.began and not is_shadow(posted.id))):
        return False
    start = heard.start if heard else posted.first_start
    return now < start + posted.minutes * MINUTE


def _still_fits(now: datetime, posted: AnyPlan, heard: Meeting | None, wanted: AnyPlan | None) -> bool:
    """Whether the posted plan can stay, or must be replaced by the wanted one.

    A new title or a new bidder is not worth a new booking. Once a meeting is due, only a new start is.
    """
    if not wanted:
        return False
    if isinstance(posted, Call):
        return wanted.start == posted.start
    if isinstance(posted, Booking) and isinstance(wanted, Booking):
        start = wanted.first_start
        same_start = start == posted.first_start or (heard is not None and start == heard.start)
        # An earlier release's booking has no organizer. Close to the start, to add one would withdraw open questions.
        is_kept_as_it_is = not posted.organizer and now >= start - RUN_UP and {*posted.members} == {*wanted.members}
        return same_start and (now >= start or is_kept_as_it_is or _essentials(posted) == _essentials(wanted, posted))
    return True


def _essentials(booking: Booking, like: Booking | None = None) -> tuple[object, ...]:
    """The fields that force a new booking when they change.

    A booking from the first release has no `latest_start`, and is compared only by its length and its members.
    """
    people = booking.minutes, set(booking.members)
    if (like or booking).latest_start is None:
        return people
    places = booking.online, booking.hybrid, set(booking.remote)
    return *people, set(booking.essential), *places, *(getattr(booking, each) for each in Authority.model_fields)
