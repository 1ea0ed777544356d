"""A decision's policy: solved when its model is first needed, cached, and then only looked up."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from math import inf, sinh
from threading import Lock
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from friday.decisions.notation import TimedAction
from friday.solvers.constraints import Constraint, smallest_conflict
from friday.solvers.staged import END, Floats, Mdp, Policy, gain_over_waiting, solve
from friday.solvers.staged_constraints import ConstraintMask, Description, apply_constraints


@dataclass(frozen=True)
class Position:
    """Where a decision has got to. Each model adds its own features."""

    minute: float
    met: frozenset[str] = field(default=frozenset(), kw_only=True)
    """The `require` constraints that are already satisfied."""


S = TypeVar("S", bound=Position)


class Model(ABC, Generic[S]):
    """Everything that a policy depends on, and so the key under which it is cached. Its first action is `wait`."""

    final: ClassVar[tuple[str, ...]]
    """The actions, by their first word, that end the decision."""

    @property
    @abstractmethod
    def stage_minutes(self) -> tuple[int, ...]:
        """The minute of each stage."""

    @property
    @abstractmethod
    def constraints(self) -> tuple[Constraint, ...]: ...

    @abstractmethod
    def under(self, constraints: tuple[Constraint, ...]) -> Self:
        """The same model with these constraints in place of its own."""

    @abstractmethod
    def build(self) -> Mdp: ...

    @abstractmethod
    def describe(self) -> Description: ...

    @abstractmethod
    def cell(self, state: S) -> tuple[int, ...]:
        """The index of a state in the policy's table. Its first element is the stage."""

    @abstractmethod
    def after(self, state: S, action: str) -> S: ...

    @abstractmethod
    def external_state(self, state: S) -> str:
        """The part of the state that the world changes. When it does, Friday may act again within a stage."""

    def ages(self, state: S) -> bool:
        """Whether the passing of time alone can change more of this state than its stage."""
        return False

    def forbids_just_now(self, state: S, action: str) -> bool:
        """Whether a constraint has begun to apply since the stage's first minute, for which the policy was solved."""
        return False

    def ends_with(self, action: str) -> bool:
        return action.partition(" ")[0] in self.final

    def build_constrained(self) -> tuple[Mdp, ConstraintMask | None]:
        if not self.constraints:
            return self.build(), None
        return apply_constraints(self.build(), self.describe(), self.constraints)


