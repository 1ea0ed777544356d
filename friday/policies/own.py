"""Runs a policy that a user has written: a function from an `Observation` to an action, or a class with `__call__`."""

from collections.abc import Callable
from datetime import datetime
from typing import Any, ClassVar

from friday.actions import WAIT, Action
from friday.decisions.base import OpenDecision
from friday.decisions.context import DecisionContext, Planning
from friday.decisions.executor import act
from friday.decisions.meeting.guard_rails import LIFTABLE
from friday.decisions.volunteering import DRAFTING
from friday.policies import PolicyError
from friday.policies.base import Policy
from friday.policies.observation import Observation
from team.agent import Reaction
from team.events.decisions import Details

Choice = str | tuple[str, str] | None
"""An action, an action and its reason, or None to leave the decision to Friday."""
Chooser = Callable[[Observation], Choice]
OwnPolicy = Chooser | Callable[[], Chooser]
"""A function, or a class of which each Friday makes one instance."""

LONGEST_REASON = 500
"""A longer reason is cut to this many characters."""
UNGUARDED = Planning(lifted=(*LIFTABLE, DRAFTING))
"""Friday's guard rails do not bind a user's policy."""


class Own(Policy):
    """Whenever the user's policy does as Friday would, Friday carries that out. So to follow it is to be `mdp`."""

    code: ClassVar[tuple[OwnPolicy]]
    """It is in a tuple so that a function does not become a method."""

    about = "your own policy"
    sort_order = 0
    learns = True
    is_usual = False
    is_listed = False

    _chooser: Chooser | None = None

    def decide(self, now: datetime, open_decision: OpenDecision, context: DecisionContext, out: Reaction) -> None:
        unguarded = context.planned_by(UNGUARDED)
        action, why, is_fridays = self._ask(now, open_decision, unguarded, lambda: open_decision.advise(now, context))
        if is_fridays:
            open_decision.decide(now, context, out, why)
            _poll_again(now, open_decision, context)
        else:
            self._depart(now, open_decision, unguarded, action, why, out)

    def poll(self, now: datetime, open_decision: OpenDecision, context: DecisionContext, out: Reaction) -> None:
        """Friday's own plan still stands, and is to wait for now."""
        unguarded = context.planned_by(UNGUARDED)
        action, why, _ = self._ask(now, open_decision, unguarded, lambda: WAIT)
        if action == WAIT:
            _poll_again(now, open_decision, context)
        else:
            self._depart(now, open_decision, unguarded, action, why, out)

    def _depart(
        self,
        now: datetime,
        open_decision: OpenDecision,
        context: DecisionContext,
        action: Action,
        why: str,
        out: Reaction,
    ) -> None:
        """Take an action that is not known to be Friday's. Friday's plan is void, so it will plan afresh if asked."""
        open_decision.evaluate_by(open_decision.next_chance(now, context))
        open_decision.meet_requirements(now, context, action)
        open_decision.next_at = open_decision.next_action = None
        if action == WAIT and (open_decision.waiting is not None or not why):
            return  # A run of waits is logged once, if it has a reason.
        details: Details = {
            "why": why or f"the policy {self.name} chose this",
            "options": {str(action): 0},
            "state": open_decision.state_for_the_log(now, context),
        }
        act(now, open_decision, context, action, details, None, out)
        open_decision.waiting = "" if action == WAIT else None
        if open_decision.ends_with(action):
            open_decision.control = "nobody"

    def _ask(
        self, now: datetime, open_decision: OpenDecision, context: DecisionContext, advice: Callable[[], Action]
    ) -> tuple[Action, str, bool]:
        """Call the user's code. Returns its action, its reason, and whether it has left this to Friday or agrees."""
        allowed = open_decision.allowed(now, context)
        if not allowed:
            return WAIT, "", True  # Time has run out, and the keeper's rule takes over.
        actions = tuple([each.text for each in allowed])
        if WAIT.text not in actions and advice() == WAIT:  # What the constraints call for can wait for a later look.
            actions = WAIT.text, *actions
        features = open_decision.features(now, context)
        seen = Observation(open_decision.decision, open_decision.user, open_decision.subject, actions, features, advice)

        def failure(what: str, hint: str = "") -> PolicyError:
            moment = open_decision.activity.plan.iso(now)
            where = f"at {moment}, as {open_decision.user}'s Friday decided about {open_decision.subject}"
            return PolicyError(f"the policy {self.name} {what} {where}. Allowed then: {', '.join(actions)}{hint}")

        try:
            returned = self._made()(seen)
        except (Exception, SystemExit) as error:
            hint = f". Features then: {', '.join(map(str, features))}" if isinstance(error, KeyError) else ""
            raise failure(f"raised {type(error).__name__}", hint) from _from_the_users_code(error)
        advised = seen.close()
        if returned is None:
            return WAIT, "", True
        text, why = _parts(returned)
        if text is None:
            raise failure(f"returned {returned!r:.80}, and not an action, (action, reason) or None,")
        if text not in actions and text != advised:
            raise failure(f"returned {text!r:.80}, which was not allowed,")
        return Action.read(text), why[:LONGEST_REASON], text == advised

    def _made(self) -> Chooser:
        if self._chooser is None:
            code: Any = self.code[0]
            self._chooser = code() if isinstance(code, type) else code
        return self._chooser


def own_policy(name: str, code: OwnPolicy) -> type[Policy]:
    return type("Own", (Own,), {"name": name, "code": (code,)})


def _poll_again(now: datetime, open_decision: OpenDecision, context: DecisionContext) -> None:
    if open_decision.is_open and (chance := open_decision.next_chance(now, context)):
        open_decision.poll_at = chance + open_decision.phase


def _parts(returned: object) -> tuple[str | None, str]:
    """The action and the reason. The action is None if this is neither form."""
    match returned:
        case str(action) | [str(action), None]:
            return str(action), ""
        case [str(action), str(why)]:
            return str(action), " ".join(why.encode(errors="replace").decode().split())  # A log holds no surrogate.
    return None, ""


def _from_the_users_code(error: BaseException) -> BaseException:
    """The same error, with a traceback that does not begin in this file."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename == __file__:
        frames = frames.tb_next
    return error.with_traceback(frames)
