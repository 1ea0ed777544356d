"""Why the paper's policy acts, in plain words. All that it knows is how likely the person is to come from there."""

from math import floor

from friday.actions import WAIT, Action
from friday.decisions.meeting.paper.places import Chain
from friday.decisions.meeting.reasons import others
from friday.decisions.meeting.situation import PLACES, Situation, State


def why(user: str, action: Action, situation: Situation, state: State, chain: Chain) -> str:
    """What tipped the balance, or "" for a wait."""
    if action == WAIT:
        return ""
    place = PLACES.index(state.place)
    to_go = state.delayed_by - floor(state.minute)
    left = to_go + situation.patience
    is_late = f"{_chance(1 - chain.comes_within(to_go)[place])} that {user} is late"
    is_missed = f"{_chance(1 - chain.comes_within(left)[place])} that {user} is not there within {left} min"
    stakes = f"the meeting needs {user}" if situation.essential else f"{others(situation)} would wait"
    match action.verb:
        case "ask":
            return f"{is_late if to_go > 0 else is_missed}, and {stakes}"
        case "delay":
            return f"{is_missed}, and {stakes}"
        case "attending":
            return f"{_chance(chain.comes_within(left)[place])} that {user} is there within {left} min"
        case _:
            return f"{is_missed}, and to wait or delay would cost more than it could save"


def _chance(chance: float) -> str:
    if chance < 0.01:
        return "a slight chance"
    percent = min(round(100 * chance), 99)
    article = "an" if percent in (8, 11, 18, *range(80, 90)) else "a"
    return f"{article} {percent}% chance"
