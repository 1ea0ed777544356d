"""The real group's calendar agent. It posts the desired bookings, and keeps track of how each meeting stands."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated

from elves.live.desired_bookings import DesiredBooking, is_shadow, occurrence_of
from elves.live.device import HOST
from friday.decisions.meeting.reasons import news
from team.activity import listed
from team.agent import CALENDAR, REGISTRAR, Envelope, Message, Reaction, name_in, stored_as
from team.auction import Call
from team.meeting import Booking, Meeting
from team.messages import AnyPlan, Post, Update
from team.timing import MINUTE

MEETINGS_KEPT = 2 * 1440 * MINUTE
"""How long after its start a meeting is remembered."""


class DesiredBookings(Message, kind="wishes"):
    desired: Annotated[list[DesiredBooking], stored_as("wishes")]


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


class CalendarReconciler:
    def __init__(self) -> None:
        self.address = CALENDAR
        self.state = ReconcilerState()

    def handle(self, now: datetime, envelope: Envelope | None) -> Reaction:
        out = Reaction()
        state = self.state
        match envelope:
            case Envelope(sender, _, DesiredBookings(desired=desired)) if sender == HOST:
                state.desired = {each.plan.id: each for each in desired}
                state.meetings = {key: each for key, each in state.meetings.items() if now < each.start + MEETINGS_KEPT}
            case Envelope(sender, _, Update(activity=Meeting() as meeting)) if (
                name_in(sender) in meeting.booking.members
            ):
                self._follow(now, meeting, out)
            case Envelope():
                out.ignore(envelope)
        self._reconcile(now, out)
        return out

    def _follow(self, now: datetime, meeting: Meeting, out: Reaction) -> None:
        state = self.state
        key = occurrence_of(meeting.booking.id)
        posted = state.posted.get(key)
        if not posted or posted.id != meeting.booking.id:
            return
        before = self._last_update(key)
        if before and not meeting.supersedes(before):
            return
        state.meetings[key] = meeting
        desired = state.desired.get(key)
        if not before or not desired:
            return
        if _announced_facts(meeting) != _announced_facts(before) and now < meeting.end(before.start):
            _announce(now, desired.recipients, before, meeting, out)

    def _reconcile(self, now: datetime, out: Reaction) -> None:
        """A booking's members cannot be changed. So one that no longer fits is cancelled, and a new one is posted."""
        state = self.state
        for key in sorted(state.posted.keys() | state.desired.keys()):
            posted = state.posted.get(key)
            wanted = self._wanted(key)
            heard = self._last_update(key)
            if posted and not _still_fits(posted, heard, wanted):
                del state.posted[key]
                if _can_be_taken_back(now, posted, heard):
                    _post(posted.model_copy(update={"cancelled": True, "revision": 1}), out)
            if wanted and key not in state.posted and now < wanted.start:
                state.count += 1
                state.posted[key] = wanted.model_copy(update={"id": f"{key}.{state.count}"})
                _post(state.posted[key], out)

    def _last_update(self, key: str) -> Meeting | None:
        """How the booking that is now posted for this occurrence stands, if an update about it has come."""
        posted = self.state.posted.get(key)
        meeting = self.state.meetings.get(key)
        return meeting if posted and meeting and meeting.booking.id == posted.id else None

    def _wanted(self, key: str) -> AnyPlan | None:
        """The desired plan, after any delay or cancellation by the team."""
        desired = self.state.desired.get(key)
        if not desired:
            return None
        meeting = self.state.meetings.get(desired.meeting)
        if not meeting:
            return desired.plan
        if meeting.status == "cancelled":
            return None
        return desired.plan.model_copy(update={"start": meeting.start})


def _post(plan: AnyPlan, out: Reaction) -> None:
    out.send(REGISTRAR, Post(plan=plan, keeper=plan.members[0]))


def _can_be_taken_back(now: datetime, posted: AnyPlan, heard: Meeting | None) -> bool:
    """A meeting that passed while the machine slept is left for its keeper to close.

    A shadow booking begins on time whoever the team is waiting for, so it can be replaced after that.
    """
    if not isinstance(posted, Booking):
        return now < posted.start
    if heard and (heard.over or (heard.began and not is_shadow(posted.id))):
        return False
    start = heard.start if heard else posted.start
    return now < start + posted.minutes * MINUTE


def _still_fits(posted: AnyPlan, heard: Meeting | None, wanted: AnyPlan | None) -> bool:
    """A new title is not worth starting again for, and nor is a new bidder."""
    if not wanted:
        return False
    if isinstance(posted, Call):
        return wanted.start == posted.start
    if isinstance(posted, Booking) and isinstance(wanted, Booking):
        same_start = wanted.start == posted.start or (heard is not None and wanted.start == heard.start)
        return same_start and wanted.minutes == posted.minutes and set(wanted.members) == set(posted.members)
    return True


def _announce(now: datetime, recipients: tuple[str, ...], before: Meeting, meeting: Meeting, out: Reaction) -> None:
    """Tell each recipient of a change and its consequences. Whoever made the change hears only the consequences."""
    booking = meeting.booking
    start = booking.clock(meeting.start, now)
    has_moved = meeting.start != before.start
    without_friday = len(booking.attendees) + booking.outsiders - len(recipients)

    consequences = []
    if meeting.lacks and not meeting.over:
        consequences.append(
            f"it cannot go ahead without {listed(meeting.lacks)}, so it is off unless that changes by {start}"
        )
    if without_friday and (consequences or meeting.over or has_moved):
        some = "one attendee has" if without_friday == 1 else f"{without_friday} attendees have"
        consequences.append(f"{some} no Friday, and may need to be told")

    change = _news_without_acceptances(now, before, meeting)
    reminder = [f"it now starts at {start}"] if consequences and has_moved else []
    for who in recipients:
        opening = reminder if _made_the_change(who, before, meeting) else change
        if parts := opening + consequences:
            out.log("announcement", agent=who, **booking.about(), text="; ".join(parts))


def _news_without_acceptances(now: datetime, before: Meeting, meeting: Meeting) -> list[str]:
    """What has changed, in words. That someone will be on time is not worth a notification, so it counts as known."""
    late = _named_late_times(meeting)
    acceptances = {who: said for who, said in meeting.said.items() if said.stance != "absent" and who not in late}
    if any(before.said.get(who) != said for who, said in acceptances.items()):
        known = {who: said for who, said in before.said.items() if who in meeting.said}
        before = before.model_copy(update={"said": known | acceptances})
    return list(news("", now, before, meeting))


def _announced_facts(meeting: Meeting) -> tuple[object, ...]:
    return meeting.start, meeting.status == "cancelled", meeting.absent, meeting.not_awaited, _named_late_times(meeting)


def _named_late_times(meeting: Meeting) -> dict[str, datetime]:
    named = {who: said.arrival for who, said in meeting.said.items() if said.arrival}
    return {who: arrival for who, arrival in named.items() if arrival > meeting.booking.start}


def _made_the_change(who: str, before: Meeting, meeting: Meeting) -> bool:
    if meeting.status == "cancelled":
        return meeting.cancelled_by == who
    delayers = {each.who for each in meeting.delays if each.start > before.start}
    spoke = {each for each, _ in _named_late_times(meeting).items() - _named_late_times(before).items()}
    spoke |= set(meeting.absent) ^ set(before.absent)
    spoke |= set(meeting.not_awaited) - set(before.not_awaited)
    return delayers | spoke == {who}
