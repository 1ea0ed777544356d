"""A hundred thousand seeds on the faulty network."""

import json
import subprocess
import time
from collections.abc import Iterator

from benchmarks.measure import FRIDAY, Figure

SEEDS = 100_000


def stress() -> Iterator[Figure]:
    """A broken invariant is reported on stderr, with the command that replays it."""
    began = time.perf_counter()
    done = subprocess.run([FRIDAY, "stress", "--json", f"--seeds={SEEDS}"], stdout=subprocess.PIPE, check=False)
    found = json.loads(done.stdout)
    broken = found.pop("broken")
    for name, figure in found.items():
        yield Figure(f"on the faulty network: {name}", figure)
    yield Figure("seeds a second", SEEDS / (time.perf_counter() - began), "/s")
    yield Figure("seeds that broke a promise", len(broken), at_most=0)
