"""A job: steps that depend on each other, each done by one member, and a time by which all are due.

This is the general problem of the paper's section 2. A job is the activity, a step is a role in it, and `after` and
`due` are the coordination constraints.
"""

from datetime import datetime, timedelta
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field

from team.activity import Activity, Instant, Plan
from team.agent import Record
from team.timing import MINUTE, SECOND

Chance = Annotated[float, Field(ge=0, le=1)]
Cost = Annotated[float, Field(ge=0)]


def lasting(minutes: float) -> timedelta:
    """A length of time, to the nearest second. Fractions of a second are kept for `team.timing`'s phases."""
    return round(60 * minutes) * SECOND


class Step(Record):
    id: str
    by: str
    """The member who does it."""
    minutes: float = Field(ge=0)
    after: tuple[str, ...] = ()
    """The steps that must be done first."""
    ask: tuple[str, ...] = ()
    """The people who may be asked. A step that names any needs a decision before its work begins."""
    confidence: tuple[Chance, Chance] = (1, 1)
    """The range from which the chance is drawn that the member's own choice is right."""
    cost_if_wrong: Cost = 0

    @cached_property
    def duration(self) -> timedelta:
        return lasting(self.minutes)


class Extension(Record):
    """The paper's D action: it moves `due` by `minutes` for everyone, at most `limit` times."""

    minutes: float = Field(ge=1 / 60)
    cost: Cost
    limit: int = Field(default=1, ge=0)

    @property
    def duration(self) -> timedelta:
        return lasting(self.minutes)


class JobPlan(Plan):
    kind: Literal["job"] = "job"
    due: Instant
    steps: tuple[Step, ...] = Field(min_length=1)
    """A member takes those of its steps that are ready one at a time, in this order. They have no cycle."""
    late_cost: Cost = 1
    """For each minute past `due`."""
    idle_cost: Cost = 0
    """For each minute that a step waits for its decision."""
    ask_cost: Cost = 3
    """For each question."""
    extend: Extension | None = None
    give_up: float = Field(default=1440, ge=0)
    """How many minutes after `due` an unfinished job ends as unachievable."""
    accuracy: dict[str, Chance] = Field(default_factory=dict)
    """The chance that a person's answer is right. It is 1 for anyone who is not listed."""

    @property
    def members(self) -> tuple[str, ...]:
        """Those who do steps, and then those who may only be asked."""
        return self._members

    @cached_property
    def _members(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*(step.by for step in self.steps), *self.advisers]))

    @cached_property
    def advisers(self) -> tuple[str, ...]:
        """The people who may be asked about any step."""
        return tuple(dict.fromkeys(who for step in self.steps for who in step.ask))

    @cached_property
    def step(self) -> dict[str, Step]:
        """The steps by id."""
        return {step.id: step for step in self.steps}

    @cached_property
    def steps_of(self) -> dict[str, list[Step]]:
        """Each member's steps, in the plan's order."""
        found: dict[str, list[Step]] = {who: [] for who in self.members}
        for step in self.steps:
            found[step.by].append(step)
        return found

    @cached_property
    def followers(self) -> dict[str, list[Step]]:
        """For each step's id, the steps that come straight after it."""
        found: dict[str, list[Step]] = {step.id: [] for step in self.steps}
        for step in self.steps:
            for earlier in dict.fromkeys(step.after):
                found[earlier].append(step)
        return found

    def can_be_due(self, time: datetime) -> bool:
        """Whether some number of extensions leads to this due time."""
        if self.extend is None:
            return time == self.due
        count, rest = divmod(time - self.due, self.extend.duration)
        return not rest and 0 <= count <= self.extend.limit


