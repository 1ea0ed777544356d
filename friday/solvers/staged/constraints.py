"""Applies constraints to a staged MDP by removing actions. `solve` then optimises over the actions that are left.

1. Forbidden actions are removed, and so are actions that directly cause a forbidden state. States that only those
   actions led to are not listed.
2. For each constraint, by rank, a backward sweep finds the least chance of breaking it, and only the actions that
   achieve that chance stay. If all can be kept, that chance is 0, and exactly the policies that keep them are left.
3. Before the first requirement's sweep, the state gains an axis: the set of requirements that are already met.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from friday.solvers.constraints import Constraint, by_rank, parse
from friday.solvers.staged.hits import Description, Hits
from friday.solvers.staged.listing import BARRED, Choices, Listing
from friday.solvers.staged.mdp import END, Bools, Ints, Mdp, flat_number

MOST_CONSTRAINTS = 16
MOST_REQUIREMENTS = 3
"""Each `require` constraint doubles the number of states."""

_NOT_REMOVED = -1


@dataclass(frozen=True)
class ConstraintMask:
    """Which actions the constraints removed, and where each may still be broken.

    A state is given as its index. Its last element has a bit for each requirement that is met.
    """

    shape: tuple[int, ...]
    """The MDP's shape, without the last axis, which holds the requirements met."""
    hits: Mapping[Constraint, Hits]
    """By constraint, highest rank first."""
    was_allowed: tuple[Bools, ...]
    """For each action, where the MDP allowed it."""
    blame: NDArray[np.int8]
    """For each choice, the rank of the constraint whose sweep removed it."""
    risks: NDArray[np.uint16]
    """For each cell, a bit for each constraint that may still be broken."""

    @property
    def constraints(self) -> list[Constraint]:
        return list(self.hits)

    @cached_property
    def requirements(self) -> list[Constraint]:
        return [each for each in self.hits if not each.forbids]

    @property
    def size(self) -> int:
        """The memory used, in bytes."""
        of_hits = {id(rows): rows.nbytes for each in self.hits.values() for rows in each.by_action.values()}
        return (
            self.blame.nbytes
            + self.risks.nbytes
            + sum(each.nbytes for each in self.was_allowed)
            + sum(of_hits.values())
        )

    def at_risk(self, cell: int) -> list[Constraint]:
        risks = int(self.risks[cell])
        return [each for rank, each in enumerate(self.hits) if risks >> rank & 1]

    def met_by(self, action: int, state: tuple[int, ...]) -> list[Constraint]:
        return [each for each in self.requirements if self._holds(self.hits[each].by_action.get(action), state)]

    def blamed(self, choices: Choices, action: int, state: tuple[int, ...]) -> Constraint | None:
        if not np.broadcast_to(self.was_allowed[action], self.shape)[state[:-1]]:
            return None
        for each, hits in self.hits.items():
            if each.forbids and self._holds(hits.caused.get(action), state):
                return each
        ranks = (self.blame[each] for each in choices.in_cell(choices.cell_of(state)) if choices.action[each] == action)
        rank = next(ranks, _NOT_REMOVED)
        return None if rank == _NOT_REMOVED else self.constraints[rank]

    def _holds(self, rows: Bools | None, state: tuple[int, ...]) -> bool:
        return rows is not None and bool(rows[state[0] % len(rows), flat_number(state[:-1], self.shape)])


def within_limits(texts: Sequence[str]) -> Sequence[str]:
    """Raises ValueError if one person may not have all these constraints."""
    if len(texts) > MOST_CONSTRAINTS:
        raise ValueError(f"past the limit of {MOST_CONSTRAINTS} constraints")
    if sum(not parse(text).forbids for text in set(texts)) > MOST_REQUIREMENTS:
        raise ValueError(f"past the limit of {MOST_REQUIREMENTS} requirements, each of which doubles the states")
    return texts


def apply_constraints(
    mdp: Mdp, description: Description, constraints: Sequence[Constraint], whole: bool = False
) -> tuple[Listing, ConstraintMask]:
    """The choices that best keep the constraints, and a record of what was removed.

    The MDP's first action must be to do nothing. That action stays allowed wherever all are forbidden. Unless `whole`,
    the list covers only what can be reached from the first value of the features that chance does not change.
    """
    return Restriction(mdp, description, constraints, whole).pruned()


