"""What a person's Friday would do if it were switched on, and they were late for their next meeting and silent.

Nothing here predicts. A private copy of the group's agents plays the meeting through, on a clock of its own.
"""

from collections.abc import Collection, Sequence
from copy import deepcopy
from dataclasses import dataclass
from datetime import UTC, datetime

from elves.formats.calendars.merging import LOOK_AHEAD, MergedEvent
from elves.formats.log import EventLog
from elves.group.load import FOR_REAL_PEOPLE, Group
from elves.live.agents.device import HOST, Setup
from elves.live.agents.outbox import Outbox
from elves.live.agents.reconciler import CalendarReconciler, DesiredBookings
from elves.live.desired_bookings import desired_bookings, is_shadow, occurrence_id, occurrence_of
from elves.live.state.world import WallClock, device_of
from elves.live.wording.rehearsals import Course, course_in_words, once_switched_on, supposition
from elves.runtime.agent_pool import AgentPool
from elves.runtime.agent_runner import AgentRunner
from friday.learning import Experience
from friday.messages import Preferences, Undelivered
from friday.presence import CallSensed, WaitedFor, why_not_waiting
from friday.proxy import Friday
from friday.settings import Settings
from team.agent import CALENDAR, Address, Agent, Envelope, Message, person
from team.events import Line
from team.events.decisions import DecisionLine
from team.meeting import Booking
from team.registrar import Registrar
from team.timing import MINUTE, RUN_UP, whole

PRESSED_AFTER = 3 * MINUTE
"""If Friday would do nothing by itself, a teammate presses "We are waiting" this long after the start."""

_TEAMMATE = Preferences(settings=Settings(**FOR_REAL_PEOPLE))
"""Teammates come on time. Their own rules are private, and so are left out."""


@dataclass(frozen=True)
class Latecomer:
    """A person as their Friday knows them now."""

    who: str
    preferences: Preferences
    experience: Experience


class Rehearsal:
    """It copies what it needs, so that it can be played in another thread."""

    def __init__(
        self, group: Group, latecomer: Latecomer, meeting: MergedEvent, events: Sequence[MergedEvent], now: datetime
    ) -> None:
        self.group = group
        self.latecomer = latecomer
        self.who = latecomer.who
        self.meeting = meeting
        self.events = [each for each in events if meeting.start <= each.start <= meeting.end + LOOK_AHEAD]
        """The meetings that follow count too, since a delay may run into them."""
        self.now = now
        self.begins = max(whole(now), meeting.start - 2 * RUN_UP)

    def play(self, shadowed: Collection[str]) -> Course:
        """`shadowed` are those who stay in shadow mode."""
        end = self.meeting.end + LOOK_AHEAD
        self._assemble(shadowed)
        self._run_until(end)
        if self._decisions:
            return Course(self._decisions, pressed_at=None)
        press_at = self.meeting.start + PRESSED_AFTER
        self._assemble(shadowed)
        self._run_until(press_at)
        self._press(press_at)
        self._run_until(end)
        return Course(self._decisions, press_at)

    def in_words(self, shadowed: Collection[str]) -> list[str]:
        """The paragraphs: what is supposed, what Friday would do, and how that changes once others switch on too."""
        voice = self.group.voice(self.who)
        as_it_is = course_in_words(voice, self.play({*shadowed} - {self.who}))
        is_seen_away = bool(self._devices[self.who].tracking.regions)
        paragraphs = [supposition(voice, self.meeting, self.now, is_seen_away), as_it_is]
        involved = dict.fromkeys((*self.meeting.members, self.meeting.host or self.who))
        others = [who for who in involved if who in shadowed and who != self.who]
        if others and (with_everyone := course_in_words(voice, self.play(()))) != as_it_is:
            paragraphs.append(once_switched_on(voice, others, with_everyone))
        return paragraphs

    def _assemble(self, shadowed: Collection[str]) -> None:
        group = self.group
        desired = desired_bookings(self.begins, group, self.events, shadowed)
        bookings = [each for each in desired if isinstance(each.plan, Booking) and not is_shadow(each.plan.id)]
        bookings = [each for each in bookings if self.who in each.plan.members]
        people = sorted({self.who, *(who for each in bookings for who in each.plan.members)})
        fridays = {who: Friday(who) for who in people}
        fridays[self.who].state.experience = deepcopy(self.latecomer.experience)
        self._devices = {who: device_of(group, who) for who in people}
        reconciler = CalendarReconciler(group)
        agents: list[Agent] = [reconciler, Registrar(), *self._devices.values(), *fridays.values()]
        self._outbox = Outbox(group.voice, lambda: reconciler.state.ledger)
        self._decisions: list[DecisionLine] = []
        self._is_over = False
        self._wall = self.begins.timestamp()
        clock = WallClock(group, [each.address for each in agents], EventLog([self._read]), self.begins)
        self._pool = AgentPool("rehearsal", [clock, self._outbox, *map(AgentRunner, agents)], None, self._wall)
        self._pool.advance(self._wall)
        self._stay_away()
        for who in people:
            preferences = self.latecomer.preferences if who == self.who else _TEAMMATE
            self._tell(person(who), Setup(preferences=preferences, shadow=False))
        if group.people[self.who].in_call:
            self._tell(person(self.who), CallSensed(in_call=False))
        self._tell(CALENDAR, DesiredBookings(desired=bookings))

    def _stay_away(self) -> None:
        """Without a sensor of their location, Friday does not know that they are away."""
        device = self._devices[self.who]
        if device.tracking.regions:
            device.state.tracker.said = self.begins, "away"

    def _press(self, now: datetime) -> None:
        """The first teammate who can presses "We are waiting"."""
        self._wall = now.timestamp()
        for teammate, device in self._devices.items():
            for subject, meeting in device.state.agenda.items():
                if self._is_ours(subject) and not why_not_waiting(now, meeting, teammate, self.who):
                    self._tell(person(self.who), WaitedFor(subject=subject, by=teammate))
                    return

    def _run_until(self, end: datetime) -> None:
        while self._pool.due <= end.timestamp() and not self._is_over:
            self._wall = max(self._wall, self._pool.due)
            self._pool.advance(self._wall)
            self._deliver()

    def _deliver(self) -> None:
        """A question reaches the person unless they have no phone, or it is in their quiet hours."""
        quiet = self.group.quiet_hours_of(self.who)
        is_quiet = quiet and quiet.quiet_until(datetime.fromtimestamp(self._wall, UTC))
        for pending in self._outbox.of(self.who):
            self._outbox.remove(pending)
            question = pending.notification.question
            if question and (is_quiet or not self.group.people[self.who].notify):
                self._tell(person(self.who), Undelivered(subject=question.subject, decision=question.decision))

    def _tell(self, recipient: Address, message: Message) -> None:
        self._pool.tell(self._wall, Envelope(HOST, recipient, message))

    def _is_ours(self, subject: str) -> bool:
        return occurrence_of(subject) == occurrence_id(self.meeting)

    def _read(self, lines: list[Line]) -> None:
        for line in lines:
            if not self._is_ours(line.get("subject", "")):
                continue
            self._is_over |= line["event"] == "outcome"
            if line["event"] == "decision" and line["agent"] == self.who and line["action"] != "wait":
                self._decisions.append(line)
