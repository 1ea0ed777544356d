"""Delay policies: solved once for each situation, cached, and then only looked up."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from math import ceil
from zoneinfo import ZoneInfo

import numpy as np

from friday.constraints import Constraint, smallest_conflict
from friday.delay.constraints import in_force
from friday.delay.model import Grid, build, describe
from friday.delay.situation import LEAD, LONGEST_DELAY, PLACES, Situation, State
from friday.mdp import END, Mdp, Policy, solve
from friday.restraint import Restraint, restrain
from friday.settings import Settings
from friday.strategy import Step
from team.meeting import Booking


@dataclass(frozen=True)
class DelayPolicy:
    grid: Grid
    policy: Policy
    restraint: Restraint | None = None

    def cell(self, state: State) -> tuple[int, ...]:
        if not self.restraint:
            return self.grid.cell(state)
        met = sum(1 << bit for bit, text in enumerate(self.restraint.requirements) if text in state.met)
        return *self.grid.cell(state), met

    def best(self, state: State) -> str | None:
        """The action to take, or None once the team's patience has run out."""
        return self.policy.best(self.cell(state))

    def options(self, state: State) -> dict[str, float]:
        return self.policy.options(self.cell(state))

    def after(self, state: State, action: str) -> State:
        if self.restraint and (required := self.restraint.requirements):
            stage, *features = self.cell(state)
            flat = np.ravel_multi_index(features, self.policy.choice.shape[1:])
            if (goal := self.policy.actions[self._number(action)].leads(stage)[flat]) != END:
                state = replace(state, met=state.met | {text for bit, text in enumerate(required) if goal >> bit & 1})
        return _after(state, action)

    def ahead(self, state: State, since: float = -LEAD) -> Iterator[Step]:
        """What Friday will do, from the minute `since` on, if its person neither moves nor answers."""
        _, *features = self.cell(state)
        for stage, minute in enumerate(self.grid.marks):
            if minute < since:
                continue
            action = self.policy.best((stage, *features))
            if action is None:
                return
            if action != "wait":
                yield Step(minute, action)
            if action in ("not_attending", "cancel"):
                return
            if action != "wait" or self.restraint:
                state = self.after(replace(state, minute=minute), action)
                _, *features = self.cell(state)

    def overruled(self, state: State) -> tuple[str, list[str]] | None:
        """What Friday would do here but for its person's constraints, and which they are, if that is different."""
        if not self.restraint:
            return None
        free = replace(self.grid.situation, constraints=(), time_of_day=0)
        if (would := policy_for(free).best(state)) in (None, self.best(state)):
            return None
        assert would
        blamed = self.restraint.blamed(self._number(would), self.cell(state))
        # If it is still allowed, then what would have followed it is not.
        unmet = [each.text for each in self.restraint.constraints if each.text not in state.met]
        return (would, [blamed.text] if blamed else unmet) if unmet else None

    def at_risk(self, state: State) -> list[Constraint]:
        if not self.restraint:
            return []
        cell, risks = self.cell(state), self.restraint.at_risk
        return [each for each, risk in zip(self.restraint.constraints, risks, strict=True) if risk[cell]]

    def conflict(self, state: State, loser: Constraint) -> list[str]:
        """A constraint that is at risk, last, with those that outrank it and put it so."""
        assert self.restraint

        def loses(chosen: list[Constraint]) -> bool:
            return loser in policy_for(replace(self.grid.situation, constraints=tuple(chosen))).at_risk(state)

        rivals = list(self.restraint.constraints[: self.restraint.constraints.index(loser)])
        rivals += [each for each in self.restraint.constraints if each.forbids and each not in (*rivals, loser)]
        return [each.text for each in smallest_conflict(loser, rivals, loses)]

    def _number(self, action: str) -> int:
        return [each.name for each in self.policy.actions].index(action)


def _after(state: State, action: str) -> State:
    match action.split():
        case ["ask"]:
            return replace(state, asked="desk" if state.place == "office" else "phone")
        case ["attending"]:
            return replace(state, said_attending=True)
        case ["delay", length]:
            total = state.delayed_by + int(length)
            return replace(state, delays=state.delays + 1, delayed_by=total, said_attending=False)
    return state


def model_of(grid: Grid) -> tuple[Mdp, Restraint | None]:
    constraints = grid.situation.constraints
    return restrain(build(grid), describe(grid), constraints) if constraints else (build(grid), None)


def policy_for(situation: Situation) -> DelayPolicy:
    return (_constrained if situation.constraints else _free)(situation)


def _solved(situation: Situation) -> DelayPolicy:
    mdp, restraint = model_of(grid := Grid(situation))
    return DelayPolicy(grid, solve(mdp).compact(), restraint)


_free = lru_cache(maxsize=128)(_solved)
_constrained = lru_cache(maxsize=8)(_solved)  # These are several times larger.


def situation_of(
    user: str,
    booking: Booking,
    settings: Settings,
    *,
    absent: Collection[str] = (),
    delays_used: int = 0,
    slack: float | None = None,
    free_at: float = 0,
    constraints: Iterable[str] = (),
    start: datetime | None = None,
) -> Situation:
    """Round off what matters little, so that most meetings share a policy with an earlier one."""
    essential = user in booking.essential
    situation = Situation(
        settings=settings,
        attendees=len(booking.attendees) - sum(who != user for who in absent),
        essential=essential,
        importance=booking.importance,
        minutes=60 if essential else 30 * ceil(booking.minutes / 30),  # Only latecomers miss a share of it.
        patience=booking.patience,
        delays_used=delays_used,
        slack=LONGEST_DELAY if slack is None else min(15 * int(max(slack, 0) // 15), LONGEST_DELAY),
        free_at=min(5 * ceil(max(free_at, 0) / 5), LONGEST_DELAY + booking.patience + 5),
    )
    if not constraints or not (binding := in_force(constraints, situation)):
        return situation
    local = (start or booking.start).astimezone(ZoneInfo(booking.timezone))
    matters = any("meeting_time" in each.features for each in binding)
    return replace(situation, constraints=binding, time_of_day=(60 * local.hour + local.minute) * matters)


def foreseen_conflicts(situation: Situation) -> list[list[str]]:
    """Those that can be known before the decision opens, wherever the person may then be."""
    if not situation.constraints:
        return []
    policy = policy_for(situation)
    risks = {each: State(-LEAD, place) for place in PLACES[:-1] for each in policy.at_risk(State(-LEAD, place))}
    return [policy.conflict(state, loser) for loser, state in risks.items()]
