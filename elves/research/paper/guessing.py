"""Whether a claim holds only by a lucky guess: it is tested again with each guessed parameter moved at random."""

from collections.abc import Callable, Sequence
from random import Random

from elves.research.paper.exhibit import Check, Share
from elves.research.paper.headway import tracked

Guess = Callable[[float], float]
"""Gives the value to use for a guessed parameter, from its usual one."""

SETTINGS = 20
FEWER_SETTINGS = 10
"""How many random settings are tried, and how many where each takes long."""
FACTOR = 3
"""A guess is multiplied or divided by up to this, evenly in the logarithm."""


def as_guessed(value: float) -> float:
    return value


def at_random(seed: int) -> Guess:
    draw = Random(seed)
    return lambda value: float(value * FACTOR ** draw.uniform(-1, 1))


def with_shares(
    checks: Sequence[Check], test: Callable[[Guess], Sequence[Check]], settings: int = SETTINGS
) -> list[Check]:
    """Gives each check that rests on guesses the share of random settings in which it holds.

    `test` makes the checks for one setting.
    """
    if not settings:
        return list(checks)
    trials = [test(at_random(seed)) for seed in tracked(range(settings))]
    held = (sum(bool(each.holds) for each in again) for again in zip(*trials, strict=True))
    return [
        check._replace(share=Share(count, settings)) if check.rests_on_guesses else check
        for check, count in zip(checks, held, strict=True)
    ]
