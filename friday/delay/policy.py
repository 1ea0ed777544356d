"""Delay policies: solved once for each situation, cached, and then only looked up."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from math import ceil

from friday.delay.model import Grid, build
from friday.delay.situation import LEAD, LONGEST_DELAY, Situation, State
from friday.mdp import Policy, solve
from friday.settings import Settings
from friday.strategy import Step
from team.meeting import Booking


@dataclass(frozen=True)
class DelayPolicy:
    grid: Grid
    policy: Policy

    def best(self, state: State) -> str | None:
        """The action to take, or None once the team's patience has run out."""
        return self.policy.best(self.grid.cell(state))

    def options(self, state: State) -> dict[str, float]:
        return self.policy.options(self.grid.cell(state))

    def ahead(self, state: State, since: float = -LEAD) -> Iterator[Step]:
        """What Friday will do, from the minute `since` on, if its person neither moves nor answers."""
        _, *features = self.grid.cell(state)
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
                state = after(state, action)
                _, *features = self.grid.cell(state)


def after(state: State, action: str) -> State:
    match action.split():
        case ["ask"]:
            return replace(state, asked="desk" if state.place == "office" else "phone")
        case ["attending"]:
            return replace(state, said_attending=True)
        case ["delay", length]:
            total = state.delayed_by + int(length)
            return replace(state, delays=state.delays + 1, delayed_by=total, said_attending=False)
    return state


@lru_cache(maxsize=128)
def policy_for(situation: Situation) -> DelayPolicy:
    grid = Grid(situation)
    return DelayPolicy(grid, solve(build(grid)).compact())


def situation_of(
    user: str,
    booking: Booking,
    settings: Settings,
    *,
    absent: Collection[str] = (),
    delays_used: int = 0,
    slack: float | None = None,
    free_at: float = 0,
) -> Situation:
    """Round off what matters little, so that most meetings share a policy with an earlier one."""
    essential = user in booking.essential
    return Situation(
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
