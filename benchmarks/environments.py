"""How many real choices an environment offers each second, against one that researchers know: `simple_spread`.

A real choice is one agent's step with more than one allowed action. Both sides are timed by CPU time, with their
resets, and without the time that it takes to choose an action.
"""

from collections.abc import Callable, Iterator
from random import Random
from statistics import median
from time import process_time
from typing import Any

import numpy as np

from benchmarks.measure import Figure
from elves.api import parallel_env

STYLES = {"always waiting": 0, "one action in 20 at random": 0.05, "every action at random": 1}
"""Random actions settle a meeting within a few choices, and the rest of its cost is then shared among fewer."""
ROUNDS = 3
LEAST_CHOICES = 5000
"""In each round. Every episode is played to its end."""


def environments() -> Iterator[Figure]:
    from mpe2 import simple_spread_v4

    peer = simple_spread_v4.parallel_env()
    ours = parallel_env("seven-months", weeks=4)
    for style, exploring in STYLES.items():
        pairs = [(_rate(ours, exploring, seed), _rate(peer, exploring, seed)) for seed in range(ROUNDS)]
        yield Figure(f"real choices each second, {style}", median(rate for rate, _ in pairs))
        yield Figure("  in simple_spread", median(rate for _, rate in pairs))
        yield Figure("  ours against theirs", median(ours / theirs for ours, theirs in pairs), "×", at_least=1)


def _rate(env: Any, exploring: float, seed: int) -> float:
    """An agent takes a random allowed action with the chance `exploring`, and otherwise action 0."""
    random = Random(seed)
    seconds = 0.0
    choices = 0

    def observations_from(call: Callable[[Any], Any], argument: Any) -> Any:
        nonlocal seconds
        began = process_time()
        observations = call(argument)[0]
        seconds += process_time() - began
        return observations

    while choices < LEAST_CHOICES:
        observations = observations_from(env.reset, random.randrange(10**6))
        while env.agents:
            actions = {}
            for agent in env.agents:
                allowed = _allowed(env, agent, observations[agent])
                choices += len(allowed) > 1
                actions[agent] = random.choice(allowed) if random.random() < exploring else 0
            observations = observations_from(env.step, actions)
    return choices / seconds


def _allowed(env: Any, agent: str, observation: Any) -> list[int]:
    if isinstance(observation, dict):
        return [int(each) for each in np.flatnonzero(observation["action_mask"])]
    return list(range(env.action_space(agent).n))
