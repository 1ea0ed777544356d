"""Follows a question about attending until it is answered, for the sake of teammates who press "We are waiting"."""

from dataclasses import dataclass, field
from datetime import datetime

from elves.group.voice import Voice
from elves.live.agents.outbox import OUTBOX, Enqueue
from elves.live.desired_bookings import occurrence_of
from elves.live.wording.accounts import WaitResult, WaitStatus
from elves.live.wording.notifications import for_missed_meeting, for_question
from friday.messages import Question, UserReply
from friday.presence import REMEMBERED, Presence, WaitedFor
from team.agent import CALENDAR, Message, Reaction
from team.meeting import Meeting
from team.timing import MINUTE, SECOND

ASKS_WITHIN = 20 * SECOND
"""A Friday asks as soon as a teammate waits. If it has not by then, a rule forbids it, so nobody is reached."""
SAME_PRESS = 20 * SECOND
"""A press this soon after the question has gone to the phone does not send it again."""
SAW_THE_END = 5 * MINUTE
"""A meeting's outcome comes within this time of its end, unless Friday was not running."""


class WaitResults(Message, kind="wait_results"):
    """Device to calendar: what those who wait for this person at a meeting are to know, by their ids."""

    occurrence: str
    results: dict[str, WaitResult]


@dataclass
class Silence:
    """A meeting for which the person has been asked or awaited, and has neither answered nor come."""

    since: datetime
    question: Question | None = None
    """The open question."""
    sent_at: datetime | None = None
    waiting: list[str] = field(default_factory=list)
    """The teammates who have pressed, and have not yet heard what came of it."""
    due: datetime | None = None
    """When they hear that there is no answer."""
    results: dict[str, WaitResult] = field(default_factory=dict)
    was_in_a_room: bool = False
    is_undelivered: bool = False
    """Whether the last question did not get through."""


@dataclass(frozen=True)
class Waiting:
    """The part of a device that does this, for the length of one reaction."""

    silences: dict[str, Silence]
    """By occurrence."""
    presence: Presence
    voice: Voice
    now: datetime
    out: Reaction

    def missed_by(self, subject: str) -> str | None:
        missed = self.presence.signs.missed.get(occurrence_of(subject))
        return missed[1] if missed else None

    def pressed(self, waited_for: WaitedFor) -> None:
        """On the first press the Friday asks afresh. A later press sends that question again."""
        occurrence = occurrence_of(waited_for.subject)
        was_missed = self.missed_by(occurrence)
        self.presence.be_missed(self.now, waited_for)
        if not self.missed_by(occurrence):
            self._report(occurrence, {waited_for.by: WaitResult(status="answered", at=self.now)})
            return
        if not was_missed or occurrence not in self.silences:
            self.silences[occurrence] = Silence(self.now)
        silence = self.silences[occurrence]
        if waited_for.by not in silence.waiting:
            silence.waiting.append(waited_for.by)
        if not silence.question:
            silence.due = silence.due or self.now + ASKS_WITHIN
        elif not (silence.due and silence.sent_at and self.now < silence.sent_at + SAME_PRESS):
            silence.sent_at = self.now
            silence.due = silence.due or self.now + silence.question.overdue_after * MINUTE
            if again := for_question(self.voice, self.now, silence.question, waited_for.by):
                self.out.send(OUTBOX, Enqueue(notification=again))

    def asked(self, question: Question) -> None:
        silence = self.silences.setdefault(occurrence_of(question.subject), Silence(self.now))
        silence.question = question
        silence.is_undelivered = False
        silence.sent_at = self.now
        if silence.waiting:
            silence.due = self.now + question.overdue_after * MINUTE

    def withdrawn(self, subject: str) -> None:
        silence = self.silences.get(occurrence_of(subject))
        if silence and silence.question and silence.question.subject == subject:
            silence.question = None

    def undelivered(self, subject: str) -> None:
        silence = self.silences.get(occurrence_of(subject))
        if silence and silence.question:
            silence.is_undelivered = True
            if silence.waiting:
                self._conclude(occurrence_of(subject), "unreachable")

    def answered(self, reply: UserReply) -> None:
        """An answer that changes nothing for the team may reach nobody but those who wait."""
        occurrence = occurrence_of(reply.subject)
        if silence := self.silences.pop(occurrence, None):
            is_vague = reply.says not in ("attending", "arriving", "not_attending")
            waiting = [*silence.results, *silence.waiting]
            self._replace(occurrence, silence, waiting, "vague" if is_vague else "replied")

    def follow_time_and_place(self) -> None:
        signs = self.presence.signs
        for occurrence, silence in list(self.silences.items()):
            silence.was_in_a_room |= self.presence.place == "room"
            if occurrence in signs.joined or occurrence in signs.settled or self.now > silence.since + REMEMBERED:
                self._replace(occurrence, self.silences.pop(occurrence), list(silence.results), "joined")
            elif silence.due and self.now >= silence.due:
                self._conclude(occurrence, "silent" if silence.question else "unreachable")
            else:
                self.out.wake_by(silence.due)

    def held(self, meeting: Meeting) -> None:
        """If Friday was not running at the meeting's end, it cannot know whether the person came."""
        silence = self.silences.pop(occurrence_of(meeting.booking.id), None)
        if silence and not silence.was_in_a_room and self.now < meeting.end(self.now) + SAW_THE_END:
            was_asked = silence.sent_at is not None and not silence.is_undelivered
            missed = for_missed_meeting(self.voice, self.now, meeting, self.missed_by(meeting.booking.id), was_asked)
            self.out.send(OUTBOX, Enqueue(notification=missed))

    def _conclude(self, occurrence: str, status: WaitStatus) -> None:
        silence = self.silences[occurrence]
        silence.results = silence.results | dict.fromkeys(silence.waiting, WaitResult(status=status, at=self.now))
        silence.waiting = []
        silence.due = None
        self._report(occurrence, silence.results)

    def _replace(self, occurrence: str, silence: Silence, people: list[str], status: WaitStatus) -> None:
        """Take back the results of a silence that has ended, and give these people this one."""
        results = dict.fromkeys(people, WaitResult(status=status, at=self.now))
        if results != silence.results:
            self._report(occurrence, results)

    def _report(self, occurrence: str, results: dict[str, WaitResult]) -> None:
        self.out.send(CALENDAR, WaitResults(occurrence=occurrence, results=results))
