"""What the two environments share."""

import operator
import weakref
from collections.abc import Mapping
from dataclasses import replace
from typing import SupportsIndex

import numpy as np

from elves.errors import BadInputError, suggestion
from elves.formats.scenario.load import ScenarioSource, load_scenario
from elves.research.compare.conditions import first_weeks
from elves.research.environments.encoding import Arrays, Encoding
from elves.research.environments.episode import Episode
from friday.policies.observation import Observation

DRAWN_SEEDS = 10**6, 2**31
"""Where the seed comes from if `reset` is given none. These are far from the seeds that policies are scored on."""


class ScenarioEnv:
    action_names: list[str]
    """What each action's number stands for. The first is `wait`."""
    observation_names: list[str]
    """What each entry of the `observation` vector holds."""

    def __init__(self, scenario: ScenarioSource, weeks: int | None) -> None:
        if weeks is not None and not (isinstance(weeks, int | np.integer) and weeks >= 1):
            raise BadInputError(f"weeks is a whole number from 1, not {weeks!r:.40}")
        loaded = load_scenario(scenario)
        self._scenario = loaded if weeks is None else first_weeks(loaded, int(weeks))
        self._encoding = Encoding([*self._scenario.bookings.values(), *self._scenario.jobs.values()])
        self._episode: Episode | None = None
        self.action_names = list(self._encoding.action_names)
        self.observation_names = list(self._encoding.observation_names)

    def encode(self, seen: Observation) -> Arrays:
        """What the environment would show an agent in place of what a policy has `seen`."""
        return self._encoding.encode(seen)

    def decode(self, seen: Observation, action: SupportsIndex) -> str:
        """What a policy returns, to do as the environment would with this action."""
        return self._encoding.decode(seen, action)

    @property
    def seen(self) -> Mapping[str, Observation]:
        """What a policy would be shown now, for each agent that has something to decide."""
        return dict(self._episode.asked) if self._episode else {}

    def close(self) -> None:
        if self._episode:
            self._close_episode()
            self._episode = None

    def _begin(self, players: list[str], seed: SupportsIndex | None, random: np.random.Generator) -> Episode:
        self.close()
        scenario = replace(self._scenario, seed=operator.index(random.integers(*DRAWN_SEEDS) if seed is None else seed))
        self._episode = Episode(scenario, players, self._encoding.decisions)
        self._close_episode = weakref.finalize(self, self._episode.close)
        return self._episode

    def _take(self, actions: Mapping[str, SupportsIndex]) -> tuple[Mapping[str, Observation], float]:
        """Returns who is asked next, which is nobody at the end, and the reward. A missing action is to wait."""
        episode = self._episode
        if episode is None:
            raise RuntimeError("no episode is under way: call reset() first")
        for action in actions.values():
            self._encoding.name_of(action)
        chosen = {who: self._encoding.decode(seen, actions.get(who, 0)) for who, seen in episode.asked.items()}
        try:
            reward = episode.step(chosen)
        except BaseException:  # Such as Ctrl-C. A round is half done, so the episode cannot go on.
            self.close()
            raise
        if not episode.asked:
            self.close()
        return episode.asked, reward

    def _check_user(self, user: str) -> None:
        known = self._scenario.characters
        if user not in known:
            raise BadInputError(f"{self._scenario.name} has no Friday for {user!r:.60}{suggestion(str(user), known)}")
