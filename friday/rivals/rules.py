"""Fixed rules for who has control: ask and wait, ask with a time-out, or leave it to two decision trees.

They govern meetings and volunteering. Closing an auction and ordering lunch do not enter the score, and stay Friday's.
"""

from dataclasses import replace
from datetime import datetime
from typing import Any

from friday.decisions.attendance import Attendance
from friday.dialogue import Advice
from friday.executor import act, decide, rounded
from friday.matter import Circumstances, Matter
from friday.plan import Plan
from friday.rivals.trees import Trees
from friday.wording import span
from team.agent import Reaction
from team.beats import DECIDING, MINUTE, minutes, whole


def conduct(now: datetime, matter: Matter, circumstances: Circumstances, trees: Trees, out: Reaction) -> None:
    """Decide by whichever policy the person has been given."""
    policy = circumstances.conduct.policy
    if policy == "none" or (policy, matter.decision) == ("clairvoyant", "meeting"):
        return
    if policy in ("mdp", "alone", "clairvoyant") or matter.decision in ("closing", "lunch"):
        decide(now, matter, circumstances, out)
    else:
        _follow_rule(now, matter, circumstances, trees, out)


def take_advice(now: datetime, matter: Matter, advice: Advice, circumstances: Circumstances, out: Reaction) -> None:
    if not matter.activity.closed:
        circumstances = replace(circumstances, place="office" if advice.channel == "desk" else "away")
        act(now, matter, circumstances, advice.action, {"why": advice.why, "options": advice.options}, None, out)


def _follow_rule(now: datetime, matter: Matter, circumstances: Circumstances, trees: Trees, out: Reaction) -> None:
    rule = circumstances.conduct
    last_at, last = matter.steps[-1] if matter.steps else (now, "")
    begins = matter.activity.start - rule.ask_before * MINUTE if isinstance(matter, Attendance) else whole(last_at)
    asking = last in ("ask", "undelivered")
    if asking and rule.policy == "wait":
        return
    # If someone else delays the meeting meanwhile, the time-out moves with it.
    due = max(begins, whole(last_at)) + rule.wait * MINUTE if asking else begins
    if last.startswith("delay"):  # Only a tree goes on after that, and it does so once for each start.
        due = max(due, whole(last_at) + MINUTE)
    if now < due:
        matter.look_at = due + DECIDING
        return
    plan, state = matter.locate(now, circumstances)
    if plan.best(state) is None:
        return

    options = plan.options(state)
    action, why = _choose(now, matter, circumstances, trees, options, last_at if asking else None)
    if plan.restraint and action not in options:
        action, why = _best(options), f"a constraint forbids the rule's {action}"
    until = whole(now) + rule.wait * MINUTE if action == "ask" and rule.policy != "wait" else None
    act(now, matter, circumstances, action, _details(why, matter, plan, state), until, out)
    if until:
        matter.look_at = until + DECIDING
    elif action != "ask" and not (rule.policy == "tree" and action.startswith("delay")):
        matter.control = "nobody"


def _choose(
    now: datetime,
    matter: Matter,
    circumstances: Circumstances,
    trees: Trees,
    options: dict[str, float],
    asked_at: datetime | None,
) -> tuple[str, str]:
    rule = circumstances.conduct
    silence = f"no answer in {span(minutes(asked_at, now))}" if asked_at else ""
    if rule.policy == "tree":
        action, is_trusted = trees.consult(now, matter, circumstances)
        if asked_at or is_trusted:
            return action, f"{silence or 'the second tree says not to ask'}; the first tree chooses this"
        return "ask", "the second tree says to ask"
    if asked_at:
        options = {each: worth for each, worth in options.items() if each != "wait" or matter.decision == "meeting"}
        return _best(options), f"{silence}, which is the time-out; this is the best single action"
    return "ask", "the rule is to ask, and wait " + ("for ever" if rule.policy == "wait" else span(rule.wait))


def _best(options: dict[str, float]) -> str:
    return max((each for each in options if each != "ask"), key=options.__getitem__, default="ask")


def _details(why: str, matter: Matter, plan: Plan[Any], state: Any) -> dict[str, Any]:
    seen, _ = matter.explain("wait", plan, state, None, None)
    return {"why": f"{seen}; {why}", "options": rounded(plan.options(state)), "state": matter.seen(state)}
