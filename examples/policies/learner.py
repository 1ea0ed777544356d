"""A policy whose timing is learned from the team's reward, with scikit-learn. It needs the extras `gym` and `trees`.

Each rule is an action and the circumstances in which it could make sense. What is learned is its lead: how many minutes
before the start to take it, which is negative for after.

    python examples/policies/learner.py                      # trains, and rewrites learner.json
    friday compare late --policy examples/policies/learner.py:learner
"""

import json
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import count, islice
from pathlib import Path
from random import Random
from statistics import fmean
from typing import Any

from elves.api import Observation, parallel_env

LEARNED = Path(__file__).with_suffix(".json")
WORLDS = "late", "back-to-back", "hybrid", "remote", "drifting", "punctual", "seven-months"
NEVER = -999
LEADS = 15, 5, 0, -3, -8, NEVER
FIRST_SEED = 1000
"""Training counts up from this seed, so none is one of the benchmark's."""

Facts = Mapping[str, float]
"""The observation vector, by the names of its entries."""


def is_missing(x: Facts) -> bool:
    return bool(x["essential"] and not (x["on_the_way"] or x["busy_for"] or x["answered"]))


def is_held_for(x: Facts, minutes: float) -> bool:
    return bool(x["essential"] and x["busy_for"] - x["minutes_to_start"] > minutes)


RULES: dict[str, tuple[str, Callable[[Facts], object]]] = {
    "give up on a traveller": ("not_attending", lambda x: x["location=out_of_town"]),
    "start without someone optional": ("start_without", lambda x: not x["essential"]),
    "delay for a long overrun": ("delay 30", lambda x: is_held_for(x, 20)),
    "delay for a short overrun": ("delay 15", lambda x: is_held_for(x, 5)),
    "ask at the desk": ("ask", lambda x: is_missing(x) and x["location=office"] and not x["asked"]),
    "ask someone who is away": ("ask", lambda x: is_missing(x) and x["location=away"] and not x["asked"]),
    "ask someone elsewhere": (
        "ask",
        lambda x: is_missing(x) and not (x["location=office"] or x["location=away"] or x["asked"]),
    ),
    "follow up by phone": ("ask", lambda x: is_missing(x) and x["silent_for"] >= 2),
    "delay on a guess": ("delay 10", is_missing),
    "remind someone optional": ("ask", lambda x: not x["essential"] and x["location=office"] and not x["asked"]),
}


def choose(env: Any, shown: Mapping[str, Any], leads: Mapping[str, float]) -> int:
    """The action of the first rule whose time has come, or else to wait."""
    x = dict(zip(env.observation_names, shown["observation"].tolist(), strict=True))
    for name, (action, applies) in RULES.items():
        if x["minutes_to_start"] <= leads[name] and applies(x):
            number: int = env.action_names.index(action)
            if shown["action_mask"][number]:
                return number
    return 0


def play(env: Any, seed: int, leads: Mapping[str, float]) -> float:
    """The team's utility in one episode, with every agent following these leads."""
    shown, _ = env.reset(seed=seed)
    total = 0.0
    while env.agents:
        shown, rewards, *_ = env.step({who: choose(env, shown[who], leads) for who in env.seen})
        total += rewards[env.possible_agents[0]]
    return total


def train(seeds_each_round: int = 21, plays: int = 7, worlds: Sequence[str] = WORLDS) -> dict[str, float]:
    """Each round tries random leads, estimates what each adds to the utility, and drops every rule's worst."""
    from sklearn.feature_extraction import DictVectorizer
    from sklearn.linear_model import Ridge

    random = Random(1)
    envs = [parallel_env(each, weeks=1) for each in worlds]
    seeds = count(FIRST_SEED)
    left = {name: list(LEADS) for name in RULES}
    tried, gains = [], []
    for _ in range(len(LEADS) - 1):
        for seed in islice(seeds, seeds_each_round):
            candidates = [{name: random.choice(left[name]) for name in RULES} for _ in range(plays)]
            utilities = [play(envs[seed % len(envs)], seed, each) for each in candidates]
            tried += [{f"{name} at {lead}": 1 for name, lead in each.items()} for each in candidates]
            gains += [each - fmean(utilities) for each in utilities]  # They share a seed, so its luck cancels out.
        columns = DictVectorizer()
        model = Ridge().fit(columns.fit_transform(tried), gains)
        worth = dict(zip(columns.feature_names_, model.coef_, strict=True))
        for name, leads in left.items():
            _, worst = min((worth.get(f"{name} at {lead}", 0), lead) for lead in leads)
            leads.remove(worst)
    return {name: lead for name, [lead] in left.items()}


@cache
def trained() -> tuple[Any, dict[str, float]]:
    return parallel_env(WORLDS[0], weeks=1), json.loads(LEARNED.read_text(encoding="utf-8"))


def learner(seen: Observation) -> str | None:
    if seen.decision != "meeting":
        return None
    env, leads = trained()
    action: str = env.decode(seen, choose(env, env.encode(seen), leads))
    return action


if __name__ == "__main__":
    LEARNED.write_text(json.dumps(train(), indent=2) + "\n", encoding="utf-8")
