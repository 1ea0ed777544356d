"""Constraints on a staged MDP. This first phase of solving removes actions, and `solve` does the rest.

1. The state gains an axis: the set of requirements that are already met.
2. Forbidden actions are removed, and so are those that themselves bring about a forbidden state.
3. For each constraint, by rank, a backward sweep finds the least chance of breaking it, and only the actions that
   achieve that chance stay. Where all can be kept that chance is 0, and exactly the policies that keep them are left.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np
from numpy.typing import NDArray

from friday.solvers.constraints import ACTION, Constraint, Facts, Vocabulary, by_rank, parse
from friday.solvers.staged import END, Action, Bools, Floats, Mdp

MOST_CONSTRAINTS = 16
MOST_REQUIREMENTS = 3
"""Each `require` constraint doubles the number of states."""

_NOT_REMOVED = -1


@dataclass(frozen=True)
class Description:
    """An MDP's states and actions, in the terms that constraints use."""

    vocabulary: Vocabulary
    states: Facts
    """The value of each feature of states. `asked` must be one of the features."""
    actions: Mapping[str, Facts]
    beyond_control: frozenset[str] = frozenset()
    """Friday does not abandon a decision to escape a state that is described by these features alone."""


@dataclass(frozen=True)
class ConstraintMask:
    """Which actions the constraints removed, and where each constraint may still be broken."""

    constraints: tuple[Constraint, ...]
    """The constraints, highest rank first."""
    requirements: tuple[str, ...]
    """The texts of the `require` constraints, in the order of their bits on the last axis."""
    blame: NDArray[np.int8]
    """(action, *state): the number of the constraint that removed the action."""
    at_risk: Bools
    """(constraint, *state): whether the constraint may still be broken."""

    def blamed(self, action: int, state: tuple[int, ...]) -> Constraint | None:
        number = self.blame[(action, *state)]
        return None if number == _NOT_REMOVED else self.constraints[number]


def within_limits(texts: Sequence[str]) -> Sequence[str]:
    """Raises ValueError if one person may not have all these constraints."""
    if len(texts) > MOST_CONSTRAINTS:
        raise ValueError(f"past the limit of {MOST_CONSTRAINTS} constraints")
    if sum(not parse(text).forbids for text in set(texts)) > MOST_REQUIREMENTS:
        raise ValueError(f"past the limit of {MOST_REQUIREMENTS} requirements, each of which doubles the states")
    return texts


def apply_constraints(
    mdp: Mdp, description: Description, constraints: Sequence[Constraint]
) -> tuple[Mdp, ConstraintMask]:
    """The MDP with only the actions that best keep the constraints, and a record of what was removed.

    The MDP's first action must be to do nothing. That action stays allowed wherever all are forbidden.
    """
    ranked = by_rank(constraints)
    required = [each for each in ranked if not each.forbids]
    stages = mdp.shape[0]
    sets = 2 ** len(required)
    shape = (*mdp.shape, sets)
    hits = {each: _Hits.of(each, mdp, description) for each in ranked}

    def widened(flat: Bools) -> Bools:
        return flat.repeat(sets, axis=-1)

    met = np.arange(sets) | sum(hits[each].by_action[..., None] << bit for bit, each in enumerate(required))
    plain = np.stack([action.effect for action in mdp.actions])[:, None, :, None]
    effects = np.where(plain == END, END, plain * sets + met).astype(np.int32)
    effects = np.broadcast_to(effects.reshape(len(plain), -1, prod(shape[1:])), (len(plain), stages, prod(shape[1:])))

    allowed = widened(np.stack([_flat(action.allowed, mdp) for action in mdp.actions]))
    blame = np.full(allowed.shape, _NOT_REMOVED, dtype=np.int8)

    def keep(only: Bools, constraint: Constraint) -> None:
        blame[allowed & ~only] = ranked.index(constraint)
        allowed[:] &= only

    for each in ranked:
        if each.forbids:
            keep(~widened(hits[each].caused), each)
    allowed[0] |= ~allowed.any(axis=0)

    at_risk = []
    for each in ranked:
        by_action = widened(hits[each].by_action)
        in_state = widened(hits[each].in_state)
        if not each.forbids:
            bit = 1 << required.index(each)
            already_met = np.tile((np.arange(sets) & bit) > 0, prod(mdp.shape[1:]))
            by_action |= already_met
            in_state |= already_met
        risk, safest = _risk(mdp, allowed, effects, by_action, in_state, each.forbids)
        uncontrolled = each.features & description.beyond_control
        if not each.forbids and any(np.ndim(description.states[name]) for name in uncontrolled):
            safest |= risk > 0  # Friday does not stall in the hope that the world will meet a requirement.
        if not each.features <= description.beyond_control:
            keep(safest, each)
        at_risk.append(risk.reshape(shape) > 0)

    actions = tuple(
        Action(action.name, action.reward[..., None], mask.reshape(shape), effect)
        for action, mask, effect in zip(mdp.actions, allowed, effects, strict=True)
    )
    wide = Mdp(
        shape, actions, mdp.transition, mdp.stage_reward[..., None], mdp.nonterminal[..., None], mdp.final[..., None]
    )
    texts = tuple(each.text for each in required)
    return wide, ConstraintMask(tuple(ranked), texts, blame.reshape(-1, *shape), np.stack(at_risk))


