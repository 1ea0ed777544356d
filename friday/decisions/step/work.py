"""A member's work on a job: which step it is on, and what it has told the keeper of each."""

from abc import ABC
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, Literal, Self

from friday.decisions.base import OpenDecision
from friday.messages import Begin, TakeUp, Worked
from team.agent import Reaction, person
from team.events.jobs import StepLine
from team.job import Job, Queue, Step, StepRun
from team.job_schedule import Forecast
from team.messages import Proposal
from team.timing import whole


@dataclass(kw_only=True)
class Work(OpenDecision, ABC):
    """The member's copy of the job always has its own latest reports, so it works on while the keeper is down."""

    raised_by = Job
    opens_before = timedelta()

    activity: Job
    to_do: list[str] = field(default_factory=list)
    """The member's steps that it has not taken up, in the plan's order."""

    @classmethod
    def of(cls, user: str, activity: Job) -> Self:
        work = super().of(user, activity)
        work.to_do = [step.id for step in activity.plan.steps_of[user]]
        return work

    @property
    def is_occupied(self) -> bool:
        return self.user in self.activity.under_way

    @property
    def step(self) -> Step:
        """The step that occupies the member."""
        return self.activity.plan.step[self.activity.under_way[self.user]]

    @property
    def run(self) -> StepRun:
        return self.activity.runs[self.step.id]

    def is_on(self, step: str) -> bool:
        return self.activity.under_way.get(self.user) == step

    def first_ready(self, now: datetime) -> Step | None:
        job = self.activity
        if now < job.plan.start:
            return None
        return next(filter(job.is_ready, map(job.plan.step.__getitem__, self.to_do)), None)

    def take_up(self, now: datetime, step: Step, out: Reaction) -> None:
        self.to_do.remove(step.id)
        run = StepRun(step=step.id, opened=whole(now), path=Forecast(self.activity, now).work_from(step))
        if not step.ask:
            self.begin(now, run, out)
            return
        self.report(run, out)
        out.send(person(self.user), TakeUp(subject=self.subject, step=step.id))
        out.log(self._line(step.id, "opened", now))

    def begin(self, now: datetime, run: StepRun, out: Reaction, answered_by: str | None = None) -> None:
        self.report(run, out, began=whole(now), answered_by=answered_by)
        out.send(person(self.user), Begin(subject=self.subject, step=run.step, answered_by=answered_by))
        out.log(self._line(run.step, "begun", now))

    def hear_of_the_work(self, worked: Worked, out: Reaction) -> None:
        if not self.is_on(worked.step) or self.run.began is None:
            return
        if worked.done:
            line = self._line(worked.step, "done", worked.done)
            if self.step.ask:
                line["right"] = not worked.is_wrong
            out.log(line)
        self.report(self.run, out, is_wrong=worked.is_wrong, done=worked.done)

    def report(self, run: StepRun, out: Reaction, **changes: Any) -> None:
        run = run.model_copy(update=changes)
        self.activity = self.activity.including(run)
        self.send(f"step {run.step}", "progress", "agent", out, run=run)

    def report_queue(self, queue: Queue, out: Reaction) -> None:
        if "queue" not in self.said or self.said["queue"].queue != queue:
            self.send("queue", "queue", "agent", out, queue=queue)

    def on_update(self, now: datetime, before: Job, out: Reaction) -> None:
        """Put back the reports that are still on their way. The keeper takes them in order, so they are the latest."""
        lacking = []
        for proposal in reversed(self.said.values()):
            if proposal.run:
                if not self.keeper_lacks(proposal):
                    break
                lacking.append(proposal.run)
        for run in reversed(lacking):
            self.activity = self.activity.including(run)

    def keeper_lacks(self, proposal: Proposal) -> bool:
        return proposal.run is None or proposal.run != self.activity.runs.get(proposal.run.step)

    def refused(self, proposal: Proposal) -> None:
        """A report is a fact, so it stands. A keeper that has taken over from this one will need it."""

    def _line(self, step: str, status: Literal["opened", "begun", "done"], at: datetime) -> StepLine:
        return StepLine(event="step", **self.about(), step=step, status=status, at=self.activity.plan.iso(at))


def take_up_a_step(now: datetime, jobs: Sequence[Work], out: Reaction) -> None:
    """If the member is free, it takes up its first step that is ready. Of two jobs, the earlier comes first."""
    if any(each.is_occupied for each in jobs):
        return
    for work in sorted(jobs, key=lambda each: (each.origin, each.subject)):
        if step := work.first_ready(now):
            work.take_up(now, step, out)
            return
