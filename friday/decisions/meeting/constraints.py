"""What a person's constraints can say about a meeting, and which ways to act on an answer they leave."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache, partial
from math import inf
from typing import Any, NamedTuple, get_args

import numpy as np

from friday.actions import Action
from friday.decisions.clock import CLOCK_FEATURES, clock_facts
from friday.decisions.features import decision_fact, decision_feature
from friday.decisions.meeting.axes import Axes
from friday.decisions.meeting.guard_rails import TRUST
from friday.decisions.meeting.rewards import Rewards, delay_for
from friday.decisions.meeting.situation import LONGEST_DELAY, PLACES, Situation, State
from friday.decisions.meeting.user_model import ANNOUNCED, NO_QUESTION
from friday.solvers.constraints import ACTION, Constraint, Facts, Feature, Vocabulary, as_number, parse
from friday.solvers.staged.hits import Description
from friday.solvers.staged.mdp import Bools, Floats
from team.meeting import MOST_DELAYS, Importance

ACTIONS = ("wait", "ask", "delay", "attending", "cancel", "not_attending", "start_without")


@cache
def meeting_vocabulary() -> Vocabulary:
    return {
        ACTION: Feature("words", ACTIONS, covers=(("not_attending", "start_without"),)),
        "decision": decision_feature(),
        "delay_minutes": Feature(of_actions=True, bounds=(0, inf)),
        "meeting_time": Feature("time"),
        "minutes_to_start": Feature(),
        "location": Feature("words", PLACES),
        "delays": Feature(bounds=(0, inf), is_whole=True),
        "asked": Feature("flag"),
        "said_attending": Feature("flag"),
        "importance": Feature("ranks", get_args(Importance)),
        "essential": Feature("flag"),
        "attendees": Feature(bounds=(1, inf), is_whole=True),
        **CLOCK_FEATURES,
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


def facts_of(situation: Situation, state: State) -> Facts:
    """The features of one state."""
    return {
        **fixed_facts(situation),
        "meeting_time": (situation.time_of_day + state.delayed_by) % 1440,
        "minutes_to_start": state.delayed_by - state.minute,
        "location": PLACES.index(state.place),
        "delays": situation.delays_used + state.delays,
        "asked": int(state.asked != "no"),
        "said_attending": int(state.said_attending),
        **clock_facts(situation.minute_of_week + state.minute),
    }


def state_facts(axes: Axes) -> Facts:
    """The features of every state."""
    return {
        **fixed_facts(axes.situation),
        "meeting_time": (axes.situation.time_of_day + axes.start) % 1440,
        "minutes_to_start": axes.start - axes.now,
        "location": np.where(axes.on_the_way, PLACES.index("department"), axes.whereabouts),
        "delays": axes.delays,
        "asked": axes.question != NO_QUESTION,
        "said_attending": axes.whereabouts == ANNOUNCED,
        **clock_facts(axes.situation.minute_of_week + axes.now),
    }


def describe(axes: Axes, lengths: Iterable[int]) -> Description:
    actions = {name: action_facts(name) for name in ACTIONS}
    actions |= {str(Action.delay(length)): action_facts("delay", length) for length in lengths}
    beyond_control = frozenset({"location", *CLOCK_FEATURES, *fixed_facts(axes.situation)})
    return Description(meeting_vocabulary(), state_facts(axes), actions, beyond_control)


def forbidden_where(
    situation: Situation, action: str, length: Any, state: Facts, answered: bool = True
) -> Iterator[tuple[Constraint, Bools]]:
    """Where each constraint forbids an action whose time or length is not among those that the model has."""
    before: dict[str, Any] = {**state, "asked": 1} if answered else {**state}
    acting = {**before, **action_facts(action, length)}
    for each in situation.constraints:
        if not each.forbids or (answered and each.hands_over):
            continue
        if each.on_actions:
            if _speaks_of(each.text, action):
                yield each, each.matches(meeting_vocabulary(), acting)
        elif action == "delay":
            moved = {
                "meeting_time": (before["meeting_time"] + length) % 1440,
                "minutes_to_start": before["minutes_to_start"] + length,
                "delays": before["delays"] + 1,
            }
            if each.features & moved.keys():
                yield each, np.asarray(each.matches(meeting_vocabulary(), before | moved))


@lru_cache(maxsize=256)
def _speaks_of(constraint: str, action: str) -> bool:
    return bool(parse(constraint).about({ACTION}).matches(meeting_vocabulary(), action_facts(action)))


class WayToAct(NamedTuple):
    """On a known arrival. Its worth is minus infinity where it makes no sense, and is worked out only if wanted.

    So is where each constraint forbids it.
    """

    action: str
    length: Any
    worth: Callable[[], Floats]
    forbidden: Callable[[], Iterable[tuple[Constraint, Bools]]]

    @property
    def is_forbidden(self) -> Bools:
        found = np.array(False)
        for _, where in self.forbidden():
            if where.all():
                return np.array(True)
            found = found | where
        return found


def ways_to_act(
    situation: Situation, now: Any, start: Any, arrival: Any, delays: Any, state: Facts
) -> Iterator[WayToAct]:
    """Wait, go on without the person, or delay to fit. Where that delay is forbidden, shorter ones are tried."""
    rewards = Rewards(situation)
    late = arrival - start

    def way(action: str, length: Any, worth: Callable[[], Floats]) -> WayToAct:
        return WayToAct(action, length, worth, partial(forbidden_where, situation, action, length, state))

    def by_going_on() -> Floats:
        return np.where(late > 0, rewards.by_going_on(now, start, arrival), -np.inf)

    def by_delaying(length: Any, makes_sense: Bools) -> Floats:
        is_within_limits = (delays < MOST_DELAYS) & (start + length <= situation.leeway)
        worth = rewards.by_delaying(now, start, arrival, delays, length)
        return np.where(makes_sense & is_within_limits, worth, -np.inf)

    def by_delaying_less(length: int) -> Floats:
        return by_delaying(length, fitting_is_forbidden & (length < late) & (start + length > now))

    # A named time is rough, so to wait for it is safe only if there is patience to spare.
    is_tight = (late > 0) & (late + TRUST > situation.patience)
    yield WayToAct("wait", 0, partial(rewards.by_waiting, now, start, arrival + np.where(is_tight, TRUST, 0)), list)

    if not situation.essential:
        yield way("start_without", 0, by_going_on)

    fitting = way("delay", delay_for(late), partial(by_delaying, delay_for(late), late > 0))
    yield fitting
    fitting_is_forbidden = fitting.is_forbidden
    if fitting_is_forbidden.any():
        for length in range(5, LONGEST_DELAY + 1, 5):
            yield way("delay", length, partial(by_delaying_less, length))
