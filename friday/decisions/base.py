"""One open decision of one person's: who has control of it, what has been asked, and what the team has been told."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated, Any, ClassVar, Literal

from friday.decisions.meeting.situation import Asked, Place, Steps
from friday.decisions.notation import TimedAction, notation
from friday.decisions.policy import DecisionPolicy
from friday.decisions.wording import clash, span
from friday.learning import Wait
from friday.messages import Channel, Decision, Notice, PolicyChoice, Question, Taste, UserReply, Withdrawal
from friday.settings import Settings
from friday.solvers.constraints import Vocabulary
from team.activity import Activity, By
from team.agent import Line, Reaction, friday_of, person, stored_as
from team.messages import Proposal, Proposed
from team.timing import DECIDING, minutes


@dataclass
class RoleHistory:
    """What a Friday has seen of its person and their team."""

    willing: int = 0
    unwilling: int = 0
    holders: dict[str, list[str]] = field(default_factory=dict)
    """For each role, who has lately held it, the latest last."""


@dataclass(frozen=True)
class DecisionContext:
    """What the rest of a person's life means for one decision."""

    settings: Settings
    """With the cost of asking raised by any recent interruptions."""
    place: Place
    constraints: tuple[str, ...]
    taste: Taste
    role_history: RoleHistory
    busy_until: datetime | None = None
    next_meeting: datetime | None = None
    pressing: tuple[str, datetime] | None = None
    """A more urgent question that has just been put: its title, and until when it has the person to itself."""
    policy_choice: PolicyChoice = field(default_factory=PolicyChoice)
    steps: Steps = ()
    """How the person has been seen to move."""


