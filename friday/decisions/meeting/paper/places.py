"""Where the person is: a Markov chain over the places, which ends in the meeting's room."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from friday.decisions.meeting.paper.guesses import Move
from friday.decisions.meeting.situation import PLACES
from friday.solvers.staged.mdp import Floats

HORIZON = 180
"""Someone who has not come after this many minutes never does."""


class Chain(NamedTuple):
    moves: Floats
    """(from, to): the chance of being at each place a minute later."""
    arrives: Floats
    """(k, place): the chance that someone who is there now enters the room in the minute that ends k + 1 from now."""

    def comes_within(self, minutes: int) -> Floats:
        """By place."""
        return np.asarray(self.arrives[: max(minutes, 0)].sum(axis=0))


@lru_cache(maxsize=4)
def chain_of(moves: tuple[Move, ...]) -> Chain:
    ends = *PLACES, "room"
    rates = np.zeros((len(PLACES), len(ends)))
    for source, goal, rate in moves:
        rates[ends.index(source), ends.index(goal)] = rate
    leaving = rates.sum(axis=1, keepdims=True)
    chances = -np.expm1(-leaving) * rates / leaving
    between_places = chances[:, :-1] + np.diagflat(np.exp(-leaving))
    arrives = [chances[:, -1]]
    while len(arrives) < HORIZON:
        arrives.append(between_places @ arrives[-1])
    return Chain(between_places, np.array(arrives))
