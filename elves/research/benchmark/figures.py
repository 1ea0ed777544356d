"""Each policy's figures on a benchmark, seed by seed, and the file that keeps them so that they are paid for once."""

import json
from collections.abc import Sequence
from concurrent.futures import Executor
from pathlib import Path
from statistics import fmean
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from elves.errors import BadInputError
from elves.formats.document import read_text
from elves.research.benchmark.versions import Benchmark
from elves.research.compare.arguments import Policies
from elves.research.compare.comparison import Comparison
from elves.research.compare.experiment import World, conduct
from elves.research.compare.scorer import CATASTROPHES

MOST_BYTES = 16 * 2**20
DIGITS = 6
"""Figures are rounded as they are measured, so that a stored one is the same as a fresh one."""


class Run(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    seed: int
    utility: float
    """The mean for each subject."""
    asks: int
    delays: int
    catastrophes: int


Figures = dict[str, dict[str, list[Run]]]
"""By policy and world, in the order of the seeds."""


class _File(BaseModel):
    format: Literal[1]
    benchmark: str
    policies: Figures


def measure(worlds: Sequence[World], policies: Policies, where: Executor | int | None) -> Figures:
    comparisons = conduct(worlds, policies, where) if policies else []
    return {name: {each.scenario.name: _runs(each, name) for each in comparisons} for name in policies}


def read_figures(path: Path, benchmark: Benchmark) -> Figures:
    """A file that does not exist has none. Raises BadInputError unless each policy's are of the whole benchmark."""
    if not path.exists():
        return {}
    try:
        stored = _File.model_validate_json(read_text(path, MOST_BYTES))
    except ValidationError as invalid:
        fault = invalid.errors()[0]
        cause = ": ".join(filter(None, (".".join(map(str, fault["loc"])), fault["msg"])))
        raise BadInputError(f"{path}: this is not format 1 of what --figures writes ({cause})") from None
    if stored.benchmark != benchmark.version:
        raise BadInputError(f"{path}: its figures are of {stored.benchmark[:60]!r}, and not of {benchmark.version}")
    seeds = {world.name: list(world.seeds) for world in benchmark.worlds}
    for name, by_world in stored.policies.items():
        if {world: [run.seed for run in runs] for world, runs in by_world.items()} != seeds:
            raise BadInputError(f"{path}: {name[:100]!r} does not have the worlds and seeds of {benchmark.version}")
    return stored.policies


def add_figures(path: Path, benchmark: Benchmark, figures: Figures) -> None:
    """The file is read again first, since another command may have added to it meanwhile."""
    stored = _File(format=1, benchmark=benchmark.version, policies=read_figures(path, benchmark) | figures)
    draft = path.with_name(f"{path.name}.new")
    text = json.dumps(stored.model_dump()).replace('{"seed":', '\n{"seed":')  # With a line for each run, it diffs well.
    draft.write_text(f"{text}\n", encoding="utf-8")
    draft.replace(path)


def _runs(comparison: Comparison, policy: str) -> list[Run]:
    return [
        Run(
            seed=seed,
            utility=round(fmean(result.utilities.get(subject, 0) for subject in comparison.subjects), DIGITS),
            asks=result.counts["asks"],
            delays=result.counts["delays"],
            catastrophes=sum(result.counts[kind] for kind in CATASTROPHES),
        )
        for seed, result in zip(comparison.seeds, comparison.results[policy], strict=True)
    ]
