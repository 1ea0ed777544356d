"""The comparison and the paper's report, against their budgets and targets."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from typing import Any

from benchmarks.measure import FRIDAY, Figure


def compare() -> Iterator[Figure]:
    seconds, figures = _timed("compare", "seven-months", "--seeds", "10", "--seed", "11")
    policies = figures["policies"]
    mdp = policies["mdp"]
    timeout = policies["timeout"]
    leads = (
        each["against_mdp"]["regret_ci"][0] for name, each in policies.items() if name not in ("mdp", "clairvoyant")
    )
    yield Figure("eight policies on ten seeds, with tuning", seconds / 60, "min", at_most=20)
    yield Figure("mdp's regret, against timeout's", mdp["regret"] / timeout["regret"], "×", at_most=0.5)
    yield Figure("its least lead over another, at the foot of the interval", min(leads), at_least=0.01)
    yield Figure("its asks, against timeout's", mdp["asks"] / timeout["asks"], "×", at_most=1)
    yield Figure("its catastrophes, in all", 10 * mdp["catastrophes"], at_most=0)


def paper() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        yield Figure("the paper's figures and tables", _timed("paper", "--out", folder)[0], "s", at_most=300)


def _timed(*arguments: str) -> tuple[float, Any]:
    began = time.perf_counter()
    printed = subprocess.run([FRIDAY, *arguments, "--json"], stdout=subprocess.PIPE, check=True).stdout
    return time.perf_counter() - began, json.loads(printed)