@dataclass(frozen=True)
class _Hits:
    """Where a constraint applies, over (stage, flat state)."""

    in_state: Bools
    by_action: Bools
    """For each action, whether it matches the constraint, or the state just before or after it does."""
    caused: Bools
    """For each action, whether it matches the constraint, or changes a feature so that the state matches."""

    @staticmethod
    def of(constraint: Constraint, mdp: Mdp, description: Description) -> "_Hits":
        def matches(action: str) -> Bools:
            facts = {**description.states, **description.actions[action]}
            found = constraint.matches(description.vocabulary, facts)
            if action == "wait" and constraint.hands_over:
                awaits_answer = np.asarray(description.states["asked"], dtype=bool)
                return np.asarray(found & ~awaits_answer)
            return found

        if ACTION in constraint.features:
            matching = np.stack([_flat(matches(action.name), mdp) for action in mdp.actions])
            return _Hits(np.zeros_like(matching[0]), matching, matching)
        before = _flat(constraint.matches(description.vocabulary, description.states), mdp)
        values = [_flat(np.asarray(description.states[feature]), mdp) for feature in constraint.features]
        after = np.stack([before[:, action.effect] & (action.effect != END) for action in mdp.actions])
        changes = np.array(
            [np.any([each != each[:, action.effect] for each in values], axis=0) for action in mdp.actions]
        )
        return _Hits(before, before | after, after & changes)


def _risk(
    mdp: Mdp, allowed: Bools, effects: NDArray[np.int32], by_action: Bools, in_state: Bools, forbids: bool
) -> tuple[Floats, Bools]:
    """The least chance of breaking a constraint from each state, and the actions that achieve it.

    A `forbid` constraint is broken by any hit. A `require` constraint is broken by ending without one.
    """
    on_hit = 1.0 if forbids else 0.0
    otherwise = 1 - on_hit
    nonterminal = _flat(mdp.nonterminal, mdp).repeat(in_state.shape[1] // prod(mdp.shape[1:]), axis=1)
    risk = np.where(in_state, on_hit, otherwise)
    safest = np.ones_like(allowed)
    if forbids and not (in_state.any() or (by_action & allowed).any()):
        return risk, safest
    ends = (1 - mdp.transition.sum(axis=2, keepdims=True)).round(12).clip(0)
    for t in reversed(range(len(risk) - 1)):
        after = mdp.transition[t] @ risk[t + 1].reshape(len(ends[t]), -1) + ends[t] * otherwise
        chances = np.where(by_action[:, t], on_hit, np.append(after, otherwise)[effects[:, t]])
        least = np.where(allowed[:, t], chances, np.inf).min(axis=0)
        safest[:, t] = chances <= least * (1 + 1e-9)
        risk[t] = np.where(nonterminal[t], least, risk[t])
    return risk, safest


def _flat(values: NDArray[np.generic], mdp: Mdp) -> Bools:
    return np.broadcast_to(values, mdp.shape).reshape(mdp.shape[0], -1)
