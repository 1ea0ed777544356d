"""Friday's public Python interface. These names keep working from release to release; docs/api.md lists them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from elves.errors import BadInputError
from elves.formats.scenario.load import load_scenario
from elves.sim.setup import RunOptions, open_world
from elves.theory.problem_file import load_problem
from elves.theory.runner import Event, Outcome, carry_out
from friday.solvers.calculus.best import best_strategy, best_timing, expected_utility
from friday.solvers.calculus.curves import ExponentialWait, WaitCost
from friday.solvers.calculus.general import general_mdp
from friday.solvers.calculus.language import Step, Strategy
from friday.solvers.calculus.lemmas import gain_from_delay, problem_needing_delays, take_back_time
from friday.solvers.calculus.problem import Delay, Entity, Problem
from friday.solvers.calculus.responses import Exponential, LogNormal, Observed
from friday.solvers.explicit.process import Move, Node, Process
from friday.solvers.explicit.solution import Solution, solve

__all__ = [  # noqa: RUF022 (They are in the manual's order.)
    # Scenarios
    "BadInputError", "replay",
    # Problems and strategies
    "Problem", "Entity", "Delay", "Exponential", "LogNormal", "Observed", "ExponentialWait", "WaitCost", "load_problem",
    "Strategy", "Step", "expected_utility", "best_timing", "best_strategy",
    "take_back_time", "gain_from_delay", "problem_needing_delays", "general_mdp",
    # Carrying one out
    "carry_out", "Outcome", "Event",
    # MDPs under constraints
    "Process", "Node", "Move", "solve", "Solution",
]  # fmt: skip


def replay(scenario: str | Path, *, seed: int | None = None) -> list[dict[str, Any]]:
    """Run a scenario file, or a bundled scenario, in this process, and return the lines of its log.

    Raises BadInputError, with one argument for each fault in the file.
    """
    loaded = load_scenario(scenario)
    if seed is not None:
        loaded = replace(loaded, seed=seed)
    log: list[dict[str, Any]] = []
    with open_world(loaded, RunOptions(in_process=True), [log.extend]) as world:
        world.run_in_process()
    return log
