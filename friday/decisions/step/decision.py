"""A member's decisions in one job. It goes from one of the member's steps to the next."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from math import ceil
from typing import Literal
from zlib import crc32

from friday.actions import WAIT, Action
from friday.decisions.base import Decide
from friday.decisions.clock import CLOCK_FEATURES, clock_facts, minute_of_week
from friday.decisions.context import DecisionContext
from friday.decisions.dialogue import Answer, Occasion
from friday.decisions.discovery import register
from friday.decisions.executor import act, rounded
from friday.decisions.features import FeatureValues, Repertoire, decision_fact, plain_values
from friday.decisions.step.constraints import Leeway, Moment, on_steps, step_vocabulary
from friday.decisions.step.outlook import DECIDE, EXTEND, Outlook, ask
from friday.decisions.step.planner import as_announced, plan
from friday.decisions.step.reasons import amount
from friday.decisions.step.steps_ahead import with_steps_ahead, without_teammates
from friday.decisions.step.survey import survey
from friday.decisions.step.work import Work
from friday.decisions.wording import but_for, span
from friday.messages import Confidence, Consult, Retract, UserReply, Verdict, Worked
from friday.solvers.constraints import Feature, Vocabulary, code_of
from team.activity import Plan
from team.agent import Envelope, Reaction, friday_of, name_in, person
from team.events.decisions import Details, Effect, LoggedState, RefusedLine, UndeliveredLine, WithdrawnLine
from team.job import Job, JobPlan, Step, lasting
from team.job_schedule import Forecast
from team.timing import DECIDING, MINUTE, SECOND, SECOND_TURN, minutes, turn_for, whole

DRIFT = 0.25
"""The share of the time left by which the end of a wait may move before the wait is logged again."""

_FIGURES = "risk", "confidence", "slack", "cost_if_wrong", "late_cost", "idle_cost", "late_anyway", "extensions_left"


@register
@dataclass(kw_only=True)
class StepDecision(Work):
    replies = ("decide",)
    lifetime = timedelta(hours=12)
    asks_its_own_person = False
    sort_order = 200

    decision: Literal["step"] = "step"
    confidence: float | None = None
    """The chance that the member's own choice is right. It is None unless a decision is open and this is known."""
    consulted: str | None = None
    """The person who has the step's question now. `asked_at` is when they were asked."""

    @classmethod
    def vocabulary(cls) -> Vocabulary:
        return step_vocabulary()

    @classmethod
    def repertoire(cls, plans: Sequence[Plan]) -> Repertoire | None:
        jobs = [each for each in plans if isinstance(each, JobPlan)]
        if not jobs:
            return None
        people = tuple(dict.fromkeys(who for job in jobs for who in job.advisers))
        steps = tuple(dict.fromkeys(step.id for job in jobs for step in job.steps if step.ask))
        numbers = *_FIGURES, "silent_for", *(f"queue_{who}" for who in people)
        features = {
            **dict.fromkeys(numbers, Feature()),
            **CLOCK_FEATURES,
            "step": Feature("words", steps),
            "asked": Feature("flag"),
            "question": Feature("words", ("no", *people)),
        }
        return Repertoire((WAIT, DECIDE, *map(ask, people), EXTEND), features)

    @classmethod
    def answers(cls, occasion: Occasion) -> list[Answer]:
        return [Answer(f"Decide {step}", "decide", {"choice": step}, means="yes") for step in occasion.choices]

    @property
    def is_open(self) -> bool:
        return self.confidence is not None and not self.activity.over

    @property
    def stake(self) -> float:
        """The risk: what deciding alone is expected to cost."""
        return 0 if self.confidence is None else round((1 - self.confidence) * self.step.cost_if_wrong, 6)

    @property
    def phase(self) -> timedelta:
        if self.confidence is None:
            return DECIDING
        seat = crc32(self.subject.encode()) % 500 + self.activity.plan.members.index(self.user)
        return turn_for(self.stake, seat)

    def next_turn(self, now: datetime) -> datetime:
        if self.confidence is None:
            return super().next_turn(now)
        first = whole(now) + self.phase
        return first if now < first else max(first + SECOND_TURN, now)

    # What a policy sees

    def features(self, now: datetime, context: DecisionContext) -> FeatureValues:
        job = self.activity
        others_end = Forecast(job, whole(now)).end(but_for=self.user)
        clock = clock_facts(minute_of_week(now, context.timezone or job.plan.timezone))
        return {
            "decision": self.decision,
            "step": self.step.id,
            "risk": self.stake,
            "confidence": self.confidence,
            "slack": self._slack(now),
            "cost_if_wrong": self.step.cost_if_wrong,
            "late_cost": job.plan.late_cost,
            "idle_cost": job.plan.idle_cost,
            "late_anyway": max(minutes(job.due, others_end), 0.0),
            "extensions_left": job.extensions_left,
            "asked": bool(self.run.asked),
            **plain_values(CLOCK_FEATURES, clock),
            **self.features_of_the_question(now),
            "question": self.consulted or "no",
            **{f"queue_{who}": job.questions_ahead(who, self.step.id) for who in job.plan.advisers},
        }

    def allowed(self, now: datetime, context: DecisionContext) -> list[Action]:
        return self._leeway(now, context).allowed

    def outlook(self, now: datetime, context: DecisionContext) -> Outlook:
        assert self.confidence is not None
        allowed = self.allowed(now, context)
        asks = [ask(who) for who in self.step.ask if who != self.consulted]
        forbidden = {action for action in (WAIT, DECIDE, EXTEND, *asks) if action not in allowed}
        if not context.planning.may_ask and DECIDE in allowed:
            forbidden.update(asks)
        return survey(now, self.activity, self.step, self.confidence, self.consulted, frozenset(forbidden))

    def next_chance(self, now: datetime, context: DecisionContext) -> datetime | None:
        return whole(now) + MINUTE

    def ends_with(self, action: Action) -> bool:
        return action == DECIDE

    def state_for_the_log(self, now: datetime, context: DecisionContext) -> LoggedState:
        return {
            "risk": round(self.stake, 2),
            "confidence": round(self.confidence or 0, 3),
            "slack": round(self._slack(now), 2),
            "asked": self.consulted or "no",
        }

    # Friday's own choice

    def advise(self, now: datetime, context: DecisionContext) -> Action:
        return plan(self._full_outlook(now, context)).action

    def decide(self, now: datetime, context: DecisionContext, out: Reaction, why: str = "") -> None:
        outlook = self._full_outlook(now, context)
        planned = as_announced(outlook, plan(outlook))
        action = planned.action
        then_at, then = None, None
        if planned.then:
            then_at = whole(now) + max(ceil(round(60 * planned.then[0], 6)), action == WAIT) * SECOND
            then = planned.then[1]
        self.evaluate_by(then_at)
        if action == WAIT and self._has_announced(now, then, then_at):
            return  # A run of waits is logged once.

        details: Details = {
            "why": why or planned.why,
            "options": rounded(planned.options),
            "state": self.state_for_the_log(now, context),
            "strategy": str(planned.strategy),
        }
        if overruled := self._overruled(now, context):
            details["why"] = why or f"{planned.why}; {but_for(*overruled)}"
            details["constraints"] = overruled[1]
        if then and then_at:
            details["next"] = {"action": str(then), "time": self.activity.plan.iso(then_at)}
        act(now, self, context, action, details, then_at, out, next_action=then)
        self.next_at = then_at
        self.next_action = then
        self.waiting = None if action == EXTEND else ""

    def _full_outlook(self, now: datetime, context: DecisionContext) -> Outlook:
        forecast = Forecast(self.activity, whole(now))
        asked_for = minutes(whole(self.asked_at), whole(now)) if self.asked_at else 0
        outlook = with_steps_ahead(replace(self.outlook(now, context), asked_for=asked_for), forecast, self.step)
        if not context.planning.heeds_teammates:
            outlook = without_teammates(outlook, forecast, self.step)
        return outlook

    def _overruled(self, now: datetime, context: DecisionContext) -> tuple[Action, list[str]] | None:
        """If the constraints rule out what Friday would do without them: that action, and those constraints."""
        leeway = self._leeway(now, context)
        if not leeway.binding:
            return None
        would = self.advise(now, replace(context, constraints=()))
        return None if would in leeway.allowed else (would, leeway.binding)

    def _has_announced(self, now: datetime, then: Action | None, then_at: datetime | None) -> bool:
        """Whether the log already says that Friday is waiting, and until when, to within a minute or `DRIFT`."""
        if self.waiting is None or then != self.next_action:
            return False
        if not then_at or not self.next_at:
            return True
        return abs(then_at - self.next_at) <= max(MINUTE, DRIFT * (self.next_at - whole(now)))

    # Constraints

    def evaluate(self, now: datetime, context: DecisionContext, decide: Decide, out: Reaction) -> None:
        if self.is_open and context.constraints:
            for conflict in self._leeway(now, context).conflicts:
                self.warn(conflict, out)
        super().evaluate(now, context, decide, out)
        if self.is_open and context.constraints:
            change = self._moment(now, context).next_change(on_steps(context.constraints))
            if change is not None and change < minutes(now, self.activity.gives_up):
                self.evaluate_by(whole(now) + lasting(change))

    def meet_requirements(self, now: datetime, context: DecisionContext, action: Action) -> None:
        if constraints := on_steps(context.constraints):
            self.met = sorted({*self.met, *self._moment(now, context).met_by(action, constraints)})

    def _leeway(self, now: datetime, context: DecisionContext) -> Leeway:
        """Each person is asked at most once about a step."""
        asks = [ask(who) for who in self.step.ask if who not in self.run.asked]
        actions = [WAIT, *asks, *([EXTEND] if self.activity.extensions_left else []), DECIDE]
        if constraints := on_steps(context.constraints):
            return self._moment(now, context).leeway(actions, constraints, self.met)
        return Leeway(actions, binding=[], conflicts=[])

    def _moment(self, now: datetime, context: DecisionContext) -> Moment:
        plan = self.activity.plan
        clock = clock_facts(minute_of_week(now, context.timezone or plan.timezone))
        facts = {
            **decision_fact(self.decision),
            "step": code_of(self.step.id),
            "risk": self.stake,
            "confidence": self.confidence,
            "slack": round(self._slack(now), 6),
            "asked": bool(self.run.asked),
            **clock,
        }
        return Moment(facts, extension=plan.extend.minutes if plan.extend else 0)

    def _slack(self, now: datetime) -> float:
        return Forecast(self.activity, whole(now)).slack(self.step) / MINUTE

    # Acting

    def take_up(self, now: datetime, step: Step, out: Reaction) -> None:
        self.control = "friday"
        self.steps = []
        self.met = []
        self.waiting = self.next_at = self.next_action = None
        super().take_up(now, step, out)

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
        effect: Effect = {"step": self.step.id}
        self.meet_requirements(now, context, action)
        if action.verb == "ask":
            effect |= self._consult(now, action.choice, out)
        elif action == EXTEND:
            effect |= self._extend(now, out)
        return {**effect, **details}

    def follow_up(self, now: datetime, action: Action, out: Reaction) -> None:
        if action == DECIDE:
            self._settle(now, out)

    def _consult(self, now: datetime, who: str, out: Reaction) -> Effect:
        self.withdraw(now, f"{self.user} asks {who} instead", out)
        step = self.step
        text = (
            f"{self.user} needs a decision on {step.id}. It is {self.confidence:.0%} sure of its own choice, "
            f"and a wrong one would cost {amount(step.cost_if_wrong)}."
        )
        self.consulted = who
        self.asked_at = now
        self.report(self.run, out, asked=(*self.run.asked, who))
        out.send(friday_of(who), Consult(subject=self.subject, step=step.id, text=text))
        return {"who": who, "text": text}

    def _extend(self, now: datetime, out: Reaction) -> Effect:
        plan = self.activity.plan
        assert plan.extend
        due = self.activity.due + plan.extend.duration
        self.report(self.run, out, extended_to=due)
        self.evaluate_by(whole(now))
        return {"due": plan.iso(due)}

    def _settle(self, now: datetime, out: Reaction, answered_by: str | None = None) -> None:
        self.withdraw(now, f"{answered_by or self.user} has decided", out)
        self.confidence = None
        self.evaluate_at = self.poll_at = None
        self.begin(now, self.run, out, answered_by)

    def withdraw(self, now: datetime, why: str, out: Reaction) -> None:
        if who := self.consulted:
            step = self.step.id
            out.send(friday_of(who), Retract(subject=self.subject, step=step))
            out.log(WithdrawnLine(event="withdrawn", **self.about(), decision="step", step=step, who=who, why=why))
        self.consulted = self.asked_at = None

    # News

    def on_update(self, now: datetime, before: Job, out: Reaction) -> None:
        super().on_update(now, before, out)
        if self.activity.over:
            self.withdraw(now, "the job is over", out)

    def hear(self, now: datetime, envelope: Envelope, out: Reaction) -> None:
        is_from_the_member = envelope.sender == person(self.user)
        who = name_in(envelope.sender)
        match envelope.message:
            case Confidence(step=step, confidence=confidence) if is_from_the_member:
                if self.is_on(step) and self.run.began is None:
                    self.confidence = confidence
            case Worked() as worked if is_from_the_member:
                self.hear_of_the_work(worked, out)
            case Verdict() as verdict if envelope.sender == friday_of(who) and self._has_asked(who, verdict.step):
                if verdict.is_answered:
                    self._take_answer(now, who, verdict.step, out)
                elif self.is_on(verdict.step) and who == self.consulted:
                    self._lose_question(who, out)
            case _:
                out.ignore(envelope)

    def _has_asked(self, who: str, step: str) -> bool:
        proposal = self.said.get(f"step {step}")
        return proposal is not None and proposal.run is not None and who in proposal.run.asked

    def _take_answer(self, now: datetime, who: str, step: str, out: Reaction) -> None:
        """An answer that has crossed a withdrawal still counts, unless the step has been decided."""
        if not (self.is_on(step) and self.is_open):
            cause = f"{step} had been decided"
            why = f"{who} answers, but {cause}"
            out.log(RefusedLine(event="late_input", **self.about(), step=step, why=why, cause=cause))
            return
        why = f"{who} answers just as the question is withdrawn"
        if who == self.consulted and self.asked_at:
            why = f"{who} answers after {span(minutes(self.asked_at, now))}"
            self.consulted = None
        self.log_decision(DECIDE.verb, "user", out, {"step": step, "who": who, "why": why})
        self._settle(now, out, answered_by=who)

    def _lose_question(self, who: str, out: Reaction) -> None:
        why = f"the question did not reach {who}"
        step = self.step.id
        out.log(UndeliveredLine(event="undelivered", **self.about(), decision="step", step=step, who=who, why=why))
        self.consulted = self.asked_at = self.waiting = None

    # A reply comes here only if the person's `Inbox` has no question that it could answer.

    def too_late_for(self, now: datetime, reply: UserReply) -> str | None:
        step = self.activity.plan.step.get(reply.choice or "")
        return f"no question about {step.id} is open" if step and self.user in step.ask else self.activity.closed

    def apply_reply(self, now: datetime, reply: UserReply, context: DecisionContext, out: Reaction) -> None:
        self.refuse_reply(f"{self.user} has no such question to answer", out)
