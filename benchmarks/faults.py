"""Ten thousand seeds on the faulty network."""

import json
import os
import subprocess
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from benchmarks.measure import FRIDAY, Figure

SEEDS, BATCH = 10_000, 500


def stress() -> Iterator[Figure]:
    totals: Counter[str] = Counter()
    broken = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for batch in pool.map(_batch, range(0, SEEDS, BATCH)):
            broken += len(batch.pop("broken"))
            totals += batch
    for name, figure in totals.items():
        yield Figure(f"on the faulty network: {name}", figure)
    yield Figure("seeds that broke a promise", broken, at_most=0)


def _batch(first: int) -> Any:
    """Runs one batch of seeds. A broken invariant is reported on stderr, with the command that replays it."""
    command = [FRIDAY, "stress", "--json", f"--seed={first}", f"--seeds={BATCH}"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    print(done.stderr, end="")
    return json.loads(done.stdout)
