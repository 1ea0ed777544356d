"""Friday for programs. These names keep working from release to release."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from elves.errors import BadInputError
from elves.runtime.world import Plan, open_world
from elves.scenario.load import load_scenario

__all__ = ["BadInputError", "replay"]


def replay(scenario: str | Path, *, seed: int | None = None) -> list[dict[str, Any]]:
    """Run a scenario file, or a bundled scenario, in this process, and return the lines of its log.

    Raises BadInputError, with one argument for each fault in the file.
    """
    loaded = load_scenario(scenario)
    log: list[dict[str, Any]] = []
    with open_world(
        loaded if seed is None else replace(loaded, seed=seed), Plan(in_process=True), [log.extend]
    ) as world:
        world.run_in_process()
    return log
