"""The PettingZoo environment."""

from collections.abc import Mapping
from typing import Any, SupportsIndex

import numpy as np
from gymnasium import spaces
from pettingzoo import ParallelEnv

from elves.formats.scenario.load import ScenarioSource
from elves.research.environments.base import ScenarioEnv
from elves.research.environments.encoding import Arrays
from friday.policies.observation import Observation

Infos = dict[str, dict[str, Any]]


class TeamEnv(ScenarioEnv, ParallelEnv):  # type: ignore[misc]
    """Every Friday is an agent. All stay until the end, and each gets the team's reward."""

    metadata = {"name": "friday_team_v0", "render_modes": [], "is_parallelizable": True}
    render_mode = None

    def __init__(self, scenario: ScenarioSource, weeks: int | None = None) -> None:
        super().__init__(scenario, weeks)
        self._arguments = scenario, weeks
        self._random = np.random.default_rng()
        self.possible_agents = list(self._scenario.characters)
        self.agents: list[str] = []
        self.action_spaces = {who: self._encoding.action_space() for who in self.possible_agents}
        self.observation_spaces = {who: self._encoding.observation_space() for who in self.possible_agents}

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is a new environment, since a paused run cannot be copied."""
        return type(self), self._arguments

    def action_space(self, agent: str) -> "spaces.Discrete[Any]":
        return self.action_spaces[agent]

    def observation_space(self, agent: str) -> spaces.Dict:
        return self.observation_spaces[agent]

    def reset(
        self, seed: SupportsIndex | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Arrays], Infos]:
        episode = self._begin(self.possible_agents, seed, self._random)
        if seed is not None:
            self._random = np.random.default_rng(abs(int(seed)))
        self.agents = list(self.possible_agents)
        return self._observations(episode.asked), {who: {} for who in self.agents}

    def step(
        self, actions: Mapping[str, SupportsIndex]
    ) -> tuple[dict[str, Arrays], dict[str, float], dict[str, bool], dict[str, bool], Infos]:
        for who in actions.keys() - self.action_spaces.keys():
            self._check_user(who)
        asked, reward = self._take(actions)
        agents = self.agents
        if not asked:
            self.agents = []
        rewards = dict.fromkeys(agents, reward)
        terminations = dict.fromkeys(agents, not asked)
        truncations = dict.fromkeys(agents, False)
        return self._observations(asked), rewards, terminations, truncations, {who: {} for who in agents}

    def _observations(self, asked: Mapping[str, Observation]) -> dict[str, Arrays]:
        return {who: self._encoding.encode(asked.get(who)) for who in self.possible_agents}
