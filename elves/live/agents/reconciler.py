"""The real group's calendar agent. It posts the desired bookings, and keeps track of how each meeting stands."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated

from elves.group.load import Group
from elves.live.agents.announcer import Announcer
from elves.live.agents.device import HOST, BookingUnderWay
from elves.live.agents.moves import Move
from elves.live.desired_bookings import DesiredBooking, is_shadow, occurrence_of
from elves.live.wording.changes import authors_of, has_news
from team.activity import Instant
from team.agent import CALENDAR, REGISTRAR, Envelope, Message, Reaction, name_in, person, stored_as
from team.auction import Call
from team.meeting import Booking, CarriedOver, Meeting
from team.messages import AnyPlan, Post, Update
from team.timing import MINUTE, SECOND

MEETINGS_KEPT = 2 * 1440 * MINUTE
"""How long after its start a meeting is remembered."""
LAST_UPDATE_WITHIN = 30 * SECOND
"""How long a new booking waits for the last update of the one that it replaces."""
OFF_KEPT = 30 * 1440 * MINUTE
"""For this long after people have heard that a meeting is off, they are told if it is given a new time."""
GATHER = 2 * SECOND
"""Changes within this time are announced together, such as "Ben will be late" and the delay that follows."""


class DesiredBookings(Message, kind="wishes"):
    desired: Annotated[list[DesiredBooking], stored_as("wishes")]


class Published(Message, kind="published"):
    """Publisher to calendar agent: a new start has been handled, whether it was written, skipped or failed."""

    occurrence: str
    start: Instant
    calendar: str = ""
    """The update for the guests, as iCalendar."""
    failure: str = ""


@dataclass
class ReconcilerState:
    """Each dictionary is keyed by occurrence id."""

    desired: Annotated[dict[str, DesiredBooking], stored_as("wishes")] = field(default_factory=dict)
    posted: dict[str, AnyPlan] = field(default_factory=dict)
    meetings: dict[str, Meeting] = field(default_factory=dict)
    """Each meeting as it stood in the last update."""
    count: int = 0
    """How many bookings have been posted. It numbers their ids."""
    feed_versions: dict[str, tuple[str, int]] = field(default_factory=dict)
    """By the UID of an event in the feeds: a digest of it as it was last served, and its SEQUENCE."""
    unannounced: dict[str, tuple[datetime, Meeting]] = field(default_factory=dict)
    """When a change is to be announced, and the meeting as it was at the last announcement."""
    moves: dict[str, Move] = field(default_factory=dict)
    replaced: dict[str, tuple[str, datetime]] = field(default_factory=dict)
    """The id of a booking that is being cancelled for a new one, and until when to wait for its last update."""
    off: dict[str, tuple[str, datetime]] = field(default_factory=dict)
    """Keyed by event id: the occurrence that people have been told is off, and when they were told."""


class CalendarReconciler:
    def __init__(self, group: Group) -> None:
        self.address = CALENDAR
        self.group = group
        self.state = ReconcilerState()

    def handle(self, now: datetime, envelope: Envelope | None) -> Reaction:
        out = Reaction()
        match envelope:
            case Envelope(sender, _, DesiredBookings(desired=desired)) if sender == HOST:
                self._desire(now, desired, out)
            case Envelope(sender, _, Published() as published) if sender == HOST:
                self._pass_on(now, published, out)
            case Envelope(sender, _, Update(activity=Meeting() as meeting)) if (
                name_in(sender) in meeting.booking.members
            ):
                self._follow(now, meeting)
            case Envelope():
                out.ignore(envelope)
        self._announce(now, out)
        self._reconcile(now, out)
        return out

    def _desire(self, now: datetime, desired: list[DesiredBooking], out: Reaction) -> None:
        state = self.state
        before = state.desired
        state.desired = {each.plan.id: each for each in desired}
        state.meetings = {key: each for key, each in state.meetings.items() if now < each.start + MEETINGS_KEPT}
        state.moves = {key: each for key, each in state.moves.items() if now < each.start + MEETINGS_KEPT}
        state.off = {event: (key, at) for event, (key, at) in state.off.items() if now < at + OFF_KEPT}
        for key, each in state.desired.items():
            self._reinstate_if_moved(now, each, out)
            for who in each.excused:
                if now < each.plan.start and (key not in before or who not in before[key].excused):
                    Announcer(self.group, each, now, out).excuse(who)
            if key in state.moves and each.shown and state.moves[key].see(each.shown):
                self._put_back(now, key, out)

    def _reinstate_if_moved(self, now: datetime, desired: DesiredBooking, out: Reaction) -> None:
        """If a meeting that was off has been moved, announce that it is on again: the old replies no longer apply."""
        state = self.state
        if desired.event not in state.off or now >= desired.plan.start:
            return
        occurrence, _ = state.off[desired.event]
        if occurrence != desired.plan.id:
            del state.off[desired.event]
            state.meetings.pop(occurrence, None)
            Announcer(self.group, desired, now, out).reinstate()

    def _put_back(self, now: datetime, key: str, out: Reaction) -> None:
        """Reset a meeting to its booked start after someone removed its delay from the calendar. Replies still hold."""
        state = self.state
        self._take_back(now, key, out)
        del state.moves[key]
        state.unannounced.pop(key, None)
        state.replaced.pop(key, None)
        if meeting := state.meetings.get(key):
            booking = meeting.booking.model_copy(update={"start": state.desired[key].plan.start})
            state.meetings[key] = meeting.model_copy(update={"booking": booking, "start": booking.start, "delays": ()})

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
            meeting = meeting.model_copy(update={"ending": None, "why": ""})
        state.meetings[key] = meeting
        if before and has_news(before, meeting) and now < meeting.end(before.start):
            state.unannounced.setdefault(key, (now + GATHER, before))

    def _announce(self, now: datetime, out: Reaction) -> None:
        state = self.state
        for key, (due, before) in list(state.unannounced.items()):
            if now < due:
                out.wake_by(due)
                continue
            del state.unannounced[key]
            meeting = state.meetings.get(key)
            desired = state.desired.get(key)
            if not meeting or not desired or not desired.recipients:
                continue
            news = Announcer(self.group, desired, now, out).announce(before, meeting)
            if meeting.status != "cancelled" and not meeting.lacks:
                state.off.pop(desired.event, None)
            elif desired.event:
                state.off[desired.event] = key, now
            if meeting.start != before.start:
                booked = desired.plan.start
                move = state.moves.setdefault(key, Move(booked, booked, published=booked))
                move.go_to(meeting.start)
                move.news = news
                move.author = min(authors_of(before, meeting), default=meeting.keeper)

    def _pass_on(self, now: datetime, published: Published, out: Reaction) -> None:
        """Once a new start is published, mail it to the guests, and tell the organizer if writing it failed.

        Both messages are journalled in the same commit as `move.published`, so they are queued exactly once.
        """
        move = self.state.moves.get(published.occurrence)
        desired = self.state.desired.get(published.occurrence)
        if not move or move.published == published.start:
            return
        move.published = published.start
        move.count += 1
        if not desired or not desired.host:
            return
        announcer = Announcer(self.group, desired, now, out)
        if published.failure:
            start = self.group.voice(desired.host).clock(published.start, now)
            announcer.tell(desired.host, f"Your calendar was not changed to {start}: {published.failure}.")
        if self.group.file.mail and move.start == published.start:
            announcer.mail(move.author, desired.guests, move.news, published.calendar)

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
        if meeting.status == "cancelled":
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
        return same_start and (now >= start or _essentials(posted) == _essentials(wanted, like=posted))
    return True


def _essentials(booking: Booking, like: Booking | None = None) -> tuple[object, ...]:
    """The fields that force a new booking when they change.

    A booking from the first release has no `latest_start`, and is compared only by its length and its members.
    """
    people = booking.minutes, set(booking.members)
    if (like or booking).latest_start is None:
        return people
    return *people, set(booking.essential), booking.online, booking.movers, booking.latest_start
