"""What every simulated person does: follow their script, carry their devices, and read Friday's notices."""

from abc import ABC, abstractmethod
from bisect import insort
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated, cast, get_args

from elves.formats.scenario.model import Character, Waiting
from elves.formats.user_input import TimedInput, UserInput
from elves.sim.world.jobs import Desk, Workplace
from friday.decisions.dialogue import Occasion
from friday.decisions.discovery import decision_taking, dialogue_of
from friday.messages import (
    Begin,
    Channel,
    Located,
    Location,
    Notice,
    Question,
    TakeUp,
    Undelivered,
    UserReply,
    Withdrawal,
    Worked,
)
from friday.presence import Arrivals, Presence, Signs, WaitedFor, why_not_waiting
from team.agent import Envelope, Reaction, friday_of, person, stored_as
from team.events.meetings import WaitingLine
from team.events.people import AnnouncementLine, DeedLine
from team.events.runs import IgnoredLine
from team.meeting import Meeting
from team.timing import MINUTE, minutes, whole

_UNKNOWN = Located(location="unknown")


@dataclass
class PersonState:
    cue: int = 0
    """The next line of the script."""
    said_early: list[int] = field(default_factory=list)
    """The indices of later script lines that the person has already said, in answer to a question."""
    heard_of: list[str] = field(default_factory=list)
    """The subjects in the person's script about which they have had a notice."""
    agenda: dict[str, Meeting] = field(default_factory=dict)
    at: Located | None = None
    sensed: Located | None = None
    """Where their sensors say that they are."""
    reported: Located | None = None
    promises: Arrivals = field(default_factory=dict)
    signs: Signs = field(default_factory=Signs)
    replies: dict[str, tuple[datetime, Question]] = field(default_factory=dict)
    """The questions that they will answer, and when."""
    arrivals: dict[str, datetime | None] = field(default_factory=dict)
    """For a `HabitualPerson`: when they will arrive at each meeting, or None if they will not."""
    warnings: dict[str, datetime] = field(default_factory=dict)
    """For a `HabitualPerson`: when they will tell their Friday, unasked, that they are late or absent."""
    inputs: Annotated[list[TimedInput], stored_as("acts")] = field(default_factory=list)
    """The inputs made for this person, on the page or in a recording, in order of time."""
    inputs_done: Annotated[int, stored_as("acted")] = 0
    """How many of the inputs have been applied."""
    played: bool = False
    """Whether someone is playing this person. If so, the person's script and habits are suspended."""
    work: list[Worked] = field(default_factory=list)
    """What they will tell their proxy of each step that they are working on, when it is done."""
    desk: Desk = field(default_factory=Desk)


