"""Posts and cancels a real group's bookings until they match the desired ones."""

from dataclasses import dataclass
from datetime import datetime

from elves.live.agents.device import BookingUnderWay
from elves.live.agents.reconciler_state import ReconcilerState
from elves.live.desired_bookings import (
    is_shadow,
)
from team.agent import REGISTRAR, Reaction, person
from team.auction import Call
from team.authority import Authority
from team.meeting import Booking, CarriedOver, Meeting
from team.messages import AnyPlan, Post
from team.timing import MINUTE, RUN_UP, SECOND

LAST_UPDATE_WITHIN = 30 * SECOND
"""How long a new booking waits for the last update of the one that it replaces."""


@dataclass(frozen=True)
class Poster:
    """The part of the calendar agent that does this, for the length of one reaction."""

    state: ReconcilerState
    now: datetime
    out: Reaction

    def reconcile(self) -> None:
        """A booking's members cannot be changed, so one that no longer fits is cancelled and a new one is posted.

        The new booking waits for the old one's last update, so that it carries over everything the old keeper knew.
        """
        state = self.state
        now = self.now
        out = self.out
        for key in sorted(state.posted.keys() | state.desired.keys() | state.replaced.keys()):
            posted = state.posted.get(key)
            wanted = self._wanted(key)
            if posted and not _still_fits(now, posted, self._last_update(key), wanted):
                was_open = self.take_back(key)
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

    def take_back(self, key: str) -> bool:
        """Cancel the posted booking of this occurrence. Returns whether there was one that could be cancelled."""
        heard = self._last_update(key)
        posted = self.state.posted.pop(key, None)
        if not posted or not _can_be_taken_back(self.now, posted, heard):
            return False
        unbooked = {"unbooked": True} if isinstance(posted, Booking) else {}
        _post(posted.model_copy(update={"cancelled": True, "revision": 1, **unbooked}), self.out)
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