class StepRun(Record):
    """How far a step has got. Only the proxy of the step's member writes this, so its latest word is the truth."""

    step: str
    opened: Instant
    """When the member took the step up. Its decision, if it needs one, opened then."""
    path: timedelta = timedelta()
    """The longest path from the beginning of its work to the job's end, given which steps its member has left."""
    asked: tuple[str, ...] = ()
    """Each person who has been sent its question, in order."""
    extended_to: Instant | None = None
    """The latest `due` that was proposed for its sake. This is a time, so two extensions at once merge into one."""
    began: Instant | None = None
    """When its decision was made, and its work began."""
    answered_by: str | None = None
    """The person who made the decision, unless the member's proxy did."""
    is_wrong: bool = False
    done: Instant | None = None

    @property
    def awaits_an_answer(self) -> bool:
        return bool(self.asked) and self.began is None


class Queue(Record):
    """What a person's Friday tells a job about their questions. It says nothing of where the person is."""

    steps: tuple[str | None, ...] = ()
    """The step of each question in their queue, in order. None is another job's."""
    passed_over: tuple[str, ...] = ()
    """The steps of this job whose questions they have left unanswered, and gone on to later ones."""
    since: Instant | None = None
    """When they turned to the first of `steps`."""
    rates: tuple[float, ...] = ()
    """Their Friday's estimate of how quickly they answer: the answers per minute in each span of a question's age."""
    quiet_until: Instant | None = None
    """When their quiet hours end, if those have begun. Questions are held until then."""


class Job(Activity):
    kind: Literal["job"] = "job"
    job_plan: JobPlan
    due: Instant
    """The plan's `due`, with any extensions."""
    updated: Instant
    """When the keeper last changed this. A member is not told of steps that go as planned."""
    runs: dict[str, StepRun] = Field(default_factory=dict)
    """The steps that have been taken up, by id."""
    under_way: dict[str, str] = Field(default_factory=dict)
    """The step of each member who is occupied."""
    queues: dict[str, Queue] = Field(default_factory=dict)

    @property
    def plan(self) -> JobPlan:
        return self.job_plan

    @property
    def extensions(self) -> int:
        extend = self.job_plan.extend
        return (self.due - self.job_plan.due) // extend.duration if extend else 0

    @property
    def extensions_left(self) -> int:
        return self.job_plan.extend.limit - self.extensions if self.job_plan.extend else 0

    @property
    def gives_up(self) -> datetime:
        return self.due + lasting(self.job_plan.give_up)

    @property
    def is_finished(self) -> bool:
        return len(self.runs) == len(self.job_plan.steps) and not self.under_way

    def is_done(self, step: str) -> bool:
        return step in self.runs and self.runs[step].done is not None

    def is_ready(self, step: Step) -> bool:
        return all(map(self.is_done, reversed(step.after)))  # The last is the likeliest not to be.

    def questions_ahead(self, who: str, step: str) -> int:
        """How many questions this person takes before the step's. If they do not have it, that is their whole queue."""
        steps = self.queues[who].steps if who in self.queues else ()
        return steps.index(step) if step in steps else len(steps)

    def including(self, run: StepRun) -> Self:
        """The same version of the job, with this news of a step."""
        member = self.job_plan.step[run.step].by
        under_way = self.under_way | {member: run.step}
        if run.done:
            del under_way[member]
        due = max(self.due, run.extended_to or self.due)
        return self.model_copy(update={"runs": self.runs | {run.step: run}, "under_way": under_way, "due": due})

    def costs(self, until: datetime) -> dict[str, float]:
        """What the job has cost if it ends then, by cause. A decision that was never made counts as wrong."""
        plan = self.job_plan
        runs = self.runs.values()
        idled = sum((max(min(run.began or until, until) - run.opened, timedelta()) for run in runs), timedelta())
        was_right = {run.step for run in runs if run.began and not run.is_wrong}
        return {
            "lateness": plan.late_cost * max((until - self.due) / MINUTE, 0),
            "idling": plan.idle_cost * (idled / MINUTE),
            "extensions": plan.extend.cost * self.extensions if plan.extend else 0,
            "questions": plan.ask_cost * sum(len(run.asked) for run in runs),
            "mistakes": sum(step.cost_if_wrong for step in plan.steps if step.ask and step.id not in was_right),
        }
