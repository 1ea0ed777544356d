"""The Gymnasium environment."""

import operator
from typing import Any, SupportsIndex

from gymnasium import Env
from gymnasium.envs.registration import EnvSpec

from elves.formats.scenario.load import ScenarioSource
from elves.formats.scenario.model import Scenario
from elves.research.environments.base import ScenarioEnv
from elves.research.environments.encoding import Arrays


class FridayEnv(ScenarioEnv, Env[Any, SupportsIndex]):
    """The agent is one person's Friday or one member's proxy, and gets the team's reward. The others follow `mdp`."""

    metadata = {"render_modes": []}

    def __init__(self, scenario: ScenarioSource, user: str | None = None, weeks: int | None = None) -> None:
        super().__init__(scenario, weeks)
        self.user = _usual_user(self._scenario) if user is None else user
        self._check_user(self.user)
        self._arguments = scenario, user, weeks
        self.action_space = self._encoding.action_space()
        self.observation_space = self._encoding.observation_space()
        arguments = {"scenario": scenario, "user": user, "weeks": weeks}
        self.spec = EnvSpec("Friday-v0", f"{__name__}:{FridayEnv.__name__}", kwargs=arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is a new environment, since a paused run cannot be copied."""
        return type(self), self._arguments

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Arrays, dict[str, Any]]:
        super().reset(seed=None if seed is None else abs(operator.index(seed)))
        episode = self._begin([self.user], seed, self.np_random)
        return self._encoding.encode(episode.asked.get(self.user)), {}

    def step(self, action: SupportsIndex) -> tuple[Arrays, float, bool, bool, dict[str, Any]]:
        asked, reward = self._take({self.user: action})
        return self._encoding.encode(asked.get(self.user)), reward, not asked, False, {}


def _usual_user(scenario: Scenario) -> str:
    """The first person or, with no meetings, the member of the first step that needs a decision."""
    deciders = (step.by for job in scenario.jobs.values() for step in job.steps if step.ask)
    first = next(iter(scenario.characters))
    return first if scenario.bookings else next(deciders, first)
