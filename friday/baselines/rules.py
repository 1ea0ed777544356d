"""Fixed rules for who has control: ask and wait, ask with a time-out, or leave it to two decision trees.

They govern meetings and volunteering. The other decisions do not enter the score, so the real policy makes them.
"""

from dataclasses import replace
from datetime import datetime
from typing import Any

from friday.baselines.simple import follow_simple_rule, start_promptly
from friday.baselines.trees import Trees
from friday.decisions.base import DecisionContext, OpenDecision
from friday.decisions.executor import act, rounded
from friday.decisions.meeting.decision import Attendance
from friday.decisions.policy import DecisionPolicy
from friday.decisions.wording import span
from friday.messages import Advice, PolicyChoice
from team.agent import Reaction
from team.timing import DECIDING, MINUTE, minutes, whole


def baseline_governs(choice: PolicyChoice, open_decision: OpenDecision) -> bool:
    """Whether the baseline takes the executor's place. `alone` never does: it is the real policy without questions."""
    match choice.policy:
        case "none" | "prompt":
            return True
        case "clairvoyant" | "rule":
            return open_decision.decision == "meeting"
        case "wait" | "timeout" | "tree":
            return open_decision.decision in ("meeting", "volunteering")
    return False


def follow_baseline(
    now: datetime, open_decision: OpenDecision, context: DecisionContext, trees: Trees, out: Reaction
) -> None:
    """Decide by a fixed rule. `none` never acts, and `clairvoyant` acts only in `take_advice`."""
    if open_decision.activity.closed:  # No baseline reminds anyone of a meeting that has begun.
        return
    match context.policy_choice.policy, open_decision:
        case "prompt", Attendance() as attendance:
            start_promptly(now, attendance, out)
        case "rule", Attendance() as attendance:
            follow_simple_rule(now, attendance, context, out)
        case (("wait" | "timeout" | "tree"), _):
            _follow_rule(now, open_decision, context, trees, out)


def take_advice(
    now: datetime, open_decision: OpenDecision, advice: Advice, context: DecisionContext, out: Reaction
) -> None:
    if not open_decision.activity.closed:
        context = replace(context, place="office" if advice.channel == "desk" else "away")
        act(now, open_decision, context, advice.action, {"why": advice.why, "options": advice.options}, None, out)


def _follow_rule(
    now: datetime, open_decision: OpenDecision, context: DecisionContext, trees: Trees, out: Reaction
) -> None:
    rule = context.policy_choice
    last_at, last = open_decision.steps[-1] if open_decision.steps else (now, "")
    if isinstance(open_decision, Attendance):
        begins = open_decision.activity.start - rule.ask_before * MINUTE
    else:
        begins = whole(last_at)
    asking = last in ("ask", "undelivered")
    if asking and rule.policy == "wait":
        return
    # If someone else delays the meeting meanwhile, the time-out moves with it.
    due = max(begins, whole(last_at)) + rule.wait * MINUTE if asking else begins
    if last.startswith("delay"):  # Only a tree goes on after that, and it does so once for each start.
        due = max(due, whole(last_at) + MINUTE)
    if now < due:
        open_decision.evaluate_at = due + DECIDING
        return
    policy, state = open_decision.locate(now, context)
    if policy.best(state) is None:
        return

    options = policy.options(state)
    action, why = _choose(now, open_decision, context, trees, options, last_at if asking else None)
    if policy.mask and action not in options:
        action, why = _best(options), f"a constraint forbids the rule's {action}"
    until = whole(now) + rule.wait * MINUTE if action == "ask" and rule.policy != "wait" else None
    act(now, open_decision, context, action, _details(why, open_decision, policy, state), until, out)
    if until:
        open_decision.evaluate_at = until + DECIDING
        return
    decides_again = action == "ask" or (rule.policy == "tree" and action.startswith("delay"))
    if not decides_again:
        open_decision.control = "nobody"


def _choose(
    now: datetime,
    open_decision: OpenDecision,
    context: DecisionContext,
    trees: Trees,
    options: dict[str, float],
    asked_at: datetime | None,
) -> tuple[str, str]:
    rule = context.policy_choice
    silence = f"no answer in {span(minutes(asked_at, now))}" if asked_at else ""
    if rule.policy == "tree":
        action, is_trusted = trees.consult(now, open_decision, context)
        if asked_at or is_trusted:
            return action, f"{silence or 'the second tree says not to ask'}; the first tree chooses this"
        return "ask", "the second tree says to ask"
    if asked_at:
        if open_decision.decision != "meeting":
            options = {action: worth for action, worth in options.items() if action != "wait"}
        return _best(options), f"{silence}, which is the time-out; this is the best single action"
    how_long = "for ever" if rule.policy == "wait" else span(rule.wait)
    return "ask", f"the rule is to ask, and wait {how_long}"


def _best(options: dict[str, float]) -> str:
    return max((each for each in options if each != "ask"), key=options.__getitem__, default="ask")


def _details(why: str, open_decision: OpenDecision, policy: DecisionPolicy[Any], state: Any) -> dict[str, Any]:
    seen, _ = open_decision.explain("wait", policy, state, None, None)
    return {
        "why": f"{seen}; {why}",
        "options": rounded(policy.options(state)),
        "state": open_decision.logged_state(state),
    }
