"""`compare`, as `elves.api` offers it."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any, SupportsIndex

from elves.errors import BadInputError
from elves.formats.scenario.load import ScenarioSource, load_scenario
from elves.progress import no_progress
from elves.progress import progress as shown_progress
from elves.research.compare.arguments import (
    MOST_WEEKS,
    GivenPolicies,
    read_count,
    read_grid,
    read_policies,
    read_seeds,
    read_settings,
)
from elves.research.compare.experiment import World, conduct, with_the_clairvoyant
from elves.research.compare.policies import FRIDAY, RULE
from elves.research.compare.results import Results

MOST_JOBS = 256


def compare(
    scenario: ScenarioSource,
    policies: GivenPolicies = (FRIDAY, RULE),
    *,
    seeds: SupportsIndex | Iterable[SupportsIndex] = 10,
    weeks: SupportsIndex | None = None,
    settings: Mapping[str, Any] | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    executor: Executor | None = None,
    jobs: SupportsIndex | None = None,
    progress: bool = True,
) -> Results:
    """Run each policy on the same simulated lives, and score it by what happened.

    `scenario` is a path, a bundled name or a dictionary. A policy is a name, `FILE.py:NAME`, a function or a class,
    and a dictionary of them gives them names. `seeds` is any integers, or a count from the scenario's seed on.
    `settings` bind every Friday and the score, and `vary` runs every combination of its values for them.
    The runs go to `executor`, or else to `jobs` processes: by default one for each core, and with 1 this process.

    Raises BadInputError before any run, and PolicyError if a policy of yours fails.
    """
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise BadInputError(f"executor should be a concurrent.futures.Executor, not {executor!r:.60}")
    if executor is not None and jobs is not None:
        raise BadInputError("give either executor or jobs, not both")
    where = executor if jobs is None else read_count(jobs, "jobs", MOST_JOBS)
    loaded = load_scenario(scenario)
    chosen = read_policies(policies)
    grid = read_grid({} if vary is None else vary)
    fixed = read_settings({} if settings is None else settings)
    world = World(loaded, read_seeds(seeds, loaded.seed))
    world = world.under(None if weeks is None else read_count(weeks, "weeks", MOST_WEEKS))
    world = world.with_settings({key: value for key, value in fixed.items() if key not in grid[0]})
    worlds = [world.at(varied) for varied in grid]
    bar = shown_progress if progress else no_progress
    return Results(conduct(worlds, with_the_clairvoyant(chosen, worlds), where, bar=bar), list(chosen))
