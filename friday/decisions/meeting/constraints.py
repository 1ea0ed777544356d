"""What a person's constraints can say about a meeting."""

from collections.abc import Iterable, Iterator
from functools import cache, reduce
from typing import Any, get_args

import numpy as np

from friday.decisions.features import decision_fact, decision_feature
from friday.decisions.meeting.rewards import Rewards, delay_for
from friday.decisions.meeting.situation import DELAYS, LONGEST_DELAY, PLACES, Situation, State
from friday.solvers.constraints import ACTION, Constraint, Facts, Feature, Vocabulary, as_number
from friday.solvers.staged import Bools, Floats
from team.meeting import Importance

ACTIONS = ("wait", "ask", "delay", "attending", "cancel", "not_attending")


@cache
def meeting_vocabulary() -> Vocabulary:
    return {
        ACTION: Feature("words", ACTIONS),
        "decision": decision_feature(),
        "delay_minutes": Feature(of_actions=True),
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


def fixed_facts(situation: Situation) -> Facts:
    importance = get_args(Importance).index(situation.importance)
    return {
        **decision_fact("meeting"),
        "importance": importance,
        "essential": int(situation.essential),
        "attendees": situation.attendees,
    }


def named_minutes(constraints: Iterable[Constraint]) -> set[float]:
    """The minutes to the start at which one of these constraints begins or ceases to apply."""
    parts = (part for each in constraints for part in each.comparisons if part.feature == "minutes_to_start")
    return {as_number(part.value) or 0 for part in parts}


def action_facts(action: str, length: Any = 0) -> Facts:
    return {ACTION: ACTIONS.index(action), "delay_minutes": length}


ACTION_FACTS = {name: action_facts(name) for name in ACTIONS} | {f"delay {n}": action_facts("delay", n) for n in DELAYS}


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


def forbidden_where(
    situation: Situation, action: str, length: Any, state: Facts, answered: bool = True
) -> Iterator[tuple[Constraint, Bools]]:
    """Where each constraint forbids an action whose time or length is not among those that the model has."""
    before: dict[str, Any] = {**state, "asked": 1} if answered else {**state}
    moved = {
        "meeting_time": (before["meeting_time"] + length) % 1440,
        "minutes_to_start": before["minutes_to_start"] + length,
        "delays": before["delays"] + 1,
    }
    for each in situation.constraints:
        if not each.forbids or (answered and each.hands_over):
            continue
        if each.on_actions:
            facts = action_facts(action, length if action == "delay" else 0)
            yield each, each.matches(meeting_vocabulary(), {**before, **facts})
        elif action == "delay" and each.features & moved.keys():
            yield each, np.asarray(each.matches(meeting_vocabulary(), before | moved))


def ways_to_act(
    situation: Situation, now: Any, start: Any, arrival: Any, delays: Any, state: Facts
) -> Iterator[tuple[str, Any, Floats, list[tuple[Constraint, Bools]]]]:
    """On a known arrival: each action, its length, its worth, and where each constraint forbids it.

    Where the delay that fits is forbidden, shorter ones come into question.
    """
    rewards = Rewards(situation)
    fitting = delay_for(arrival - start)
    fitting_forbidden = np.array(False)
    for action, worth in rewards.informed(now, start, arrival, delays).items():
        forbidden = list(forbidden_where(situation, action, fitting, state)) if action != "wait" else []
        if action == "delay":
            fitting_forbidden = reduce(np.logical_or, (where for _, where in forbidden), fitting_forbidden)
        yield action, fitting, worth, forbidden
    if not fitting_forbidden.any():
        return
    for length in range(5, LONGEST_DELAY + 1, 5):
        forbidden = list(forbidden_where(situation, "delay", length, state))
        if not any(where.all() for _, where in forbidden):
            worth = rewards.partly_delayed(now, start, arrival, delays, length)
            yield "delay", length, np.where(fitting_forbidden, worth, -np.inf), forbidden
