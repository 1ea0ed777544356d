"""A scenario as an environment for reinforcement learning.

`episode.py` runs the scenario from one choice to the next, and `encoding.py` turns choices into arrays. `parallel.py`
and `single.py` put those behind PettingZoo's and Gymnasium's interfaces.
"""

from typing import TYPE_CHECKING

from elves.errors import require
from elves.formats.scenario.load import ScenarioSource

if TYPE_CHECKING:
    from elves.research.environments.parallel import TeamEnv
    from elves.research.environments.single import FridayEnv


def parallel_env(scenario: ScenarioSource, weeks: int | None = None) -> "TeamEnv":
    """A PettingZoo environment with an agent for each Friday, named as its person is.

    `scenario` is a path, a bundled name or a dictionary, and `weeks` keeps only its first weeks. Raises BadInputError.
    """
    _require_the_extra()
    from elves.research.environments.parallel import TeamEnv

    return TeamEnv(scenario, weeks)


def gym_env(scenario: ScenarioSource, user: str | None = None, weeks: int | None = None) -> "FridayEnv":
    """A Gymnasium environment in which the agent is `user`'s Friday, and the other Fridays follow `mdp`.

    `user` is by default the scenario's first person. The rest is as for `parallel_env`.
    """
    _require_the_extra()
    from elves.research.environments.single import FridayEnv

    return FridayEnv(scenario, user, weeks)


def _require_the_extra() -> None:
    for module in ("greenlet", "gymnasium", "pettingzoo"):
        require(module, f"an environment needs {module}", "gym")
