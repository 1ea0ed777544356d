"""What a person's constraints can say about a meeting."""

from collections.abc import Iterable, Iterator
from typing import Any, get_args

import numpy as np

from friday.constraints import ACTION, Constraint, Facts, Feature, as_number, parse, word
from friday.delay.situation import DELAYS, PLACES, Situation, State
from friday.mdp import Bools
from team.meeting import Importance

ACTIONS = ("wait", "ask", "delay", "attending", "cancel", "not_attending")

VOCABULARY = {
    ACTION: Feature("words", ACTIONS),
    "delay_minutes": Feature(),
    "meeting_time": Feature("time"),
    "minutes_to_start": Feature(),
    "location": Feature("words", PLACES),
    "delays": Feature(),
    "asked": Feature("flag"),
    "said_attending": Feature("flag"),
    "importance": Feature("ranks", get_args(Importance)),
    "essential": Feature("flag"),
    "attendees": Feature(),
}


def sensible(text: str) -> str:
    """Raises ValueError unless it is a constraint on a meeting."""
    try:
        constraint = parse(text).check(VOCABULARY)
        if "delay_minutes" in constraint.features and not constraint.on_actions:
            raise ValueError("delay_minutes describes an action, so the constraint must name one: action = delay")
    except ValueError as error:
        raise ValueError(f"{text[:80]!r}: {error}") from None
    return text


def fixed_facts(situation: Situation) -> Facts:
    importance = get_args(Importance).index(situation.importance)
    return {"importance": importance, "essential": int(situation.essential), "attendees": situation.attendees}


def in_force(constraints: Iterable[str], situation: Situation) -> tuple[Constraint, ...]:
    """What cannot change during a decision picks the meetings that a constraint is about."""
    facts = fixed_facts(situation)
    return tuple(
        each
        for each in map(parse, constraints)
        if all(part.holds(VOCABULARY, facts) for part in each.comparisons if part.feature in facts)
    )


def named_minutes(constraints: Iterable[Constraint]) -> set[float]:
    """The minutes to the start at which one of these begins or ceases to apply."""
    parts = (part for each in constraints for part in each.comparisons if part.feature == "minutes_to_start")
    return {as_number(part.value) or 0 for part in parts}


def action_facts(action: str, length: Any = 0) -> Facts:
    return {ACTION: ACTIONS.index(action), "delay_minutes": length}


ACTION_FACTS = {name: action_facts(name) for name in ACTIONS} | {f"delay {n}": action_facts("delay", n) for n in DELAYS}


def hands_over(constraint: Constraint) -> bool:
    """`forbid action != ask` means "leave it to me". To wait for the answer, or act on it, is to do just that."""
    parts = {(part.feature, part.operator, word(part.value)) for part in constraint.comparisons}
    return constraint.forbids and (ACTION, "!=", "ask") in parts


def facts_of(situation: Situation, state: State) -> Facts:
    return {
        **fixed_facts(situation),
        "meeting_time": (situation.time_of_day + state.delayed_by) % 1440,
        "minutes_to_start": state.delayed_by - state.minute,
        "location": PLACES.index(state.place),
        "delays": situation.delays_used + state.delays,
        "asked": int(state.asked != "no"),
        "said_attending": int(state.said_attending),
    }


def against(
    situation: Situation, action: str, length: Any, state: Facts, answered: bool = True
) -> Iterator[tuple[Constraint, Bools]]:
    """Where each constraint forbids an action that is off the model's grid: in its time, or in its length."""
    before: dict[str, Any] = {**state, "asked": 1} if answered else {**state}
    moved = {
        "meeting_time": (before["meeting_time"] + length) % 1440,
        "minutes_to_start": before["minutes_to_start"] + length,
        "delays": before["delays"] + 1,
    }
    for each in situation.constraints:
        if not each.forbids or (answered and hands_over(each)):
            continue
        if each.on_actions:
            yield each, each.matches(VOCABULARY, {**before, **action_facts(action, length * (action == "delay"))})
        elif action == "delay" and each.features & moved.keys():
            yield each, np.asarray(each.matches(VOCABULARY, before | moved))
