"""What Friday does once its person has said when they will come. The choice is Friday's own, and is logged as such."""

from math import isfinite
from typing import NamedTuple

from friday.actions import Action
from friday.decisions.meeting.constraints import facts_of, ways_to_act
from friday.decisions.meeting.situation import Situation, State


class Response(NamedTuple):
    action: Action
    options: dict[Action, float]
    """The utility of each action that the constraints leave."""
    overruled: tuple[Action, list[str]] | None
    """What Friday would have done but for its person's constraints, and which they are."""


def respond(situation: Situation, state: State, late: float) -> Response:
    """`late` and the state's minute count from the start as now scheduled."""
    options = {}
    forbidden = {}
    for way in ways_to_act(situation, state.minute, 0.0, late, situation.delays_used, facts_of(situation, state)):
        if isfinite(worth := float(way.worth())):
            action = Action(way.action, minutes=float(way.length))
            options[action] = worth
            forbidden[action] = [constraint.text for constraint, applies in way.forbidden() if applies]
    allowed = {action: worth for action, worth in options.items() if not forbidden[action]}
    would = max(options, key=options.__getitem__)
    best = max(allowed, key=options.__getitem__)
    return Response(best, allowed, None if would == best else (would, forbidden[would]))
