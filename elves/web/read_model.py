"""The log so far, and the state that follows from it: what is open, who has been asked what, and where everyone is."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Self
from zoneinfo import ZoneInfo

from pydantic import TypeAdapter

from elves.formats.log import FORMAT, encode
from elves.formats.log_excerpt import lasting, time_of
from elves.web.privacy import as_seen_by
from elves.web.transcript import Transcript, older_than
from friday.decisions.meeting.plans import plan_belief
from friday.evidence import NO_EVIDENCE, Evidence
from friday.learning import Beliefs
from friday.settings import Settings
from team.events import Line, Opening, Outcome
from team.events.decisions import DecisionLine
from team.events.jobs import QueueLine
from team.events.meetings import CarriedOverLine, RulingLine
from team.events.people import LearnedLine
from team.events.runs import Heading

_BELIEFS = TypeAdapter(Beliefs)
_KINDS = {"scheduled": "meeting", "opened": "auction", "lunch": "lunch", "job": "job"}


@dataclass
class Subject:
    """A meeting, an auction, a lunch or a job."""

    kind: str
    opening: Opening
    """The log line that announced the subject."""
    start: str
    closed: str = ""
    """Why the subject takes no more input, or "" while it does."""
    is_over: bool = False
    winner: str | None = None
    acted_for: set[str] = field(default_factory=set)
    """Those for whom something has been done or said that they could undo."""
    picked: dict[str, str] = field(default_factory=dict)
    """For a lunch: the dish that each person's Friday has chosen alone."""
    bids: dict[str, bool] = field(default_factory=dict)
    """For an auction: whether each person who has bid is willing."""
    ruling: RulingLine | None = None
    """How a meeting that has an organizer in charge stands, once anything has changed."""

    @property
    def ends(self) -> datetime:
        return datetime.fromisoformat(self.start) + timedelta(minutes=self.opening.get("minutes", 0))

    def takes(self, says: str | None) -> bool:
        """Whether a person can still say this. Until a meeting ends, they can say whether and when they will come."""
        if self.kind == "meeting" and not self.is_over and says not in ("delay", "cancel"):
            return True
        return not self.closed or says in (None, "withdraw")

    def may_be_moved_by(self, who: str) -> bool:
        return not self.closed and who in self.opening.get("movers", [who])

    def may_be_cancelled_by(self, who: str) -> bool:
        return self.may_be_moved_by(who) and who in self.opening.get("cancellers", [who])

    @property
    def called_off_by(self) -> str | None:
        """For whom it was called off, while that can still be undone."""
        return self.ruling.get("called_off_by") if self.ruling and not self.is_over else None

    def undoable_by(self, who: str) -> tuple[str, ...]:
        """The replies with which this person, as its organizer, could undo what others have done."""
        is_in_charge = self.opening.get("organizer") == who and not self.is_over
        return tuple(self.ruling["undoable"]) if self.ruling and is_in_charge else ()

    @cached_property
    def advisers(self) -> set[str]:
        """The people who may be asked about a job's steps."""
        line = self.opening
        return {who for step in line["steps"] for who in step["ask"]} if line["event"] == "job" else set()

    @cached_property
    def members(self) -> list[str]:
        line = self.opening
        if line["event"] == "job":
            return sorted(self.advisers | {step["by"] for step in line["steps"]})
        if line["event"] == "opened":
            return [line["leader"], *line["bidders"]]
        return list(line["attendees"] if line["event"] == "scheduled" else line["party"])


@dataclass
class AskedQuestion:
    line: DecisionLine
    until: str | None
    """When Friday will next act alone."""
    next_action: str | None = None
    closed: str = ""
    """Why the question can no longer be answered, or "" while it can."""
    answered_by: str = ""
    """The id of the request that answered the question."""
    moved_to: str | None = None
    """The meeting's start, if that has changed since the question was asked."""

    def text(self, zone: ZoneInfo) -> str:
        asked = self.line.get("text", self.line["title"])
        if not self.moved_to:
            return asked
        return f"{asked} It now starts at {datetime.fromisoformat(self.moved_to).astimezone(zone):%H:%M}."


@dataclass
class PersonView:
    location: str = "unknown"
    played: bool = False
    shadow: bool = False
    constraints: list[str] = field(default_factory=list)
    settings: Settings = field(default_factory=Settings)
    beliefs: Beliefs = field(default_factory=Beliefs)
    questions: dict[tuple[str, str], int] = field(default_factory=dict)
    """The numbers of the person's open questions, by subject and by what they decide: a decision, or a job's step."""


