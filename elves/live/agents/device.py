"""The agent that stands for a real person in the dialogue with their Friday.

The device tells the Friday what the person does and where they seem to be, and passes the Friday's questions to the
outbox.
"""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated

from elves.formats.user_input import UserInput
from elves.group.voice import Voice
from elves.live.agents.clashes import new_clashes
from elves.live.agents.ledger import Heard
from elves.live.agents.location import Fix, LocationTracker, TrackerSettings
from elves.live.agents.outbox import OUTBOX, Enqueue
from elves.live.agents.troubles import Trouble, worth_telling
from elves.live.agents.waiting import Silence, Waiting
from elves.live.desired_bookings import occurrence_of
from elves.live.wording.notifications import Notification, for_question
from friday.decisions.discovery import decision_taking, dialogue_of
from friday.messages import Located, Notice, Preferences, Question, Undelivered, UserReply, Withdrawal
from friday.presence import Arrivals, CallSensed, Presence, Signs, WaitedFor
from team.agent import CALENDAR, Address, Envelope, Message, Reaction, friday_of, person, stored_as
from team.events.people import ModeLine, TroubleLine
from team.meeting import Meeting
from team.messages import Update
from team.timing import MINUTE, SECOND

HOST: Address = "world/host"
"""The address from which the process passes on input from the page, the sensors and the calendars."""

BOOKINGS_SETTLE = 5 * SECOND
"""How long to wait before looking for clashes. A rebooked meeting is briefly on the agenda twice."""
LONGEST_HOLD = MINUTE
"""The longest that a reply is held while its meeting is being booked."""


class BookingUnderWay(Message, kind="booking_under_way"):
    """Calendar to device: hold replies about this meeting. Friday would refuse them until it has the new booking."""

    occurrence: str
    subject: str | None = None
    """None while an earlier booking is still being taken back."""


class InputReceived(Message, kind="done"):
    user_input: Annotated[UserInput, stored_as("deed")]


class Setup(Message, kind="setup"):
    """The person's settings from the group file. The host sends this each time the service starts."""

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
    arrivals: Annotated[Arrivals, stored_as("promises")] = field(default_factory=dict)
    signs: Signs = field(default_factory=Signs)
    asked: list[str] = field(default_factory=list)
    """The meetings for which a question about attending is open on the person's phone."""
    clashes: dict[str, datetime] = field(default_factory=dict)
    """The clashes that the person has been told of, each with the time after which it can be forgotten."""
    clashes_due: datetime | None = None
    troubles: dict[str, datetime] = field(default_factory=dict)
    """The troubles that the person was told of in the last day."""
    broken_events: dict[str, datetime] = field(default_factory=dict)
    """For each broken calendar event that the person has been told of, when it was last seen."""
    under_way: dict[str, tuple[str | None, datetime]] = field(default_factory=dict)
    """By occurrence: the booking that has yet to reach the Friday, and until when replies wait for it."""
    replies: list[UserReply] = field(default_factory=list)
    """The replies that have not been passed on to the Friday yet."""
    silences: dict[str, Silence] = field(default_factory=dict)
    """By occurrence."""


