"""A decision's policy: solved once for each model, cached, and then only looked up."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from math import inf
from threading import Lock
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from friday.decisions.notation import TimedAction
from friday.solvers.constraints import Constraint, smallest_conflict
from friday.solvers.staged import END, Mdp, Policy, solve
from friday.solvers.staged_constraints import ConstraintMask, Description, apply_constraints


@dataclass(frozen=True)
class Position:
    """Where a decision has got to. Each model adds its own features."""

    minute: float
    met: frozenset[str] = field(default=frozenset(), kw_only=True)
    """The requirements that have been."""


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
    def under(self, constraints: tuple[Constraint, ...]) -> Self: ...

    @abstractmethod
    def build(self) -> Mdp: ...

    @abstractmethod
    def describe(self) -> Description: ...

    @abstractmethod
    def cell(self, state: S) -> tuple[int, ...]: ...

    @abstractmethod
    def after(self, state: S, action: str) -> S: ...

    @abstractmethod
    def news_in(self, state: S) -> str:
        """The part of the state that the world changes. When it does, Friday may act again within a stage."""

    def forbids_just_now(self, state: S, action: str) -> bool:
        """The policy speaks for the first minute of a stage. Has a constraint begun to apply since?"""
        return False

    def ends_with(self, action: str) -> bool:
        return action.partition(" ")[0] in self.final

    def build_constrained(self) -> tuple[Mdp, ConstraintMask | None]:
        return (
            apply_constraints(self.build(), self.describe(), self.constraints)
            if self.constraints
            else (self.build(), None)
        )


@dataclass(frozen=True)
class DecisionPolicy(Generic[S]):
    model: Model[S]
    table: Policy
    mask: ConstraintMask | None = None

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

    def after(self, state: S, action: str) -> S:
        if self.mask and (required := self.mask.requirements):
            stage, *features = self.cell(state)
            flat = np.ravel_multi_index(features, self.table.choice.shape[1:])
            if (goal := self.table.actions[self._number(action)].leads(stage)[flat]) != END:
                state = replace(state, met=state.met | {text for bit, text in enumerate(required) if goal >> bit & 1})
        return self.model.after(state, action)

    def ahead(self, state: S, since: float = -inf) -> Iterator[TimedAction]:
        """What Friday will do, from the minute `since` on, if nothing changes."""
        _, *features = self.cell(state)
        for stage, minute in enumerate(self.model.stage_minutes):
            if minute < since:
                continue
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
        free = self.model.under(())
        if (would := policy_for(free).best(state)) in (None, self.best(state)):
            return None
        assert would
        blamed = self.mask.blamed(self._number(would), self.cell(state))
        # If it is still allowed, then what would have followed it is not.
        unmet = [each.text for each in self.mask.constraints if each.text not in state.met]
        return (would, [blamed.text] if blamed else unmet) if unmet else None

    def at_risk(self, state: S) -> list[Constraint]:
        if not self.mask:
            return []
        cell, risks = self.cell(state), self.mask.at_risk
        return [each for each, risk in zip(self.mask.constraints, risks, strict=True) if risk[cell]]

    def conflict(self, state: S, loser: Constraint) -> list[str]:
        """A constraint that is at risk, last, with those that outrank it and put it so."""
        assert self.mask

        def loses(chosen: list[Constraint]) -> bool:
            return loser in policy_for(self.model.under(tuple(chosen))).at_risk(state)

        rivals = list(self.mask.constraints[: self.mask.constraints.index(loser)])
        rivals += [each for each in self.mask.constraints if each.forbids and each not in (*rivals, loser)]
        return [each.text for each in smallest_conflict(loser, rivals, loses)]

    def _number(self, action: str) -> int:
        return [each.name for each in self.table.actions].index(action)


class PolicyCache:
    """The policies that were last used."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._policies: dict[tuple[Model[Any], bool], DecisionPolicy[Any]] = {}
        self._lock = Lock()  # The page tries out policies in a thread of its own.

    def fetch(self, model: Model[S], once: bool) -> DecisionPolicy[S]:
        key = model, once
        policy = self._policies.get(key) or _solved(model, once)
        with self._lock:
            self._policies.pop(key, None)
            self._policies[key] = policy
            while len(self._policies) > self.capacity:
                del self._policies[next(iter(self._policies))]
        return policy


_FREE, _CONSTRAINED = PolicyCache(64), PolicyCache(8)  # The second kind is several times larger.


def policy_for(model: Model[S], once: bool = False) -> DecisionPolicy[S]:
    """With `once`, each action is valued as if no other could follow it."""
    return (_CONSTRAINED if model.constraints else _FREE).fetch(model, once)


def size_cache_for(fridays: int) -> None:
    """Fit the cache to the number of Fridays in this process. Once they have learned, they share no policy."""
    _FREE.capacity = min(24 * fridays, 200) if fridays <= 32 else 64


def _solved(model: Model[Any], once: bool) -> DecisionPolicy[Any]:
    mdp, mask = model.build_constrained()
    idle = replace(mdp.actions[0], allowed=np.array(True))
    policy = replace(solve(replace(mdp, actions=(idle,))), actions=mdp.actions) if once else solve(mdp)
    return DecisionPolicy(model, policy.compact(), mask)
