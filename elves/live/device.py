"""A real person's side of the dialogue with their Friday. It passes on what they do, and where they seem to be.

Few sensors can tell who is in a meeting. So a person is presumed to be, unless something says otherwise.
"""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Annotated

from elves.formats.user_input import UserInput
from elves.live.desired_bookings import occurrence_of
from elves.live.location import Damping, Fix, LocationTracker
from friday.decisions.meeting.agenda import RUN_UP
from friday.messages import Located, Notice, Preferences, Question, Undelivered, UserReply, Withdrawal
from team.agent import CALENDAR, Address, Envelope, Message, Reaction, friday_of, person, stored_as
from team.meeting import Meeting
from team.messages import Update
from team.timing import MINUTE, SECOND

HOST: Address = "world/host"
"""The process itself, which hands on what it hears from outside."""

JUST_BEFORE = 10 * SECOND
REMEMBERED = timedelta(days=2)
NAGGING = timedelta(days=1)


class InputReceived(Message, kind="done"):
    user_input: Annotated[UserInput, stored_as("deed")]


class Setup(Message, kind="setup"):
    """What the group's file says of the person. It comes at each start."""

    preferences: Preferences
    shadow: bool


class Trouble(Message, kind="trouble"):
    text: str


@dataclass
class DeviceState:
    setup: Setup | None = None
    shadow: bool = True
    constraints: tuple[str, ...] = ()
    """These two are as last set, in the file or on the page."""
    whereabouts: LocationTracker = field(default_factory=LocationTracker)
    reported: Located | None = None
    agenda: dict[str, Meeting] = field(default_factory=dict)
    promises: dict[str, tuple[datetime, datetime | None]] = field(default_factory=dict)
    """For each occasion: when they spoke of it, and when they will be there, if at all."""
    troubles: dict[str, datetime] = field(default_factory=dict)


class Device:
    def __init__(self, who: str, damping: Damping) -> None:
        self.who, self.damping = who, damping
        self.address, self.friday = person(who), friday_of(who)
        self.state = DeviceState()

    def handle(self, now: datetime, envelope: Envelope | None) -> Reaction:
        out, state, reply = Reaction(), self.state, None
        match envelope:
            case Envelope(sender, _, Notice(meeting=Meeting() as meeting)) if sender == self.friday:
                self._follow(meeting, out)
            case Envelope(sender, _, Notice() | Question() | Withdrawal()) if sender == self.friday:
                pass  # The page and the phone have these from the log.
            case Envelope(sender, _, InputReceived(user_input=user_input)) if sender == HOST:
                reply = self._do(now, user_input, out)
            case Envelope(sender, _, Setup() as setup) if sender == HOST:
                self._set_up(setup, out)
            case Envelope(sender, _, Fix() as fix) if sender == HOST:
                state.whereabouts.note(fix)
            case Envelope(sender, _, Undelivered() as undelivered) if sender == HOST:
                out.send(self.friday, undelivered)
            case Envelope(sender, _, Trouble(text=text)) if sender == HOST:
                state.troubles = {each: at for each, at in state.troubles.items() if now < at + NAGGING}
                if state.troubles.setdefault(text, now) == now:
                    out.log("trouble", agent=self.who, text=text)
            case Envelope():
                out.ignore(envelope)
        self._report(now, out)
        if reply:  # After the location, so that someone who says they are late is no longer presumed to be there.
            out.send(self.friday, reply)
        return out

    def _set_up(self, setup: Setup, out: Reaction) -> None:
        """Where the file has changed, it overrules what was set on the page."""
        state, before = self.state, self.state.setup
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

    def _do(self, now: datetime, user_input: UserInput, out: Reaction) -> UserReply | None:
        state = self.state
        if user_input.shadow is not None:
            self._switch(user_input.shadow, out)
        elif user_input.constraints is not None:
            state.constraints = tuple(user_input.constraints)
            self._send_preferences(out)
        elif user_input.goes:
            state.whereabouts.said = now, user_input.goes
        elif meeting := state.agenda.get(user_input.about or ""):
            start, length = meeting.start, user_input.minutes * MINUTE
            there_at = {"attending": max(start, now), "arriving": now + length, "delay": start + length}
            state.promises = {key: each for key, each in state.promises.items() if now < each[0] + REMEMBERED}
            state.promises[occurrence_of(meeting.booking.id)] = now, there_at.get(user_input.says or "")
        return user_input.reply

    def _follow(self, meeting: Meeting, out: Reaction) -> None:
        subject, state = meeting.booking.id, self.state
        promise = state.promises.get(occurrence_of(subject))
        if promise and not promise[1] and subject not in state.agenda and not meeting.over:
            out.send(self.friday, UserReply(subject=subject, says="not_attending"))  # It has been booked afresh.
        state.agenda[subject] = meeting
        if meeting.over:
            del state.agenda[subject]
        out.send(CALENDAR, Update(activity=meeting))

    def _report(self, now: datetime, out: Reaction) -> None:
        state = self.state
        out.wake_by(state.whereabouts.update(now, self.damping))
        unfinished = (each for each in state.agenda.values() if now <= each.end(each.start))
        times = [at for meeting in unfinished if (at := self._presumed_from(meeting))]
        out.wake_by(*(at for at in times if at > now))
        located = Located(location=state.whereabouts.place)
        if located.location != "room" and any(at <= now for at in times):
            located = Located(location="room", presumed=True)
        if located != state.reported:
            state.reported = located
            out.send(self.friday, located)

    def _presumed_from(self, meeting: Meeting) -> datetime | None:
        place, promise = self.state.whereabouts.place, self.state.promises.get(occurrence_of(meeting.booking.id))
        if promise:
            return promise[1] and promise[1] - JUST_BEFORE
        if place in ("office", "department") and "room" not in self.damping.regions.values():
            return meeting.start - RUN_UP - JUST_BEFORE
        return meeting.start - JUST_BEFORE if place == "unknown" and self.who not in meeting.absent else None