class Person(ABC):
    def __init__(self, character: Character, workplace: Workplace | None = None) -> None:
        self.character = character
        self.workplace = workplace
        self.address = person(character.id)
        self.friday = friday_of(character.id)
        self.state = PersonState(inputs=list(character.recording))
        self._scripted_subjects = {cue.does.subject for cue in character.cues if not cue.uninvited}

    def handle(self, now: datetime, envelope: Envelope | None) -> Reaction:
        out = Reaction()
        state = self.state
        if state.at is None:
            state.at = Located(location=self.character.location)
            out.send(self.friday, self.character.preferences)
        if envelope:
            self._receive(now, envelope, out)
        while state.inputs_done < len(state.inputs) and state.inputs[state.inputs_done].at <= now:
            self._apply_input(now, state.inputs[state.inputs_done].user_input, out)
            state.inputs_done += 1
        if state.inputs_done < len(state.inputs):
            out.wake_by(state.inputs[state.inputs_done].at)
        if state.work:
            self._finish_work(now, out)
        if state.played:
            self._report_presence(now, out)
            return out
        self._follow_script(now, out)
        for key, (at, question) in list(state.replies.items()):
            if at <= now:
                del state.replies[key]
                respond = self.answer if question.decision == "meeting" else self.choose
                if reply := respond(now, question):
                    self.say(now, reply, out)
        if state.desk.questions:
            self._answer_about_steps(now, out)
        self.move(now, out)
        for at, _ in state.replies.values():
            out.wake_by(at)
        return out

    @abstractmethod
    def move(self, now: datetime, out: Reaction) -> None:
        """Move the person to where they should be by now, and have their sensors report it."""

    @abstractmethod
    def reachable(self, question: Question) -> bool:
        """Whether the question gets through to their device."""

    @abstractmethod
    def answers_after(self, question: Question) -> float | None:
        """The minutes that they take to answer, or None if they never do."""

    @abstractmethod
    def answer(self, now: datetime, question: Question) -> UserReply | None:
        """The answer about a meeting."""

    @abstractmethod
    def choose(self, now: datetime, question: Question) -> UserReply | None:
        """The answer to any other question: one of those that its decision offers."""

    @abstractmethod
    def comes_at(self, now: datetime, meeting: Meeting) -> datetime | None:
        """When the person will really be in the room, if nothing changes. Only the oracle and studies may call this."""

    @abstractmethod
    def is_willing(self, subject: str) -> bool:
        """Whether they really would take the role in an auction."""

    def comes_if_asked(self, now: datetime, meeting: Meeting, channel: Channel) -> datetime | None:
        """When someone who has forgotten the meeting would really come, if they were asked now."""
        return None

    def when_awake(self, time: datetime, subject: str) -> datetime:
        """When the person acts on something that is due at `time`. This is later if they are asleep then."""
        return time

    def schedule_input(self, timed_input: TimedInput) -> None:
        insort(self.state.inputs, timed_input, key=lambda each: each.at)

    def update_agenda(self, now: datetime, meeting: Meeting) -> None:
        subject = meeting.booking.id
        self.state.agenda[subject] = meeting
        if meeting.over:
            del self.state.agenda[subject]

    def withdrawn(self, withdrawal: Withdrawal) -> None:
        self.state.replies.pop(_key(withdrawal), None)

    def say(self, now: datetime, reply: UserReply, out: Reaction) -> None:
        meeting = self.state.agenda.get(reply.subject)
        if meeting and decision_taking(reply.says) == "meeting":
            self._presence.expect(now, meeting, reply)
            self._report_presence(now, out)  # First, so that someone who says they are late is not presumed there.
        if reply.says == "decide":
            self.state.desk.drop(reply.subject, reply.choice)
        out.send(self.friday, reply)

    def report(self, now: datetime, sensed: Located, out: Reaction) -> None:
        is_shared = self.character.shares_location or sensed.location == "room"
        self.state.sensed = sensed if is_shared else _UNKNOWN
        self._report_presence(now, out)

    @property
    def _presence(self) -> Presence:
        state = self.state
        place = (state.sensed or _UNKNOWN).location
        return Presence(self.character.id, place, get_args(Location), state.promises, state.signs)

    def _report_presence(self, now: datetime, out: Reaction) -> None:
        """Tell Friday what the sensors say, together with what is presumed and who is waiting."""
        state = self.state
        located = state.sensed
        if located is None:
            return
        if state.signs.missed or any(each.booking.presumes_presence for each in state.agenda.values()):
            state.signs.tidy(now)
            for subject in [each for each in state.signs.missed if is_in_room(located, each)]:
                state.signs.forget(subject)  # The others can see them.
            seen, next_change = self._presence.locate(now, state.agenda.values())
            located = seen.model_copy(update={"subject": located.subject})
            out.wake_by(next_change)
        if located is not state.reported and located != state.reported:
            state.reported = located
            out.send(self.friday, located)

    def _receive(self, now: datetime, envelope: Envelope, out: Reaction) -> None:
        if isinstance(envelope.message, WaitedFor) and envelope.sender == person(envelope.message.by):
            self._presence.be_missed(now, envelope.message)
            return
        if envelope.sender != self.friday:
            out.ignore(envelope)
            return
        match envelope.message:
            case Notice(subject=subject, text=text, meeting=meeting):
                if subject in self._scripted_subjects and subject not in self.state.heard_of:
                    self.state.heard_of.append(subject)
                if meeting:
                    self._announce(text, meeting, out)
                    self.update_agenda(now, meeting)
            case TakeUp() | Begin() if self.workplace:
                self._work(now, self.workplace, envelope, out)
            case Question(subject=subject, step=str(step)) as question:
                if self.state.played or self.reachable(question):
                    self.state.desk.questions.append(question)
                else:
                    out.send(self.friday, Undelivered(subject=subject, decision=question.decision, step=step))
            case Withdrawal(subject=subject, step=str(step)):
                self.state.desk.drop(subject, step)
            case Question(subject=subject) as question:
                self.state.replies.pop(_key(question), None)
                if self.state.played:
                    return
                if not self.reachable(question):
                    out.send(self.friday, Undelivered(subject=subject, decision=question.decision))
                elif answers_at := self._answers_at(now, question):
                    self.state.replies[_key(question)] = answers_at, question
            case Withdrawal() as withdrawal:
                self.withdrawn(withdrawal)
            case _:
                out.ignore(envelope)

    def _answers_at(self, now: datetime, question: Question) -> datetime | None:
        """When they answer a question to which they turn now, if they ever do."""
        after = self.answers_after(question)
        return None if after is None else self.when_awake(whole(whole(now) + after * MINUTE), question.subject)

    def _answer_about_steps(self, now: datetime, out: Reaction) -> None:
        while reply := self.state.desk.next_answer(now, self._answers_at):
            self.say(now, reply, out)
        out.wake_by(self.state.desk.answers_at)

    def _work(self, now: datetime, workplace: Workplace, envelope: Envelope, out: Reaction) -> None:
        match envelope.message:
            case TakeUp() as take_up if step := workplace.step(self.character.id, take_up):
                out.send(self.friday, workplace.confidence(take_up.subject, step))
            case Begin() as begin if step := workplace.step(self.character.id, begin):
                result = workplace.result(now, step, begin)
                self.state.work.append(result)
                if result.is_wrong:  # It shows at once, so that it counts even if the job is given up meanwhile.
                    out.send(self.friday, result.model_copy(update={"done": None}))
            case _:
                out.ignore(envelope)

    def _finish_work(self, now: datetime, out: Reaction) -> None:
        for result in list(self.state.work):
            if result.done and now < result.done:
                out.wake_by(result.done)
            else:
                self.state.work.remove(result)
                out.send(self.friday, result)

    def _announce(self, text: str, meeting: Meeting, out: Reaction) -> None:
        is_a_change = meeting.booking.id in self.state.agenda and meeting.status != "held"
        if text and is_a_change and "announce_changes" in meeting.booking.terms:
            out.log(
                AnnouncementLine(event="announcement", agent=self.character.id, **meeting.booking.about(), text=text)
            )

    def _apply_input(self, now: datetime, user_input: UserInput, out: Reaction) -> None:
        state = self.state
        cues = self.character.cues
        out.log(cast(DeedLine, {"event": "deed", "agent": self.character.id, **user_input.given}))
        if user_input.constraints is not None:
            changed = {"constraints": tuple(user_input.constraints)}
            out.send(self.friday, self.character.preferences.model_copy(update=changed))
            return
        while state.played and state.cue < len(cues) and cues[state.cue].at < now:
            state.cue += 1  # Skip the script lines that passed while the person was being played.
        state.played = user_input.plays is not False
        state.replies = {}
        state.desk.answers_at = None
        if located := user_input.located:
            state.at = located
            self.report(now, located, out)
        if reply := user_input.reply:
            self.say(now, reply, out)
        if user_input.waits_for and user_input.about:
            self._wait_for(now, Waiting(user_input.about, user_input.waits_for), out)

    def _follow_script(self, now: datetime, out: Reaction) -> None:
        state = self.state
        cues = self.character.cues
        while state.cue < len(cues):
            cue = cues[state.cue]
            if cue.at > now:
                out.wake_by(cue.at)
                return
            if isinstance(cue.does, Located):
                state.at = cue.does
                self.report(now, cue.does, out)
            elif state.cue in state.said_early:
                state.said_early.remove(state.cue)
            elif cue.does.subject in state.heard_of or cue.does.subject not in self._scripted_subjects:
                self._speak(now, cue.does, out)
            else:
                return  # A person cannot speak of a meeting before they have had a notice of it.
            state.cue += 1

    def _speak(self, now: datetime, words: UserReply | Waiting, out: Reaction) -> None:
        if isinstance(words, Waiting):
            self._wait_for(now, words, out)
        else:
            self.say(now, words, out)
            self._forget_question(words)

    def _wait_for(self, now: datetime, waiting: Waiting, out: Reaction) -> None:
        who = self.character.id
        meeting = self.state.agenda.get(waiting.subject)
        if why := why_not_waiting(now, meeting, who, waiting.awaited):
            out.log(IgnoredLine(event="ignored", agent=who, why=f"{who} cannot wait for {waiting.awaited}. {why}"))
        elif meeting:
            out.log(WaitingLine(event="waiting", agent=who, **meeting.booking.about(), awaited=waiting.awaited))
            out.send(person(waiting.awaited), WaitedFor(subject=waiting.subject, by=who))

    def _forget_question(self, reply: UserReply) -> None:
        """An unprompted reply also answers any open question on the same decision, except a meeting's."""
        decision = decision_taking(reply.says)
        if decision == "meeting":
            return
        for key, (_, question) in list(self.state.replies.items()):
            if question.decision == decision and without_round(question.subject) == reply.subject:
                del self.state.replies[key]


def offered(question: Question, is_yes: bool) -> list[UserReply]:
    """The replies to a question that say yes, best first, or those that say no."""
    answers = dialogue_of(question.decision).answers(Occasion(choices=question.choices))
    meaning = "yes" if is_yes else "no"
    return [UserReply(subject=question.subject, **each.fields) for each in answers if each.means == meaning]


def is_in_room(at: object, subject: str) -> bool:
    return isinstance(at, Located) and at.location == "room" and at.subject in (None, subject)


def without_round(subject: str) -> str:
    """An auction's id, without its round."""
    return subject.partition("#")[0]


def _key(about: Question | Withdrawal) -> str:
    return f"{about.decision} {about.subject}"


def free_for(now: datetime, meeting: Meeting, attended: Iterable[Meeting]) -> datetime:
    """When a person is free for `meeting`: at the end of the `attended` meetings that have begun or start earlier."""
    first = (each for each in attended if each is not meeting and (each.began or each.start < meeting.start))
    return max([now, *(each.end(now) for each in first)])


def arriving(subject: str, now: datetime, at: datetime) -> UserReply:
    return UserReply(subject=subject, says="arriving", minutes=min(max(minutes(now, at), 0), 1440))
