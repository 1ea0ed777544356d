"""The best strategy over 25 entities."""

from collections.abc import Iterator
from random import Random
from statistics import median
from time import perf_counter

from benchmarks.measure import Figure
from elves.api import Delay, Entity, Exponential, ExponentialWait, Problem, best_strategy


def strategies() -> Iterator[Figure]:
    """The better an entity, the slower, so that none can be ruled out and strategies are long."""
    draw = Random(1)
    times = []
    for _ in range(31):
        qualities = sorted(draw.uniform(5, 30) for _ in range(25))
        rates = sorted((draw.uniform(0.1, 1) ** 2 for _ in range(25)), reverse=True)
        entities = {f"e{n}": Entity(qualities[n], Exponential(rates[n])) for n in range(25)}
        problem = Problem(3, entities, ExponentialWait(draw.uniform(0.1, 0.6), 60), Delay(3, 0.3, limit=3))
        began = perf_counter()
        best_strategy(problem)
        times.append(1000 * (perf_counter() - began))
    yield Figure("the best strategy over 25 entities and up to 3 Ds", median(times), "ms", at_most=100)
