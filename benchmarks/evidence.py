"""The comparison and the paper's report, against their budgets and targets."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from typing import Any

from benchmarks.measure import FRIDAY, Figure
from elves.research.compare.scorer import CATASTROPHES

SEEDS = "--seed", "201", "--seeds", "10", "--seeds-for", "large=30"
"""Nothing was tuned on these."""


def compare() -> Iterator[Figure]:
    seconds, suite = _timed("compare", "--suite", *SEEDS)
    mdp, informed = (suite["policies"][name] for name in ("mdp", "informed"))
    yield Figure("six policies in eight worlds, with their tuning", seconds / 60, "min", at_most=20)
    for rival, target in (("tuned-rule", 1.0), ("rule", 0.78)):
        ratio = suite["policies"][rival]["mdp_ratio"]
        yield Figure(f"mdp's regret against {rival}'s, by geometric mean", ratio, "×", at_most=target)
    settled = mdp["settled_regret"] / informed["settled_regret"]
    yield Figure("after 40 meetings, against informed's", settled, "×", at_most=1.15)
    catastrophes = sum(world["policies"]["mdp"]["totals"][kind] for world in suite["worlds"] for kind in CATASTROPHES)
    yield Figure("its catastrophes, in all", catastrophes, at_most=0)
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