class Device:
    def __init__(self, who: str, tracking: TrackerSettings, voice: Voice) -> None:
        self.who = who
        self.voice = voice
        self.tracking = tracking
        self.address = person(who)
        self.friday = friday_of(who)
        self.state = DeviceState()

    def handle(self, now: datetime, envelope: Envelope | None) -> Reaction:
        out = Reaction()
        state = self.state
        match envelope:
            case Envelope(sender, _, Notice(meeting=Meeting() as meeting)) if sender == self.friday:
                self._follow(now, meeting, out)
                state.clashes_due = now + BOOKINGS_SETTLE
            case Envelope(sender, _, Notice() as notice) if sender == self.friday:
                if notice.decision and dialogue_of(notice.decision).activity_kind() == "auction":
                    out.send(CALENDAR, notice)
            case Envelope(sender, _, Question() as question) if sender == self.friday:
                self._ask(now, question, out)
            case Envelope(sender, _, Withdrawal(subject=subject, decision=decision)) if sender == self.friday:
                self._close(subject, decision)  # The dispatcher checks that a question is open before it sends it.
                if decision == "meeting":
                    self._waiting(now, out).withdrawn(subject)
            case Envelope(sender, _, InputReceived(user_input=user_input)) if sender == HOST:
                self._take_input(now, user_input, out)
            case Envelope(sender, _, BookingUnderWay(occurrence=occurrence, subject=subject)) if sender == CALENDAR:
                state.under_way[occurrence] = subject, now + LONGEST_HOLD
            case Envelope(sender, _, Setup() as setup) if sender == HOST:
                self._set_up(setup, out)
            case Envelope(sender, _, Fix() as fix) if sender == HOST:
                state.tracker.record(fix)
            case Envelope(sender, _, Undelivered() as undelivered) if sender == HOST:
                self._close(undelivered.subject, undelivered.decision)
                out.send(self.friday, undelivered)
                if undelivered.decision == "meeting":
                    self._waiting(now, out).undelivered(undelivered.subject)
            case Envelope(sender, _, CallSensed(in_call=in_call)) if sender == HOST:
                self._sense_call(now, in_call)
            case Envelope(sender, _, WaitedFor() as waited_for) if sender == HOST:
                self._waiting(now, out).pressed(waited_for)
            case Envelope(sender, _, Trouble() as trouble) if sender == HOST:
                if text := worth_telling(now, trouble, state.troubles, state.broken_events):
                    out.log(TroubleLine(event="trouble", agent=self.who, text=text))
            case Envelope():
                out.ignore(envelope)
        self._pass_on_replies(now, out)
        self._report_location(now, out)
        self._waiting(now, out).follow_time_and_place()
        self._raise_clashes(now, out)
        return out

    @property
    def _presence(self) -> Presence:
        state = self.state
        regions = self.tracking.regions.values()
        return Presence(self.who, state.tracker.place, regions, state.arrivals, state.signs, occurrence_of)

    def _waiting(self, now: datetime, out: Reaction) -> Waiting:
        return Waiting(self.state.silences, self._presence, self.voice, now, out)

    def _send(self, notification: Notification | None, out: Reaction) -> None:
        if notification:
            out.send(OUTBOX, Enqueue(notification=notification))

    def _ask(self, now: datetime, question: Question, out: Reaction) -> None:
        """Send a question to the outbox, unless the same question about a meeting is already open.

        Friday may ask at the desk and then by phone, but for a real person both go to the same device.
        """
        state = self.state
        is_about_attending = question.decision == "meeting"
        if is_about_attending and question.subject in state.asked:
            return
        waiting = self._waiting(now, out)
        missed_by = waiting.missed_by(question.subject) if is_about_attending else None
        notification = for_question(self.voice, now, question, missed_by)
        self._send(notification, out)
        if not notification:
            out.send(self.friday, Undelivered(subject=question.subject, decision=question.decision))
        elif is_about_attending:
            state.asked.append(question.subject)
            waiting.asked(question)

    def _close(self, subject: str, decision: str = "meeting") -> None:
        if decision == "meeting":
            self.state.asked = [each for each in self.state.asked if each != subject]

    def _sense_call(self, now: datetime, in_call: bool | None) -> None:
        """If teammates are waiting for the person in an online meeting, entering any call counts as joining it."""
        signs = self.state.signs
        if in_call and not signs.in_call:
            for subject, meeting in self.state.agenda.items():
                if meeting.booking.online and occurrence_of(subject) in signs.missed:
                    signs.join(now, occurrence_of(subject))
        signs.in_call = in_call

    def _raise_clashes(self, now: datetime, out: Reaction) -> None:
        state = self.state
        if state.clashes_due and now >= state.clashes_due:
            state.clashes_due = None
            for notification in new_clashes(self.voice, now, state.agenda.values(), state.clashes):
                self._send(notification, out)
        out.wake_by(state.clashes_due)

    def _set_up(self, setup: Setup, out: Reaction) -> None:
        """Apply the group file's settings. A value that has changed in the file overrides one set on the page."""
        state = self.state
        state.signs.in_call = None  # A change may have been missed.
        before = state.setup
        if not before or before.shadow != setup.shadow:
            self._switch(setup.shadow, out)
        if not before or before.preferences.constraints != setup.preferences.constraints:
            state.constraints = setup.preferences.constraints
        state.setup = setup
        self._send_preferences(out)

    def _switch(self, shadow: bool, out: Reaction) -> None:
        self.state.shadow = shadow
        out.log(ModeLine(event="mode", agent=self.who, shadow=shadow))

    def _send_preferences(self, out: Reaction) -> None:
        if setup := self.state.setup:
            out.send(self.friday, setup.preferences.model_copy(update={"constraints": self.state.constraints}))

    def _take_input(self, now: datetime, user_input: UserInput, out: Reaction) -> None:
        state = self.state
        if user_input.shadow is not None:
            self._switch(user_input.shadow, out)
        elif user_input.constraints is not None:
            state.constraints = tuple(user_input.constraints)
            self._send_preferences(out)
        elif user_input.goes:
            state.tracker.said = now, user_input.goes
        elif user_input.joins:
            state.signs.join(now, occurrence_of(user_input.about or ""))
        elif reply := user_input.reply:
            state.replies.append(reply)

    def _pass_on_replies(self, now: datetime, out: Reaction) -> None:
        """Send each reply to the Friday under its meeting's latest booking, once the Friday has that booking."""
        state = self.state
        state.under_way = {
            occurrence: (subject, until)
            for occurrence, (subject, until) in state.under_way.items()
            if subject not in state.agenda and now < until
        }
        replies = state.replies
        state.replies = []
        for reply in replies:
            occurrence = occurrence_of(reply.subject)
            bookings = [each for subject, each in state.agenda.items() if occurrence_of(subject) == occurrence]
            if occurrence in state.under_way:
                state.replies.append(reply)
                out.wake_by(state.under_way[occurrence][1])
            elif bookings and decision_taking(reply.says) == "meeting":
                self._pass_on(now, bookings[-1], reply, out)
            elif bookings:
                out.send(self.friday, reply.model_copy(update={"subject": bookings[-1].booking.id}))
            else:
                out.send(self.friday, reply)

    def _pass_on(self, now: datetime, meeting: Meeting, reply: UserReply, out: Reaction) -> None:
        self._presence.expect(now, meeting, reply)
        self._close(meeting.booking.id)
        self._waiting(now, out).answered(reply)
        if reply.says != "attending":  # They will take it that the meeting knows what they have said.
            out.send(CALENDAR, Heard(who=self.who, subject=meeting.booking.id))
        self._report_location(now, out)  # First, so that someone who says they are late is not presumed to be there.
        out.send(self.friday, reply.model_copy(update={"subject": meeting.booking.id}))

    def _follow(self, now: datetime, meeting: Meeting, out: Reaction) -> None:
        state = self.state
        subject = meeting.booking.id
        arrival = state.arrivals.get(occurrence_of(subject))
        has_declined = arrival is not None and arrival[1] is None
        is_new_booking = subject not in state.agenda and not meeting.over
        if has_declined and is_new_booking and self.who not in meeting.absent:
            out.send(self.friday, UserReply(subject=subject, says="not_attending"))
        state.agenda[subject] = meeting
        if meeting.over:
            del state.agenda[subject]
            self._close(subject)
        if meeting.status == "held":
            self._waiting(now, out).held(meeting)
        out.send(CALENDAR, Update(activity=meeting))

    def _report_location(self, now: datetime, out: Reaction) -> None:
        state = self.state
        out.wake_by(state.tracker.update(now, self.tracking))
        state.signs.tidy(now)
        located, next_change = self._presence.locate(now, state.agenda.values())
        out.wake_by(next_change)
        if located != state.reported:
            state.reported = located
            out.send(self.friday, located)
