"""The real group's calendar agent. It books what is wished for, and keeps track of how each meeting stands."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated

from elves.live.desired_bookings import DesiredBooking, occurrence_of
from elves.live.device import HOST
from friday.decisions.meeting.reasons import news
from team.activity import listed
from team.agent import CALENDAR, REGISTRAR, Envelope, Message, Reaction, name_in, stored_as
from team.auction import Call
from team.meeting import Booking, Meeting
from team.messages import AnyPlan, Post, Update
from team.timing import MINUTE

REMEMBERED = 2 * 1440 * MINUTE


class DesiredBookings(Message, kind="wishes"):
    desired: Annotated[list[DesiredBooking], stored_as("wishes")]


@dataclass
class ReconcilerState:
    desired: Annotated[dict[str, DesiredBooking], stored_as("wishes")] = field(default_factory=dict)
    posted: dict[str, AnyPlan] = field(default_factory=dict)
    meetings: dict[str, Meeting] = field(default_factory=dict)
    """As last heard of. All three are by occasion."""
    count: int = 0


class CalendarReconciler:
    def __init__(self) -> None:
        self.address = CALENDAR
        self.state = ReconcilerState()

    def handle(self, now: datetime, envelope: Envelope | None) -> Reaction:
        out, books = Reaction(), self.state
        match envelope:
            case Envelope(sender, _, DesiredBookings(desired=desired)) if sender == HOST:
                books.desired = {each.plan.id: each for each in desired}
                books.meetings = {key: each for key, each in books.meetings.items() if now < each.start + REMEMBERED}
            case Envelope(sender, _, Update(activity=Meeting() as meeting)) if (
                name_in(sender) in meeting.booking.members
            ):
                self._hear(now, meeting, out)
            case Envelope():
                out.ignore(envelope)
        self._book(now, out)
        return out

    def _hear(self, now: datetime, meeting: Meeting, out: Reaction) -> None:
        books, subject = self.state, meeting.booking.id
        key = occurrence_of(subject)
        before, posted, desired = books.meetings.get(key), books.posted.get(key), books.desired.get(key)
        before = before if before and before.booking.id == subject else None
        if not posted or posted.id != subject or (before and not meeting.supersedes(before)):
            return
        books.meetings[key] = meeting
        if before and desired and _in_brief(meeting) != _in_brief(before) and now < meeting.end(before.start):
            _announce(now, desired.audience, before, meeting, out)

    def _book(self, now: datetime, out: Reaction) -> None:
        """Those in a booking cannot be changed. So whatever differs from its wish is taken back, and booked afresh."""
        books = self.state
        for key in sorted(books.posted.keys() | books.desired.keys()):
            posted, wanted = books.posted.get(key), self._wanted(key)
            heard = books.meetings.get(key)
            heard = heard if heard and posted and heard.booking.id == posted.id else None
            if posted and not _serves(posted, heard, wanted):
                del books.posted[key]
                if _can_be_taken_back(now, posted, heard):
                    _post(posted.model_copy(update={"cancelled": True, "revision": 1}), out)
            if wanted and key not in books.posted and now < wanted.start:
                books.count += 1
                books.posted[key] = wanted.model_copy(update={"id": f"{key}.{books.count}"})
                _post(books.posted[key], out)

    def _wanted(self, key: str) -> AnyPlan | None:
        """The wish, with what the team has made of the meeting so far."""
        desired = self.state.desired.get(key)
        if not desired or not (meeting := self.state.meetings.get(desired.meeting)):
            return desired.plan if desired else None
        return None if meeting.status == "cancelled" else desired.plan.model_copy(update={"start": meeting.start})


def _post(plan: AnyPlan, out: Reaction) -> None:
    out.send(REGISTRAR, Post(plan=plan, keeper=plan.members[0]))


def _can_be_taken_back(now: datetime, posted: AnyPlan, heard: Meeting | None) -> bool:
    """A meeting that passed while the machine slept is left for its keeper to close."""
    if not isinstance(posted, Booking):
        return now < posted.start
    return not (heard and heard.closed) and now < (heard or posted).start + posted.minutes * MINUTE


def _serves(posted: AnyPlan, heard: Meeting | None, wanted: AnyPlan | None) -> bool:
    """A new title is not worth starting again for, and nor is a new bidder."""
    if not wanted or isinstance(posted, Call):
        return bool(wanted and wanted.start == posted.start)
    if isinstance(posted, Booking) and isinstance(wanted, Booking):
        on_time = wanted.start in (posted.start, heard.start if heard else None)
        return on_time and (wanted.minutes, {*wanted.members}) == (posted.minutes, {*posted.members})
    return True


def _announce(now: datetime, audience: tuple[str, ...], before: Meeting, meeting: Meeting, out: Reaction) -> None:
    """Whoever made the change hears only what they may not know of it."""
    booking, start = meeting.booking, meeting.booking.clock(meeting.start, now)
    untold, consequences = len(booking.attendees) + booking.outsiders - len(audience), []
    if meeting.lacks and not meeting.over:
        consequences.append(
            f"it cannot go ahead without {listed(meeting.lacks)}, so it is off unless that changes by {start}"
        )
    if untold and (consequences or meeting.over or meeting.start != before.start):
        some = "one attendee has" if untold == 1 else f"{untold} attendees have"
        consequences.append(f"{some} no Friday, and may need to be told")
    change = [each for each in news("", now, before, meeting) if not each.endswith(" will attend")]
    reminder = [f"it now starts at {start}"] * bool(consequences and meeting.start != before.start)
    for who in audience:
        if parts := (reminder if _is_their_doing(who, before, meeting) else change) + consequences:
            out.log("announcement", agent=who, **booking.about(), text="; ".join(parts))


def _in_brief(meeting: Meeting) -> tuple[object, ...]:
    return meeting.start, meeting.status == "cancelled", meeting.absent


def _is_their_doing(who: str, before: Meeting, meeting: Meeting) -> bool:
    if meeting.status == "cancelled":
        return meeting.why == f"{who} called it off"
    delayers = {each.who for each in meeting.delays if each.start > before.start}
    return delayers | ({*meeting.absent} ^ {*before.absent}) == {who}
