"""Successive halving: settings run on the same samples, and the worse half drop out after each round."""

from collections.abc import Callable, Sequence
from math import ceil, log2
from typing import TypeVar

import numpy as np

from elves.research.compare.jackknife import standard_error
from friday.solvers.staged.mdp import Floats

Entrant = TypeVar("Entrant")

Merit = Callable[[Floats], Floats]
"""How good it is to gain so much utility in each world. The worlds are the last axis."""


def race(
    entrants: Sequence[Entrant],
    measure: Callable[[Sequence[Entrant], int], Floats],
    merit: Merit,
    runs: int,
    margin: float = 2,
) -> Entrant:
    """The best entrant, found in about this many runs of one entrant on one sample.

    `measure` runs entrants on so many fresh samples, and returns their utilities by entrant, sample and world.

    The first entrant is the favourite. It stays to the end, and wins unless it is beaten by more than `margin`
    standard errors. Otherwise the luckiest of many near ties would win.
    """
    favourite, *challengers = dict.fromkeys(entrants)
    challengers = challengers[: max(runs // 2 - 1, 0)]
    if not challengers:
        return favourite
    gains: dict[Entrant, list[Floats]] = {each: [] for each in challengers}
    for rounds_left in range(ceil(log2(len(challengers) + 1)), 0, -1):
        field = [favourite, *challengers]
        count = max(runs // rounds_left // len(field), 1)
        runs -= count * len(field)
        utilities = measure(field, count)
        for each, theirs in zip(challengers, utilities[1:], strict=True):
            gains[each].extend(theirs - utilities[0])
        challengers.sort(key=lambda each: -float(merit(np.mean(gains[each], axis=0))))
        challengers = challengers[: max(len(challengers) // 2, 1)]

    best = np.array(gains[challengers[0]])
    lead = merit(best.mean(axis=0)) - merit(np.zeros(best.shape[1]))
    return challengers[0] if lead > margin * standard_error(lambda mean: float(merit(mean)), best) else favourite
