"""Friday's public Python interface. These names keep working from release to release; docs/api.md lists them."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from elves.approvals.approval import Approval
from elves.approvals.client import Approvals
from elves.errors import BadInputError
from elves.theory.outcome import Event, NoDecisionError, Outcome
from elves.theory.problem_file import load_problem
from elves.theory.runner import carry_out
from friday.solvers.calculus.best import best_strategy, best_timing, expected_utility
from friday.solvers.calculus.curves import ExponentialWait, WaitCost
from friday.solvers.calculus.language import Step, Strategy
from friday.solvers.calculus.lemmas import gain_from_delay, problem_needing_delays, take_back_time
from friday.solvers.calculus.problem import Delay, Entity, Problem
from friday.solvers.calculus.responses import Exponential, LogNormal, Observed

if TYPE_CHECKING:
    from friday.solvers.calculus.general import general_mdp
    from friday.solvers.explicit.process import Move, Node, Process
    from friday.solvers.explicit.solution import Solution, solve

_NEEDING_SCIPY = {
    "general_mdp": "friday.solvers.calculus.general",
    **dict.fromkeys(("Move", "Node", "Process"), "friday.solvers.explicit.process"),
    **dict.fromkeys(("Solution", "solve"), "friday.solvers.explicit.solution"),
}
"""These are imported when first used, so that a script that wants an approval starts quickly."""

__all__ = [  # noqa: RUF022 (They are in the manual's order.)
    # Scenarios
    "BadInputError", "replay",
    # Problems and strategies
    "Problem", "Entity", "Delay", "Exponential", "LogNormal", "Observed", "ExponentialWait", "WaitCost", "load_problem",
    "Strategy", "Step", "expected_utility", "best_timing", "best_strategy",
    "take_back_time", "gain_from_delay", "problem_needing_delays", "general_mdp",
    # Carrying one out
    "carry_out", "Outcome", "Event", "NoDecisionError",
    # Approvals
    "Approvals", "Approval",
    # MDPs under constraints
    "Process", "Node", "Move", "solve", "Solution",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _NEEDING_SCIPY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_NEEDING_SCIPY[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def replay(scenario: str | Path, *, seed: int | None = None) -> list[dict[str, Any]]:
    """Run a scenario file, or a bundled scenario, in this process, and return the lines of its log.

    Raises BadInputError, with one argument for each fault in the file.
    """
    from elves.formats.scenario.load import load_scenario
    from elves.sim.setup import RunOptions, open_world
    from team.events import Line

    loaded = load_scenario(scenario)
    if seed is not None:
        loaded = replace(loaded, seed=seed)
    log: list[Line] = []
    with open_world(loaded, RunOptions(in_process=True), [log.extend]) as world:
        world.run_in_process()
    return [dict(line) for line in log]
