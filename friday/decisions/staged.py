"""A decision that a staged MDP plans: Friday looks up the state, acts, says why, and sets when to evaluate again."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from friday.actions import ASK, ATTENDING, WAIT, Action
from friday.decisions.base import OpenDecision
from friday.decisions.conflicts import conflict
from friday.decisions.context import DecisionContext
from friday.decisions.executor import act, rounded
from friday.decisions.meeting.situation import UNSEEN, Place
from friday.decisions.notation import TimedAction
from friday.decisions.policy import DecisionPolicy
from friday.decisions.wording import but_for, intention
from friday.messages import Channel, Question
from team.agent import Reaction, person
from team.events.decisions import Details, Effect, LoggedState
from team.timing import DECIDING, MINUTE, minutes, whole


@dataclass(kw_only=True)
class StagedDecision(OpenDecision):
    @abstractmethod
    def locate(self, now: datetime, context: DecisionContext) -> tuple[DecisionPolicy[Any], Any]:
        """The policy for this decision, and the current state in it."""

    @abstractmethod
    def state(self, now: datetime, context: DecisionContext) -> Any:
        """The current state, found without solving anything."""

    @abstractmethod
    def logged_state(self, state: Any) -> LoggedState:
        """The state as the log shows it."""

    @abstractmethod
    def explain(
        self,
        action: Action,
        policy: DecisionPolicy[Any],
        state: Any,
        silent_for: float | None,
        then: TimedAction | None,
    ) -> tuple[str, str]:
        """Two phrases for the log: what Friday saw, and the main reason for its action."""

    @abstractmethod
    def question(self, now: datetime, context: DecisionContext) -> tuple[str, tuple[str, ...]]:
        """The text of the question, as every device shows it, and any choices. Use `clock` to format times in it."""

    @abstractmethod
    def carry_out(self, action: Action, context: DecisionContext, out: Reaction) -> Effect:
        """Carry out any action other than wait or ask. Returns the fields that describe its effect in the log."""

    @property
    def has_given_its_word(self) -> bool:
        """Whether the person has been told what Friday will do next, and when, and may rely on that."""
        return False

    def warns_if_silent(self, context: DecisionContext, next_action: Action | None) -> bool:
        """Whether, with no answer and this plan, Friday will tell the others that the person may be late."""
        return False

    def overdue_after(self, now: datetime, context: DecisionContext) -> float:
        """The minutes after which a question that is asked now is overdue, or 0 if nobody waits for its answer."""
        return 0

    def state_for_the_log(self, now: datetime, context: DecisionContext) -> LoggedState:
        return self.logged_state(self.state(now, context))

    def meet_requirements(self, now: datetime, context: DecisionContext, action: Action) -> None:
        if context.constraints:
            policy, state = self.locate(now, context)
            if policy.best(state) is not None and action in policy.options(state):
                self.met = sorted(policy.met_after(state, action))

    def advise(self, now: datetime, context: DecisionContext) -> Action:
        return _advise(now, self, context)

    def decide(self, now: datetime, context: DecisionContext, out: Reaction, why: str = "") -> None:
        _decide(now, self, context, out, why)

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
        if action == ASK:
            return {**details, **self.ask(now, until, next_action, context, out)}
        if action == WAIT:
            return details
        return {**self.carry_out(action, context, out), **details}

    def ask(
        self, now: datetime, until: datetime | None, next_action: Action | None, context: DecisionContext, out: Reaction
    ) -> Effect:
        """Ask the person. Returns the question as the log shows it."""
        channel = self.channel(context.place)
        text, choices = self.question(now, context)
        self._stop_waiting(now)
        self.asked = channel
        self.asked_at = now
        question = Question(
            subject=self.subject,
            decision=self.decision,
            channel=channel,
            text=text,
            choices=choices,
            until=until,
            urgency=round(self.urgency(now), 3),
            title=self.activity.plan.title,
            asked_at=now,
            timezone=context.timezone or self.activity.plan.timezone,
            next_action=next_action,
            is_unseen=context.place in UNSEEN,
            warns=self.warns_if_silent(context, next_action),
            overdue_after=self.overdue_after(now, context),
        )
        out.send(person(self.user), question)
        logged: Effect = {"channel": channel, "text": text}
        if choices:
            logged["choices"] = list(choices)
        if question.warns:
            logged["warns"] = True
        return logged

    def channel(self, place: Place) -> Channel:
        return "desk" if place == "office" else "phone"


def _advise(now: datetime, open_decision: StagedDecision, context: DecisionContext) -> Action:
    policy, state = open_decision.locate(now, context)
    action = policy.best(state)
    if action is None or _must_pass(open_decision, policy, state, action):
        return WAIT
    is_put_off = _gives_way(context, policy, action) or _would_break_its_word(now, open_decision, action)
    return WAIT if is_put_off else action


def _decide(now: datetime, open_decision: StagedDecision, context: DecisionContext, out: Reaction, why: str) -> None:
    policy, state = open_decision.locate(now, context)
    action = policy.best(state)
    if action is None:
        return  # Time has run out, and the keeper's rule takes over.
    if _must_pass(open_decision, policy, state, action):
        _schedule_next(open_decision, policy, state, WAIT, out)
        return
    if context.pressing and _gives_way(context, policy, action):
        _hold_back(open_decision, policy, state, context.pressing, out)
        return

    if _would_break_its_word(now, open_decision, action):
        _give_notice(now, open_decision, policy, state, action, out)
        return

    then = _schedule_next(open_decision, policy, state, action, out)
    overruled = policy.overruled(state)
    held_back = overruled[0].verb if overruled else ""
    then_at = open_decision.origin + then.minute * MINUTE if then else None
    then_action = then.action if then else None
    changes_action = open_decision.has_given_its_word and then_action != open_decision.next_action
    moves_deadline = open_decision.asked_at is not None and (then_at != open_decision.next_at or changes_action)
    same_wait = open_decision.waiting is not None and held_back in ("", open_decision.waiting)
    if action == WAIT and same_wait and not moves_deadline:
        return  # A run of waits is logged once.

    silent_for = minutes(open_decision.asked_at, now) if open_decision.asked_at else None
    seen, point = open_decision.explain(action, policy, state, silent_for, then)
    if overruled:
        point = but_for(*overruled)
    details = _details(why or f"{seen}; {point}", open_decision, policy, state)
    if action != WAIT:
        details["stake"] = round(policy.stake(state, action), 1) + 0.0
    if overruled:
        details["constraints"] = overruled[1]
    if then and then_at:
        details["next"] = {"action": str(then.action), "time": open_decision.activity.plan.iso(then_at)}
    act(now, open_decision, context, action, details, then_at, out, next_action=then_action)
    open_decision.next_at = then_at
    open_decision.next_action = then_action
    if action == WAIT:
        open_decision.waiting = held_back
    else:
        open_decision.waiting = None
        open_decision.acted = now, policy.model.external_state(state)
    if policy.model.ends_with(action):
        open_decision.control = "nobody"


def _details(why: str, open_decision: StagedDecision, policy: DecisionPolicy[Any], state: Any) -> Details:
    return {"why": why, "options": rounded(policy.options(state)), "state": open_decision.logged_state(state)}


def _schedule_next(
    open_decision: StagedDecision, policy: DecisionPolicy[Any], state: Any, action: Action, out: Reaction
) -> TimedAction | None:
    """Set when to evaluate again. Returns the action that will follow this one, if nothing changes."""
    result = policy.after(state, action)
    then = None if policy.model.ends_with(action) else next(policy.ahead(result, since=state.minute + 1e-6), None)
    minute = then.minute if then else None
    if policy.mask:  # A constraint can begin to apply, or be met, at any stage. So Friday evaluates at each.
        minute = policy.model.next_stage_minute(state)
        open_decision.met = sorted(result.met)
        for each in policy.at_risk(state):
            if each.text not in open_decision.warned:
                open_decision.warn(conflict(policy.model, state, each), out)
    open_decision.evaluate_at = None if minute is None else open_decision.origin + minute * MINUTE + DECIDING
    return then


def _must_pass(open_decision: StagedDecision, policy: DecisionPolicy[Any], state: Any, action: Action) -> bool:
    """Whether Friday must let the rest of this stage go by."""
    is_forbidden = action != WAIT and policy.model.forbids_just_now(state, action)
    return is_forbidden or _has_acted(open_decision, policy, state)


def _gives_way(context: DecisionContext, policy: DecisionPolicy[Any], action: Action) -> bool:
    """Whether this is a question, and a more urgent one has just been asked."""
    return action == ASK and context.pressing is not None and not policy.mask


def _hold_back(
    open_decision: StagedDecision,
    policy: DecisionPolicy[Any],
    state: Any,
    pressing: tuple[str, datetime],
    out: Reaction,
) -> None:
    title, until = pressing
    _schedule_next(open_decision, policy, state, WAIT, out)
    open_decision.evaluate_by(until)
    if open_decision.waiting != "ask":
        open_decision.waiting = "ask"
        seen, _ = open_decision.explain(WAIT, policy, state, None, None)
        why = f"{seen}; would ask, but the question about {title} is more urgent"
        open_decision.log_decision("wait", "agent", out, _details(why, open_decision, policy, state))


def _would_break_its_word(now: datetime, open_decision: StagedDecision, action: Action) -> bool:
    if not open_decision.has_given_its_word or action in (WAIT, ASK, ATTENDING):
        return False
    return action != open_decision.next_action or now < (open_decision.next_at or now)


def _give_notice(
    now: datetime, open_decision: StagedDecision, policy: DecisionPolicy[Any], state: Any, action: Action, out: Reaction
) -> None:
    """Put the action off by a minute, in which the person hears of the change of plan."""
    if action == open_decision.next_action and open_decision.next_at and open_decision.next_at <= now + MINUTE:
        open_decision.evaluate_by(open_decision.next_at)
        return
    open_decision.next_at = whole(now) + MINUTE
    open_decision.next_action = action
    open_decision.evaluate_by(open_decision.next_at)
    seen, _ = open_decision.explain(WAIT, policy, state, None, None)
    why = f"{seen}; will {intention(action)} in 1 min, which is not what {open_decision.user} was told"
    details = _details(why, open_decision, policy, state)
    details["next"] = {"action": str(action), "time": open_decision.activity.plan.iso(open_decision.next_at)}
    open_decision.log_decision("wait", "agent", out, details)


def _has_acted(open_decision: StagedDecision, policy: DecisionPolicy[Any], state: Any) -> bool:
    """Whether Friday has acted in this stage and nothing has changed since. The policy plans one action a stage."""
    if open_decision.acted is None:
        return False
    at, seen = open_decision.acted
    then = replace(state, minute=minutes(open_decision.origin, at))
    return seen == policy.model.external_state(state) and policy.cell(then)[0] == policy.cell(state)[0]
