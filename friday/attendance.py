"""One person's part in one meeting: who has control of the decision, and what the team has been told."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

from friday.delay.reasons import clash, news
from friday.delay.situation import Asked, Place
from friday.dialogue import Channel, Notice, Question, Withdrawal
from friday.strategy import Step, notation
from team.agent import Reaction, friday_of, person
from team.beats import minutes
from team.meeting import By, Meeting, Stance, listed
from team.messages import Proposal, Proposed, Refusal


@dataclass
class Attendance:
    user: str
    meeting: Meeting

    origin: datetime
    """Minute 0 of the policy: the start as last set by anyone but this Friday."""
    delays_at_origin: int = 0

    told: Stance = "expected"
    proposed: datetime | None = None
    """A new start that the keeper has not yet answered."""

    control: Literal["friday", "person", "nobody"] = "friday"
    """The person's word stands. `nobody` means that Friday has had its last say."""
    declined: bool = False
    expected_by: datetime | None = None
    """After the person has said when they will come, the time at which Friday stops relying on it."""

    asked: Asked = "no"
    asked_at: datetime | None = None

    look_at: datetime | None = None
    steps: list[tuple[datetime, str]] = field(default_factory=list)
    acted: tuple[datetime, Place] | None = None
    """When Friday last acted, and where the person was."""
    waiting: bool = False
    """Whether the last decision logged was to wait."""

    met: list[str] = field(default_factory=list)
    """The person's requirements that have been."""
    warned: list[str] = field(default_factory=list)
    """The constraints that the person knows may not be kept."""
    overruled: str = ""
    """What the constraints last kept Friday from doing."""

    @property
    def subject(self) -> str:
        return self.meeting.booking.id

    def follow(self, now: datetime, meeting: Meeting, out: Reaction) -> None:
        """Take the keeper's new account of the meeting, and pass on what is news."""
        before, self.meeting = self.meeting, meeting
        if meeting.status != "scheduled":
            self.withdraw("the meeting has begun" if meeting.began else "the meeting was cancelled", out)
        elif meeting.booking.revision != before.booking.revision:
            self.withdraw("the meeting was changed", out)
            self._start_afresh()
        elif meeting.start != before.start:
            if meeting.start != self.proposed:
                self.reset_origin()
            if self.told == "attending":
                self.told = "expected"
        if self.proposed and meeting.start >= self.proposed:
            self.proposed = None
        if meeting.lacks:
            self.withdraw(f"the meeting cannot go ahead without {listed(meeting.lacks)}", out)
        if meeting.over and self.steps:
            self.log("absence", out, strategy=self.strategy())
        self.tell(now, before, out)

    def tell(self, now: datetime, before: Meeting | None, out: Reaction) -> None:
        text = "; ".join(news(self.user, now, before, self.meeting))
        out.send(person(self.user), Notice(subject=self.subject, text=text, meeting=self.meeting))
        if text and before and self.meeting.status != "held":
            self.log("notice", out, text=text)

    def warn(self, conflict: list[str], out: Reaction) -> None:
        if conflict[-1] not in self.warned:
            self.warned.append(conflict[-1])
            out.send(person(self.user), Notice(subject=self.subject, text=clash(conflict)))
            self.log("conflict", out, constraints=conflict, why=clash(conflict))

    def refused(self, refusal: Refusal) -> None:
        if refusal.proposal.start == self.proposed:
            self.proposed = None

    def reset_origin(self) -> None:
        self.origin, self.delays_at_origin = self.meeting.start, self.meeting.delays_by_fridays

    def propose(self, action: Proposed, by: By, out: Reaction, start: datetime | None = None) -> None:
        meeting = self.meeting
        if action == "delay":
            self.proposed = start
        elif action != "cancel":
            self.told = action
        proposal = Proposal(
            subject=self.subject,
            epoch=meeting.epoch,
            revision=meeting.booking.revision,
            by=by,
            action=action,
            start=start,
        )
        out.send(friday_of(meeting.keeper), proposal)

    def ask(self, now: datetime, channel: Channel, until: datetime | None, out: Reaction) -> None:
        booking = self.meeting.booking
        text = f"Will you be at {booking.title} at {booking.clock(self.meeting.start)}?"
        self.asked, self.asked_at = channel, now
        out.send(person(self.user), Question(subject=self.subject, channel=channel, text=text, until=until))

    def undelivered(self, now: datetime, out: Reaction) -> None:
        if self.asked_at:
            self.log("undelivered", out, why=f"the question did not reach the {self.asked}")
            self.asked, self.asked_at = "undelivered", None
            self.steps.append((now, "undelivered"))

    def withdraw(self, why: str, out: Reaction) -> None:
        if self.asked_at:
            out.send(person(self.user), Withdrawal(subject=self.subject))
            self.log("withdrawn", out, why=why)
        self.asked, self.asked_at = "no", None

    def arrive(self, now: datetime, out: Reaction) -> None:
        late = max(round(minutes(self.meeting.start, now)), 0)
        self.log("arrival", out, minutes_late=late, strategy=self.strategy())
        self.withdraw(f"{self.user} has arrived", out)
        self.propose("present", "agent", out)
        self.steps = []

    def strategy(self) -> str:
        return notation([Step(minutes(self.origin, at), action) for at, action in self.steps])

    def leave(self, out: Reaction) -> None:
        """The person has gone again before the meeting began, so the decision is open once more."""
        self.propose("expected", "agent", out)
        if self.control == "nobody":
            self.control = "friday"

    def overtaken(self) -> None:
        """An earlier meeting now runs into this one, which the person did not know when they said they would come."""
        if self.control == "person" and not self.declined:
            self.control = "friday"
        self.expected_by = None

    def log(self, event: str, out: Reaction, **fields: Any) -> None:
        out.log(event, agent=self.user, **self.meeting.booking.about(), **fields)

    def _start_afresh(self) -> None:
        fresh = Attendance(self.user, self.meeting, self.meeting.start, self.meeting.delays_by_fridays)
        vars(self).update(vars(fresh))