class Restriction:
    """An MDP after the first step, which is quick since it lists nothing."""

    def __init__(self, mdp: Mdp, description: Description, constraints: Sequence[Constraint], whole: bool) -> None:
        self.mdp = mdp
        self.description = description
        self.hits = {each: description.hits(each, mdp) for each in by_rank(constraints)}
        self.forbidden = [each for each in self.hits if each.forbids]
        self.required = [each for each in self.hits if not each.forbids]

        self.allowed = mdp.allowed()
        for each in self.forbidden:
            for action, where in self.hits[each].caused.items():
                self.allowed[:, action] &= ~where
        is_stuck = np.logical_not(self.allowed.any(axis=1))
        self.allowed[:, 0] |= is_stuck
        self.listed = np.ones(self.allowed.shape[2], dtype=bool) if whole else _reachable(mdp, self.allowed)
        self.breakable = [each for each in self.forbidden if self.hits[each].can_arise(self.listed, is_stuck)]

    def is_safe(self, state: tuple[int, ...]) -> bool:
        """Whether it is already plain that every constraint will be kept from this state."""
        return not self.required and not self.breakable and bool(self.listed[flat_number(state, self.mdp.shape)])

    def pruned(self) -> tuple[Listing, ConstraintMask]:
        """Take the other two steps. This uses up `allowed`, so it can be called only once."""
        pruning = _Pruning(Listing.of(self.mdp, self.allowed, self.listed))
        for each in self.breakable:
            in_state, by_choice = self.hits[each].within(pruning.listing.choices)
            pruning.sweep(self.forbidden.index(each), each, self.description, in_state, by_choice)

        meetings = [self.hits[each].within(pruning.listing.choices) for each in self.required]
        pruning.widen([by_choice for _, by_choice in meetings])
        sets = np.arange(2 ** len(self.required))
        for bit, (each, found) in enumerate(zip(self.required, meetings, strict=True)):
            already_met = (sets >> bit & 1).astype(bool)
            in_state, by_choice = ((where[:, None] | already_met).ravel() for where in found)
            pruning.sweep(len(self.forbidden) + bit, each, self.description, in_state, by_choice)

        was_allowed = tuple(action.allowed for action in self.mdp.actions)
        return pruning.listing, ConstraintMask(self.mdp.shape, self.hits, was_allowed, pruning.blame, pruning.risks)


def _reachable(mdp: Mdp, allowed: Bools) -> Bools:
    """Which flat states can be reached.

    Chance may give its own two features any value, so only the other features, a state's *column*, are traced.
    """
    columns = allowed.shape[2] // mdp.transition.size
    column_of = np.tile(np.arange(columns), mdp.transition.size)
    may_move = allowed.any(axis=0) & (mdp.effects != END)
    leads_to = np.eye(columns, dtype=bool)
    leads_to.put((column_of * columns + column_of.take(mdp.effects))[may_move], True)
    reached = leads_to[0]
    while ((more := leads_to[reached].any(axis=0)) != reached).any():
        reached = more
    return np.asarray(reached[column_of])


class _Pruning:
    """A listing from which constraints are removing choices."""

    def __init__(self, listing: Listing) -> None:
        self.listing = listing
        self.blame = np.full(len(listing.choices.cell), _NOT_REMOVED, dtype=np.int8)
        self.risks = np.zeros(listing.choices.cells, dtype=np.uint16)

    def sweep(self, rank: int, constraint: Constraint, description: Description, in_state: Bools, hit: Bools) -> None:
        """Find the least chance of breaking a constraint from each cell, and keep only the choices that achieve it.

        A `forbid` constraint is broken by any hit. A `require` constraint is broken by ending without one. The sweep
        seeks the greatest reward, so each chance is negative here.
        """
        listing = self.listing
        choices = listing.choices
        on_hit, otherwise = (-1.0, 0.0) if constraint.forbids else (0.0, -1.0)
        hit[: choices.cells] = np.where(listing.live, hit[: choices.cells], in_state)
        allowed = choices.allowed
        reward = np.where(allowed, np.where(hit, on_hit - otherwise, 0), BARRED)
        goal = np.where(hit, END, choices.goal)
        ends = listing.transition.ends().repeat(choices.width // listing.transition.size)
        after, least = listing.sweep(reward, goal, ends * otherwise, otherwise)

        at_risk = least < 0
        self.risks |= at_risk.astype(np.uint16) << rank
        if constraint.features <= description.beyond_control:
            return
        removed = allowed & (reward + after.take(goal) < (least * (1 + 1e-9)).take(choices.cell))
        uncontrolled = constraint.features & description.beyond_control
        if not constraint.forbids and any(np.ndim(description.states[name]) for name in uncontrolled):
            removed &= ~at_risk.take(choices.cell)  # Do not stall in the hope that chance will meet it.
        self.blame[removed] = rank
        choices.reward[removed] = BARRED

    def widen(self, meets: Sequence[Bools]) -> None:
        """Add the axis of the requirements that are met, given the choices that meet each."""
        listing = self.listing
        old = listing.choices
        count = 2 ** len(meets)
        if not meets:
            self.listing = replace(listing, choices=replace(old, shape=(*old.shape, 1)))
            return
        sets = np.arange(count, dtype=np.int32)

        def widened(numbers: Ints, met: Ints) -> Ints:
            """END and UNLISTED stay as they are."""
            return np.where(numbers[:, None] < 0, numbers[:, None], numbers[:, None] * count + met).ravel()

        gained = np.packbits(meets, axis=0, bitorder="little")[0]
        choices = Choices(
            shape=(*old.shape, count),
            names=old.names,
            numbers=widened(old.numbers, sets),
            bounds=[bound * count for bound in old.bounds],
            cell=(old.cell[:, None] * count + sets).ravel(),
            action=old.action.repeat(count),
            goal=widened(old.goal, sets | gained[:, None]),
            reward=old.reward.repeat(count),
        )
        stage_reward = listing.stage_reward.repeat(count)
        self.listing = Listing(choices, listing.transition, stage_reward, listing.live.repeat(count))
        self.blame = self.blame.repeat(count)
        self.risks = self.risks.repeat(count)