@dataclass(frozen=True)
class DecisionPolicy(Generic[S]):
    model: Model[S]
    table: Policy
    mask: ConstraintMask | None
    gain: Floats
    """The inverse sinh of `gain_over_waiting`. Half precision then holds any gain to two digits."""

    @property
    def size(self) -> int:
        """In bytes."""
        return self.table.size + self.gain.nbytes

    def cell(self, state: S) -> tuple[int, ...]:
        if not self.mask:
            return self.model.cell(state)
        met = sum(1 << bit for bit, text in enumerate(self.mask.requirements) if text in state.met)
        return *self.model.cell(state), met

    def best(self, state: S) -> str | None:
        """The action to take, or None once it is too late for any."""
        return self.table.best(self.cell(state))

    def options(self, state: S) -> dict[str, float]:
        return self.table.options(self.cell(state))

    def stake(self, state: S, action: str) -> float:
        """How much better it is to take this action and go on by the policy, than to do nothing from here on."""
        stage, *features = self.cell(state)
        options = self.options(state)
        flat = np.ravel_multi_index(features, self.table.choice.shape[1:])
        gain_by_acting_later = sinh(self.gain[stage, self.table.actions[0].leads(stage)[flat]])
        return options[action] - options["wait"] + gain_by_acting_later if "wait" in options else 0

    def after(self, state: S, action: str) -> S:
        if self.mask and self.mask.requirements:
            required = self.mask.requirements
            stage, *features = self.cell(state)
            flat = np.ravel_multi_index(features, self.table.choice.shape[1:])
            goal = self.table.actions[self._number(action)].leads(stage)[flat]
            if goal != END:  # The low bits of a state's index say which requirements are met.
                met = {text for bit, text in enumerate(required) if goal >> bit & 1}
                state = replace(state, met=state.met | met)
        return self.model.after(state, action)

    def ahead(self, state: S, since: float = -inf) -> Iterator[TimedAction]:
        """What Friday will do, from the minute `since` on, if nothing changes."""
        _, *features = self.cell(state)
        for stage, minute in enumerate(self.model.stage_minutes):
            if minute < since:
                continue
            if self.model.ages(state):
                state = replace(state, minute=minute)
                _, *features = self.cell(state)
            action = self.table.best((stage, *features))
            if action is None:
                return
            if action != "wait":
                yield TimedAction(minute, action)
            if self.model.ends_with(action):
                return
            if action != "wait" or self.mask:
                state = self.after(replace(state, minute=minute), action)
                _, *features = self.cell(state)

    def overruled(self, state: S) -> tuple[str, list[str]] | None:
        """What Friday would do here but for its person's constraints, and which they are, if that is different."""
        if not self.mask:
            return None
        would = policy_for(self.model.under(())).best(state)
        if would is None or would == self.best(state):
            return None
        unmet = [each.text for each in self.mask.constraints if each.text not in state.met]
        if not unmet:
            return None
        if blamed := self.mask.blamed(self._number(would), self.cell(state)):
            return would, [blamed.text]
        return would, unmet  # The action itself is allowed, but what would have followed it is not.

    def at_risk(self, state: S) -> list[Constraint]:
        if not self.mask:
            return []
        cell = self.cell(state)
        return [each for each, risk in zip(self.mask.constraints, self.mask.at_risk, strict=True) if risk[cell]]

    def conflict(self, state: S, loser: Constraint) -> list[str]:
        """The higher-ranked constraints that put `loser` at risk, followed by `loser` itself."""
        assert self.mask

        def loses(chosen: list[Constraint]) -> bool:
            return loser in policy_for(self.model.under(tuple(chosen))).at_risk(state)

        rivals = list(self.mask.constraints[: self.mask.constraints.index(loser)])
        rivals += [each for each in self.mask.constraints if each.forbids and each not in (*rivals, loser)]
        return [each.text for each in smallest_conflict(loser, rivals, loses)]

    def _number(self, action: str) -> int:
        return [each.name for each in self.table.actions].index(action)


class PolicyCache:
    """Keeps the most recently used policies, up to a size in bytes. It always keeps the last."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._policies: dict[tuple[Model[Any], bool], DecisionPolicy[Any]] = {}
        self._size = 0
        self._lock = Lock()  # The page tries out policies in a thread of its own.

    def fetch(self, model: Model[S], once: bool) -> DecisionPolicy[S]:
        key = model, once
        policy = self._policies.get(key) or _solved(model, once)
        with self._lock:
            if not self._policies.pop(key, None):
                self._size += policy.size
            self._policies[key] = policy
            while self._size > self.capacity and len(self._policies) > 1:
                self._size -= self._policies.pop(next(iter(self._policies))).size
        return policy


MEGABYTE = 10**6
_UNCONSTRAINED = PolicyCache(64 * MEGABYTE)
_CONSTRAINED = PolicyCache(64 * MEGABYTE)  # A constrained policy is several times larger, and would crowd out the rest.


def policy_for(model: Model[S], once: bool = False) -> DecisionPolicy[S]:
    """The model's policy. With `once`, each action is valued as if no other could follow it."""
    cache = _CONSTRAINED if model.constraints else _UNCONSTRAINED
    return cache.fetch(model, once)


def size_cache_for(fridays: int) -> None:
    """Fit the cache to the number of Fridays in this process. Once they have learned, they share no policy.

    A Friday on its own has time to solve one again, and a process for each person makes memory dear.
    """
    size_cache(min(4 + 10 * (fridays - 1), 128) * MEGABYTE)


def size_cache(capacity: int) -> None:
    _UNCONSTRAINED.capacity = capacity


def _solved(model: Model[Any], once: bool) -> DecisionPolicy[Any]:
    mdp, mask = model.build_constrained()
    if once:
        always_wait = replace(mdp.actions[0], allowed=np.array(True))
        policy = replace(solve(replace(mdp, actions=(always_wait,))), actions=mdp.actions)
    else:
        policy = solve(mdp)
    gain = np.arcsinh(gain_over_waiting(mdp, policy).astype(np.float32)).astype(np.float16)
    return DecisionPolicy(model, policy.compact(), mask, gain)
