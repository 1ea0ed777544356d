"""Carries out any decision's policy: looks up the state, acts, says why, and sets the time to look again."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from friday.matter import Circumstances, Matter
from friday.plan import Plan
from friday.strategy import Step
from friday.wording import but_for
from team.agent import Line, Reaction
from team.beats import DECIDING, MINUTE, minutes


def decide(now: datetime, matter: Matter, circumstances: Circumstances, out: Reaction) -> None:
    plan, state = matter.locate(now, circumstances)
    action = plan.best(state)
    if action is None:
        return  # Time has run out, and the keeper's rule takes over.
    if _has_acted(matter, plan, state) or (action != "wait" and plan.model.forbids_just_now(state, action)):
        _look_again(matter, plan, state, "wait", out)
        return
    if action == "ask" and circumstances.pressing and not plan.restraint:
        _hold_back(matter, plan, state, circumstances.pressing, out)
        return

    then = _look_again(matter, plan, state, action, out)
    overruled = plan.overruled(state)
    held_back = overruled[0].partition(" ")[0] if overruled else ""
    then_at = matter.origin + then.minute * MINUTE if then else None
    moves_deadline = matter.asked_at is not None and then_at != matter.next_at
    if action == "wait" and matter.waiting is not None and held_back in ("", matter.waiting) and not moves_deadline:
        return  # A run of waits is logged once.

    seen, point = matter.explain(action, plan, state, minutes(matter.asked_at, now) if matter.asked_at else None, then)
    details = _details(f"{seen}; {but_for(*overruled) if overruled else point}", matter, plan, state)
    if overruled:
        details["constraints"] = overruled[1]
    if then and then_at:
        details["next"] = {"action": then.action, "time": matter.activity.plan.iso(then_at)}
    act(now, matter, circumstances, action, details, then_at, out)
    matter.waiting, matter.next_at = held_back if action == "wait" else None, then_at
    if action != "wait":
        matter.acted = now, plan.model.news_in(state)
    if plan.model.ends_with(action):
        matter.control = "nobody"


def act(
    now: datetime,
    matter: Matter,
    circumstances: Circumstances,
    action: str,
    details: Line,
    until: datetime | None,
    out: Reaction,
) -> None:
    """Take an action, and log it with these details. If it is to ask, the person has `until` then."""
    if action == "ask":
        details = details | matter.ask(now, until, circumstances, out)
    elif action != "wait":
        details = matter.carry_out(action, circumstances, out) | details
    matter.decided(action.partition(" ")[0], "agent", out, **details)
    if action != "wait":
        matter.steps.append((now, action))


def rounded(options: dict[str, float]) -> dict[str, float]:
    return {action: round(utility, 3) + 0.0 for action, utility in options.items()}  # Never -0.0.


def _details(why: str, matter: Matter, plan: Plan[Any], state: Any) -> Line:
    return {"why": why, "options": rounded(plan.options(state)), "state": matter.seen(state)}


def _look_again(matter: Matter, plan: Plan[Any], state: Any, action: str, out: Reaction) -> Step | None:
    """Returns the step that will follow this one, if nothing changes."""
    result = plan.after(state, action)
    then = None if plan.model.ends_with(action) else next(plan.ahead(result, since=state.minute + 1e-6), None)
    minute = then.minute if then else None
    if plan.restraint:  # A constraint can bite, or be met, at any stage. So Friday looks at each.
        minute, matter.met = plan.model.marks[plan.cell(state)[0] + 1], sorted(result.met)
        for each in plan.at_risk(state):
            if each.text not in matter.warned:
                matter.warn(plan.conflict(state, each), out)
    matter.look_at = None if minute is None else matter.origin + minute * MINUTE + DECIDING
    return then


def _hold_back(matter: Matter, plan: Plan[Any], state: Any, pressing: tuple[str, datetime], out: Reaction) -> None:
    title, until = pressing
    _look_again(matter, plan, state, "wait", out)
    matter.look_by(until)
    if matter.waiting != "ask":
        matter.waiting, seen = "ask", matter.explain("wait", plan, state, None, None)[0]
        why = f"{seen}; would ask, but the question about {title} is more urgent"
        matter.decided("wait", "agent", out, **_details(why, matter, plan, state))


def _has_acted(matter: Matter, plan: Plan[Any], state: Any) -> bool:
    """The policy plans on one action in each stage, unless something happens."""
    if matter.acted is None:
        return False
    at, seen = matter.acted
    then = replace(state, minute=minutes(matter.origin, at))
    return seen == plan.model.news_in(state) and plan.cell(then)[0] == plan.cell(state)[0]
