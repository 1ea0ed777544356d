"""A decision in progress for one person: who has control, what has been asked, and what the team has been told."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, Self, Unpack

from friday.actions import Action
from friday.decisions.context import DecisionContext
from friday.decisions.dialogue import Dialogue
from friday.decisions.discovery import name_of
from friday.decisions.features import FeatureValues, Repertoire
from friday.decisions.meeting.situation import Asked
from friday.decisions.notation import REPLIED, UNDELIVERED, TimedAction, notation
from friday.decisions.wording import clash, span
from friday.learning import Beliefs, Experience, QuestionKind, Wait
from friday.messages import Decision, Notice, UserReply, Withdrawal
from friday.settings import Settings
from friday.solvers.constraints import Vocabulary
from team.activity import Activity, Plan
from team.agent import Reaction, friday_of, person, stored_as
from team.events.common import AgentAbout
from team.events.decisions import (
    ConflictLine,
    DecisionLine,
    Details,
    Effect,
    LoggedState,
    RefusedLine,
    UndeliveredLine,
    WithdrawnLine,
)
from team.events.people import NoticeLine
from team.messages import Proposal, Proposed
from team.quiet_hours import QuietHours
from team.timing import DECIDING, in_phase, minutes
from team.vocabulary import By

DOES_NOT_APPLY = "that does not apply to it"


Decide = Callable[[datetime, "OpenDecision", DecisionContext, Reaction], None]
"""A function that asks the Friday's policy to make a decision."""


