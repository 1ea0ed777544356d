"""Friday's public Python interface. These names keep working from release to release; docs/api.md lists them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from elves.approvals.clients.client import Approvals
from elves.approvals.rules.claims import NotClaimableError
from elves.approvals.views.approval import Approval
from elves.errors import BadInputError, RunError
from elves.theory.outcome import Event, NoDecisionError, Outcome
from elves.theory.problem_file import load_problem
from elves.theory.runner import carry_out
from friday.policies import PolicyError
from friday.solvers.calculus.best import best_strategy, best_timing, expected_utility
from friday.solvers.calculus.curves import ExponentialWait, WaitCost
from friday.solvers.calculus.language import Step, Strategy
from friday.solvers.calculus.lemmas import gain_from_delay, problem_needing_delays, take_back_time
from friday.solvers.calculus.problem import Delay, Entity, Problem
from friday.solvers.calculus.responses import Exponential, LogNormal, Observed

if TYPE_CHECKING:
    from elves.research.compare.interface import compare
    from elves.research.compare.replay import replay
    from elves.research.compare.results import Results
    from elves.research.environments import gym_env, parallel_env
    from friday.policies.observation import Observation
    from friday.solvers.calculus.general import general_mdp
    from friday.solvers.explicit.process import Move, Node, Process
    from friday.solvers.explicit.solution import Solution, solve

_SLOW_TO_IMPORT = {
    "replay": "elves.research.compare.replay",
    "compare": "elves.research.compare.interface",
    "Results": "elves.research.compare.results",
    **dict.fromkeys(("gym_env", "parallel_env"), "elves.research.environments"),
    "Observation": "friday.policies.observation",
    "general_mdp": "friday.solvers.calculus.general",
    **dict.fromkeys(("Move", "Node", "Process"), "friday.solvers.explicit.process"),
    **dict.fromkeys(("Solution", "solve"), "friday.solvers.explicit.solution"),
}
"""These are imported when first used, so that a script that wants an approval starts quickly."""

__all__ = [  # noqa: RUF022 (They are in the manual's order.)
    # Scenarios
    "BadInputError", "replay", "compare", "Results",
    # Environments
    "parallel_env", "gym_env",
    # Your own policy
    "Observation", "PolicyError",
    # Problems and strategies
    "Problem", "Entity", "Delay", "Exponential", "LogNormal", "Observed", "ExponentialWait", "WaitCost", "load_problem",
    "Strategy", "Step", "expected_utility", "best_timing", "best_strategy",
    "take_back_time", "gain_from_delay", "problem_needing_delays", "general_mdp",
    # Carrying one out
    "carry_out", "Outcome", "Event", "NoDecisionError",
    # Approvals
    "Approvals", "Approval", "NotClaimableError", "RunError",
    # MDPs under constraints
    "Process", "Node", "Move", "solve", "Solution",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _SLOW_TO_IMPORT:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_SLOW_TO_IMPORT[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
