"""A decision's policy: solved when its model is first needed, cached, and then only looked up."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from math import inf, sinh
from threading import Lock
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from friday.actions import WAIT, Action
from friday.decisions.caches import size_parts_for
from friday.decisions.notation import TimedAction
from friday.solvers.constraints import Constraint
from friday.solvers.staged.constraints import ConstraintMask, apply_constraints
from friday.solvers.staged.hits import Description
from friday.solvers.staged.listing import Listing
from friday.solvers.staged.mdp import Floats, Mdp
from friday.solvers.staged.policy import Policy, always_waiting, solve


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
    """The actions, by their verbs, that end the decision."""

    @property
    @abstractmethod
    def stage_minutes(self) -> tuple[int, ...]:
        """The minutes at which Friday may act. By default there is one stage for each."""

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
    def after(self, state: S, action: Action) -> S: ...

    @abstractmethod
    def external_state(self, state: S) -> str:
        """The part of the state that the world changes. When it does, Friday may act again within a stage."""

    def next_stage_minute(self, state: S) -> int:
        return self.stage_minutes[self.cell(state)[0] + 1]

    def ages(self, state: S) -> bool:
        """Whether the passing of time alone can do more to this state's cell than take it to the minute's own stage."""
        return False

    def forbids_just_now(self, state: S, action: Action) -> bool:
        """Whether a constraint has begun to apply since the stage's first minute, for which the policy was solved."""
        return False

    def without_constraints(self, state: S) -> "Model[S]":
        """A model that says what Friday would do in this state if its person had no constraints."""
        return self.under(())

    def ends_with(self, action: Action) -> bool:
        return action.verb in self.final

    def outline(self) -> Mdp:
        """The MDP with any rewards at all, if that is quicker. What its constraints leave does not depend on them."""
        return self.build()

    def build_constrained(self, whole: bool = False) -> tuple[Listing, ConstraintMask | None]:
        if not self.constraints:
            return Listing.of(self.build()), None
        return apply_constraints(self.build(), self.describe(), self.constraints, whole)

    def index(self, state: S, mask: ConstraintMask | None) -> tuple[int, ...]:
        """The state's `cell`, followed under constraints by the requirements that it has met."""
        if not mask:
            return self.cell(state)
        met = [1 << bit for bit, each in enumerate(mask.requirements) if each.text in state.met]
        return *self.cell(state), sum(met)


@dataclass(frozen=True)
class DecisionPolicy(Generic[S]):
    """It is solved for the states that Friday's own actions can lead to. The rest are solved if one is looked up."""

    model: Model[S]
    table: Policy
    mask: ConstraintMask | None
    gain: Floats
    """By cell, the inverse sinh of the gain over waiting to the end. Half precision then holds any to two digits."""
    once: bool = False

    @property
    def size(self) -> int:
        """In bytes."""
        return self.table.size + self.gain.nbytes + (self.mask.size if self.mask else 0)

    def cell(self, state: S) -> tuple[int, ...]:
        return self.model.index(state, self.mask)

    def best(self, state: S) -> Action | None:
        """The action to take, or None once it is too late for any."""
        cell = self.cell(state)
        return self._best_in(cell)

    def options(self, state: S) -> dict[Action, float]:
        cell = self.cell(state)
        return {Action.read(name): utility for name, utility in self._covering(cell).table.options(cell).items()}

    def stake(self, state: S, action: Action) -> float:
        """How much better it is to take this action and go on by the policy, than to do nothing from here on."""
        cell = self.cell(state)
        policy = self._covering(cell)
        choices = policy.table.choices
        options = self.options(state)
        gain_by_acting_later = sinh(policy.gain[choices.goal[choices.cell_of(cell)]])
        return options[action] - options[WAIT] + gain_by_acting_later if WAIT in options else 0

    def after(self, state: S, action: Action) -> S:
        if self.mask and self.mask.requirements and not self.model.ends_with(action):
            state = replace(state, met=self.met_after(state, action))
        return self.model.after(state, action)

    def met_after(self, state: S, action: Action) -> frozenset[str]:
        met = self.mask.met_by(self._number(action), self.cell(state)) if self.mask else ()
        return state.met | {each.text for each in met}

    def ahead(self, state: S, since: float = -inf) -> Iterator[TimedAction]:
        """What Friday will do, from the minute `since` on, if nothing changes."""
        _, *features = self.cell(state)
        stage = bisect_left(self.model.stage_minutes, since)
        has_requirements = bool(self.mask and self.mask.requirements)
        while stage < len(self.model.stage_minutes):
            minute = self.model.stage_minutes[stage]
            if self.model.ages(state):
                state = replace(state, minute=minute)
                cell = self.cell(state)
            else:
                cell = stage, *features
                if not has_requirements and (waits := self._covering(cell).table.waits_from(cell)):
                    stage += waits
                    continue
            action = self._best_in(cell)
            if action is None:
                return
            if action != WAIT:
                yield TimedAction(minute, action)
            if self.model.ends_with(action):
                return
            if action != WAIT or has_requirements:
                state = self.after(replace(state, minute=minute), action)
                _, *features = self.cell(state)
            stage += 1

    def overruled(self, state: S) -> tuple[Action, list[str]] | None:
        """What Friday would do here but for its person's constraints, and which they are, if that is different."""
        if not self.mask:
            return None
        would = policy_for(self.model.without_constraints(state)).best(state)
        if would is None or would == self.best(state):
            return None
        unmet = [each.text for each in self.mask.constraints if each.text not in state.met]
        if not unmet:
            return None
        cell = self.cell(state)
        policy = self._covering(cell)
        assert policy.mask
        if blamed := policy.mask.blamed(policy.table.choices, self._number(would), cell):
            return would, [blamed.text]
        return would, unmet  # The action itself is allowed, but what would have followed it is not.

    def at_risk(self, state: S) -> list[Constraint]:
        cell = self.cell(state)
        policy = self._covering(cell)
        return policy.mask.at_risk(policy.table.choices.cell_of(cell)) if policy.mask else []

    def _best_in(self, cell: tuple[int, ...]) -> Action | None:
        name = self._covering(cell).table.best(cell)
        return None if name is None else Action.read(name)

    def _covering(self, cell: tuple[int, ...]) -> "DecisionPolicy[S]":
        if not self.mask or self.table.covers(cell):
            return self
        return _CONSTRAINED.fetch(self.model, self.once, whole=True)

    def _number(self, action: Action) -> int:
        return self.table.choices.names.index(str(action))


