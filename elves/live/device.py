"""A real person's side of the dialogue with their Friday. It passes on what they do, and where they seem to be.

Few sensors can tell who is in a meeting. So a person is presumed to be, unless something says otherwise.
"""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from elves.live.whereabouts import Damping, Fix, Whereabouts
from elves.live.wishes import occasion_of
from elves.world.deed import Deed
from friday.dialogue import Located, Notice, Preferences, Question, Undelivered, Withdrawal, Word
from friday.diary import RUN_UP
from team.agent import CALENDAR, Address, Letter, Message, Reaction, friday_of, person
from team.beats import MINUTE, SECOND
from team.meeting import Meeting
from team.messages import Update

HOST: Address = "world/host"
"""The process itself, which hands on what it hears from outside."""

JUST_BEFORE = 10 * SECOND
REMEMBERED = timedelta(days=2)
NAGGING = timedelta(days=1)


class Done(Message, kind="done"):
    deed: Deed


class Setup(Message, kind="setup"):
    """What the group's file says of the person. It comes at each start."""

    preferences: Preferences
    shadow: bool


class Trouble(Message, kind="trouble"):
    text: str


@dataclass
class Belongings:
    setup: Setup | None = None
    shadow: bool = True
    constraints: tuple[str, ...] = ()
    """These two are as last set, in the file or on the page."""
    whereabouts: Whereabouts = field(default_factory=Whereabouts)
    reported: Located | None = None
    agenda: dict[str, Meeting] = field(default_factory=dict)
    promises: dict[str, tuple[datetime, datetime | None]] = field(default_factory=dict)
    """For each occasion: when they spoke of it, and when they will be there, if at all."""
    troubles: dict[str, datetime] = field(default_factory=dict)


class Device:
    def __init__(self, who: str, damping: Damping) -> None:
        self.who, self.damping = who, damping
        self.address, self.friday = person(who), friday_of(who)
        self.state = Belongings()

    def handle(self, now: datetime, letter: Letter | None) -> Reaction:
        out, state, word = Reaction(), self.state, None
        match letter:
            case Letter(sender, _, Notice(meeting=Meeting() as meeting)) if sender == self.friday:
                self._follow(meeting, out)
            case Letter(sender, _, Notice() | Question() | Withdrawal()) if sender == self.friday:
                pass  # The page and the phone have these from the log.
            case Letter(sender, _, Done(deed=deed)) if sender == HOST:
                word = self._do(now, deed, out)
            case Letter(sender, _, Setup() as setup) if sender == HOST:
                self._set_up(setup, out)
            case Letter(sender, _, Fix() as fix) if sender == HOST:
                state.whereabouts.note(fix)
            case Letter(sender, _, Undelivered() as undelivered) if sender == HOST:
                out.send(self.friday, undelivered)
            case Letter(sender, _, Trouble(text=text)) if sender == HOST:
                state.troubles = {each: at for each, at in state.troubles.items() if now < at + NAGGING}
                if state.troubles.setdefault(text, now) == now:
                    out.log("trouble", agent=self.who, text=text)
            case Letter():
                out.ignore(letter)
        self._report(now, out)
        if word:  # After the location, so that someone who says they are late is no longer presumed to be there.
            out.send(self.friday, word)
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

    def _do(self, now: datetime, deed: Deed, out: Reaction) -> Word | None:
        state = self.state
        if deed.shadow is not None:
            self._switch(deed.shadow, out)
        elif deed.constraints is not None:
            state.constraints = tuple(deed.constraints)
            self._send_preferences(out)
        elif deed.goes:
            state.whereabouts.said = now, deed.goes
        elif meeting := state.agenda.get(deed.about or ""):
            start, length = meeting.start, deed.minutes * MINUTE
            there_at = {"attending": max(start, now), "arriving": now + length, "delay": start + length}
            state.promises = {key: each for key, each in state.promises.items() if now < each[0] + REMEMBERED}
            state.promises[occasion_of(meeting.booking.id)] = now, there_at.get(deed.says or "")
        return deed.word

    def _follow(self, meeting: Meeting, out: Reaction) -> None:
        subject, state = meeting.booking.id, self.state
        promise = state.promises.get(occasion_of(subject))
        if promise and not promise[1] and subject not in state.agenda and not meeting.over:
            out.send(self.friday, Word(subject=subject, says="not_attending"))  # It has been booked afresh.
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
        place, promise = self.state.whereabouts.place, self.state.promises.get(occasion_of(meeting.booking.id))
        if promise:
            return promise[1] and promise[1] - JUST_BEFORE
        if place in ("office", "department") and "room" not in self.damping.regions.values():
            return meeting.start - RUN_UP - JUST_BEFORE
        return meeting.start - JUST_BEFORE if place == "unknown" and self.who not in meeting.absent else None
