"""Turns observations into arrays and numbers into actions, by what each kind of decision declares."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, SupportsIndex

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from elves.errors import BadInputError
from friday.actions import WAIT
from friday.decisions.discovery import name_of
from friday.decisions.registry import DECISION_TYPES
from friday.policies.observation import Observation
from friday.solvers.constraints import Feature
from team.activity import Plan

Arrays = dict[str, NDArray[Any]]
"""The `observation` and the `action_mask`."""

LARGEST = 1e6
"""A number beyond this is clipped, so that the space has bounds."""


class _Layout(NamedTuple):
    """Where in the vector one kind of decision puts its features."""

    numbers: list[tuple[str, int]]
    times: list[tuple[str, int]]
    words: list[tuple[str, dict[str, int]]]


class Encoding:
    def __init__(self, plans: Sequence[Plan]) -> None:
        repertoires = {name_of(kind): found for kind in DECISION_TYPES if (found := kind.repertoire(plans))}
        actions = (action for each in repertoires.values() for action in each.actions)
        self.action_names = list(dict.fromkeys(map(str, (WAIT, *actions))))
        self._action_numbers = {name: number for number, name in enumerate(self.action_names)}
        self._bounds: dict[str, tuple[float, float]] = {}
        self._layouts = {
            kind: self._lay_out({**each.features, "decision": Feature("words", (kind,))})
            for kind, each in repertoires.items()
        }
        self.observation_names = list(self._bounds)
        self.decisions = frozenset(repertoires)
        self._masks: dict[tuple[str, ...], NDArray[np.int8]] = {}
        self._only_waiting = self._mask((WAIT.text,))
        self._zeros = np.zeros(len(self._bounds), np.float32)

    def action_space(self) -> "spaces.Discrete[Any]":
        return spaces.Discrete(len(self.action_names))

    def observation_space(self) -> spaces.Dict:
        low, high = np.array(list(self._bounds.values()), dtype=np.float32).reshape(-1, 2).T
        mask = spaces.Box(0, 1, (len(self.action_names),), np.int8)
        return spaces.Dict({"observation": spaces.Box(low, high), "action_mask": mask})

    def encode(self, seen: Observation | None) -> Arrays:
        """With nothing to decide, the vector is all zeros and the only action is to wait."""
        if seen is None:
            return {"observation": self._zeros.copy(), "action_mask": self._only_waiting.copy()}
        if seen.decision not in self._layouts:
            raise BadInputError(f"the environment leaves {seen.decision} to Friday, so a policy should return None")
        layout = self._layouts[seen.decision]
        features = seen.features
        vector = self._zeros.copy()
        entries: Any = vector.data  # Writing through a memoryview is quicker.
        for name, place in layout.numbers:
            value = features.get(name, 0)  # A step sees only the queues of its own job's people.
            entries[place] = value if -LARGEST < value < LARGEST else np.sign(value) * LARGEST
        for name, place in layout.times:
            time = features[name]
            entries[place] = int(time[:2]) + int(time[3:]) / 60
        for name, places in layout.words:
            entries[places[features[name]]] = 1
        return {"observation": vector, "action_mask": self._mask(seen.actions)}

    def decode(self, seen: Observation, action: SupportsIndex) -> str:
        """The name of this action or, if it is masked, of the first that is allowed."""
        name = self.name_of(action)
        return name if name in seen.actions else min(seen.actions, key=self._action_numbers.__getitem__)

    def name_of(self, action: SupportsIndex) -> str:
        try:
            number = action.__index__()
        except (AttributeError, TypeError):
            number = -1
        if not 0 <= number < len(self.action_names):
            raise BadInputError(f"an action is an integer from 0 to {len(self.action_names) - 1}, not {action!r:.60}")
        return self.action_names[number]

    def _mask(self, allowed: tuple[str, ...]) -> NDArray[np.int8]:
        if allowed not in self._masks:
            mask = np.zeros(len(self.action_names), np.int8)
            mask[[self._action_numbers[each] for each in allowed]] = 1
            self._masks[allowed] = mask
        return self._masks[allowed].copy()

    def _lay_out(self, features: dict[str, Feature]) -> _Layout:
        """Add entries to the vector. Kinds of decision share the entry for a feature that both have."""
        layout = _Layout([], [], [])
        for name, feature in features.items():
            self._bounds.update(_entries(name, feature))
            place_of = list(self._bounds).index
            if feature.words:
                layout.words.append((name, {word: place_of(f"{name}={word}") for word in feature.words}))
            elif feature.kind == "time":
                layout.times.append((name, place_of(name)))
            else:
                layout.numbers.append((name, place_of(name)))
        return layout


def _entries(name: str, feature: Feature) -> Iterator[tuple[str, tuple[float, float]]]:
    """Each entry's name and bounds. A word has an entry of its own, and a time of day is in hours."""
    if feature.words:
        yield from ((f"{name}={word}", (0, 1)) for word in feature.words)
    else:
        yield name, {"flag": (0, 1), "time": (0, 24), "number": (-LARGEST, LARGEST)}[feature.kind]