@dataclass(kw_only=True)
class OpenDecision(ABC):
    vocabulary: ClassVar[Vocabulary]
    decision: Decision

    user: str
    activity: Activity
    origin: datetime
    """Minute 0 of the policy."""

    control: Literal["friday", "person", "nobody"] = "friday"
    """The person's word stands. `nobody` means that Friday has had its last say."""
    asked: Asked = "no"
    asked_at: datetime | None = None
    waits: list[Wait] = field(default_factory=list)
    """The questions that are no longer open."""
    said: dict[str, Proposal] = field(default_factory=dict)
    """What the keeper has been told, and a successor would have to be."""

    evaluate_at: Annotated[datetime | None, stored_as("look_at")] = None
    steps: list[tuple[datetime, str]] = field(default_factory=list)
    acted: tuple[datetime, str] | None = None
    """When Friday last acted, and what it then saw."""
    waiting: str | None = None
    """If the last decision logged was to wait: what else it would have done, if anything held it back."""
    next_at: datetime | None = None
    """When, by that decision, it would next act."""

    met: list[str] = field(default_factory=list)
    """The person's requirements that have been."""
    warned: list[str] = field(default_factory=list)
    """The constraints that the person knows may not be kept."""

    @abstractmethod
    def locate(self, now: datetime, context: DecisionContext) -> tuple[DecisionPolicy[Any], Any]:
        """The policy for this decision, and where in it things are."""

    @abstractmethod
    def seen(self, state: Any) -> Line:
        """The state as the log shows it."""

    @abstractmethod
    def explain(
        self, action: str, policy: DecisionPolicy[Any], state: Any, silent_for: float | None, then: TimedAction | None
    ) -> tuple[str, str]:
        """What Friday saw, and what tipped the balance."""

    @abstractmethod
    def question(self, context: DecisionContext) -> tuple[str, tuple[str, ...]]:
        """Its text, and any choices."""

    @abstractmethod
    def carry_out(self, action: str, context: DecisionContext, out: Reaction) -> Line:
        """Do what Friday has decided, other than to wait or ask. Returns any more fields for the log."""

    @abstractmethod
    def apply_reply(self, now: datetime, reply: UserReply, context: DecisionContext, out: Reaction) -> None: ...

    @property
    @abstractmethod
    def stake(self) -> float:
        """Roughly how much utility hangs on it."""

    @property
    def subject(self) -> str:
        return self.activity.plan.subject

    @property
    def is_open(self) -> bool:
        """Whether it is for Friday to decide."""
        return self.control == "friday" and not self.activity.closed

    def urgency(self, now: datetime) -> float:
        return self.stake / max(minutes(now, self.origin), 5)

    def evaluate_by(self, time: datetime | None) -> None:
        if time:
            self.evaluate_at = min(time + DECIDING, self.evaluate_at or time + DECIDING)

    def take(self, now: datetime, activity: Any, out: Reaction) -> None:
        """Take the keeper's new account. A new keeper is told again whatever it may lack."""
        before, self.activity = self.activity, activity
        if activity.epoch != before.epoch:
            for slot, proposal in self.said.items():
                if self.lacks(proposal) and (proposal.by == "user" or not activity.over):
                    self.said[slot] = proposal.model_copy(update={"epoch": activity.epoch})
                    out.send(friday_of(activity.keeper), self.said[slot])
        self.follow(now, before, out)

    def follow(self, now: datetime, before: Any, out: Reaction) -> None:
        self.origin = self.activity.plan.start
        if self.activity.over:
            self.withdraw(now, "it has been settled", out)

    def lacks(self, proposal: Proposal) -> bool:
        return True

    def refused(self, proposal: Proposal) -> None:
        self.said = {slot: each for slot, each in self.said.items() if each != proposal}

    def send(self, slot: str, action: Proposed, by: By, out: Reaction, **more: Any) -> None:
        """A proposal takes the place of any earlier one in the same slot."""
        activity = self.activity
        known = {"subject": self.subject, "epoch": activity.epoch, "revision": activity.plan.revision}
        self.said[slot] = Proposal(**known, by=by, action=action, **more)
        out.send(friday_of(activity.keeper), self.said[slot])

    def ask(self, now: datetime, until: datetime | None, context: DecisionContext, out: Reaction) -> Line:
        """Returns the question, as the log shows it."""
        channel = self.channel(context.place)
        text, choices = self.question(context)
        self._stop_waiting(now)
        self.asked, self.asked_at = channel, now
        how = {"channel": channel, "until": until, "urgency": round(self.urgency(now), 3)}
        out.send(
            person(self.user), Question(subject=self.subject, decision=self.decision, text=text, choices=choices, **how)
        )
        return {"channel": channel, "text": text} | ({"choices": list(choices)} if choices else {})

    def channel(self, place: Place) -> Channel:
        return "desk" if place == "office" else "phone"

    def undelivered(self, now: datetime, out: Reaction) -> None:
        if self.asked_at:
            self.log("undelivered", out, decision=self.decision, why=f"the question did not reach the {self.asked}")
            self.asked, self.asked_at = "undelivered", None
            self.steps.append((now, "undelivered"))

    def withdraw(self, now: datetime, why: str, out: Reaction) -> None:
        if self.asked_at:
            out.send(person(self.user), Withdrawal(subject=self.subject, decision=self.decision))
            self.log("withdrawn", out, why=why)
        self._stop_waiting(now)

    def record_reply(self, now: datetime, action: str, said: str, out: Reaction, **fields: Any) -> None:
        """Take note that the person has spoken, and log it as their decision."""
        how = f"answers after {span(minutes(self.asked_at, now))}" if self.asked_at else "says"
        self._stop_waiting(now, answered=True)
        self.steps.append((now, "word"))
        self.control, self.waiting = "person", None
        self.decided(action, "user", out, why=f"{self.user} {how}: {said}", **fields)
        self.notify(f"noted: {said}", out)

    def turn_down(self, why: str, out: Reaction) -> None:
        self.log("refused", out, why=why)
        self.notify(why, out)

    def warn(self, conflict: list[str], out: Reaction) -> None:
        if conflict[-1] not in self.warned:
            self.warned.append(conflict[-1])
            self.notify(clash(conflict), out)
            self.log("conflict", out, constraints=conflict, why=clash(conflict))

    def strategy(self) -> str:
        return notation([TimedAction(minutes(self.origin, at), action) for at, action in self.steps])

    def notify(self, text: str, out: Reaction) -> None:
        out.send(person(self.user), Notice(subject=self.subject, text=text))

    def decided(self, action: str, by: By, out: Reaction, **fields: Any) -> None:
        self.log("decision", out, decision=self.decision, action=action, by=by, **fields)

    def log(self, event: str, out: Reaction, **fields: Any) -> None:
        out.log(event, agent=self.user, **self.activity.plan.about(), **fields)

    def _stop_waiting(self, now: datetime, answered: bool = False) -> None:
        if self.asked_at:
            self.waits.append(Wait(self.asked, self.asked_at, now, answered))
        self.asked, self.asked_at = "no", None