class PolicyCache:
    """Keeps the most recently used policies, up to a size in bytes, and one more. It makes room before it solves."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._policies: dict[tuple[Model[Any], bool, bool], DecisionPolicy[Any]] = {}
        self._size = 0
        self._lock = Lock()  # The page tries out policies in a thread of its own.

    def fetch(self, model: Model[S], once: bool, whole: bool = False) -> DecisionPolicy[S]:
        key = model, once, whole
        with self._lock:
            if policy := self._policies.pop(key, None):
                self._policies[key] = policy
                return policy
            while self._size > self.capacity:
                self._size -= self._policies.pop(next(iter(self._policies))).size
        policy = _solved(*key)
        with self._lock:
            if self._policies.setdefault(key, policy) is policy:
                self._size += policy.size
        return policy

    def clear(self) -> None:
        with self._lock:
            self._policies.clear()
            self._size = 0


MEGABYTE = 10**6
_UNCONSTRAINED = PolicyCache(64 * MEGABYTE)
_CONSTRAINED = PolicyCache(64 * MEGABYTE)  # A constrained policy is several times larger, and would crowd out the rest.


def policy_for(model: Model[S], once: bool = False) -> DecisionPolicy[S]:
    """The model's policy. With `once`, each action is valued as if no other could follow it."""
    cache = _CONSTRAINED if model.constraints else _UNCONSTRAINED
    return cache.fetch(model, once)


def size_cache_for(fridays: int) -> None:
    """Fit the caches to the number of Fridays in this process. Once they have learned, they share no policy.

    A Friday on its own has time to solve one again, and a process for each person makes memory dear.
    """
    size_parts_for(fridays)
    size_cache(min(1 + 10 * (fridays - 1), 128) * MEGABYTE)


def size_cache(capacity: int) -> None:
    _UNCONSTRAINED.capacity = capacity


def forget_policies() -> None:
    """Makes the next run solve them all again, so that it can be timed."""
    _UNCONSTRAINED.clear()
    _CONSTRAINED.clear()


def _solved(model: Model[Any], once: bool, whole: bool) -> DecisionPolicy[Any]:
    listing, mask = model.build_constrained(whole)
    waiting = always_waiting(listing)
    policy = waiting if once else solve(listing)
    del listing  # It is larger than all that is kept.
    gain = np.arcsinh((policy.after - waiting.after).astype(np.float32)).astype(np.float16)
    return DecisionPolicy(model, policy.compact(), mask, gain, once)
