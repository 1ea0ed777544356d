"""A Friday: one person's proxy in the team."""

from dataclasses import dataclass, field, replace
from datetime import datetime

from friday.attendance import Attendance
from friday.delay.constraints import sensible
from friday.delay.situation import LEAD, Place
from friday.dialogue import Located, Notice, Preferences, Undelivered, Word
from friday.executor import Circumstances, decide, obey, warn_ahead
from friday.restraint import within_limits
from friday.settings import Settings
from team.agent import Letter, Line, Reaction, friday_of, name_in, person
from team.beats import DECIDING, MINUTE, on_beat
from team.keeper import Keeper
from team.meeting import Meeting
from team.messages import Refusal, Update

REMEMBERED = 20
"""How many past meetings a Friday can still name when its person speaks of one."""

_LEAD = LEAD * MINUTE


@dataclass(frozen=True)
class Past:
    title: str
    closed: str


@dataclass
class Memory:
    keeper: Keeper
    settings: Settings = field(default_factory=Settings)
    located: Located = field(default_factory=lambda: Located(location="unknown"))
    attendances: dict[str, Attendance] = field(default_factory=dict)
    past: dict[str, Past] = field(default_factory=dict)
    constraints: tuple[str, ...] = ()


class Friday:
    def __init__(self, user: str) -> None:
        self.user = user
        self.address = friday_of(user)
        self.state = Memory(Keeper(user))

    def handle(self, now: datetime, letter: Letter | None) -> Reaction:
        out, keeper = Reaction(), self.state.keeper
        if letter is None:
            for attendance in self.state.attendances.values():
                if attendance.look_at and attendance.look_at <= now:
                    self._look(now, attendance, out)
            keeper.act(now, out)
        elif not keeper.receive(now, letter, out):
            self._receive(now, letter, out)
        keeper.next_act(now, out)
        out.wake_by(*[attendance.look_at for attendance in self.state.attendances.values()])
        return out

    def _receive(self, now: datetime, letter: Letter, out: Reaction) -> None:
        private = letter.sender == person(self.user)
        attendances = self.state.attendances
        match letter.message:
            case Update(meeting=meeting) if self._speaks_for(letter.sender, meeting):
                self._follow(now, meeting, out)
            case Refusal() as refusal:
                self._refused(now, refusal, name_in(letter.sender), out)
            case Preferences() as preferences if private:
                self._adopt(now, preferences, out)
            case Located() as located if private:
                self._moved(now, located, out)
            case Word() as word if private:
                self._hear(now, word, out)
            case Undelivered(subject=subject) if private:
                if subject in attendances:
                    attendances[subject].undelivered(now, out)
                    self._look_soon(now, attendances[subject])
            case _:
                out.ignore(letter)

    def _speaks_for(self, sender: str, meeting: Meeting) -> bool:
        """Only a meeting's keeper may say how it stands, and it takes a new epoch to replace a keeper."""
        known = self.state.attendances.get(meeting.booking.id)
        usurps = known and known.meeting.keeper != meeting.keeper and known.meeting.epoch == meeting.epoch
        return sender == friday_of(meeting.keeper) and self.user in meeting.booking.attendees and not usurps

    def _follow(self, now: datetime, meeting: Meeting, out: Reaction) -> None:
        subject, attendances, past = meeting.booking.id, self.state.attendances, self.state.past
        attendance = attendances.get(subject)
        if subject in past or (attendance and not meeting.supersedes(attendance.meeting)):
            return
        before = attendance.meeting if attendance else None
        if attendance is None:
            attendance = attendances[subject] = Attendance(self.user, meeting, meeting.start)
            attendance.reset_origin()
            attendance.tell(now, None, out)
        else:
            attendance.follow(now, meeting, out)
        if before is None or before.booking.revision != meeting.booking.revision:
            self._warn_ahead(now, attendance, out)
        if meeting.over:
            del attendances[subject]
            past[subject] = Past(meeting.booking.title, str(meeting.closed))
            if len(past) > REMEMBERED:
                del past[next(iter(past))]
        elif before and not attendance.declined:
            was_free = max(before.start + before.booking.minutes * MINUTE, meeting.start + MINUTE)
            for later in attendances.values():
                if was_free <= later.meeting.start < meeting.end(now):
                    later.overtaken()
        if before is None or before.outlook != meeting.outlook:
            self._look_soon(now, *attendances.values())

    def _adopt(self, now: datetime, preferences: Preferences, out: Reaction) -> None:
        self.state.settings = preferences.settings
        try:
            self.state.constraints = tuple(map(sensible, within_limits(preferences.constraints)))
        except ValueError as error:
            why = f"the constraints stay as they were: {error}"
            out.log("ignored", agent=self.user, why=why)
            out.send(person(self.user), Notice(subject="", text=why))
        for attendance in self.state.attendances.values():
            self._warn_ahead(now, attendance, out)
        self._look_soon(now, *self.state.attendances.values())

    def _warn_ahead(self, now: datetime, attendance: Attendance, out: Reaction) -> None:
        if self.state.constraints and not attendance.meeting.closed:
            warn_ahead(attendance, replace(self._circumstances(now, attendance), busy_until=None), out)

    def _moved(self, now: datetime, located: Located, out: Reaction) -> None:
        if located == self.state.located:
            return
        self.state.located = located
        out.log("location", agent=self.user, location=located.location)
        for attendance in self.state.attendances.values():
            if attendance.asked == "undelivered":
                attendance.asked = "no"
        if located.location == "room" and self._sitting_in(now) is None:
            for attendance in self._rooms_open(now):  # Walking in takes back a refusal.
                attendance.declined = False
        self._look_soon(now, *self.state.attendances.values())

    def _hear(self, now: datetime, word: Word, out: Reaction) -> None:
        attendance = self.state.attendances.get(word.subject)
        said = word.says.replace("_", " ")
        if attendance is None:
            self._too_late(word.subject, said, self._past(word.subject).closed, out)
        elif closed := attendance.meeting.closed:
            self._too_late(word.subject, said, closed, out)
        else:
            obey(now, attendance, word, self._circumstances(now, attendance), out)
            self._look_soon(now, *self.state.attendances.values())

    def _refused(self, now: datetime, refusal: Refusal, keeper: str, out: Reaction) -> None:
        proposal = refusal.proposal
        if attendance := self.state.attendances.get(proposal.subject):
            attendance.refused(refusal)
            self._look_soon(now, attendance)
        if proposal.by == "user" and proposal.action != "expected":
            said = proposal.action.replace("absent", "not attending")
            self._too_late(proposal.subject, said, refusal.why, out, keeper=keeper)
        elif proposal.action in ("delay", "cancel"):
            why = f"the keeper would not {proposal.action}: {refusal.why}"
            out.log("refused", **self._about(proposal.subject), why=why)

    def _too_late(self, subject: str, said: str, why: str, out: Reaction, **more: str) -> None:
        out.log("late_input", **self._about(subject), why=f"{self.user} says {said}, but {why}", **more)
        out.send(person(self.user), Notice(subject=subject, text=f"too late to act on: {why}"))

    def _about(self, subject: str) -> Line:
        known = self.state.attendances.get(subject)
        title = known.meeting.booking.title if known else self._past(subject).title
        return {"agent": self.user, "subject": subject, "title": title}

    def _past(self, subject: str) -> Past:
        return self.state.past.get(subject) or Past(subject, "the meeting was already over")

    def _look_soon(self, now: datetime, *attendances: Attendance) -> None:
        soon = on_beat(now, DECIDING)
        for attendance in attendances:
            attendance.look_at = max(soon, _opens(attendance) + DECIDING)

    def _look(self, now: datetime, attendance: Attendance, out: Reaction) -> None:
        attendance.look_at = None
        meeting = attendance.meeting
        if self._sitting_in(now) is attendance:
            if attendance.told != "present":
                attendance.arrive(now, out)
            return
        if attendance.told == "present" and not meeting.began:
            attendance.leave(out)

        circumstances = self._circumstances(now, attendance)
        busy_until = circumstances.busy_until
        if meeting.began or meeting.lacks or attendance.control != "friday" or attendance.proposed:
            pass
        elif attendance.expected_by and now < attendance.expected_by:
            attendance.look_at = attendance.expected_by + DECIDING
        elif not busy_until or busy_until > meeting.start:
            decide(now, attendance, circumstances, out)
        if busy_until:
            attendance.look_at = min(busy_until + DECIDING, attendance.look_at or busy_until + DECIDING)

    def _rooms_open(self, now: datetime) -> list[Attendance]:
        """The meetings that the person's being in a room could be for."""
        located = self.state.located
        return [
            attendance
            for attendance in self.state.attendances.values()
            if located.location == "room"
            and located.subject in (None, attendance.subject)
            and (_opens(attendance) <= now or attendance.told == "present")
            and now < attendance.meeting.end(now)
        ]

    def _sitting_in(self, now: datetime) -> Attendance | None:
        """A person is in one meeting at a time: the one under way with them, or else the first due."""

        def claim(attendance: Attendance) -> tuple[bool, datetime, bool, str]:
            meeting = attendance.meeting
            taking_part = bool(meeting.began) and attendance.told == "present"
            return (
                not taking_part,
                meeting.start,
                self.user not in meeting.booking.essential,
                attendance.subject,
            )

        return min((each for each in self._rooms_open(now) if not each.declined), key=claim, default=None)

    def _circumstances(self, now: datetime, attendance: Attendance) -> Circumstances:
        location, other = self.state.located.location, self._sitting_in(now)
        busy_until = other.meeting.end(now) if other and other is not attendance else None
        place: Place = "other_meeting" if busy_until else "department" if location == "room" else location
        later = [
            each.meeting.start
            for each in self.state.attendances.values()
            if each.meeting.start > attendance.meeting.start and not each.declined
        ]
        return Circumstances(self.state.settings, place, busy_until, min(later, default=None), self.state.constraints)


def _opens(attendance: Attendance) -> datetime:
    return attendance.origin - _LEAD
