"""A real person's side of the dialogue with their Friday.

It tells the Friday what they do and where they seem to be, and hands the Friday's questions to the outbox.

Few sensors can tell who is in a meeting. So a person is presumed to be, unless something says otherwise.
"""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Annotated

from elves.formats.user_input import UserInput
from elves.live.desired_bookings import occurrence_of
from elves.live.location import Fix, LocationTracker, TrackerSettings
from elves.live.notifications import for_notice, for_question
from elves.live.outbox import OUTBOX, Enqueue
from elves.live.troubles import Trouble, worth_telling
from friday.decisions.meeting.agenda import RUN_UP
from friday.messages import Located, Notice, Preferences, Question, Undelivered, UserReply, Withdrawal
from team.agent import CALENDAR, Address, Envelope, Message, Reaction, friday_of, person, stored_as
from team.meeting import Meeting
from team.messages import Update
from team.timing import MINUTE, SECOND

HOST: Address = "world/host"
"""The address from which the process passes on input from the page, the sensors and the calendars."""

JUST_BEFORE = 10 * SECOND
REPLIES_LAST = timedelta(days=2)


class InputReceived(Message, kind="done"):
    user_input: Annotated[UserInput, stored_as("deed")]


class Setup(Message, kind="setup"):
    """What the group's file says of the person. It comes at each start."""

    preferences: Preferences
    shadow: bool


@dataclass
class DeviceState:
    setup: Setup | None = None
    shadow: bool = True
    """As last set, in the group's file or on the page."""
    constraints: tuple[str, ...] = ()
    """As last set, in the group's file or on the page."""
    tracker: Annotated[LocationTracker, stored_as("whereabouts")] = field(default_factory=LocationTracker)
    reported: Located | None = None
    agenda: dict[str, Meeting] = field(default_factory=dict)
    arrivals: Annotated[dict[str, tuple[datetime, datetime | None]], stored_as("promises")] = field(
        default_factory=dict
    )
    """For each occurrence: when the person last replied about it, and when they will be there (None if never)."""
    troubles: dict[str, datetime] = field(default_factory=dict)
    """The troubles that the person was told of in the last day."""
    broken_events: dict[str, datetime] = field(default_factory=dict)
    """For each one that they have been told of, when it was last seen."""


class Device:
    def __init__(self, who: str, tracking: TrackerSettings) -> None:
        self.who = who
        self.tracking = tracking
        self.address = person(who)
        self.friday = friday_of(who)
        self.state = DeviceState()

    def handle(self, now: datetime, envelope: Envelope | None) -> Reaction:
        out = Reaction()
        state = self.state
        reply = None
        match envelope:
            case Envelope(sender, _, Notice(meeting=Meeting() as meeting)) if sender == self.friday:
                self._follow(meeting, out)
            case Envelope(sender, _, Notice() as notice) if sender == self.friday:
                if notification := for_notice(self.who, now, notice):
                    out.send(OUTBOX, Enqueue(notification=notification))
            case Envelope(sender, _, Question() as question) if sender == self.friday:
                self._ask(question, out)
            case Envelope(sender, _, Withdrawal()) if sender == self.friday:
                pass  # The notifier checks that a question is still open just before it sends it.
            case Envelope(sender, _, InputReceived(user_input=user_input)) if sender == HOST:
                reply = self._take_input(now, user_input, out)
            case Envelope(sender, _, Setup() as setup) if sender == HOST:
                self._set_up(setup, out)
            case Envelope(sender, _, Fix() as fix) if sender == HOST:
                state.tracker.record(fix)
            case Envelope(sender, _, Undelivered() as undelivered) if sender == HOST:
                out.send(self.friday, undelivered)
            case Envelope(sender, _, Trouble() as trouble) if sender == HOST:
                if text := worth_telling(now, trouble, state.troubles, state.broken_events):
                    out.log("trouble", agent=self.who, text=text)
            case Envelope():
                out.ignore(envelope)
        self._report_location(now, out)
        if reply:  # After the location, so that someone who says they are late is no longer presumed to be there.
            out.send(self.friday, reply)
        return out

    def _ask(self, question: Question, out: Reaction) -> None:
        if notification := for_question(self.who, question):
            out.send(OUTBOX, Enqueue(notification=notification))
        else:
            out.send(self.friday, Undelivered(subject=question.subject, decision=question.decision))

    def _set_up(self, setup: Setup, out: Reaction) -> None:
        """Where the file has changed, it overrules what was set on the page."""
        state = self.state
        before = state.setup
        if not before or before.shadow != setup.shadow:
            self._switch(setup.shadow, out)
        if not before or before.preferences.constraints != setup.preferences.constraints:
            state.constraints = setup.preferences.constraints
        state.setup = setup
        self._send_preferences(out)

    def _switch(self, shadow: bool, out: Reaction) -> None:
        self.state.shadow = shadow
        out.log("mode", agent=self.who, shadow=shadow)

    def _send_preferences(self, out: Reaction) -> None:
        if setup := self.state.setup:
            out.send(self.friday, setup.preferences.model_copy(update={"constraints": self.state.constraints}))

    def _take_input(self, now: datetime, user_input: UserInput, out: Reaction) -> UserReply | None:
        state = self.state
        if user_input.shadow is not None:
            self._switch(user_input.shadow, out)
        elif user_input.constraints is not None:
            state.constraints = tuple(user_input.constraints)
            self._send_preferences(out)
        elif user_input.goes:
            state.tracker.said = now, user_input.goes
        elif meeting := state.agenda.get(user_input.about or ""):
            start = meeting.start
            length = user_input.minutes * MINUTE
            there_at = {"attending": max(start, now), "arriving": now + length, "delay": start + length}
            state.arrivals = {key: each for key, each in state.arrivals.items() if now < each[0] + REPLIES_LAST}
            state.arrivals[occurrence_of(meeting.booking.id)] = now, there_at.get(user_input.says or "")
        return user_input.reply

    def _follow(self, meeting: Meeting, out: Reaction) -> None:
        state = self.state
        subject = meeting.booking.id
        arrival = state.arrivals.get(occurrence_of(subject))
        has_declined = arrival is not None and arrival[1] is None
        is_new_booking = subject not in state.agenda and not meeting.over
        if has_declined and is_new_booking:
            out.send(self.friday, UserReply(subject=subject, says="not_attending"))
        state.agenda[subject] = meeting
        if meeting.over:
            del state.agenda[subject]
        out.send(CALENDAR, Update(activity=meeting))

    def _report_location(self, now: datetime, out: Reaction) -> None:
        state = self.state
        out.wake_by(state.tracker.update(now, self.tracking))
        unfinished = (each for each in state.agenda.values() if now <= each.end(each.start))
        times = [at for meeting in unfinished if (at := self._presumed_from(meeting))]
        out.wake_by(*(at for at in times if at > now))
        located = Located(location=state.tracker.place)
        if located.location != "room" and any(at <= now for at in times):
            located = Located(location="room", presumed=True)
        if located != state.reported:
            state.reported = located
            out.send(self.friday, located)

    def _presumed_from(self, meeting: Meeting) -> datetime | None:
        """From when the person is presumed to be at the meeting, or None if they are not."""
        if arrival := self.state.arrivals.get(occurrence_of(meeting.booking.id)):
            _, there_at = arrival
            return there_at - JUST_BEFORE if there_at else None
        place = self.state.tracker.place
        if place in ("office", "department") and "room" not in self.tracking.regions.values():
            return meeting.start - RUN_UP - JUST_BEFORE
        if place == "unknown" and self.who not in meeting.absent:
            return meeting.start - JUST_BEFORE
        return None
