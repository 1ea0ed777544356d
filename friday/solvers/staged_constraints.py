"""Constraints on a staged MDP. This is the first phase of solving: it takes actions away, and `solve` does the rest.

1. The state gains an axis: the set of requirements that are already met.
2. Forbidden actions go, and so do those that themselves bring about a forbidden state.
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
"""Each doubles the states."""

_FREE = -1


@dataclass(frozen=True)
class Description:
    """An MDP's states and actions, in the terms that constraints use."""

    vocabulary: Vocabulary
    states: Facts
    """`asked` must be among them."""
    actions: Mapping[str, Facts]
    beyond_control: frozenset[str] = frozenset()
    """Friday does not abandon a decision to escape a state that is described by these features alone."""


@dataclass(frozen=True)
class ConstraintMask:
    constraints: tuple[Constraint, ...]
    """By rank."""
    requirements: tuple[str, ...]
    """Their texts, in the order of their bits on the last axis."""
    blame: NDArray[np.int8]
    """(action, *state): which constraint took the action away."""
    at_risk: Bools
    """(constraint, *state): whether it may yet be broken."""

    def blamed(self, action: int, state: tuple[int, ...]) -> Constraint | None:
        number = self.blame[(action, *state)]
        return None if number == _FREE else self.constraints[number]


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
    """The MDP's first action must be to do nothing. It is what is left where everything is forbidden."""
    ranked = by_rank(constraints)
    required = [each for each in ranked if not each.forbids]
    stages, sets = mdp.shape[0], 2 ** len(required)
    shape = (*mdp.shape, sets)
    hits = {each: _Hits.of(each, mdp, description) for each in ranked}

    def widened(flat: Bools) -> Bools:
        return flat.repeat(sets, axis=-1)

    met = np.arange(sets) | sum(hits[each].by_action[..., None] << bit for bit, each in enumerate(required))
    plain = np.stack([action.effect for action in mdp.actions])[:, None, :, None]
    effects = np.where(plain == END, END, plain * sets + met).astype(np.int32)
    effects = np.broadcast_to(effects.reshape(len(plain), -1, prod(shape[1:])), (len(plain), stages, prod(shape[1:])))

    allowed = widened(np.stack([_flat(action.allowed, mdp) for action in mdp.actions]))
    blame = np.full(allowed.shape, _FREE, dtype=np.int8)

    def keep(only: Bools, constraint: Constraint) -> None:
        blame[allowed & ~only] = ranked.index(constraint)
        allowed[:] &= only

    for each in ranked:
        if each.forbids:
            keep(~widened(hits[each].own_doing), each)
    allowed[0] |= ~allowed.any(axis=0)

    at_risk = []
    for each in ranked:
        done = (
            np.tile(np.arange(sets) >> required.index(each) & 1 > 0, prod(mdp.shape[1:])) if each in required else False
        )
        by_action, in_state = widened(hits[each].by_action) | done, widened(hits[each].in_state) | done
        risk, safest = _risk(mdp, allowed, effects, by_action, in_state, each.forbids)
        if not each.forbids and any(
            np.ndim(description.states[name]) for name in each.features & description.beyond_control
        ):
            safest |= risk > 0  # It does not play for time in the hope that the world will meet a requirement.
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
    """For each action: it is the one meant, or the state meant holds just before or after it."""
    own_doing: Bools
    """For each action: it is the one meant, or it changes one of the features into the state meant."""

    @staticmethod
    def of(constraint: Constraint, mdp: Mdp, description: Description) -> "_Hits":
        def matches(action: str) -> Bools:
            facts = {**description.states, **description.actions[action]}
            excused = np.asarray(description.states["asked"], dtype=bool) & (action == "wait" and constraint.hands_over)
            return np.asarray(constraint.matches(description.vocabulary, facts) & ~excused)

        if ACTION in constraint.features:
            meant = np.stack([_flat(matches(action.name), mdp) for action in mdp.actions])
            return _Hits(np.zeros_like(meant[0]), meant, meant)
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

    A hit settles the matter, for ill if the constraint forbids. To end without one settles it the other way.
    """
    on_hit, otherwise = (1.0, 0.0) if forbids else (0.0, 1.0)
    nonterminal = _flat(mdp.nonterminal, mdp).repeat(in_state.shape[1] // prod(mdp.shape[1:]), axis=1)
    risk, safest = np.where(in_state, on_hit, otherwise), np.ones_like(allowed)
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
