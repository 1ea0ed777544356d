"""What a job cost, going by what happened in the world.

It shares no code with the keeper's sum or with Friday's planner, so no change to those can move the score.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from friday.settings import Settings
from team.job import JobPlan
from team.timing import minutes


@dataclass
class StepCourse:
    """How one step went, from when its member took it up."""

    opened: datetime
    began: datetime | None = None
    done: datetime | None = None
    is_wrong: bool = False


@dataclass(frozen=True)
class JobCourse:
    """How one job went."""

    plan: JobPlan
    due: datetime
    """With any extensions."""
    steps: Mapping[str, StepCourse]
    """Those that were taken up, by id."""
    questions: int

    @property
    def is_finished(self) -> bool:
        return self._finished_after() is not None

    @property
    def minutes_late(self) -> float:
        return max(self._ended_after(), 0)

    @property
    def minutes_idle(self) -> float:
        """The time that steps spent waiting for their decisions."""
        end = self._ended_after()
        total = 0.0
        for step in self.steps.values():
            began = min(minutes(self.due, step.began), end) if step.began else end
            total += max(began - minutes(self.due, step.opened), 0)
        return total

    @property
    def extensions(self) -> int:
        return round(minutes(self.plan.due, self.due) / self.plan.extend.minutes) if self.plan.extend else 0

    @property
    def mistakes(self) -> list[float]:
        """The cost of each decision that was wrong, or was never made."""
        right = {id for id, step in self.steps.items() if step.began and not step.is_wrong}
        return [step.cost_if_wrong for step in self.plan.steps if step.ask and step.id not in right]

    def _ended_after(self) -> float:
        """The minutes from `due` until the job was finished or given up. They are negative if it was early."""
        finished = self._finished_after()
        return self.plan.give_up if finished is None else finished

    def _finished_after(self) -> float | None:
        ends = [minutes(self.due, step.done) for step in self.steps.values() if step.done]
        return max(ends) if len(ends) == len(self.plan.steps) and max(ends) <= self.plan.give_up else None


def cost(course: JobCourse, weights: Settings) -> float:
    plan = course.plan
    return (
        plan.late_cost * course.minutes_late
        + plan.idle_cost * course.minutes_idle
        + (plan.extend.cost * course.extensions if plan.extend else 0)
        + weights.ask_cost * weights.desk_ask_cost * course.questions
        + sum(course.mistakes)
    )