class ReadModel:
    def __init__(self, id: str) -> None:
        self.id = id
        self.lines: list[Line] = []
        self.count = 0
        """How many lines have been added, with those that have since been forgotten."""
        self.since: datetime | None = None
        """The time before which lines have been forgotten, if any have."""
        self.heading = Heading(event="run", format=FORMAT, scenario="", timezone="UTC", people=[])
        self.subjects: dict[str, Subject] = {}
        self.current: dict[str, Subject] = {}
        """The subjects that are not over, and the auctions whose role can still be given up."""
        self.questions: dict[int, AskedQuestion] = {}
        """The questions, open or not, each under the number of its line in the log."""
        self.people: dict[str, PersonView] = defaultdict(PersonView)
        self._transcripts: dict[str | None, Transcript] = {None: Transcript()}
        self._filtered: dict[str, int] = {}
        """For each person, how many lines have been filtered into their transcript."""
        self._advisers: dict[str, Counter[str]] = defaultdict(Counter)
        """For each person, as of those lines: who may be asked in the person's open jobs, and in how many."""

    @classmethod
    def of(cls, lines: Iterable[Line]) -> Self:
        read_model = cls("")
        for line in lines:
            read_model.add(encode(line))
        return read_model

    def lines_from(self, number: int) -> list[Line]:
        """A line's number is how many were added before it."""
        forgotten = self.count - len(self.lines)
        return self.lines[max(number - forgotten, 0) :]

    def seen_by(self, who: str | None) -> Transcript:
        """The lines that this person may see. None is the operator."""
        transcript = self._transcripts.setdefault(who, Transcript())
        if who is None:
            return transcript
        advisers = self._advisers[who]
        for line in self.lines_from(self._filtered.get(who, 0)):
            subject = self.subjects.get(line.get("subject", ""))
            opening = subject.opening if subject and who in subject.members else None
            if subject and opening and line["event"] == "job":
                advisers += Counter(subject.advisers)
            elif subject and opening and line["event"] == "outcome":
                advisers -= Counter(subject.advisers)
            if shown := as_seen_by(who, line, opening, advisers):
                transcript.texts.append(encode(shown))
        self._filtered[who] = self.count
        return transcript

    def forget(self, before: datetime) -> None:
        """Let go of the older lines, except those that still hold, and of the subjects and questions that they began.

        The numbers of questions and the positions in transcripts stay as they are, since open pages have them.
        """
        old = older_than(before, self.lines)
        if not old:
            return
        for who in list(self._transcripts):
            self.seen_by(who).forget(before)
        self.lines[: len(old)] = lasting(old)
        self.since = before
        self.subjects = {id: each for id, each in self.subjects.items() if time_of(each.opening) >= before}
        self.current = {id: each for id, each in self.current.items() if id in self.subjects}
        self.questions = {number: each for number, each in self.questions.items() if time_of(each.line) >= before}
        for person in self.people.values():
            person.questions = {key: number for key, number in person.questions.items() if number in self.questions}

    def zone_of(self, who: str) -> ZoneInfo:
        """The time zone of a person's page. In a simulation that is the scenario's."""
        return ZoneInfo(self.heading.get("timezones", {}).get(who, self.heading["timezone"]))

    def has_begun(self, subject: str) -> bool:
        known = self.subjects.get(subject)
        return known is not None and bool(known.closed)

    def add(self, text: str) -> None:
        line: Line = json.loads(text)
        self._transcripts[None].texts.append(text)
        self.count += 1
        self.lines.append(line)
        if line["event"] in ("run", "resumed"):
            self.heading = self.heading | line
        elif line["event"] in ("scheduled", "opened", "lunch", "job"):
            subject = Subject(_KINDS[line["event"]], line, line["start"])
            self.subjects[line["subject"]] = self.current[line["subject"]] = subject
        elif known := self.subjects.get(line.get("subject", "")):
            self._follow_subject(known, line)
        if "agent" in line:
            self._follow_person(self.people[line["agent"]], line)

    def _follow_subject(self, subject: Subject, line: Line) -> None:
        id = subject.opening["subject"]
        before = subject.start
        match line["event"]:
            case "moved":
                subject.start = line["start"]
            case "ruling":
                self._follow_ruling(subject, line)
            case "decision" | "carried_over":
                self._follow_action(subject, line)
            case "withdrawal":
                subject.bids[line["agent"]] = False
            case "began":
                subject.closed = "its start is long past" if "since" in line else "the meeting has begun"
            case "vacated":
                self.current.pop(id, None)
            case "outcome":
                self._follow_outcome(subject, line)
        if subject.start != before:
            for who in subject.members:
                for number in (each for (about, _), each in self.people[who].questions.items() if about == id):
                    self.questions[number].moved_to = subject.start
        if subject.is_over:  # A reminder can still be answered once a meeting has begun.
            for who in subject.members:
                self._close(self.people[who], id, f"Too late: {subject.closed}.")

    def _follow_ruling(self, subject: Subject, line: RulingLine) -> None:
        if "called_off_by" in line:
            subject.closed = _ENDED["cancelled"]
        elif subject.called_off_by:
            subject.closed = ""
        subject.start = line["start"]
        subject.ruling = line

    def _follow_action(self, subject: Subject, line: DecisionLine | CarriedOverLine) -> None:
        if line["action"] in ("delay", "start_without", "not_attending", "request", "allow"):
            subject.acted_for.add(line["agent"])
        elif line["action"] == "undo":
            subject.acted_for.discard(line["agent"])
        if line["event"] == "decision" and line["by"] == "agent" and "dish" in line:
            subject.picked[line["agent"]] = line["dish"]
        if line["event"] == "decision" and "willing" in line:
            subject.bids[line["agent"]] = line["willing"]
        if line["event"] == "decision" and line["action"] == "delay" and "start" in line:
            subject.start = max(subject.start, line["start"], key=datetime.fromisoformat)

    def _follow_outcome(self, subject: Subject, line: Outcome) -> None:
        subject.closed = "the meeting has been changed" if line.get("unbooked") else _ENDED[line["status"]]
        subject.is_over = True
        subject.winner = line.get("winner")
        now = time_of(line)
        self.current = {
            id: each
            for id, each in self.current.items()
            if not each.is_over or (each.winner and datetime.fromisoformat(each.start) > now)
        }

    def _follow_person(self, person: PersonView, line: Line) -> None:
        match line["event"]:
            case "queue":
                self._follow_queue(person, line)
            case "decision" if "step" not in line:  # A step's question is for someone else, and joins their queue.
                self._follow_decision(person, line)
            case "withdrawn" if "step" not in line:
                self._close(person, line["subject"], f"Too late: {line['why']}.", line.get("decision"))
            case "location" if not line.get("presumed"):
                person.location = line["location"]
            case "deed" if "constraints" not in line:
                person.played = line.get("plays", True)
            case "mode":
                person.shadow = line["shadow"]
            case "preferences":
                person.constraints = line["constraints"]
                with suppress(ValueError, TypeError):  # A stored line may be damaged.
                    person.settings = Settings(**line["settings"])
            case "learned":
                with suppress(ValueError, TypeError, KeyError):  # So may this one.
                    person.beliefs = _beliefs_in(line)

    def _follow_decision(self, person: PersonView, line: DecisionLine) -> None:
        subject, decision = line["subject"], line["decision"]
        until = line.get("next", {}).get("time")
        next_action = line.get("next", {}).get("action")
        if line["by"] == "user":
            self._close(person, subject, ANSWERED, decision)
        elif line["action"] == "ask":
            self._close(person, subject, "Too late: Friday has since asked again.", decision)
            self._open(person, decision, AskedQuestion(line, until, next_action))
        elif (subject, decision) in person.questions:
            asked = self.questions[person.questions[subject, decision]]
            asked.until = until
            asked.next_action = next_action

    def _follow_queue(self, person: PersonView, line: QueueLine) -> None:
        about = f"step {line['step']}"
        if line["status"] == "joined":
            self._open(person, about, AskedQuestion(_as_asked(line), until=None))
        else:
            why = ANSWERED if line["status"] == "answered" else "Too late: the question has been withdrawn."
            self._close(person, line["subject"], why, about)

    def _open(self, person: PersonView, about: str, asked: AskedQuestion) -> None:
        number = self.count - 1
        person.questions[asked.line["subject"], about] = number
        self.questions[number] = asked

    def _close(self, person: PersonView, subject: str, why: str, decision: str | None = None) -> None:
        for key in [each for each in person.questions if each[0] == subject and decision in (None, each[1])]:
            self.questions[person.questions.pop(key)].closed = why


def _as_asked(line: QueueLine) -> DecisionLine:
    """A question that has joined a person's queue, as if their own Friday had decided to ask it."""
    return DecisionLine(
        time=line["time"],
        event="decision",
        agent=line["agent"],
        subject=line["subject"],
        title=line["title"],
        decision="step",
        action="ask",
        by="agent",
        why="",
        step=line["step"],
        choices=[line["step"]],
        text=line.get("text", line["step"]),
    )


def _beliefs_in(line: LearnedLine) -> Beliefs:
    evidence = Evidence.from_json(line["evidence"]) if "evidence" in line else NO_EVIDENCE
    plan_belief(evidence)  # It raises for a place or a plan that it does not know.
    return _BELIEFS.validate_python({"meetings": line["meetings"], "answers": line["answers"], "evidence": evidence})


ANSWERED = "You have already answered this."
_ENDED = {
    "held": "the meeting is over",
    "cancelled": "the meeting has been cancelled",
    "assigned": "the auction has closed",
    "unfilled": "the auction has closed",
    "ordered": "the orders have gone",
    "skipped": "the restaurant's cut-off has passed",
    "finished": "the job is done",
    "unfinished": "the job has been given up",
}
