"""The comparison and the paper's report, against their budgets and targets."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from typing import Any

from benchmarks.measure import FRIDAY, Figure

SEEDS = "--seed", "101", "--seeds", "10"
"""Nothing was tuned on these."""


def compare() -> Iterator[Figure]:
    seconds, suite = _timed("compare", "--suite", *SEEDS)
    mdp, rule, informed = (suite["policies"][name] for name in ("mdp", "rule", "informed"))
    yield Figure("five policies in eight worlds, on ten seeds", seconds / 60, "min", at_most=20)
    yield Figure("mdp's regret, against rule's", mdp["regret"] / rule["regret"], "×", at_most=0.85)
    settled = mdp["settled_regret"] / informed["settled_regret"]
    yield Figure("after 40 meetings, against informed's", settled, "×", at_most=1.15)
    yield Figure("its catastrophes, in all", 10 * mdp["catastrophes"], at_most=0)
    for world in suite["worlds"]:
        policies = world["policies"]
        _, at_best = policies["rule"]["against_mdp"]["regret_ci"]
        yield Figure(f"{world['scenario']}: the least by which it is worse than rule", max(-at_best, 0), at_most=0)
        above = policies["mdp"]["regret"] - policies["prompt"]["regret"]
        yield Figure(f"{world['scenario']}: its regret above prompt's", max(above, 0), at_most=1)


def paper() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        yield Figure("the paper's figures and tables", _timed("paper", "--out", folder)[0], "s", at_most=300)


def _timed(*arguments: str) -> tuple[float, Any]:
    began = time.perf_counter()
    printed = subprocess.run([FRIDAY, *arguments, "--json"], stdout=subprocess.PIPE, check=True).stdout
    return time.perf_counter() - began, json.loads(printed)