@dataclass(kw_only=True)
class OpenDecision(Dialogue):
    """The base of every decision. The package's docstring says how to add one."""

    opens_before: ClassVar[timedelta | None] = None
    """How long before its origin the decision opens. With None, it opens as soon as it is raised."""
    question_kind: ClassVar[QuestionKind | None] = None
    """The kind under which answer times to its questions are learned. None means the channel that was used."""
    bears_on_others: ClassVar[bool] = False
    """Whether a change in its activity can matter to the person's other decisions, as a meeting's delay does."""
    asks_its_own_person: ClassVar[bool] = True
    """Whether its questions compete with the Friday's other questions for the person's attention."""
    sort_order: ClassVar[int] = 100
    """Its position in lists of decisions, and among the decisions that one activity raises."""

    decision: Decision

    user: str
    activity: Activity
    origin: datetime
    """Minute 0 of the policy."""
    log_timezone: str | None = None
    """As in the person's preferences."""

    control: Literal["friday", "person", "nobody"] = "friday"
    """Who decides next. `person` means that their reply stands, and `nobody` that Friday has taken a final action."""
    asked: Asked = "no"
    asked_at: datetime | None = None
    waits: list[Wait] = field(default_factory=list)
    """The questions that are no longer open."""
    said: dict[str, Proposal] = field(default_factory=dict)
    """The latest proposal sent to the keeper in each slot, such as "stance". They are resent to a new keeper."""

    evaluate_at: Annotated[datetime | None, stored_as("look_at")] = None
    poll_at: datetime | None = None
    """When a user's policy gets its next chance to depart from Friday's plan."""
    steps: list[tuple[datetime, Action]] = field(default_factory=list)
    acted: tuple[datetime, str] | None = None
    """When Friday last acted, and what it then saw."""
    waiting: str | None = None
    """None unless the last logged decision was to wait. Then it is the action that was postponed, or "" if none was."""
    next_at: datetime | None = None
    """When Friday will next act, according to the last decision logged."""
    next_action: Action | None = None
    """The action that Friday plans for `next_at`."""

    met: list[str] = field(default_factory=list)
    """The `require` constraints that are already satisfied."""
    warned: list[str] = field(default_factory=list)
    """The constraints that Friday has already warned the person it may break."""

    @classmethod
    def concerns(cls, user: str, activity: Any) -> bool:
        """Whether this member has this decision to make. `activity` is of the type `raised_by`."""
        return True

    @classmethod
    def why_not_for(cls, user: str, activity: Any, reply: UserReply) -> str | None:
        """Why this member may not give one of the `replies`, or None if they may."""
        return None if cls.concerns(user, activity) else DOES_NOT_APPLY

    @classmethod
    def of(cls, user: str, activity: Any) -> Self:
        """Create the decision for a new activity."""
        return cls(decision=name_of(cls), user=user, activity=activity, origin=activity.plan.start)

    @classmethod
    @abstractmethod
    def vocabulary(cls) -> Vocabulary:
        """The features and actions that a constraint on this decision can refer to."""

    @classmethod
    def repertoire(cls, plans: Sequence[Plan]) -> Repertoire | None:
        """What an environment exposes of this decision, in a scenario with these plans. None leaves it to Friday."""
        return None

    @abstractmethod
    def features(self, now: datetime, context: DecisionContext) -> FeatureValues:
        """What a user's policy sees. It has every feature of a state that is in the `vocabulary`."""

    @abstractmethod
    def allowed(self, now: datetime, context: DecisionContext) -> list[Action]:
        """What the team's rules and the person's constraints allow now. It is empty once time has run out."""

    @abstractmethod
    def next_chance(self, now: datetime, context: DecisionContext) -> datetime | None:
        """When a user's policy is next asked, if nothing changes."""

    @abstractmethod
    def ends_with(self, action: Action) -> bool:
        """Whether nothing is left for Friday to decide after this action."""

    @abstractmethod
    def state_for_the_log(self, now: datetime, context: DecisionContext) -> LoggedState: ...

    @abstractmethod
    def meet_requirements(self, now: datetime, context: DecisionContext, action: Action) -> None:
        """Note the `require` constraints that this action satisfies, when Friday's planner did not choose it."""

    @abstractmethod
    def advise(self, now: datetime, context: DecisionContext) -> Action:
        """What `decide` would do now."""

    @abstractmethod
    def decide(self, now: datetime, context: DecisionContext, out: Reaction, why: str = "") -> None:
        """Do as this decision's own planner says, and set when to evaluate again. `why` replaces its reason."""

    @abstractmethod
    def perform(
        self,
        now: datetime,
        context: DecisionContext,
        action: Action,
        details: Details,
        until: datetime | None,
        next_action: Action | None,
        out: Reaction,
    ) -> Details:
        """Take an action for `executor.act`. Returns the details for the log, with what the action did."""

    @abstractmethod
    def apply_reply(self, now: datetime, reply: UserReply, context: DecisionContext, out: Reaction) -> None:
        """Act on one of the `replies`, and pass it to `record_reply` or `refuse_reply`."""

    @property
    @abstractmethod
    def stake(self) -> float:
        """Roughly how much utility depends on the decision."""

    @cached_property
    def subject(self) -> str:
        return self.activity.plan.subject

    @property
    def is_open(self) -> bool:
        """Whether Friday has control, and the activity can still be changed."""
        return self.control == "friday" and not self.activity.closed

    def too_late_for(self, now: datetime, reply: UserReply) -> str | None:
        """Why this reply can no longer be acted on, if it cannot."""
        return self.activity.closed

    @property
    def phase(self) -> timedelta:
        """How far into a second this decision is made. See `team.timing`."""
        return DECIDING

    def next_turn(self, now: datetime) -> datetime:
        """When to evaluate the decision, if something has changed now."""
        return in_phase(now, DECIDING)

    def urgency(self, now: datetime) -> float:
        return self.stake / max(minutes(now, self.origin), 5)

    def evaluate_by(self, time: datetime | None) -> None:
        if time:
            turn = time + self.phase
            self.evaluate_at = min(turn, self.evaluate_at or turn)

    def is_time(self, now: datetime, time: datetime) -> bool:
        """Whether this time has come. If it has not, the decision is evaluated again when it does."""
        if now < time:
            self.evaluate_by(time)
        return now >= time

    def evaluate(self, now: datetime, context: DecisionContext, decide: Decide, out: Reaction) -> None:
        """Run the policy if the decision is open. Called when something has changed, or `evaluate_at` has come."""
        if self.is_open:
            decide(now, self, context, out)

    def features_of_the_question(self, now: datetime) -> FeatureValues:
        """What a user's policy needs to time a question out. Constraints cannot speak of these."""
        return {"question": self.asked, "silent_for": minutes(self.asked_at, now) if self.asked_at else 0.0}

    def follow_up(self, now: datetime, action: Action, out: Reaction) -> None:
        """Called once an action has been performed and logged."""

    def respects(self, quiet: QuietHours) -> bool:
        """Whether quiet hours apply to questions about this decision."""
        return True

    def may_disturb(self, now: datetime, context: DecisionContext) -> bool:
        """Whether the person may be asked now. If not, the decision is evaluated again when they may."""
        morning = context.quiet.quiet_until(now) if context.quiet else None
        self.evaluate_by(morning)
        return morning is None

    def settings_given(self, beliefs: Beliefs, settings: Settings) -> Settings:
        """The person's settings, with what Friday has learned of how soon they answer."""
        return beliefs.applied_to(settings)

    def add_to(self, now: datetime, experience: Experience) -> None:
        """Add what this decision has shown about the person to `experience`. Called when the activity is over."""
        for wait in self.waits:
            experience.note_wait(wait, self.question_kind)

    def see_move(self, now: datetime, is_newly_missed: bool, out: Reaction) -> None:
        """Called when the person moves. A question that was not delivered may now be asked again."""
        if self.asked == "undelivered":
            self.asked = "no"

    def tell_news(self, now: datetime, before: Any, out: Reaction) -> None:
        """Tell the person how the activity has changed. `before` is None if it is new.

        When an activity raises several decisions, only the first is asked to do this.
        """
        if text := self.news_text(now, is_new=before is None):
            self.notify(text, out)
            out.log(NoticeLine(event="notice", **self.about(), text=text))

    def news_text(self, now: datetime, is_new: bool) -> str:
        """What the person is told of the activity as it now stands, or "" for nothing."""
        return ""

    def reconsider(self, now: datetime, before: Any, context: DecisionContext, out: Reaction) -> None:
        """Called when the activity is new or its `outlook` has changed, before the decision is evaluated."""

    def warn_ahead(self, context: DecisionContext, out: Reaction) -> None:
        """Tell the person of any constraint that may not be kept, if that can be known before the decision opens."""

    def take_update(self, now: datetime, activity: Any, out: Reaction) -> None:
        """Store the keeper's new version of the activity. If the keeper is new, resend the proposals it may lack."""
        before = self.activity
        self.activity = activity
        if activity.epoch != before.epoch:
            for slot, proposal in self.said.items():
                if self.keeper_lacks(proposal) and (proposal.by == "user" or not activity.over):
                    self.said[slot] = proposal.model_copy(update={"epoch": activity.epoch})
                    out.send(friday_of(activity.keeper), self.said[slot])
        self.on_update(now, before, out)

    def on_update(self, now: datetime, before: Any, out: Reaction) -> None:
        self.origin = self.activity.plan.start
        if self.activity.over:
            self.withdraw(now, "it has been settled", out)

    def keeper_lacks(self, proposal: Proposal) -> bool:
        """Whether a new keeper's version of the activity may be missing this proposal."""
        return True

    def refused(self, proposal: Proposal) -> None:
        self.said = {slot: each for slot, each in self.said.items() if each != proposal}

    def send(self, slot: str, action: Proposed, by: By, out: Reaction, **more: Any) -> None:
        """Send the keeper a proposal, which takes the place of any earlier one in the same slot."""
        activity = self.activity
        known = {"subject": self.subject, "epoch": activity.epoch, "revision": activity.plan.revision}
        self.said[slot] = Proposal(**known, by=by, action=action, **more)
        out.send(friday_of(activity.keeper), self.said[slot])

    def clock(self, time: datetime, now: datetime, context: DecisionContext) -> str:
        """Format a time in the person's time zone, with the date if it is not today."""
        return self.activity.plan.clock(time, now, context.timezone)

    def logged_clock(self, time: datetime, now: datetime | None = None) -> str:
        """Format a time for a reason or a notice in the log."""
        return self.activity.plan.clock(time, now, self.log_timezone)

    def undelivered(self, now: datetime, out: Reaction) -> None:
        if self.asked_at:
            out.log(
                UndeliveredLine(
                    event="undelivered",
                    **self.about(),
                    decision=self.decision,
                    why=f"the question did not reach the {self.asked}",
                )
            )
            self.asked = "undelivered"
            self.asked_at = None
            self.steps.append((now, UNDELIVERED))

    def withdraw(self, now: datetime, why: str, out: Reaction) -> None:
        if self.asked_at:
            out.send(person(self.user), Withdrawal(subject=self.subject, decision=self.decision))
            out.log(WithdrawnLine(event="withdrawn", **self.about(), decision=self.decision, why=why))
        self._stop_waiting(now)

    def record_reply(self, now: datetime, verb: str, said: str, out: Reaction, **effect: Unpack[Effect]) -> None:
        """Record the person's reply, give them control, and log the reply as their decision."""
        if self.asked_at:
            why = f"{self.user} answers after {span(minutes(self.asked_at, now))}: {said}"
        elif said == verb.replace("_", " "):
            why = f"{self.user} told Friday so"
        else:
            why = f"{self.user} says: {said}"
        self._stop_waiting(now, answered=True)
        self.steps.append((now, REPLIED))
        self.control = "person"
        self.waiting = None
        self.log_decision(verb, "user", out, {"why": why, **effect})
        self.notify(f"noted: {said}", out)

    def refuse_reply(self, why: str, out: Reaction) -> None:
        out.log(RefusedLine(event="refused", **self.about(), why=why))
        self.notify(why, out)

    def warn(self, conflict: list[str], out: Reaction) -> None:
        if conflict[-1] not in self.warned:
            self.warned.append(conflict[-1])
            self.notify(clash(conflict), out)
            out.log(ConflictLine(event="conflict", **self.about(), constraints=conflict, why=clash(conflict)))

    def strategy(self) -> str:
        return notation([TimedAction(minutes(self.origin, at), action) for at, action in self.steps])

    def notify(self, text: str, out: Reaction) -> None:
        activity = self.activity
        notice = Notice(
            subject=self.subject,
            text=text,
            decision=self.decision,
            title=activity.plan.title,
            is_over=activity.over,
            winner=activity.holder,
        )
        out.send(person(self.user), notice)

    def log_decision(self, verb: str, by: By, out: Reaction, details: Details) -> None:
        out.log(DecisionLine(event="decision", **self.about(), decision=self.decision, action=verb, by=by, **details))

    def about(self) -> AgentAbout:
        """The fields that identify this person and this activity in a log line."""
        return {"agent": self.user, **self.activity.plan.about()}

    def _stop_waiting(self, now: datetime, answered: bool = False) -> None:
        if self.asked_at:
            self.waits.append(Wait(self.asked, self.asked_at, now, answered))
        self.asked = "no"
        self.asked_at = None
