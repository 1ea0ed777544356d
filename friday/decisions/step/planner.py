"""Friday's planner for a step: from an `Outlook` to a transfer-of-control strategy."""

from dataclasses import dataclass

from friday.actions import WAIT, Action
from friday.decisions.step.outlook import DECIDE, Outlook
from friday.solvers.calculus.language import Step, Strategy
from friday.solvers.calculus.problem import ALONE


@dataclass(frozen=True)
class StepPlan:
    action: Action
    """What to do now. After `EXTEND`, plan again at once. To ask someone withdraws any open question."""
    strategy: Strategy
    """The whole strategy, from now, for as long as nobody answers and no news comes."""
    options: dict[Action, float]
    """The expected utility of each allowed action, if the best strategy follows it."""
    why: str
    then: tuple[float, Action] | None = None
    """In how many minutes the strategy's next action is due, and what it is. Plan again then, or when news comes."""


def plan(outlook: Outlook) -> StepPlan:
    if DECIDE in outlook.forbidden:
        return StepPlan(WAIT, Strategy(()), {WAIT: -outlook.risk}, "may not decide alone")
    return StepPlan(DECIDE, Strategy((Step(ALONE),)), {DECIDE: -outlook.risk}, "decides alone")
