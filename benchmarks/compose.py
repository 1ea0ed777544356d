"""How soon `docker compose up` tells of its first decision, against `friday run`."""

import os
import re
import subprocess
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median

from benchmarks.measure import FRIDAY, Figure
from broker.address import free_port

COMPOSE = "docker", "compose", "--project-name", "friday-benchmark"
ROOT = Path(__file__).parents[1]


def compose() -> Iterator[Figure]:
    """The image is built first, on FRIDAY_BASE if that is set. Each `up` makes its containers and volumes anew."""
    os.environ["WEB_PORT"] = str(free_port())
    _quietly("build")
    plain = []
    contained = []
    for _ in range(3):
        plain.append(_to_the_first_decision([FRIDAY, "run", "--pace"]))
        try:
            contained.append(_to_the_first_decision([*COMPOSE, "up"]))
        finally:
            _quietly("down", "--volumes")
    yield Figure("friday run, to the first decision", median(plain), "s")
    yield Figure("docker compose up, against that", median(contained) / median(plain), "×", at_most=2)


def _quietly(*words: str) -> None:
    subprocess.run([*COMPOSE, *words], cwd=ROOT, check=True, capture_output=True)


def _to_the_first_decision(command: Sequence[str]) -> float:
    began = time.perf_counter()
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        assert process.stdout
        try:
            next(line for line in process.stdout if re.search(r"Mon \d\d:\d\d  \w", line))
            return time.perf_counter() - began
        finally:
            process.terminate()
            process.communicate()
