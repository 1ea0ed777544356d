"""What the baselines do about a step of a job. None has a model: each prefers some actions to others."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from math import inf
from typing import NamedTuple

from friday.actions import WAIT, Action
from friday.decisions.context import DecisionContext
from friday.decisions.executor import act
from friday.decisions.step.answer_times import median_minutes
from friday.decisions.step.decision import StepDecision
from friday.decisions.step.outlook import DECIDE, EXTEND, Candidate, Outlook, ask
from friday.decisions.wording import span
from friday.messages import PolicyChoice
from team.agent import Reaction
from team.timing import MINUTE, whole


class StepRuleSetting(NamedTuple):
    """The fields of `PolicyChoice` that the rule reads about a step."""

    least_risk: float
    patience: float = 0
    patience_per_risk: float = 0

    @staticmethod
    def of(choice: PolicyChoice) -> "StepRuleSetting":
        return StepRuleSetting(choice.least_risk, choice.patience, choice.patience_per_risk)

    def minutes_for(self, risk: float) -> int:
        """How long the rule waits for an answer."""
        return max(round(self.patience + self.patience_per_risk * risk), 1)

    def __str__(self) -> str:
        parts = [f"{self.patience:g} min"] if self.patience or not self.patience_per_risk else []
        if self.patience_per_risk:
            parts.append(f"{self.patience_per_risk:g} min for each unit of risk")
        return f"asks about a step whose risk is above {self.least_risk:g}, and waits {' and '.join(parts)}"


class StepBaseline(NamedTuple):
    """Asks whoever should answer soonest, and decides alone if they do not answer in time."""

    rule: StepRuleSetting | None = None
    """With none, it asks whatever the risk, and never extends."""
    asks: bool = True
    timeout: int | None = None
    """The minutes that it waits if it has no `rule`. None is for ever."""
    answer_minutes: Mapping[str, float] | None = None
    """Each person's true time to answer, if it is given them. Whoever is left out never answers."""

    def follow(self, now: datetime, step: StepDecision, context: DecisionContext, out: Reaction) -> None:
        """Take the first of its preferences that is allowed. Someone whom the question did not reach is passed over."""
        allowed = step.allowed(now, context)
        if not allowed:
            return
        outlook = step.outlook(now, context)
        choices = (each for each in self._preferences(now, step, outlook) if each[0] in allowed)
        action, why = next(choices, (allowed[0], "the constraints leave nothing else"))
        if action != WAIT:
            state = step.state_for_the_log(now, context)
            act(now, step, context, action, {"why": why, "options": {str(action): 0}, "state": state}, None, out)
        if action not in (WAIT, DECIDE):
            self.follow(now, step, context, out)
        elif action == WAIT and self.rule and outlook.extension:
            step.evaluate_by(step.next_chance(now, context))  # Waiting makes more lateness certain.

    def _preferences(self, now: datetime, step: StepDecision, outlook: Outlook) -> Iterator[tuple[Action, str]]:
        if self.rule and _extension_pays(outlook):
            yield EXTEND, "an extension costs less than the lateness that is already certain"
        if outlook.asked and step.asked_at:
            timeout = self.rule.minutes_for(outlook.risk) if self.rule else self.timeout
            if timeout is not None and step.is_time(now, whole(step.asked_at) + timeout * MINUTE):
                yield DECIDE, f"no answer in {span(timeout)}, which is the time-out"
        elif self.asks:
            candidates = sorted(outlook.candidates, key=self._answers_in)
            for each in candidates:
                if self._is_worth_asking(each, outlook):
                    yield ask(each.id), f"{each.id} should answer soonest"
            yield DECIDE, f"finds nobody worth asking about a risk of {outlook.risk:.0f}"
            yield from ((ask(each.id), "a constraint forbids it to decide alone") for each in candidates)
        else:
            yield DECIDE, "it never asks"
        yield WAIT, ""

    def _is_worth_asking(self, candidate: Candidate, outlook: Outlook) -> bool:
        """The rule counts only the part of the risk that the person's answer would remove."""
        if not self.rule:
            return True
        removed = (candidate.accuracy - outlook.confidence) * outlook.cost_if_wrong
        may_answer = self._answers_in(candidate) < inf and candidate.quiet_for < self.rule.minutes_for(outlook.risk)
        return removed > self.rule.least_risk and may_answer

    def _answers_in(self, candidate: Candidate) -> float:
        known = self.answer_minutes
        each = median_minutes(candidate.rates) if known is None else known.get(candidate.id, inf)
        return candidate.quiet_for + (candidate.ahead + 1) * each


ALONE = StepBaseline(asks=False)


def _extension_pays(outlook: Outlook) -> bool:
    extension = outlook.extension
    if not extension or not extension.limit:
        return False
    certain = max(-outlook.slack, outlook.late_anyway)
    return outlook.late_cost * min(certain, extension.value) > extension.cost_after(0)
