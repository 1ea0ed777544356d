"""What constraints can say about a step, and which actions they leave.

A step is planned again whenever anything changes, so its constraints are tested on each action as it comes up.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from math import inf, nan
from typing import Any

from friday.actions import WAIT, Action
from friday.decisions.clock import CLOCK_FEATURES, speaks_of_the_clock
from friday.decisions.features import decision_fact, decision_feature
from friday.decisions.step.outlook import DECIDE, EXTEND
from friday.solvers.constraints import ACTION, Constraint, Feature, Vocabulary, by_rank, code_of, in_force

VERBS = "wait", "ask", "extend", "decide"
A_SECOND = 1 / 60

_STEERED = frozenset({"slack", "asked"})
"""The features of a state that a proxy's actions change."""


@cache
def step_vocabulary() -> Vocabulary:
    return {
        ACTION: Feature("words", VERBS),
        "who": Feature("name", of_actions=True),
        "decision": decision_feature(),
        "step": Feature("name"),
        "risk": Feature(bounds=(0, inf)),
        "confidence": Feature(bounds=(0, 1)),
        "slack": Feature(),
        "asked": Feature("flag"),
        **CLOCK_FEATURES,
    }


@lru_cache(maxsize=256)
def on_steps(texts: tuple[str, ...]) -> tuple[Constraint, ...]:
    """Those of a member's constraints that bind its steps: forbidden actions, forbidden states, and requirements."""
    ranked = by_rank(in_force(texts, step_vocabulary(), decision_fact("step")))
    return tuple(sorted(ranked, key=lambda each: not _forbids_an_action(each)))


def _forbids_an_action(constraint: Constraint) -> bool:
    return constraint.forbids and constraint.on_actions


@dataclass(frozen=True)
class Leeway:
    """What the constraints leave of some actions."""

    allowed: list[Action]
    binding: list[str]
    """The constraints that ruled any out."""
    conflicts: list[list[str]]
    """For each constraint that has given way: those that it gave way to, and then itself."""


@dataclass(frozen=True)
class Moment:
    """One moment of a step's decision, as constraints see it."""

    facts: dict[str, Any]
    extension: float
    """The minutes that an extension adds to the slack."""

    def leeway(self, actions: list[Action], constraints: Sequence[Constraint], met: Collection[str]) -> Leeway:
        """Apply the constraints in order of rank. One that would leave no action gives way.

        If every action is forbidden, the proxy waits.
        """
        binding: list[str] = []
        conflicts: list[list[str]] = []
        for constraint in constraints:
            kept = self._kept_by(constraint, actions) if constraint.text not in met else actions
            if not kept:
                conflicts.append([*binding, constraint.text])
                if _forbids_an_action(constraint):
                    return Leeway([WAIT], [*binding, constraint.text], conflicts)
            elif kept != actions:
                actions = kept
                binding.append(constraint.text)
        return Leeway(actions, binding, conflicts)

    def met_by(self, action: Action, constraints: Iterable[Constraint]) -> list[str]:
        return [each.text for each in constraints if not each.forbids and self._matches(each, action)]

    def next_change(self, constraints: Sequence[Constraint]) -> float | None:
        """In how many minutes the constraints could leave other actions, if no news comes."""
        slack = self.facts["slack"]
        limits = [float(part.value) for each in constraints for part in each.comparisons if part.feature == "slack"]
        changes = [slack - limit + offset for limit in limits for offset in (-A_SECOND, 0, A_SECOND)]
        if speaks_of_the_clock(constraints):
            changes.append(1)
        return min((minutes for minutes in changes if minutes > A_SECOND / 2), default=None)

    def _kept_by(self, constraint: Constraint, actions: list[Action]) -> list[Action]:
        if not constraint.on_actions and not constraint.features & _STEERED:
            is_broken = constraint.forbids and constraint.matches(step_vocabulary(), self.facts)
            return [] if is_broken else actions
        matching = [action for action in actions if self._matches(constraint, action)]
        if constraint.forbids:
            return [action for action in actions if action not in matching]
        return matching or actions  # What is required is done as soon as it can be.

    def _matches(self, constraint: Constraint, action: Action) -> bool:
        if not constraint.on_actions:
            return action != DECIDE and bool(constraint.matches(step_vocabulary(), self._facts_after(action)))
        if constraint.hands_over and action == WAIT and self.facts["asked"]:
            return False
        of_the_action = {ACTION: VERBS.index(action.verb), "who": code_of(action.choice) if action.choice else nan}
        return bool(constraint.matches(step_vocabulary(), self.facts | of_the_action))

    def _facts_after(self, action: Action) -> dict[str, Any]:
        """The state a second later, if the action leaves the decision open."""
        slack = self.facts["slack"] - A_SECOND + (self.extension if action == EXTEND else 0)
        return self.facts | {"slack": round(slack, 6), "asked": self.facts["asked"] or action.verb == "ask"}
