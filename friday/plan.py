"""A decision's policy: solved once for each model, cached, and then only looked up."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from math import inf
from threading import Lock
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from friday.constraints import Constraint, smallest_conflict
from friday.mdp import END, Mdp, Policy, solve
from friday.restraint import Description, Restraint, restrain
from friday.strategy import Step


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
    def marks(self) -> tuple[int, ...]:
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

    def restrained(self) -> tuple[Mdp, Restraint | None]:
        return restrain(self.build(), self.describe(), self.constraints) if self.constraints else (self.build(), None)


@dataclass(frozen=True)
class Plan(Generic[S]):
    model: Model[S]
    policy: Policy
    restraint: Restraint | None = None

    def cell(self, state: S) -> tuple[int, ...]:
        if not self.restraint:
            return self.model.cell(state)
        met = sum(1 << bit for bit, text in enumerate(self.restraint.requirements) if text in state.met)
        return *self.model.cell(state), met

    def best(self, state: S) -> str | None:
        """The action to take, or None once it is too late for any."""
        return self.policy.best(self.cell(state))

    def options(self, state: S) -> dict[str, float]:
        return self.policy.options(self.cell(state))

    def after(self, state: S, action: str) -> S:
        if self.restraint and (required := self.restraint.requirements):
            stage, *features = self.cell(state)
            flat = np.ravel_multi_index(features, self.policy.choice.shape[1:])
            if (goal := self.policy.actions[self._number(action)].leads(stage)[flat]) != END:
                state = replace(state, met=state.met | {text for bit, text in enumerate(required) if goal >> bit & 1})
        return self.model.after(state, action)

    def ahead(self, state: S, since: float = -inf) -> Iterator[Step]:
        """What Friday will do, from the minute `since` on, if nothing changes."""
        _, *features = self.cell(state)
        for stage, minute in enumerate(self.model.marks):
            if minute < since:
                continue
            action = self.policy.best((stage, *features))
            if action is None:
                return
            if action != "wait":
                yield Step(minute, action)
            if self.model.ends_with(action):
                return
            if action != "wait" or self.restraint:
                state = self.after(replace(state, minute=minute), action)
                _, *features = self.cell(state)

    def overruled(self, state: S) -> tuple[str, list[str]] | None:
        """What Friday would do here but for its person's constraints, and which they are, if that is different."""
        if not self.restraint:
            return None
        free = self.model.under(())
        if (would := plan_for(free).best(state)) in (None, self.best(state)):
            return None
        assert would
        blamed = self.restraint.blamed(self._number(would), self.cell(state))
        # If it is still allowed, then what would have followed it is not.
        unmet = [each.text for each in self.restraint.constraints if each.text not in state.met]
        return (would, [blamed.text] if blamed else unmet) if unmet else None

    def at_risk(self, state: S) -> list[Constraint]:
        if not self.restraint:
            return []
        cell, risks = self.cell(state), self.restraint.at_risk
        return [each for each, risk in zip(self.restraint.constraints, risks, strict=True) if risk[cell]]

    def conflict(self, state: S, loser: Constraint) -> list[str]:
        """A constraint that is at risk, last, with those that outrank it and put it so."""
        assert self.restraint

        def loses(chosen: list[Constraint]) -> bool:
            return loser in plan_for(self.model.under(tuple(chosen))).at_risk(state)

        rivals = list(self.restraint.constraints[: self.restraint.constraints.index(loser)])
        rivals += [each for each in self.restraint.constraints if each.forbids and each not in (*rivals, loser)]
        return [each.text for each in smallest_conflict(loser, rivals, loses)]

    def _number(self, action: str) -> int:
        return [each.name for each in self.policy.actions].index(action)


class Shelf:
    """The policies that were last used."""

    def __init__(self, room: int) -> None:
        self.room = room
        self._plans: dict[tuple[Model[Any], bool], Plan[Any]] = {}
        self._lock = Lock()  # The page tries out policies in a thread of its own.

    def fetch(self, model: Model[S], once: bool) -> Plan[S]:
        key = model, once
        plan = self._plans.get(key) or _solved(model, once)
        with self._lock:
            self._plans.pop(key, None)
            self._plans[key] = plan
            while len(self._plans) > self.room:
                del self._plans[next(iter(self._plans))]
        return plan


_FREE, _CONSTRAINED = Shelf(64), Shelf(8)  # The second kind is several times larger.


def plan_for(model: Model[S], once: bool = False) -> Plan[S]:
    """With `once`, each action is valued as if no other could follow it."""
    return (_CONSTRAINED if model.constraints else _FREE).fetch(model, once)


def make_room(fridays: int) -> None:
    """Fit the cache to the number of Fridays in this process. Once they have learned, they share no policy."""
    _FREE.room = min(24 * fridays, 200) if fridays <= 32 else 64


def _solved(model: Model[Any], once: bool) -> Plan[Any]:
    mdp, restraint = model.restrained()
    idle = replace(mdp.actions[0], allowed=np.array(True))
    policy = replace(solve(replace(mdp, actions=(idle,))), actions=mdp.actions) if once else solve(mdp)
    return Plan(model, policy.compact(), restraint)
