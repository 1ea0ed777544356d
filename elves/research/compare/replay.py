"""`replay`, as `elves.api` offers it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, SupportsIndex

from elves.formats.scenario.load import ScenarioSource, load_scenario
from elves.research.compare.arguments import (
    MOST_WEEKS,
    GivenPolicy,
    read_count,
    read_policy,
    read_settings,
    whole_number,
)
from elves.research.compare.conditions import first_weeks, with_settings
from elves.research.compare.policies import FRIDAY, TUNED_RULE, under
from elves.sim.setup import RunOptions, open_world
from team.events import Line


def replay(
    scenario: ScenarioSource,
    *,
    seed: SupportsIndex | None = None,
    policy: GivenPolicy | None = FRIDAY,
    settings: Mapping[str, Any] | None = None,
    weeks: SupportsIndex | None = None,
) -> list[dict[str, Any]]:
    """Run a scenario once, in this process, and return the lines of its log. The arguments are as for `compare`.

    Raises BadInputError, with one argument for each fault, and PolicyError if a policy of yours fails.
    """
    loaded = with_settings(load_scenario(scenario), read_settings({} if settings is None else settings))
    if weeks is not None:
        loaded = first_weeks(loaded, read_count(weeks, "weeks", MOST_WEEKS))
    if seed is not None:
        loaded = replace(loaded, seed=whole_number(seed, "seed"))
    name, code = read_policy(FRIDAY if policy is None else policy)
    if code:
        code.offer()
    setting = None
    if name == TUNED_RULE:
        from elves.research.compare.experiment import tuned_rule  # It loads SciPy, which is slow.

        setting = tuned_rule(loaded)
    log: list[Line] = []
    with open_world(under(loaded, name, setting), RunOptions(in_process=True), [log.extend]) as world:
        world.run_in_process()
    return [dict(line) for line in log]
